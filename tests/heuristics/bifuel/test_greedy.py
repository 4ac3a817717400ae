import pytest

import fleetmip
from fleetmip.heuristics.bifuel import stations
from tests.enumeration import bifuel as enumeration
from tests.helpers import BIFUEL_CASES, case, case_document, optimum_of


def run(instance, **options):
    return fleetmip.solve(instance, method="heuristic", **options)


@pytest.mark.parametrize("name", BIFUEL_CASES)
def test_it_finds_the_optimum_of_each_case_and_claims_no_proof(name):
    result = run(case(name))
    assert (result.status, result.bound, result.objective) == ("feasible", None, optimum_of(name))


@pytest.mark.parametrize("seed", range(40))
def test_no_swap_improves_its_plan(seed):
    document = enumeration.awkward_document(seed)
    table = enumeration.table(document)
    start = {"stations": list(max(table, key=table.get))} if seed % 2 else None
    result = run(fleetmip.read(document), start=start, heuristic_options={"patience": 0})
    opened = frozenset(result.plan["stations"])
    neighbours = [cost for other, (cost, _) in table.items() if len(other - opened) <= 1]
    assert result.objective == pytest.approx(min(neighbours))


@pytest.mark.slow
def test_shaking_improves_on_swaps_and_repeats_with_its_seed():
    gains = []
    for seed in range(8):
        instance = fleetmip.generate("bifuel", seed, nodes=250, origins=150, stations=25)
        plain, shaken = (
            run(instance, heuristic_options={"patience": 0}),
            run(instance, iterations=200, seed=4),
        )
        assert (shaken.stop_reason, shaken.iterations) == ("iterations", 200)
        gains.append(plain.objective - shaken.objective)
    assert min(gains) >= 0 and max(gains) > 0
    assert shaken.plan == run(instance, iterations=200, seed=4).plan


def test_without_room_for_swaps_it_opens_the_best_site_each_time(monkeypatch):
    monkeypatch.setattr(stations, "MOST_SWAPS", 0)
    document, opened = case_document("bifuel-site-costs"), frozenset()
    for count in range(1, 4):
        table = enumeration.table(document | {"stations": count})
        opened = min((more for more in table if more > opened), key=table.get)
    assert set(run(case("bifuel-site-costs"), heuristic_options={"patience": 0}).plan["stations"]) == opened
