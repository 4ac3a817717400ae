"""A user's rows redefine the problem. On the line, the best plan costs 428 and two vehicles cost more."""

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import EVERY_SOLVER, line, stops_of

TWO_VEHICLES = 2 * (63 + 154) + 200 + 14

dropping_the_start = pytest.mark.filterwarnings("ignore:the warm start is dropped")


@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_a_start_that_breaks_the_row_is_dropped(solver):
    model = fleetmip.build(line())
    model.my_rule = pyo.Constraint(expr=model.vehicles >= 2)
    start = fleetmip.solve(line(), method="heuristic", iterations=10)
    with pytest.warns(fleetmip.FleetmipWarning, match="dropped: it breaks my_rule"):
        result = fleetmip.solve(line(), model=model, solver=solver, start=start, warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(TWO_VEHICLES))
    assert result.model["warm_start"] == "dropped"
    assert pyo.value(model.vehicles) == 2


@dropping_the_start
def test_a_fixed_variable_is_honoured_and_stays_fixed():
    model = fleetmip.build(line(), "paper", station_copies=4)
    model.x["C1", "D"].fix(1)
    result = fleetmip.solve(line(), model=model)
    assert stops_of(result)[0][-2:] == ["C1", "D"]
    assert (model.x["C1", "D"].fixed, model.x["C1", "D"].value, result.status) == (True, 1, "optimal")


def test_a_start_is_completed_for_added_variables():
    model = fleetmip.build(line())
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.count = pyo.Constraint(expr=model.vehicles + model.spare == 5)
    result = fleetmip.solve(line(), model=model)
    assert (result.model["warm_start"], model.spare.value) == ("accepted", 4)


@dropping_the_start
@pytest.mark.parametrize(("formulation", "status"), [("strong", "infeasible"), ("paper", "unknown")])
def test_rows_that_leave_no_plan(formulation, status):
    model = fleetmip.build(line(), formulation)
    model.cheap = pyo.Constraint(expr=next(model.component_data_objects(pyo.Objective)).expr <= 400)
    result = fleetmip.solve(line(), model=model)
    assert (result.status, result.plan) == (status, None)


@dropping_the_start
def test_even_with_no_time_the_start_must_keep_the_rows():
    model = fleetmip.build(line(vehicle_cost=0))
    assert fleetmip.solve(line(vehicle_cost=0), model=model, time_limit=0).status == "feasible"
    model.my_rule = pyo.Constraint(expr=model.vehicles >= 3)
    assert fleetmip.solve(line(vehicle_cost=0), model=model, time_limit=0).plan is None


def test_a_clone_is_a_model_too():
    clone = fleetmip.build(line()).clone()
    assert fleetmip.solve(line(), model=clone).status == "optimal"


def test_another_objective_gives_no_bound():
    model = fleetmip.build(line())
    model.cost.deactivate()
    model.many = pyo.Objective(expr=model.vehicles, sense=pyo.maximize)
    with pytest.warns(fleetmip.FleetmipWarning, match="objective was changed"):
        result = fleetmip.solve(line(), model=model)
    assert (result.status, result.bound, len(result.plan["routes"])) == ("feasible", None, 2)
    assert (result.model["status"], result.model["objective"]) == ("optimal", 2)


def test_a_plan_from_a_weakened_model_must_still_pass_the_checker():
    model = fleetmip.build(line())
    model.charge_flow.deactivate()
    model.charge_suffices.deactivate()
    result = fleetmip.solve(line(), model=model, warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(428))


def test_misuse_is_refused():
    model = fleetmip.build(line())
    for instance, options, message in [
        (line(battery=91), {"model": model}, "built for another instance"),
        (line(), {"model": model, "method": "heuristic"}, "cannot honour"),
        (line(), {"model": model, "formulation": "paper"}, "was built as 'strong'"),
        (line(), {"model": pyo.ConcreteModel()}, "expected a model that fleetmip.build returned"),
    ]:
        with pytest.raises(fleetmip.InputError, match=message):
            fleetmip.solve(instance, **options)
    model.curved = pyo.Constraint(expr=model.vehicles**2 <= 4)
    with pytest.raises(fleetmip.InputError, match="curved is not linear"):
        fleetmip.solve(line(), model=model)
