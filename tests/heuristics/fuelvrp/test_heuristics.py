import math
import random

import numpy as np
import pytest

import fleetmip
from fleetmip.heuristics.fuelvrp import insertion
from fleetmip.heuristics.fuelvrp.driving import day_of, terms_for_search
from tests.enumeration import fuelvrp as enumeration
from tests.helpers import FUELVRP_CASES, case, optimum_of, public_data

pytestmark = pytest.mark.filterwarnings("ignore:the windows are soft")

HEURISTICS = {"search": 3000, "bees": 30, "pso": 300}


def solve(instance, heuristic="search", **options):
    options.setdefault("iterations", HEURISTICS[heuristic])
    return fleetmip.solve(instance, method="heuristic", heuristic=heuristic, **options)


@pytest.mark.parametrize("heuristic", HEURISTICS)
@pytest.mark.parametrize("name", FUELVRP_CASES)
def test_each_case_is_solved(name, heuristic):
    result = solve(case(name), heuristic)
    assert result.status == "feasible"
    assert result.objective == pytest.approx(
        optimum_of(name).expected, rel=0.1 if heuristic == "pso" else 1e-6
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_search_finds_vehicles_and_directions_of_awkward_instances(seed):
    document = enumeration.awkward_document(seed)
    optimum = enumeration.optimum(document)
    assert solve(fleetmip.read(document)).objective == (
        None if math.isinf(optimum) else pytest.approx(optimum)
    )


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_a_seed_repeats_and_a_start_is_never_lost(heuristic):
    instance = fleetmip.generate("fuelvrp", 1, customers=20)
    first, second = (solve(instance, heuristic, seed=4, iterations=5) for _ in range(2))
    assert first.plan == second.plan is not None
    good = solve(instance)
    assert solve(instance, heuristic, start=good, iterations=1).objective <= good.objective


def test_a_fleet_with_no_room_to_spare_is_filled():
    draw, demands = random.Random(1), []
    for capacity in (90, 60) * 3:  # five customers fill each vehicle exactly
        demands += np.diff([0, *sorted(draw.sample(range(1, capacity), 4)), capacity]).tolist()
    document = fleetmip.generate("fuelvrp", 1, customers=30, vehicles=6).to_dict()
    customers = [
        site | {"demand": demand} for site, demand in zip(document["customers"], demands, strict=True)
    ]
    result = solve(fleetmip.read(document, customers=customers, max_duration=None), iterations=20_000)
    assert sorted(route["load"] for route in result.plan["routes"]) == [60] * 3 + [90] * 3


def test_tight_windows_with_the_fewest_vehicles_known():
    result = solve(fleetmip.read(public_data("solomon", "R101.txt"), vehicles=19), iterations=50_000)
    assert result.objective == pytest.approx(1650.8, rel=0.02)


def test_insertion_costs_are_exact_at_the_best_position_and_never_too_high(monkeypatch):
    for name in ("_knock_on", "penalty"):  # run as Python, to spare compiling
        monkeypatch.setattr(insertion, name, getattr(insertion, name).py_func)
    compared = 0
    for seed in range(400):
        document = enumeration.awkward_document(seed, most=7)
        document["vehicles"][0]["capacity"] = 1e9
        count = len(document["customers"])
        new, *order = random.Random(seed).sample(range(1, count + 1), count)
        if not order or math.isinf(before := enumeration.route_cost(document, 0, order)):
            continue
        day, extra = day_of(terms_for_search(fleetmip.read(document))), np.zeros(count)
        insertion.prepare_route(day, 0, np.array(order), len(order))
        assert insertion.insertion_costs(day, 0, np.array(order), len(order), new, extra) == pytest.approx(
            before
        )
        true = np.array(
            [enumeration.route_cost(document, 0, [*order[:at], new, *order[at:]]) for at in range(count)]
        )
        assert (before + extra <= true + 1e-9).all()
        assert before + extra.min() == pytest.approx(true.min())
        compared += 1
    assert compared > 100
