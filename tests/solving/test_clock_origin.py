"""Times in seconds since 1970 must give the plans that times from zero give."""

import pytest

import fleetmip
from tests.helpers import driven

EPOCH = 1_800_000_000
METHODS = [
    {},
    {"method": "heuristic", "iterations": 200},
    {"method": "columns"},
    {"method": "milp", "warm_start": False},
    {"method": "milp", "warm_start": False, "solver": "scip"},
    {"method": "milp", "warm_start": False, "formulation": "paper"},
]


def two_stops(a, b, **fields):
    """A at 100 and B at 110 on a line: 220 on one route, and 420 on two."""
    return fleetmip.read(
        {
            "problem": "fuelvrp",
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [
                {"id": "A", "x": 100, "y": 0, "demand": 1, "service": 60} | a,
                {"id": "B", "x": 110, "y": 0, "demand": 1} | b,
            ],
            "vehicles": [{"id": "V", "capacity": 10, "count": 2}],
        }
        | fields
    )


def one_second_short():
    a, b = ({"earliest": moment, "latest": moment} for moment in (EPOCH, EPOCH + 69))
    return two_stops(a, b, windows="start")


def dear_lateness():
    window = {"earliest": EPOCH, "latest": EPOCH + 10, "late_cost": 10, "service": 60}
    return two_stops(window, window)


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize("make", [one_second_short, dear_lateness])
def test_one_second_still_counts(make, options):
    result = fleetmip.solve(make(), **options)
    assert result.objective == pytest.approx(420)
    assert result.status == ("feasible" if options.get("method") == "heuristic" else "optimal")


def test_the_checker_sees_a_window_missed_by_a_second():
    assert not fleetmip.check(one_second_short(), driven("V D A B D")).valid


@pytest.mark.parametrize("options", [*METHODS, {"method": "benders", "warm_start": False}], ids=str)
def test_the_start_of_the_day_does_not_count_in_the_gap(options):
    near = fleetmip.generate("tdvrp", customers=5, seed=1)
    far = near.replace(start_time=EPOCH, period_ends=[EPOCH + end for end in near.period_ends])
    best = fleetmip.solve(near, method="milp", warm_start=False).objective
    result = fleetmip.solve(far, **{"iterations": 200} | options)
    origin = EPOCH * far.vehicles
    assert result.objective - origin == pytest.approx(best, abs=1e-3)
    if result.bound is not None:
        assert result.bound - origin <= best + 1e-3
        assert result.gap == pytest.approx((result.objective - result.bound) / best, abs=1e-5)
