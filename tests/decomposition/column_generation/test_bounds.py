"""Column generation against enumeration. A run that is stopped reports one of the bounds shown."""

import math
import random
from itertools import combinations, permutations

import numpy as np
import pytest

import fleetmip
from fleetmip.decomposition.column_generation import lagrangian
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.pricer import ALL, Duals, Pricer
from fleetmip.decomposition.column_generation.pricing import ng_sets
from fleetmip.decomposition.column_generation.set_partitioning_solver import SetPartitioningSolver
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.highs import Highs
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving import method_choice
from fleetmip.support.clock import Clock
from tests.decomposition.column_generation.test_method import plain
from tests.enumeration import evrp, fuelvrp, lrp, tdvrp
from tests.helpers import (
    EVRP_CASES,
    FUELVRP_CASES,
    IN_PROCESS,
    OPTIMA,
    TDVRP_CASES,
    case,
    is_at_most,
    optimum_of,
)

pytestmark = pytest.mark.filterwarnings("ignore:the windows are soft")

SEEDS = range(20)
DRAWS = {
    "evrp": (evrp, lambda seed: evrp.random_document(seed, 6)),
    "fuelvrp": (fuelvrp, lambda seed: fuelvrp.awkward_document(seed, 6)),
    "tdvrp": (tdvrp, tdvrp.awkward_document),
}


@pytest.fixture(params=[1, 5], ids=["forgetful", "mindful"])
def any_memory(request, monkeypatch):
    """So few customers would otherwise all be remembered, and no path would have a loop."""
    monkeypatch.setattr(ng_sets, "_FIRST_NG_SIZE", request.param)


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("name", EVRP_CASES + FUELVRP_CASES + TDVRP_CASES)
def test_every_case_is_proven(name, solver):
    result = fleetmip.solve(case(name), method="columns", solver=solver)
    expected = ("infeasible", None) if OPTIMA[name] is None else ("optimal", optimum_of(name))
    assert (result.status, result.objective) == expected


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", DRAWS)
def test_no_bound_passes_the_optimum(problem, seed, any_memory, any_tree):
    """With no heuristic, or a single iteration, so that the lists must hold the best plan's routes."""
    referee, draw = DRAWS[problem]
    optimum, shown = referee.optimum(document := draw(seed)), []
    weak = {"iterations": 1} if seed % 2 else {"warm_start": False}
    result = fleetmip.solve(fleetmip.read(document), method="columns", progress=shown.append, **weak)
    assert all(is_at_most(step.bound, optimum) for step in shown if step.bound is not None)
    if math.isinf(optimum):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-6, abs=1e-9))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", DRAWS)
def test_any_duals_and_any_width_give_a_bound(problem, seed, any_memory):
    referee, draw = DRAWS[problem]
    optimum, rng = referee.optimum(document := draw(seed)), np.random.default_rng(seed)
    pricing = BUILT_IN[problem].pricing_problem(fleetmip.read(document))
    pricer, rows = Pricer(pricing, Clock()), MasterRows.of(pricing)
    for _ in range(10):
        duals = rng.uniform(-0.5, 2, len(rows.sides)) * min(optimum, 500) / pricing.sites
        pricer.set_duals(Duals(rows, duals := np.where(duals * rows.senses < 0, 0, duals)))
        narrow, exact = pricer.price(1, 1.0), pricer.price(ALL, 1.0)
        assert is_at_most(max(narrow.bound, exact.bound), optimum)
        least = rows.reduced_costs(pricer.enumerate_routes(0.0, 1000, 1.0), duals).min(initial=0.0)
        assert max(narrow.least, exact.least) <= least + 1e-9 * (1 + abs(least))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", ["evrp", "fuelvrp"])
