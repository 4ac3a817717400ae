"""Names, warm starts and relaxations of the formulations."""

import math
import re

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models import values
from fleetmip.models.building import build_model
from fleetmip.models.evrp.bound import quick_bound
from fleetmip.models.evrp.paper import Paper
from fleetmip.models.evrp.strong import Strong
from fleetmip.models.formulation import Settings
from fleetmip.models.matrix import compile_model
from fleetmip.models.origin import origin_of
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.registry import solver_named
from fleetmip.support.clock import Clock, OutOfTime
from tests.enumeration import evrp as enumeration
from tests.helpers import EVRP_CASES, case, is_at_most, line, plan


def lp_value(model):
    return (
        solver_named("highs").solve(compile_model(model, Clock()).matrix.relaxed(), Limits(), Clock()).bound
    )


def write_start(kind, instance, start):
    """Returns the model's cost of the plan, having tested each row with Pyomo's own arithmetic."""
    formulation = kind(instance, Settings(start=start))
    model = build_model(formulation, Clock())
    compiled = compile_model(model, Clock())
    x = values.to_columns(model, compiled, formulation.write(start), origin_of(model).variables)
    values.load(compiled, x)
    for variable in model.component_data_objects(pyo.Var):
        assert variable.lb - 1e-6 <= variable.value <= variable.ub + 1e-6, variable.name
    for row in model.component_data_objects(pyo.Constraint):
        assert row.slack() >= -1e-6, row.name
    cost = pyo.value(next(model.component_data_objects(pyo.Objective)))
    verdict = fleetmip.check(instance, formulation.read(values.to_values(compiled, x)))
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(cost))
    return cost


def test_paper_carries_every_equation_number():
    model = fleetmip.build(case("evrp-zero-demand", max_vehicles=3), formulation="paper")
    assert type(model) is pyo.ConcreteModel
    rows = list(model.component_objects([pyo.Objective, pyo.Constraint]))
    numbered = [row for row in rows if re.fullmatch(r"eq\d\d_\w+", row.name)]
    assert [int(row.name[2:4]) for row in numbered] == list(range(2, 14))
    assert all(row.doc.startswith(f"({int(row.name[2:4])})") for row in numbered)
    assert [row.name for row in rows[len(numbered) :]] == ["fix_fleet_size", "fix_no_subtour"]
    assert [variable.doc[:4] for variable in (model.x, model.w, model.y, model.q)] == ["(14)"] + ["(15)"] * 3


def test_the_printed_model_lets_customers_without_demand_form_a_loop():
    model = fleetmip.build(case("evrp-zero-demand"), formulation="paper")
    model.fix_no_subtour.deactivate()
    matrix = compile_model(model, Clock()).matrix
    assert solver_named("highs").solve(matrix, Limits(), Clock()).bound == pytest.approx(272.21, abs=0.01)


@pytest.mark.parametrize("heuristic", ["search", "sweep", "annealing"])
@pytest.mark.slow
def test_a_heuristic_plan_breaks_no_row(heuristic):
    instances = [case(name) for name in EVRP_CASES] + [fleetmip.generate("evrp", customers=15, stations=5)]
    instances += [fleetmip.read(enumeration.random_document(seed, 7, 4)) for seed in range(40)]
    results = [
        (i, fleetmip.solve(i, method="heuristic", heuristic=heuristic, iterations=3)) for i in instances
    ]
    solved = [(instance, result) for instance, result in results if result.plan]
    assert len(solved) > 25
    for instance, result in solved:
        assert write_start(Paper, instance, result.plan) == pytest.approx(result.objective)
        assert is_at_most(write_start(Strong, instance, result.plan), result.objective + 1e-9)


def test_strong_replaces_a_wasteful_chain():
    assert write_start(Strong, line(), plan("D C1 S1 S1 S1 C2 S1 D")) == pytest.approx(428)


def test_a_copy_is_not_taken_for_a_customer_of_the_same_name():
    customers = [
        {"id": "S1.1", "x": 30, "y": 0, "demand": 10},
        {"id": "S1..2", "x": 70, "y": 0, "demand": 20},
    ]
    assert write_start(Paper, line(customers=customers), plan("D S1.1 S1 S1..2 S1 D")) == pytest.approx(428)


def test_relaxations_keep_their_strength():
    # Pinned, so that a change that weakens a formulation is noticed.
    instance = case("evrp-basic")
    assert lp_value(fleetmip.build(instance, "paper")) == pytest.approx(266.67, abs=0.01)
    assert lp_value(fleetmip.build(instance, "strong")) == pytest.approx(364.87, abs=0.01)


def test_no_bound_passes_the_optimum():
    reached = 0
    for seed in range(250):
        document = enumeration.random_document(seed, 4)
        instance, optimum = fleetmip.read(document), enumeration.optimum(document)
        if math.isfinite(optimum):
            for bound in (quick_bound(instance), lp_value(fleetmip.build(instance))):
                assert is_at_most(bound, optimum + 1e-9), seed
                reached += bound > 0.99 * optimum
    assert reached > 50


@pytest.mark.parametrize("kind", [Paper, Strong])
def test_the_estimate_of_size_is_near_the_truth(kind):
    formulation = kind(fleetmip.generate("evrp", customers=25), Settings())
    model = build_model(formulation, Clock())
    assert formulation.size(10**9, Clock()) == pytest.approx(
        model.nvariables() + model.nconstraints(), rel=0.25
    )


@pytest.mark.parametrize("kind", [Paper, Strong])
def test_building_heeds_the_clock(kind):
    with pytest.raises(OutOfTime):
        build_model(kind(case("evrp-basic"), Settings()), Clock(0))


@pytest.mark.parametrize("formulation", ["strong", "paper"])
def test_too_large_a_model_is_refused_with_its_size_and_a_way_out(formulation):
    instance = fleetmip.generate("evrp", customers=1000)
    refusal = r"too large to build: an estimated [\d.]+ million .* GB.* --method heuristic"
    with pytest.raises(fleetmip.ModelTooLargeError, match=refusal):
        fleetmip.build(instance, formulation)
    with pytest.raises(fleetmip.ModelTooLargeError, match=refusal):
        fleetmip.solve(instance, method="milp", formulation=formulation, time_limit=0.001)


def test_an_ample_battery_needs_no_chains():
    # No route takes more than 70 * 1.3 + 70 * 1.2 + 40 = 215.
    assert {way for _, _, way in fleetmip.build(line(battery=216)).links} == {"direct"}
    assert "via.S1" in {way for _, _, way in fleetmip.build(line(battery=214)).links}
    assert write_start(Strong, line(battery=216), plan("D C1 S1 C2 S1 D")) == pytest.approx(414)
