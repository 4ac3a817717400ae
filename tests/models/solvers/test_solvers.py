"""The same tests on every solver, with a knapsack that has nothing to do with routing."""

import math
import random
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.dialects import DIALECTS
from fleetmip.models.solvers.registry import solver_named
from fleetmip.support.clock import Clock
from tests.helpers import EVERY_SOLVER, IN_PROCESS, case, line, needs, optimum_of

WORTH, WEIGHT, ROOM = [9, 11, 13, 15, 7, 4], [6, 5, 9, 7, 4, 3], 20
BEST = 1000 + max(np.dot(pick, WORTH) for pick in product((0, 1), repeat=6) if np.dot(pick, WEIGHT) <= ROOM)


def knapsack(least=0):
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(6), domain=pyo.Binary)
    m.worth = pyo.Objective(expr=1000 + sum(WORTH[k] * m.take[k] for k in range(6)), sense=pyo.maximize)
    m.room = pyo.Constraint(expr=(least, sum(WEIGHT[k] * m.take[k] for k in range(6)), ROOM))
    return m


def market_split():
    """Small, and far too hard to finish; but plans are easy to find."""
    rng, m = random.Random(0), pyo.ConcreteModel()
    m.x, m.miss = pyo.Var(range(60), domain=pyo.Binary), pyo.Var(range(7), range(2), bounds=(0, 6000))
    m.cost, m.rows = pyo.Objective(expr=100 + sum(m.miss.values())), pyo.ConstraintList()
    for row in range(7):
        weights = [rng.randrange(100) for _ in m.x]
        m.rows.add(
            sum(w * x for w, x in zip(weights, m.x.values(), strict=True)) + m.miss[row, 0] - m.miss[row, 1]
            == sum(weights) // 2
        )
    return compile_model(m, Clock()).matrix


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_a_maximum_with_a_constant(name):
    compiled = compile_model(knapsack(), Clock())
    answer = solver_named(name).solve(compiled.matrix, Limits(), Clock(60))
    assert (answer.stop_reason, answer.start) == ("gap", "none")
    assert compiled.sign * compiled.matrix.objective(answer.x) == BEST
    assert compiled.sign * answer.bound == pytest.approx(BEST)


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_an_lp_gives_its_optimum_as_the_bound(name):
    # By worth per weight: items 1, 3 and 4 whole, and two thirds of item 0.
    answer = solver_named(name).solve(
        compile_model(knapsack(), Clock()).matrix.relaxed(), Limits(), Clock(60)
    )
    assert -answer.bound == pytest.approx(1039)


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_infeasible(name):
    model = knapsack()
    model.odd = pyo.Constraint(expr=2 * model.take[0] + 2 * model.take[1] == 1)
    answer = solver_named(name).solve(compile_model(model, Clock()).matrix, Limits(), Clock(60))
    assert (answer.stop_reason, answer.x, answer.bound) == ("infeasible", None, None)


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_the_fate_of_a_start_is_reported(name):
    matrix, solver = compile_model(knapsack(), Clock()).matrix, solver_named(name)
    good = solver.solve(matrix, Limits(), Clock(60), np.array([1.0, 0, 0, 0, 0, 0]))
    bad = solver.solve(matrix, Limits(), Clock(60), np.ones(6))
    assert (good.start, bad.start) == (("unsupported",) * 2 if name == "glpk" else ("accepted", "rejected"))


@pytest.mark.parametrize("name", EVERY_SOLVER)
@pytest.mark.slow
def test_a_time_limit_leaves_a_solution_and_a_bound(name):
    matrix = market_split()
    answer = solver_named(name).solve(matrix, Limits(), Clock(2))
    assert answer.stop_reason == "time_limit"
    assert matrix.admits(answer.x, 1e-5)
    assert 99.9 < answer.bound < matrix.objective(answer.x)


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_the_gap_is_translated(name):
    matrix = market_split()
    answer = solver_named(name).solve(matrix, Limits(gap=0.9), Clock(60))
    assert answer.stop_reason == "gap"
    assert answer.bound == pytest.approx(100, abs=0.1)
    assert matrix.objective(answer.x) > 101


