"""Ordinary wishes that touch a reduction must still end in a true optimum."""

import math

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import IN_PROCESS, stops_of

pytestmark = pytest.mark.filterwarnings("ignore:the warm start is dropped")


def far_customer():
    """C lies beyond the battery. S1 is on the way to it, and S2 a little aside."""
    return fleetmip.read(
        {
            "problem": "evrp",
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [{"id": "C", "x": 100, "y": 0, "demand": 1}],
            "stations": [{"id": "S1", "x": 60, "y": 0}, {"id": "S2", "x": 60, "y": 10}],
            "capacity": 10,
            "battery": 90,
            "empty_rate": 1,
            "load_rate": 0,
        }
    )


BY_S2 = 2 * (math.hypot(60, 10) + math.hypot(40, 10))


def close_s1(model):
    for link in model.links:
        if "S1" in link[2].split("."):
            model.drive[link].fix(0)
    return model


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_a_closed_station_is_avoided_at_the_least_cost(solver):
    model = close_s1(fleetmip.build(far_customer(), reductions=False))
    result = fleetmip.solve(far_customer(), model=model, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(BY_S2))


def test_without_the_dominated_chains_closing_a_station_proves_nothing():
    result = fleetmip.solve(far_customer(), model=close_s1(fleetmip.build(far_customer())))
    assert result.status in ("feasible", "unknown") and result.bound <= BY_S2
    assert "reductions=False" in result.message


def test_a_reserve_of_charge_holds_in_the_plan():
    """With a station at 80, C is reached with 70. By S1 it is reached with 50, at the same cost."""
    stations = [{"id": "S1", "x": 60, "y": 0}, {"id": "S3", "x": 80, "y": 5}]
    instance = far_customer().replace(stations=stations)
    model = fleetmip.build(instance)
    model.reserve = pyo.Constraint(expr=model.charge_on_arrival["C"] >= 60)
    result = fleetmip.solve(instance, model=model)
    assert (result.status, stops_of(result)) == ("optimal", [["D", "S3", "C", "S1", "D"]])
    assert result.objective == pytest.approx(math.hypot(80, 5) + math.hypot(20, 5) + 100)


@pytest.mark.parametrize("formulation", ["strong", "paper"])
def test_two_visits_are_ordered_by_the_routes_and_not_by_idling(formulation):
    instance = fleetmip.read(
        {
            "problem": "fuelvrp",
            "windows": "start",
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [
                {"id": "A", "x": 50, "y": 0, "demand": 5, "latest": 200},
                {"id": "B", "x": -10, "y": 0, "demand": 5, "latest": 200},
                {"id": "C", "x": -10, "y": 30, "demand": 5, "latest": 60},
            ],
            "vehicles": [{"id": "V", "capacity": 10, "count": 2}],
        }
    )
    model = fleetmip.build(instance, formulation)
    begins = model.start if formulation == "strong" else model.B
    model.a_first = pyo.Constraint(expr=begins["A"] + 10 <= begins["B"])
    result = fleetmip.solve(instance, model=model)
    start = {visit["stop"]: visit["start"] for route in result.plan["routes"] for visit in route["visits"]}
    assert start["A"] + 10 <= start["B"] + 1e-6
    assert (result.status, result.objective) == ("optimal", pytest.approx(171.62, abs=0.01))
