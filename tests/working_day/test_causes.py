"""An infeasible day names its true cause, and only the advice that could help."""

import random

import pytest

import fleetmip
from fleetmip.problems.registry import problem_of

FLEETS = {
    "evrp": {"capacity": 5, "battery": 500, "empty_rate": 1, "load_rate": 0, "max_vehicles": 1},
    "fuelvrp": {"vehicles": [{"id": "V", "capacity": 5}], "windows": "start"},
}
NIGHT, DAY = (1320, 1800), (480, 1020)
both = pytest.mark.parametrize("problem", FLEETS)


def day(problem, shift, first, second=None, **fields):
    """D at 0, A at 30 and B at -20 on a line, and one vehicle."""
    sites = {
        "depot": {"id": "D", "x": 0, "y": 0, "earliest": shift[0], "latest": shift[1]},
        "customers": [
            {"id": "A", "x": 30, "y": 0, "demand": 1} | first,
            {"id": "B", "x": -20, "y": 0, "demand": 1} | (second or {}),
        ],
    }
    return fleetmip.read(sites | FLEETS[problem] | {"clock": "min"} | fields, problem)


def message(instance):
    result = fleetmip.solve(instance)
    assert result.status == "infeasible"
    return result.message


@both
def test_a_night_shift_points_to_the_next_morning(problem):
    window = {"earliest": 60, "latest": 180}
    said = message(day(problem, NIGHT, window, window))
    assert said.startswith(
        "customer 'A' closes at 03:00, before the depot opens at 22:00 "
        "(the next morning would be 25:00 to 27:00); "
    )
    assert "; try adding 1440 to the times that mean the next morning, or --set windows=" in said
    assert not any(word in said for word in ("vehicles", "battery", "later end", "unserved_penalty"))
    rolled = {"earliest": 1500, "latest": 1620}
    assert fleetmip.solve(day(problem, NIGHT, rolled, rolled)).status == "optimal"


@both
def test_the_next_morning_is_seen_without_a_clock(problem):
    said = message(day(problem, NIGHT, {"earliest": 60, "latest": 180}, clock=None))
    assert "closes at 180, before the depot opens at 1320 (the next morning would be 1500 to 1620)" in said


@both
@pytest.mark.parametrize(
    ("shift", "first", "cause", "advice"),
    [
        (DAY, {"latest": 420}, "closes at 07:00, before the depot opens at 08:00;", "an earlier start"),
        (NIGHT, {"earliest": 540, "latest": 600}, "before the depot opens at 22:00;", "an earlier start"),
        (DAY, {"earliest": 1080}, "opens at 18:00, after the depot closes at 17:00;", "a later end"),
        (DAY, {"latest": 500}, " before 08:30;", "an earlier start"),
        (DAY, {"latest": 509.9}, " before 510 (08:30);", "an earlier start"),
        (DAY, {"earliest": 1000, "service": 5}, "by 17:00: no vehicle returns before 17:15;", "a later end"),
    ],
)
def test_each_cause_has_its_own_advice(problem, shift, first, cause, advice):
    said = message(day(problem, shift, first))
    assert cause in said and f"; try {advice}" in said and "--set unserved_penalty=" in said
    assert not any(word in said for word in ("vehicles", "battery", "next morning"))
    assert ("windows=soft" in said) == (problem == "fuelvrp" and "latest" in first)


@both
def test_more_vehicles_are_advised_where_they_help(problem):
    said = message(day(problem, DAY, {"latest": 515}, {"latest": 515}))
    assert ("try more vehicles" in said or "try a greater max_vehicles" in said) and "battery" not in said


def test_a_service_that_outlasts_its_window():
    said = message(day("fuelvrp", DAY, {"earliest": 600, "latest": 610, "service": 15}, windows="finish"))
    assert (
        "10:15, since it takes longer than the window lasts; try wider windows, or --set windows=start"
        in said
    )


def test_soft_windows_of_the_morning_before_give_a_warning():
    instance = day("fuelvrp", NIGHT, {"latest": 180, "late_cost": 1}, windows="soft")
    with pytest.warns(fleetmip.FleetmipWarning, match=r"late in every plan: .*next morning would be 27:00"):
        assert fleetmip.solve(instance).status == "optimal"


def test_the_time_to_charge_is_a_cause():
    slow = {
        "battery": 45,
        "charge_time": 2,
        "stations": [{"id": "S", "x": 25, "y": 0}],
        "charging": "partial",
    }
    said = message(day("evrp", (480, 569), {}, **slow, max_vehicles=2))
    assert "by 09:29: no vehicle returns before 09:30, since it must charge on the way" in said
    assert fleetmip.solve(day("evrp", (480, 570), {}, **slow, max_vehicles=2)).status == "optimal"


def test_no_cause_is_given_for_a_day_that_has_a_plan():
    draw, refused, valid = random.Random(0), 0, 0
    stations = [{"id": "S", "x": 15, "y": 0}]
    ways = [["D", *there, "A", *back, "D"] for there in ([], ["S"]) for back in ([], ["S"])]
    for _ in range(200):
        instance = day(
            "evrp",
            (0, draw.randint(60, 130)),
            {"latest": draw.randint(28, 50)},
            {"penalty": 1},
            battery=draw.randint(28, 62),
            load_rate=draw.choice([0, 0.2]),
            charge_time=draw.choice([0.5, 2]),
            charging="partial",
            stations=stations,
        )
        has_plan = any(fleetmip.check(instance, {"routes": [{"stops": stops}]}) for stops in ways)
        reasons = problem_of(instance).infeasibility_reasons(instance)
        assert not (reasons and has_plan)
        refused, valid = refused + ("must charge" in "".join(reasons)), valid + has_plan
    assert refused > 10 and valid > 10
