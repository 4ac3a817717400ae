"""Edits that tempt a solver, a reduction or a cut into a false claim, each with the true answer."""

import os
import signal

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import IN_PROCESS

pytestmark = pytest.mark.filterwarnings("ignore:the warm start is dropped")

SIX = fleetmip.generate("evrp", customers=6, seed=1)
WITH_FOUR_VEHICLES = 484.8714  # the optimum of SIX, by enumeration


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("most", [10, 1e12, None])
def test_the_bound_of_a_users_variable_does_not_weaken_its_rows(solver, most):
    model = fleetmip.build(SIX)
    model.fleet = pyo.Var(bounds=(0, most))
    model.counted = pyo.Constraint(expr=model.fleet == model.vehicles)
    model.four = pyo.Constraint(expr=model.fleet >= 4)
    result = fleetmip.solve(SIX, model=model, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(WITH_FOUR_VEHICLES, abs=1e-3))


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_a_big_m_that_leaks_lets_no_plan_through(solver):
    """One vehicle cannot carry the load, so the choice is really four or more."""
    model = fleetmip.build(SIX)
    model.large = pyo.Var(domain=pyo.Binary)
    model.either = pyo.Constraint(expr=model.vehicles <= 1 + 1e9 * model.large)
    model.otherwise = pyo.Constraint(expr=model.vehicles >= 4 - 1e9 * (1 - model.large))
    result = fleetmip.solve(SIX, model=model, solver=solver)
    assert result.status != "infeasible" and result.bound <= WITH_FOUR_VEHICLES + 1e-3
    assert result.plan is None or len(result.plan["routes"]) >= 4


def test_what_cannot_be_compiled_is_refused_by_name():
    holes, blank = fleetmip.build(SIX), fleetmip.build(SIX)
    holes.fleet = pyo.Var(domain=[1, 4])
    blank.spare = pyo.Var()
    blank.spare.fix()
    for model, message in [(holes, "domain of fleet has holes"), (blank, "spare is fixed, but has no")]:
        with pytest.raises(fleetmip.InputError, match=message):
            fleetmip.solve(SIX, model=model)


def test_a_block_that_is_switched_off_does_not_count():
    model = fleetmip.build(SIX)
    model.draft = pyo.Block()
    model.draft.impossible = pyo.Var(bounds=(3, 1))
    model.draft.deactivate()
    assert fleetmip.solve(SIX, model=model, warm_start=False).status == "optimal"


@pytest.mark.parametrize("problem", ["evrp", "fuelvrp", "tdvrp", "lrp"])
def test_a_relaxed_model_reports_its_own_optimum_beside_the_problems(problem):
    instance = fleetmip.generate(problem, customers=4, seed=1)
    model = fleetmip.build(instance)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    result = fleetmip.solve(instance, model=model, warm_start=False, time_limit=float("inf"))
    pyo.SolverFactory("highs").solve(model)
    [objective] = model.component_data_objects(pyo.Objective, active=True)
    assert result.model["objective"] == pytest.approx(pyo.value(objective))
    unedited = fleetmip.solve(instance, method="milp", warm_start=False, time_limit=float("inf"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(unedited.objective, rel=1e-5))


def test_a_dropped_equation_shows_in_the_models_figures():
    instance = fleetmip.generate("evrp", customers=5, stations=2, seed=1)
    model = fleetmip.build(instance, "paper", station_copies=1)
    model.eq12_energy_to_depot.deactivate()
    result = fleetmip.solve(instance, model=model)
    assert result.model["objective"] == pytest.approx(315.5222, abs=1e-3)
    assert not result.model["checker"]["valid"] and "its solution is refused" in str(result)
    assert result.objective > result.model["objective"] + 1


@pytest.mark.parametrize("family", ["depot_capacity", "load_limit"])
def test_no_plan_is_cut_off_for_an_overload_that_other_prices_would_mend(family):
    instance = fleetmip.generate("lrp", customers=3, depots=1, periods=1, seed=0)
    depots = [depot | {"capacity": 25} for depot in instance.to_dict()["depots"]]
    instance = instance.replace(depots=depots, vehicles=[{"id": "V", "capacity": 15, "count": 2}])
    model = fleetmip.build(instance)
    model.component(family).deactivate()
    result = fleetmip.solve(instance, model=model, warm_start=False, solver="scip")
    best = fleetmip.solve(instance, warm_start=False).objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-5))


def test_another_revenue_is_another_objective():
    instance = fleetmip.generate("lrp", customers=3, depots=1, periods=1, seed=0)
    model = fleetmip.build(instance)
    model.total_revenue.set_value(0.5 * model.total_revenue.expr)
    with pytest.warns(fleetmip.FleetmipWarning, match="objective was changed"):
        result = fleetmip.solve(instance, model=model, warm_start=False)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("stage", ["building", "compiling", "search", "highs"])
def test_ctrl_c_at_any_stage_returns_no_plan_that_breaks_a_row(stage):
    model, free = fleetmip.build(SIX), fleetmip.solve(SIX, warm_start=False)
    model.four = pyo.Constraint(expr=model.vehicles >= 4)
    signalled = []

    def interrupt_once(progress):
        if progress.stage == stage and not signalled:
            signalled.append(os.kill(os.getpid(), signal.SIGINT))

    result = fleetmip.solve(SIX, model=model, start=free, progress=interrupt_once)
    assert signalled and len(free.plan["routes"]) < 4
    assert result.plan is None or len(result.plan["routes"]) >= 4
