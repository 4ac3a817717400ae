"""The engine knows nothing of batteries: here it routes a mixed fleet, given only two functions."""

import math
from itertools import permutations, product
from typing import NamedTuple

import numba
import numpy as np
import pytest

from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters
from fleetmip.heuristics.task import HeuristicTask

CAPACITY, AVAILABLE = [10, 25], [2, 1]


class Fleet(NamedTuple):
    distance: np.ndarray
    rate: np.ndarray


def route_cost(data, vehicle_type, stops, size, cutoff):
    length = data.distance[0, stops[0]] + data.distance[stops[size - 1], 0]
    for position in range(1, size):
        length += data.distance[stops[position - 1], stops[position]]
    return length * data.rate[vehicle_type]


def insertion_costs(data, vehicle_type, stops, size, customer, extra):
    length = 0.0
    for position in range(size + 1):
        here, there = stops[position - 1] if position else 0, stops[position] if position < size else 0
        detour = data.distance[here, customer] + data.distance[customer, there] - data.distance[here, there]
        extra[position] = detour * data.rate[vehicle_type]
        length += data.distance[here, there]
    return length * data.rate[vehicle_type]


callbacks.register(Fleet, route_cost, insertion_costs)


@numba.njit
def iterate(data, setting, state, temperature, cooling, steps):
    return step.iterate(data, setting, state, temperature, cooling, steps)


def enumerated(fleet, demand):
    def cost(vehicle_type, customers):
        if not customers or demand[customers].sum() > CAPACITY[vehicle_type]:
            return math.inf if customers else 0
        return min(
            route_cost(fleet, vehicle_type, order, len(order), None) for order in permutations(customers)
        )

    return min(
        sum(
            cost(vehicle_type, [c for c, v in enumerate(choice, 1) if v == vehicle])
            for vehicle, vehicle_type in enumerate([0, 0, 1])
        )
        for choice in product(range(3), repeat=len(demand) - 1)
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_a_mixed_fleet_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    points, demand = rng.uniform(0, 100, (7, 2)), np.array([0.0, *rng.integers(3, 9, 6)])
    fleet = Fleet(np.linalg.norm(points[:, None] - points[None], axis=2), np.array([1.0, 1.8]))
    routing = Routing(fleet, iterate, demand, fleet.distance, 1.0, CAPACITY, AVAILABLE, monotone=True)
    routes = search(routing, Parameters(), HeuristicTask(seed=seed)).routes
    if math.isinf(enumerated(fleet, demand)):
        assert routes is None
        return
    assert sorted(customer for route in routes for customer in route.customers) == [1, 2, 3, 4, 5, 6]
    assert sum(route.cost for route in routes) == pytest.approx(enumerated(fleet, demand))
