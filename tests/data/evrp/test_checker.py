"""The checker is the referee, so its figures are compared with ones worked out on paper."""

import pytest

import fleetmip
from tests.helpers import line, plan

GOOD = plan("D C1 S1 C2 S1 D")


def test_objective_and_details():
    verdict = fleetmip.check(line(), GOOD)
    # Energy: 30 * 1.3 + 20 * 1.2 + 20 * 1.2 + 20 + 50 = 157.
    assert verdict.valid
    assert verdict.breakdown == pytest.approx({"energy": 314, "vehicles": 100, "charging": 14})
    assert verdict.objective == pytest.approx(428)
    visits = verdict.plan["routes"][0]["visits"]
    assert [visit["load"] for visit in visits] == [30, 20, 20, 0, 0, 0]
    assert [visit["charge_on_arrival"] for visit in visits] == pytest.approx([90, 51, 27, 66, 46, 40])
    assert [visit["distance"] for visit in visits] == [0, 30, 50, 70, 90, 140]


@pytest.mark.parametrize(
    ("fields", "routes", "violation"),
    [
        ({}, ["D C1 S1 C2 D"], "route 1: the battery runs out between 'C2' and 'D', 4 short"),
        (
            {"battery": 62},
            ["D C1 S1 C2 S1 D"],
            "route 1: the battery runs out between 'C1' and 'S1', 1 short",
        ),
        ({"capacity": 29}, ["D C1 S1 C2 S1 D"], "route 1: load 30 exceeds the capacity 29"),
        ({}, ["D C1 D"], "customer 'C2' is not visited"),
        ({}, ["D C1 D", "D C1 S1 C2 S1 D"], "customer 'C1' is visited 2 times"),
        ({"max_vehicles": 1}, ["D C1 D", "D S1 C2 S1 D"], "2 vehicles are used, but max_vehicles is 1"),
        ({}, ["C1 S1 C2 S1 D"], "route 1: starts at 'C1', not at the depot 'D'"),
        ({}, ["D C1 S1 C2 S1"], "route 1: ends at 'S1', not at the depot 'D'"),
        ({"battery": 500}, ["D C1 D C2 D"], "route 1: passes the depot 'D' between its two ends"),
        ({}, ["D C1 S1 C2 S9 D"], "route 1: stop 'S9' is not in the instance"),
    ],
)
def test_each_rule_alone(fields, routes, violation):
    assert fleetmip.check(line(**fields), plan(*routes)).violations == [violation]


def test_every_violation_is_listed():
    verdict = fleetmip.check(line(capacity=5, battery=10, max_vehicles=1), plan("D C1 D", "D C1 D"))
    assert len(verdict.violations) == 7


def test_a_battery_may_be_used_to_the_last_drop():
    assert fleetmip.check(line(battery=63), GOOD).valid
    assert not fleetmip.check(line(battery=63 - 1e-6), GOOD).valid


def test_figures_in_the_plan_are_not_trusted():
    forged = {"routes": [GOOD["routes"][0] | {"cost": 1, "energy": 0}]}
    assert fleetmip.check(line(), forged).objective == pytest.approx(428)


def test_a_vehicle_at_home_is_free():
    assert fleetmip.check(line(max_vehicles=1), plan("D D", "D C1 S1 C2 S1 D")).objective == pytest.approx(
        428
    )


@pytest.mark.parametrize(
    "shape", [{}, {"routes": 3}, {"routes": [{"stops": [None]}]}, {"routes": [["D"]]}, []]
)
def test_what_is_not_a_plan_is_bad_input(shape):
    with pytest.raises(fleetmip.InputError, match="plan: "):
        fleetmip.check(line(), shape)
