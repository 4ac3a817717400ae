"""A row on `used` or `vehicles` means the same in every routing model."""

from itertools import pairwise, permutations

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.origin import origin_of
from tests.helpers import lane, line

MODELS = [(problem, {}) for problem in ("evrp", "tdvrp", "fuelvrp", "lrp")]
MODELS += [
    ("evrp", {"formulation": "routes"}),
    ("fuelvrp", {"formulation": "routes"}),
    ("tdvrp", {"part": "master"}),
]


def is_a_route(model, customers):
    return any(
        list(customers) == [f"C{site}" for site in route.customers]
        for route in origin_of(model).formulation._routes
    )


@pytest.mark.parametrize(("problem", "shape"), MODELS, ids=str)
def test_they_are_the_arcs_and_the_routes_of_the_plan(problem, shape):
    sizes = {"evrp": {}, "lrp": {"periods": 1, "vehicles": 3}}.get(problem, {"vehicles": 3})
    instance, period = fleetmip.generate(problem, 1, customers=4, **sizes), ("1",) * (problem == "lrp")
    model = fleetmip.build(instance, **shape)
    vehicles = model.vehicles["1"] if period else model.vehicles
    model.three = pyo.Constraint(expr=vehicles >= 3)
    # The model `routes` holds only some routes, so the arc comes from one that has two customers.
    pairs = (key[:2] for key in model.used if all(end.startswith("C") for end in key[:2]))
    arc = next(pair for pair in pairs if not hasattr(model, "leg") or is_a_route(model, pair))
    model.forced = pyo.Constraint(expr=model.used[*arc, *period] == 1)
    result = fleetmip.solve(instance, model=model, warm_start=False)
    routes = (result.plan["periods"][0] if period else result.plan)["routes"]
    sites = [name for name in instance.ids if not name.startswith("S")]
    driven = {arc for route in routes for arc in pairwise(stop for stop in route["stops"] if stop in sites)}
    assert {arc for arc in permutations(sites, 2) if pyo.value(model.used[*arc, *period]) > 0.5} == driven
    assert arc in driven and pyo.value(vehicles) == pytest.approx(len(routes)) == 3


def test_an_arc_that_no_plan_can_drive_is_zero_and_an_unknown_id_is_an_error():
    model = fleetmip.build(instance := line(capacity=25))
    assert ("C1", "C2") not in model.used
    model.never = pyo.Constraint(expr=model.used["C1", "C2"] == 0)
    assert fleetmip.solve(instance, model=model.clone(), warm_start=False).status == "optimal"
    model.always = pyo.Constraint(expr=model.used["C2", "C1"] == 1)
    assert fleetmip.solve(instance, model=model, warm_start=False).status == "infeasible"
    with pytest.raises(KeyError):
        model.used["C1", "S1"]


def test_the_floors_of_tdvrp_are_still_a_set():
    model = fleetmip.build(instance := lane(vehicles=2, use_all_vehicles=False)).clone()
    assert (list(model.vehicles), len(model.customers * model.vehicles), model.vehicles == {"0", "1"}) == (
        ["0", "1"],
        4,
        True,
    )
    model.spare = pyo.Var(model.vehicles, bounds=(0, 0))
    model.two = pyo.Constraint(expr=2 - model.spare["0"] <= model.vehicles)
    model.also = pyo.Constraint(expr=2 * model.vehicles - 1 == model.spare["1"] + model.vehicles + 1)
    assert len(fleetmip.solve(instance, model=model, warm_start=False).plan["routes"]) == 2
