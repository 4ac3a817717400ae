"""`violations` is empty exactly for the plans that the checker passes, and a solved model gives its plan."""

import random

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.edits.plans import MAKERS
from tests.helpers import line, plan
from tests.workbench.models import FORMULATIONS, every_formulation, small


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("problem", "formulation"), FORMULATIONS)
@pytest.mark.slow
def test_a_plan_breaks_a_row_exactly_if_it_is_invalid(problem, formulation, seed):
    draw = random.Random(seed)
    instance, plans = MAKERS[problem](draw, "strong")
    if problem == "bifuel":
        plans.append({"stations": list(instance.ids[: instance.stations + 1])})
    copies = {"station_copies": 6} if (problem, formulation) == ("evrp", "paper") else {}
    model = fleetmip.build(instance, formulation, reductions=False, **copies)
    for own in draw.sample(plans, min(12, len(plans))):
        verdict = fleetmip.check(instance, own)
        if verdict.valid and problem == "lrp":
            continue  # a price that cannot pay is left out
        assert fleetmip.violations(model, own).empty == verdict.valid, (own, verdict.violations)


def test_it_names_the_equation_the_ids_and_the_amount():
    model = fleetmip.build(line(capacity=25), "paper")
    table = fleetmip.violations(model, plan("D C1 S1 C2 S1 D"))
    assert table[["component", "index", "amount", "equation"]].to_numpy().tolist() == [
        ["eq07_capacity", ("D", "C1"), 5, "(7)"],
        ["w", ("D", "C1"), 5, "(15)"],
    ]
    with pytest.raises(fleetmip.InputError, match="'X' is not in the instance"):
        fleetmip.violations(model, plan("D X D"))


def test_own_variables_get_their_best_values_and_fixings_count():
    model, good = fleetmip.build(line(), "paper"), plan("D C1 S1 C2 S1 D")
    model.spare = pyo.Var(bounds=(0, 3))
    model.count = pyo.Constraint(expr=model.x["D", "C1"] + model.spare == 3)
    assert fleetmip.violations(model, good).empty
    model.spare.setub(1.5)
    model.x["C1", "S1.1"].fix(0)
    table = fleetmip.violations(model, good)
    assert table[["component", "amount"]].to_numpy().tolist() == [["count", 0.5], ["x", 1]]
    assert model.x["C1", "S1.1"].fixed


@every_formulation
def test_a_model_that_another_solver_has_solved_gives_its_plan(problem, formulation):
    model = fleetmip.build(instance := small(problem), formulation)
    with pytest.raises(fleetmip.InputError, match="have no values"):
        fleetmip.check(instance, model)
    pyo.SolverFactory("highs").solve(model)
    verdict, best = fleetmip.check(instance, model), fleetmip.solve(instance, warm_start=False)
    assert verdict.valid and verdict.objective == pytest.approx(best.objective, rel=2e-3)
    assert fleetmip.violations(model, model).empty and fleetmip.violations(model, best).empty
    started = fleetmip.solve(instance, start=model, method="milp", warm_start=False, time_limit=0)
    assert started.objective == verdict.objective


def test_a_fractional_solution_is_no_plan():
    model = fleetmip.build(line(), "paper")
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    pyo.SolverFactory("highs").solve(model)
    assert "where a plan needs 0 or 1" in fleetmip.check(line(), model).violations[0]