@pytest.mark.parametrize("name", IN_PROCESS)
def test_an_interrupt_keeps_the_best_solution(name):
    matrix, clock = market_split(), Clock()

    def stop_at_the_first_solution(best=None, bound=None):
        if best is not None:
            clock.interrupt()

    answer = solver_named(name).solve(matrix, Limits(), clock, report=stop_at_the_first_solution)
    assert answer.stop_reason == "interrupt"
    assert matrix.admits(answer.x)


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_routing_on_every_solver(name):
    result = fleetmip.solve(case("evrp-basic"), solver=name)
    assert (result.status, result.solver, result.objective) == ("optimal", name, optimum_of("evrp-basic"))


@pytest.mark.parametrize("name", [needs("cbc", "cbc")])
def test_cbc_takes_a_start_for_the_paper_model(name):
    # With its default preprocessing, CBC 2.10 crashed here.
    result = fleetmip.solve(
        case("evrp-asymmetric"), formulation="paper", solver=name, solver_options={"maxNodes": 0}
    )
    assert result.model["warm_start"] == "accepted"


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_an_unknown_option_is_an_error(name):
    with pytest.raises(fleetmip.SolverError, match="no_such_option"):
        fleetmip.solve(line(), solver=name, method="heuristic", solver_options={"no_such_option": 1})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("highs", {"presolve": "perhaps"}),
        ("highs", {"mip_max_nodes": 2.5}),
        ("scip", {"limits/nodes": 2.5}),
        ("scip", {"limits/gap": -1}),
        ("scip", {"lp/presolving": "perhaps"}),
        needs("cbc", "cbc", {"ratioGap": -1}),
        needs("cbc", "cbc", {"cuts": "perhaps"}),
    ],
)
def test_a_bad_value_is_an_error(name, options):
    with pytest.raises(fleetmip.SolverError, match="solver_options"):
        fleetmip.solve(line(), solver=name, solver_options=options)


@pytest.mark.parametrize(
    ("name", "options"),
    [("highs", {"mip_max_nodes": 1}), ("scip", {"limits/nodes": 1}), needs("cbc", "cbc", {"maxNodes": 1})],
)
def test_options_reach_the_solver(name, options):
    result = fleetmip.solve(case("evrp-eight"), solver=name, solver_options=options)
    assert (result.status, result.stop_reason) == ("feasible", "solver_limit")


@pytest.mark.parametrize("name", ["scip", needs("glpsol", "glpk")])
def test_threads_that_cannot_be_honoured_are_an_error(name):
    with pytest.raises(fleetmip.SolverError, match="runs on one thread"):
        fleetmip.solve(line(), solver=name, threads=2)


def test_highs_changes_its_threads_between_solves():
    assert [fleetmip.solve(line(), threads=threads).status for threads in (1, 2, 1)] == ["optimal"] * 3


@pytest.mark.parametrize(
    ("name", "cause"), [("baron", "not installed"), ("ls", "not known"), ("_mock_cbc", "not known")]
)
def test_a_missing_solver_lists_those_present(name, cause):
    with pytest.raises(fleetmip.SolverError, match=f"{cause}; installed here: highs, scip"):
        fleetmip.solve(line(), solver=name)


def test_a_bound_on_what_would_beat_the_incumbent_is_no_bound():
    # SCIP removes the incumbent's part of the space when it restarts, and then announces 808535 here.
    instance = line(
        depot={"id": "D", "x": 46, "y": 100},
        customers=[{"id": "C1", "x": 89, "y": 5, "demand": 267.8}],
        stations=[{"id": "S1", "x": 79, "y": 28}],
        **{"capacity": 600, "battery": 1, "empty_rate": 0, "load_rate": 2e-6, "max_vehicles": 2},
        **{"energy_price": 1e7, "vehicle_cost": 2e5, "charge_cost": 5e4},
    )
    result = fleetmip.solve(instance, formulation="paper", solver="scip")
    assert result.model["bound"] == pytest.approx(2e5 + 20 * 267.8 * math.hypot(43, 95))


def test_pyomos_other_names_lead_to_the_same_solver():
    assert [solver_named(name).name for name in ("appsi_highs", "scip_direct", "HiGHS")] == [
        "highs",
        "scip",
        "highs",
    ]


@pytest.mark.parametrize("name", [needs("cbc", "cbc")])
def test_a_solver_outside_the_table_gives_a_plan_but_no_proof(monkeypatch, name):
    monkeypatch.delitem(DIALECTS, name)
    result = fleetmip.solve(case("evrp-basic"), solver=name, warm_start=False)
    assert (result.status, result.objective) == ("feasible", optimum_of("evrp-basic"))
    with pytest.raises(fleetmip.SolverError, match="gap: no translation"):
        fleetmip.solve(line(), solver=name, gap=0.01)
