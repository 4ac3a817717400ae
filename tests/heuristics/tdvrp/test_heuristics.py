import math

import pytest

import fleetmip
from tests.enumeration import tdvrp as enumeration
from tests.helpers import OPTIMA, TDVRP_CASES, case, optimum_of, public_data

OF_THE_PAPER = ["genetic", "genetic-basic", "annealing"]


def run(instance, heuristic="search", **options):
    return fleetmip.solve(instance, method="heuristic", heuristic=heuristic, **options)


@pytest.mark.parametrize("heuristic", ["search", *OF_THE_PAPER])
@pytest.mark.parametrize("name", TDVRP_CASES)
def test_the_cases(name, heuristic):
    result = run(case(name), heuristic)
    assert (result.status, result.stop_reason) == ("feasible", "completed")
    if name == "tdvrp-pinwheel" and heuristic != "search":  # the rules find it only in some orders of visit
        assert result.objective >= OPTIMA[name]
    else:
        assert result.objective == optimum_of(name)


@pytest.mark.parametrize("seed", range(40))
def test_awkward_instances(seed):
    document = enumeration.awkward_document(seed, most_customers=6)
    instance, optimum = fleetmip.read(document), enumeration.optimum(document)
    for heuristic in ["search", *OF_THE_PAPER]:
        result = run(instance, heuristic, iterations=2000 if heuristic in ("search", "annealing") else 30)
        assert (result.plan is None) == math.isinf(optimum), heuristic
        found = math.inf if result.plan is None else result.objective
        assert found == pytest.approx(optimum) if heuristic == "search" else found >= optimum - 1e-6


@pytest.mark.parametrize("heuristic", ["search", *OF_THE_PAPER])
def test_a_seed_repeats_and_a_start_is_kept(heuristic):
    instance = fleetmip.generate("tdvrp", 3, customers=25)
    count = {"search": 500, "annealing": 50_000}.get(heuristic, 100)
    first, again = (run(instance, heuristic, iterations=count, seed=5) for _ in range(2))
    assert (first.plan, first.stop_reason) == (again.plan, "iterations")
    start = run(instance, iterations=3000)
    assert run(instance, heuristic, iterations=1, start=start).objective <= start.objective


def test_the_search_reaches_a_published_value():
    result = run(fleetmip.read(public_data("2lcvrp", "2l_cvrp0103.txt")), iterations=30_000)
    assert result.objective == pytest.approx(284.52, abs=0.01)
