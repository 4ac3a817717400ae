"""Plans under the user's rows that come from the search, or from a repair, and not from the whole model."""

from itertools import pairwise

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.solving import own_model
from fleetmip.support.clock import OutOfTime

SIZES = {
    "evrp": {},
    "fuelvrp": {"vehicles": 6},
    "tdvrp": {"vehicles": 6},
    "lrp": {"periods": 1, "vehicles": 6},
}


@pytest.fixture
def start_only(monkeypatch):
    """End each solve once it has its start."""
    warm_start = own_model._warm_start

    def stopping(*arguments):
        warm_start(*arguments)
        raise OutOfTime

    monkeypatch.setattr(own_model, "_warm_start", stopping)


def generated(problem, customers):
    instance = fleetmip.generate(problem, 1, customers=customers, **SIZES[problem])
    return instance.replace(use_all_vehicles=False) if problem == "tdvrp" else instance


def routes_of(instance, result):
    sites = set(instance.ids) - {station.id for station in getattr(instance, "stations", ())}
    routes = result.plan.get("periods", [result.plan])[0]["routes"]
    return [[stop for stop in route["stops"] if stop in sites] for route in routes]


def arcs_of(instance, result):
    return [arc for route in routes_of(instance, result) for arc in pairwise(route)]


@pytest.mark.parametrize("rule", ["forbidden", "forced", "fleet"])
@pytest.mark.parametrize("problem", SIZES)
def test_the_search_honours_a_rule(problem, rule, start_only, monkeypatch):
    monkeypatch.setattr(own_model, "repaired", lambda run, plan: None)
    instance = generated(problem, 10)
    free = fleetmip.solve(instance, method="heuristic", iterations=500)
    model, period = fleetmip.build(instance), ("1",) * (problem == "lrp")
    arcs, count = arcs_of(instance, free), len(routes_of(instance, free))
    longest = max(routes_of(instance, free), key=len)
    model.own = pyo.ConstraintList()
    if rule == "forbidden":
        for arc in arcs[:3]:
            model.own.add(model.used[*arc, *period] == 0)
    elif rule == "forced":
        model.own.add(model.used[longest[1], longest[3], *period] == 1)
    else:
        model.own.add((model.vehicles["1"] if period else model.vehicles) >= count + 1)
    result = fleetmip.solve(instance, model=model, method="milp", iterations=500)
    assert {
        "forbidden": not set(arcs[:3]) & set(arcs_of(instance, result)),
        "forced": (longest[1], longest[3]) in arcs_of(instance, result),
        "fleet": len(routes_of(instance, result)) > count,
    }[rule]


@pytest.mark.parametrize("problem", SIZES)
def test_a_start_that_breaks_a_row_is_repaired(problem, start_only):
    instance = generated(problem, 8)
    model, period = fleetmip.build(instance), ("1",) * (problem == "lrp")
    model.many = pyo.Constraint(expr=(model.vehicles["1"] if period else model.vehicles) >= 5)
    start = fleetmip.solve(instance, model=model, method="milp", iterations=200)
    arc = next(arc for arc in arcs_of(instance, start) if arc[0][0] == arc[1][0] == "C")
    model.never = pyo.Constraint(expr=model.used[*arc, *period] == 0)
    result = fleetmip.solve(instance, model=model, method="milp", start=start, warm_start=False)
    assert arc not in arcs_of(instance, result)
    kept = [route for route in routes_of(instance, result) if route in routes_of(instance, start)]
    assert len(kept) >= len(routes_of(instance, start)) - 2