def test_a_list_holds_each_set_of_customers_at_its_least_cost(problem, seed):
    document = (DRAWS[problem][1])(seed)
    if problem == "fuelvrp":
        document["vehicles"] = document["vehicles"][:1]
        for customer in document["customers"]:
            customer |= {name: cost[0] for name, cost in customer.items() if isinstance(cost, list)}
    pricing = BUILT_IN[problem].pricing_problem(fleetmip.read(document))
    pricer, rows = Pricer(pricing, Clock()), MasterRows.of(pricing)
    duals = np.append([random.Random(seed + n).uniform(0, 150) for n in range(1, pricing.sites)], [0, 0])
    pricer.set_duals(Duals(rows, duals))
    enumerated = {
        frozenset(route.customers): route.cost for route in pricer.enumerate_routes(20.0, 1000, 1.0)
    }

    def cost_of(order):
        return (
            evrp.route_cost(document, order) if problem == "evrp" else fuelvrp.route_cost(document, 0, order)
        )

    sets = (own for size in range(1, pricing.sites) for own in combinations(range(1, pricing.sites), size))
    costs = {frozenset(own): min(map(cost_of, permutations(own))) for own in sets}
    wanted = {own: cost for own, cost in costs.items() if cost - sum(duals[c - 1] for c in own) < 20}
    assert enumerated == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(36))
def test_location_routing_with_fixed_demand_is_proven(seed, any_tree):
    documents = map(lrp.awkward_document, range(1000 * seed, 1000 * seed + 1000))
    document = next(own for own in documents if (own["periods"], own["demand_model"]) == (1, "fixed"))
    optimum, shown = lrp.optimum(document), []
    weak = {"iterations": 1} if seed % 2 else {"warm_start": False}
    result = fleetmip.solve(fleetmip.read(document), method="columns", progress=shown.append, **weak)
    assert all(is_at_most(-step.bound, -optimum) for step in shown if step.bound is not None)
    if math.isinf(optimum):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-6, abs=1e-9))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("problem", DRAWS)
def test_no_lagrangian_bound_passes_the_optimum(problem, seed, monkeypatch):
    monkeypatch.setattr(lagrangian, "_MOST_ROUNDS", 4)
    referee, draw = DRAWS[problem]
    optimum, shown = referee.optimum(document := draw(seed)), []
    lagrangian.Lagrangian(BUILT_IN[problem].pricing_problem(fleetmip.read(document))).ascend(
        Clock(), shown.append
    )
    assert shown and all(is_at_most(bound, optimum) for bound in shown)


@pytest.mark.parametrize("problem", DRAWS)
def test_the_lagrangian_bound_beats_the_one_without_a_solver(problem, monkeypatch):
    instance = fleetmip.generate(problem, 1, customers=20)
    best = fleetmip.solve(instance, iterations=1000)
    monkeypatch.setattr(method_choice, "_MOST_FOR_COLUMNS", 10)
    monkeypatch.setattr(method_choice, "_fits", lambda *arguments: False)
    result = fleetmip.solve(instance, iterations=1000)
    assert (best.status, result.method) == ("optimal", "heuristic")
    assert BUILT_IN[problem].quick_bound(instance) < result.bound <= best.objective * (1 + 1e-9)


@pytest.mark.parametrize(("price", "step"), [(1, 1), (0.1, 0.1), (1e-14, 0)])
def test_tiny_costs_are_no_whole_numbers(price, step):
    instance = plain(1, 5, rounding="nearest")
    instance = instance.replace(vehicles=[{"id": "V", "capacity": 70, "count": 5, "distance_cost": price}])
    assert BUILT_IN["fuelvrp"].pricing_problem(instance).cost_step == step


def test_a_milp_that_stops_on_its_gap_without_a_plan_proves_only_its_bound(monkeypatch):
    proven, claimed, solve_milp = [], [], SetPartitioningSolver.solve_milp

    class StopsAtOnce(Highs):
        def solve(self, matrix, limits, clock, start=None):
            proven.append(super().solve(matrix, limits, clock, start).bound - 1)
            return Answer("gap", start, proven[-1])

    def observed(master, solver, limits, most, start=()):
        with monkeypatch.context() as patch:
            patch.setattr(master, "_on_bound", claimed.append)
            return solve_milp(master, StopsAtOnce(), limits, most)

    monkeypatch.setattr(SetPartitioningSolver, "solve_milp", observed)
    for seed in range(3):
        fleetmip.solve(plain(seed, 12), method="columns", warm_start=False)
    assert proven and all(bound <= most for bound, most in zip(claimed, proven, strict=True))
