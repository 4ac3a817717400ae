"""The paper's four phases: open depots, cluster customers, give out the clusters, and route them."""

from typing import NamedTuple

import numpy as np

from fleetmip.data.lrp.market import Market
from fleetmip.heuristics.lrp.period import ROOM
from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, kernel, whole
from fleetmip.support.jit_random import below

#: The rows of a period's solution. Customers lie cluster by cluster in `ORDER`; the others are by cluster.
ORDER, END, DEPOT = range(3)

_SHRINK, _MOST_TRIES = 0.9, 40


class Region(NamedTuple):
    distance: Floats  # depots first
    position: Floats
    ranking: Ints  # the depots, best first
    depot_capacity: Floats
    opening_cost: Floats
    capacity: Floats  # by vehicle, largest first
    route_cost: Floats
    least: Floats
    rng: jit_random.Rng
    load: Floats  # room for working: by cluster, as is the next
    centroid: Floats
    gap: Floats  # by place in `ORDER`
    is_used: Ints  # by depot


def region_of(market: Market, seed: int) -> tuple[Region, Ints]:
    """The instance as arrays for the four phases, and the type of each vehicle."""
    instance, fleet = market.instance, market.fleet
    first, count, distance = len(instance.depots), len(instance.customers), instance.distance_matrix
    price = market.opening_cost * distance[:first, first:].sum(axis=1)
    merit = np.divide(market.depot_capacity, price, out=np.full(first, np.inf), where=price > 0)  # (30)
    by_size = np.argsort(-fleet.capacity, kind="stable")
    vehicle_types = np.repeat(by_size, np.array(fleet.available)[by_size])[:count]
    region = Region(
        distance=np.ascontiguousarray(distance),
        position=np.ascontiguousarray(instance.positions),
        ranking=np.argsort(-merit, kind="stable"),
        depot_capacity=market.depot_capacity * ROOM,
        opening_cost=market.opening_cost,
        capacity=np.minimum(fleet.capacity[vehicle_types], market.largest_load) * ROOM,
        route_cost=instance.route_costs,
        least=np.ascontiguousarray(market.least),
        rng=jit_random.seeded(seed),
        load=np.zeros(count),
        centroid=np.zeros((count, 2)),
        gap=np.zeros(count),
        is_used=np.zeros(first, dtype=np.int64),
    )
    return region, vehicle_types


@entry
def build(region: Region, sold: Floats, solutions: Ints, costs: Floats) -> None:
    """Build, for each row of quantities, the routes of every period and their cost with that of the depots.

    Where a period's quantities cannot be carried they are lowered, step by step, to the least.
    """
    for row in range(len(sold)):
        cost = 0.0
        for depot in range(len(region.is_used)):
            region.is_used[depot] = 0
        for period in range(sold.shape[1]):
            quantities, solution, clusters = sold[row, period], solutions[row, period], 0
            for attempt in range(_MOST_TRIES):
                clusters = _cluster(region, quantities, solution)
                if clusters > 0 and _give_out(region, solution, clusters):
                    break
                clusters, keep = 0, _SHRINK if attempt < _MOST_TRIES - 10 else 0.0
                for customer in range(len(quantities)):
                    least = region.least[period, customer]
                    quantities[customer] = least + keep * (quantities[customer] - least)
            cost += clusters * region.route_cost[period] if clusters else np.inf
            for cluster in range(clusters):
                first, depot = solution[END, cluster - 1] if cluster else whole(0), solution[DEPOT, cluster]
                cost += _farthest_insertion(region, depot, solution[ORDER], first, solution[END, cluster])
                cost += region.opening_cost[depot] * (1 - region.is_used[depot])
                region.is_used[depot] = 1
        costs[row] = cost


@kernel
def _cluster(region: Region, sold: Floats, solution: Ints) -> int:
    """Phase 2, with the centroids (31). Returns the number of clusters, or 0 if vehicles are lacking."""
    order, first, count, placed = solution[ORDER], len(region.ranking), len(sold), 0
    for customer in range(count):
        order[customer] = customer
    for cluster in range(len(region.capacity)):
        pick, begun = placed + below(region.rng, count - placed), placed
        load = x = y = 0.0
        while placed < count and load + sold[order[pick]] <= region.capacity[cluster]:
            order[placed], order[pick] = order[pick], order[placed]
            last = first + order[placed]
            load, x, y = (
                load + sold[order[placed]],
                x + region.position[last, 0],
                y + region.position[last, 1],
            )
            placed += 1
            pick = placed
            for at in range(placed + 1, count):
                if region.distance[last, first + order[at]] < region.distance[last, first + order[pick]]:
                    pick = at
        if placed == begun:
            return 0
        solution[END, cluster], region.load[cluster] = placed, load
        region.centroid[cluster, 0], region.centroid[cluster, 1] = x / (placed - begun), y / (placed - begun)
        if placed == count:
            return cluster + 1
    return 0


@kernel
def _give_out(region: Region, solution: Ints, clusters: int) -> bool:
    """Phases 1 and 3: depots open, best first, and take the nearest clusters until all are covered."""
    for cluster in range(clusters):
        solution[DEPOT, cluster] = -1
    waiting = clusters
    for depot in region.ranking:
        room = region.depot_capacity[depot]
        while waiting > 0:
            nearest, least = -1, np.inf
            for cluster in range(clusters):
                if solution[DEPOT, cluster] < 0 and region.load[cluster] <= room:
                    east = region.centroid[cluster, 0] - region.position[depot, 0]
                    north = region.centroid[cluster, 1] - region.position[depot, 1]
                    if east**2 + north**2 < least:
                        nearest, least = cluster, east**2 + north**2
            if nearest < 0:
                break
            solution[DEPOT, nearest], room, waiting = depot, room - region.load[nearest], waiting - 1
    return waiting == 0


@kernel
def _farthest_insertion(region: Region, depot: int, order: Ints, first: int, end: int) -> float:
    """Phase 4: put a stretch of the order into the order of its route, and return the length."""
    distance, shift, gap, length = region.distance, len(region.ranking), region.gap, 0.0
    for at in range(first, end):
        gap[at] = distance[depot, shift + order[at]]
    for routed in range(first, end):
        pick = routed
        for at in range(routed + 1, end):
            pick = at if gap[at] > gap[pick] else pick
        customer = order[pick]
        order[pick], gap[pick] = order[routed], gap[routed]
        place, least = first, np.inf
        for at in range(first, routed + 1):
            here = shift + order[at - 1] if at > first else depot
            there = shift + order[at] if at < routed else depot
            detour = (
                distance[here, shift + customer] + distance[shift + customer, there] - distance[here, there]
            )
            if detour < least:
                place, least = at, detour
        for at in range(routed, place, -1):
            order[at] = order[at - 1]
        order[place], length = customer, length + least
        for at in range(routed + 1, end):
            gap[at] = min(gap[at], distance[shift + customer, shift + order[at]])
    return length
