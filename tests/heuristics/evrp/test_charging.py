import math
import random

import pytest

import fleetmip
from fleetmip.data.evrp.plan import plan_from
from fleetmip.heuristics.evrp.charging import with_best_stops
from fleetmip.heuristics.evrp.network import network_of
from tests.enumeration import evrp as enumeration
from tests.helpers import line


def test_the_stops_are_the_best_for_the_order():
    with_stops = chains = 0
    for seed in range(1000):
        document = enumeration.random_document(seed, most_customers=7, most_stations=7) | {"capacity": 300}
        instance = fleetmip.read(document)
        order = random.Random(seed).sample(range(1, instance.first_station), len(instance.customers))
        sites, cost = with_best_stops(network_of(instance), order)
        assert cost == pytest.approx(enumeration.route_cost(document, order)), seed
        if math.isfinite(cost):
            verdict = fleetmip.check(instance, plan_from(instance, [sites]))
            assert (verdict.valid, verdict.objective) == (True, pytest.approx(cost)), seed
            kinds = "".join("s" if site >= instance.first_station else "c" for site in sites)
            with_stops, chains = with_stops + ("s" in kinds), chains + ("ss" in kinds)
    assert with_stops > 200
    assert chains > 20


def test_a_free_stop_on_the_way_is_not_made_without_need():
    # S0 stands at the depot and costs nothing, as in Schneider's files.
    stations = [{"id": "S0", "x": 0, "y": 0}, {"id": "S1", "x": 50, "y": 0}]
    sites, _ = with_best_stops(network_of(line(stations=stations, charge_cost=0)), [1, 2])
    assert 3 not in sites
