import math

import pytest

import fleetmip
from tests.enumeration import lrp as enumeration
from tests.helpers import LRP_CASES, OPTIMA, case, optimum_of, public_data

pytestmark = pytest.mark.filterwarnings("ignore:with an elasticity")

HEURISTICS = {"search": 3000, "four-phase": 30, "pso": 30}


def solve(instance, heuristic="search", **options):
    """Also holds the heuristic's own figure, which steers it, to the checker's."""
    options.setdefault("iterations", HEURISTICS[heuristic])
    seen = []
    result = fleetmip.solve(
        instance, method="heuristic", heuristic=heuristic, progress=seen.append, **options
    )
    own = [step.best for step in seen if step.best is not None]
    assert result.objective == (pytest.approx(own[-1], abs=1e-6) if own else None)
    return result


@pytest.mark.parametrize("name", LRP_CASES)
def test_the_search_solves_each_case_and_the_papers_heuristics_find_plans(name):
    assert solve(case(name)).objective == optimum_of(name)
    assert solve(case(name), "four-phase").objective <= OPTIMA[name] + 1e-4
    assert 0.9 * OPTIMA[name] <= solve(case(name), "pso").objective <= OPTIMA[name] + 1e-4


@pytest.mark.parametrize("seed", range(40, 80))
def test_awkward_instances_agree_with_enumeration(seed):
    document = enumeration.awkward_document(seed)
    instance, optimum = fleetmip.read(document), enumeration.optimum(document)
    assert solve(instance).objective == (None if math.isinf(optimum) else pytest.approx(optimum, abs=1e-4))
    for heuristic in ("four-phase", "pso"):
        assert (solve(instance, heuristic, iterations=3).plan is None) == math.isinf(optimum)


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_a_seed_repeats_and_a_start_is_never_lost(heuristic):
    instance = fleetmip.generate("lrp", 1, customers=20, periods=3)
    first, second = (solve(instance, heuristic, seed=4, iterations=20) for _ in range(2))
    assert first.plan == second.plan is not None
    assert first.iterations == 20
    good = solve(instance)
    assert solve(instance, heuristic, start=good, iterations=1).objective >= good.objective


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_no_time_at_all_still_gives_a_plan(heuristic):
    instance = fleetmip.generate("lrp", 1, customers=30, periods=3)
    result = solve(instance, heuristic, iterations=None, time_limit=0)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")


def test_the_search_beats_the_swarm():
    instance = fleetmip.generate("lrp", 2, customers=25)
    assert solve(instance).objective > solve(instance, "pso", iterations=100).objective


def test_a_published_optimum():
    instance = fleetmip.read(public_data("lrp", "prodhon", "coord20-5-1.dat"))
    assert solve(instance, iterations=50_000).objective == -54793
