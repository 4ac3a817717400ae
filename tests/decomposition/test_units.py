"""No claim depends on a model's units, or on the size of its big Ms.

FLEETMIP_UNITS sets how many random models `fleetmip.benders` gets.
"""

import os
import random
import warnings
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

import fleetmip
from fleetmip.decomposition.benders.sifted_lp import SiftedLp
from fleetmip.models.big_m import tightened
from fleetmip.models.matrix import Matrix, compile_model
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.highs import Highs
from fleetmip.models.solvers.registry import solver_named
from fleetmip.solving.as_it_stands import solve_as_it_stands
from fleetmip.support.clock import Clock
from tests.decomposition.odd_units import KINDS, judged, plain_and_odd
from tests.decomposition.test_own_master import facility_location
from tests.decomposition.two_stage_models import optimum
from tests.helpers import CUTS, IN_PROCESS

MODELS = int(os.environ.get("FLEETMIP_UNITS", "120"))


def figures(result):
    return result.status, result.objective, result.bound


def solved_whole(model, solver):
    compiled = compile_model(model, Clock())

    def solve(matrix, start):
        return solver_named(solver).solve(matrix, Limits(), Clock(), start)

    answer = solve_as_it_stands(compiled, compiled.matrix, solve, None, None, 1e-6)
    objective = None if answer.x is None else compiled.sign * compiled.matrix.objective(answer.x)
    return answer.status, objective, None if answer.bound is None else compiled.sign * answer.bound


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:benders claims no proof", "ignore:the cuts leave a gap")
def test_benders_proves_the_plain_optimum_of_random_models_in_odd_units(record_property):
    def is_proven(seed):
        kind = CUTS[seed // len(KINDS) % len(CUTS)]
        return judged(seed, lambda model: figures(fleetmip.benders(model, kind)))

    proven = sum(map(is_proven, range(MODELS)))
    record_property("proven", proven)
    assert proven >= 0.99 * MODELS


@pytest.mark.filterwarnings("ignore:benders claims no proof")
def test_a_first_stage_with_continuous_variables_makes_no_false_claim():
    def solve(model):
        first_stage = [x for k, x in model.x.items() if x.is_integer() or k % 3 == 0]
        return figures(fleetmip.benders(model, first_stage=first_stage))

    assert sum(judged(seed, solve) for seed in range(24)) >= 22


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_a_model_that_is_solved_whole_makes_no_false_claim(solver):
    assert sum(judged(seed, lambda model: solved_whole(model, solver)) for seed in range(48)) >= 45


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("seed", range(18))
def test_the_lp_relaxation_is_the_same_in_any_units(seed, solver):
    plain, odd, unit = plain_and_odd(seed, loosens=False)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(plain)
    best, lp = optimum(plain), fleetmip.relax(odd, solver=solver)
    assert lp.status == ("infeasible" if best is None else "optimal")
    assert best is None or lp.objective / unit == pytest.approx(best, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("margin", [-0.5, 0.5])
@pytest.mark.parametrize("seed", [0, 2, 3, 4, 6, 8, 9, 10])
def test_there_is_a_conflict_only_if_a_cap_on_the_cost_lies_below_the_optimum(seed, margin):
    plain, odd, unit = plain_and_odd(seed)
    odd.cap = pyo.Constraint(expr=np.sign(unit) * odd.cost.expr <= (optimum(plain) + margin) * abs(unit))
    assert ("cap" in set(fleetmip.conflict(odd)["component"])) == (margin < 0)


@pytest.mark.parametrize("cuts", ["single", "multi", "pareto"])
def test_benders_with_demands_in_grams(cuts):
    unit, size, opening, serving = 1e7, [70, 50, 80], [70, 100, 100], [[1, 4], [2, 1], [2, 1]]
    m = pyo.ConcreteModel()
    m.open = pyo.Var(range(3), domain=pyo.Binary)
    m.ship = pyo.Var(range(3), range(2), bounds=(0, None))
    m.served = pyo.Constraint(range(2), rule=lambda m, j: sum(m.ship[:, j]) == 30 * unit)
    m.size = pyo.Constraint(range(3), rule=lambda m, i: sum(m.ship[i, :]) <= size[i] * unit * m.open[i])
    m.cost = pyo.Objective(
        expr=sum(opening[i] * m.open[i] for i in range(3))
        + sum(serving[i][j] / unit * m.ship[i, j] for i, j in m.ship)
    )
    result = fleetmip.benders(m, cuts=cuts, time_limit=5)
    assert (result.status, result.objective) == ("optimal", pytest.approx(190))


def network_design(seed, big):
    """No flow exceeds 30, so every big M of 30 or more has the same optimum."""
    rng, nodes, m = random.Random(seed), range(6), pyo.ConcreteModel()
    arcs = [(i, j) for i in nodes for j in nodes if i != j and rng.random() < 0.6]
    m.build = pyo.Var(arcs, domain=pyo.Binary)
    m.flow = pyo.Var(arcs, range(3), bounds=(0, None))
    m.rows = pyo.ConstraintList()
    for k in range(3):
        (source, sink), amount = rng.sample(nodes, 2), rng.randint(5, 30)
        for n in nodes:
            out = sum(m.flow[i, j, k] for i, j in arcs if i == n) - sum(
                m.flow[i, j, k] for i, j in arcs if j == n
            )
            m.rows.add(out == amount * ((n == source) - (n == sink)))
        for arc in arcs:
            m.rows.add(m.flow[arc, k] <= big * m.build[arc])
    m.cost = pyo.Objective(
        expr=sum(rng.randint(50, 100) * v for v in m.build.values())
        + sum(rng.randint(1, 5) * v for v in m.flow.values())
    )
    return m


@pytest.mark.parametrize(("seed", "optimum"), [(5, 537), (2, 249)])
def test_benders_with_a_lazy_big_m(seed, optimum):
    result = fleetmip.benders(network_design(seed, 1e8), time_limit=10)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_the_cost_of_a_first_solution_bounds_what_the_rows_do_not(solver):
    assert solved_whole(network_design(5, 1e9), solver) == ("optimal", pytest.approx(537), pytest.approx(537))


def free_flows(big):
    """Flows cost nothing and may go round in circles, so that nothing but the big M bounds them."""
    model = network_design(5, big)
    model.cost.expr = sum((50 + 7 * i + 3 * j) * built for (i, j), built in model.build.items())
    return model


def test_a_big_m_that_nothing_can_shrink_costs_the_proof_unless_it_is_in_a_block():
    best = optimum(free_flows(30))
    assert figures(fleetmip.benders(free_flows(1e9)))[:2] == ("optimal", pytest.approx(best))

    model = free_flows(1e9)
    with pytest.warns(fleetmip.FleetmipWarning, match="claims no proof: a big M"):
        result = fleetmip.benders(model, first_stage=[model.build, model.flow])
    assert (result.status, result.stop_reason) == ("feasible", "solver_limit") and "big M" in result.message
    assert result.bound <= best == pytest.approx(result.objective)

    model.cap = pyo.Constraint(expr=model.cost.expr <= best - 1)
    with pytest.raises(
        fleetmip.SolverError, match="cannot tell whether the model has a solution, since a big M"
    ):
        fleetmip.conflict(model)


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_a_big_m_is_trusted_if_the_solution_is_as_large(solver):
    m = pyo.ConcreteModel()
    m.open, m.made, m.sold = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.most, m.least = pyo.Constraint(expr=m.made <= 1e8 * m.open), pyo.Constraint(expr=m.made >= m.open)
    m.stock = pyo.Constraint(expr=m.sold <= m.made)
    m.cost = pyo.Objective(expr=50 * m.open - 3 * m.sold)
    assert solved_whole(m, solver)[:2] == ("optimal", pytest.approx(50 - 3e8))


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("seed", range(4))
def test_huge_costs_that_forbid_most_choices_do_not_hide_the_others(seed, solver):
    def assignment(forbidden):
        draw, m = random.Random(seed), pyo.ConcreteModel()
        m.x = pyo.Var(range(7), range(7), domain=pyo.Binary)
        m.jobs = pyo.Constraint(range(7), rule=lambda m, j: sum(m.x[:, j]) == 1)
        m.people = pyo.Constraint(range(7), rule=lambda m, i: sum(m.x[i, :]) == 1)
        costs = {(i, j): draw.uniform(1, 9) if (i - j) % 7 < 3 else forbidden for i, j in m.x}
        m.cost = pyo.Objective(expr=sum(cost * m.x[pair] for pair, cost in costs.items()))
        return m

    assert solved_whole(assignment(1e12), solver)[:2] == ("optimal", pytest.approx(optimum(assignment(100))))


@pytest.mark.parametrize("unit", [1e-6, 1e10])
def test_a_master_whose_estimates_have_no_upper_bound(unit):
    master, cuts, best = facility_location(1, unit)
    master.service.setub(None)
    assert figures(fleetmip.benders(master, cuts)) == ("optimal", *[pytest.approx(best, rel=1e-6, abs=0)] * 2)


def spoil_the_duals(monkeypatch, factor):
    take_multipliers = SiftedLp._take_multipliers

    def spoiled(lp, outcome):
        is_taken = take_multipliers(lp, outcome)
        if outcome == "optimal":
            lp.reduced = lp.reduced - (factor - 1) * (lp._columns @ lp.multipliers)
            lp.multipliers = factor * lp.multipliers
        return is_taken

    monkeypatch.setattr(SiftedLp, "_take_multipliers", spoiled)


def shortfall(most):
    """The optimum is 15, with nothing bought ahead."""
    m = pyo.ConcreteModel()
    m.ahead, m.late = pyo.Var(domain=pyo.Binary), pyo.Var(range(2), bounds=(0, None))
    m.need = pyo.Constraint(expr=m.late[0] + m.late[1] >= 5 - 5 * m.ahead)
    if most is not None:
        m.most = pyo.Constraint(expr=m.late[0] + m.late[1] <= most)
    m.cost = pyo.Objective(expr=18 * m.ahead + 3 * m.late[0] + 4 * m.late[1])
    return m


@pytest.mark.filterwarnings("ignore:benders claims no proof")
@pytest.mark.parametrize("most", [None, 10])
def test_wrong_duals_give_no_false_bound(most, monkeypatch):
    """They would price the shortfall at 22.5. A bound from the rows makes up for that, if there is one."""
    spoil_the_duals(monkeypatch, 1.5)
    result = fleetmip.benders(shortfall(most))
    assert result.bound is None or result.bound <= 15 + 1e-6
    if most is None:
        assert result.status == "feasible" and "duals" in result.message
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(15))


@pytest.mark.parametrize("spoil", ["solution", "duals"])
def test_relax_checks_what_the_solver_calls_optimal(spoil, monkeypatch):
    solve = Highs._solve

    def spoiled(solver, run):
        stop_reason = solve(solver, run)
        run.x, run.duals = (run.x / 2, run.duals) if spoil == "solution" else (run.x, run.duals / 2)
        return stop_reason

    monkeypatch.setattr(Highs, "_solve", spoiled)
    with pytest.warns(fleetmip.FleetmipWarning, match="fails the check"):
        assert fleetmip.relax(shortfall(None)).status == "unknown"


@pytest.mark.parametrize("big", [1e9, 1e12])
def test_a_big_m_in_a_cut_of_the_users_lets_nothing_through(big):
    m = pyo.ConcreteModel()
    m.open, m.made, m.short = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.demand = pyo.Constraint(expr=m.made + m.short >= 50)
    m.cost = pyo.Objective(expr=100 * m.open + m.made + 30 * m.short)
    result = fleetmip.benders(m, lambda m: m.made <= big * m.open)
    assert (result.status, result.objective, m.open.value) == ("optimal", pytest.approx(150), 1)


def capacity_planning(penalty):
    draw, m, places = random.Random(21), pyo.ConcreteModel(), range(4)
    m.open, m.size = pyo.Var(places, domain=pyo.Binary), pyo.Var(places, bounds=(0, None))
    m.ship, m.short = (
        pyo.Var(places, places, range(3), bounds=(0, None)),
        pyo.Var(places, range(3), bounds=(0, None)),
    )
    m.built = pyo.Constraint(places, rule=lambda m, i: m.size[i] <= 400 * m.open[i])
    m.met = pyo.Constraint(
        places, range(3), rule=lambda m, j, s: sum(m.ship[:, j, s]) + m.short[j, s] >= draw.randint(5, 90)
    )
    m.fits = pyo.Constraint(places, range(3), rule=lambda m, i, s: sum(m.ship[i, :, s]) <= m.size[i])
    first = sum(draw.randint(100, 600) * m.open[i] + draw.randint(1, 5) * m.size[i] for i in places)
    shipping = sum(draw.randint(1, 5) * amount for amount in m.ship.values())
    m.cost = pyo.Objective(expr=first + shipping + penalty * sum(m.short.values()))
    return m


@pytest.mark.filterwarnings("ignore:the cuts leave a gap")
@pytest.mark.parametrize("kind", CUTS)
def test_a_huge_penalty_with_a_continuous_first_stage_keeps_the_proof(kind):
    m = capacity_planning(1e9)
    result = fleetmip.benders(m, kind, first_stage=[m.open, m.size])
    assert figures(result)[:2] == ("optimal", pytest.approx(optimum(capacity_planning(1e4))))


def test_a_ray_that_gains_little_is_no_optimum():
    m = shortfall(None)
    m.spare = pyo.Var(bounds=(0, None))
    m.above = pyo.Constraint(expr=m.spare >= m.late[0])
    m.cost.expr -= 1e-8 * m.spare
    with warnings.catch_warnings(action="ignore"):
        assert fleetmip.relax(m).status in ("unbounded", "unknown")


@pytest.mark.parametrize("seed", range(40))
def test_shrinking_big_ms_changes_no_solution(seed):
    """Every whole point is tried, with rows whose M belongs to one variable or is shared by several."""
    draw = np.random.default_rng(seed)
    small = draw.integers(-3, 4, (3, 6)) * draw.choice([0.1, 1.0])
    counts = np.hstack([draw.integers(-1, 2, (3, 4)), np.zeros((3, 2))])
    sides = draw.integers(-2, 6, 3) * 0.3 + 1e7 * draw.integers(0, 3, 3)
    rows, integer = sparse.csr_array(small + 1e7 * counts), np.arange(6) < 5
    matrix = Matrix(
        np.zeros(6), 0.0, np.zeros(6), np.array([1.0, 1, 1, 2, 3, 2]), integer, rows, sides - np.inf, sides
    )
    shrunk = tightened(matrix)
    points = np.array([*product(*(range(int(most) + 1) for most in matrix.upper))], dtype=float)

    def solutions(own):
        is_within = ((points >= own.lower - 1e-6) & (points <= own.upper + 1e-6)).all(axis=1)
        return is_within & (points @ own.rows.T <= own.row_upper + 1e-6).all(axis=1)

    assert (solutions(shrunk) == solutions(matrix)).all()
    assert abs(shrunk.rows).sum() < abs(matrix.rows).sum() / 2


def test_a_row_that_is_met_but_for_rounding_is_left_alone():
    rows, one = sparse.csr_array([[0.1, 0.2]]), np.ones(2)
    matrix = Matrix(-one, 0.0, 0 * one, one, one > 0, rows, np.array([-np.inf]), np.array([0.3]))
    assert tightened(matrix) is matrix
