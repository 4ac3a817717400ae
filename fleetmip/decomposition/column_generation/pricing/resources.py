"""The resource extension functions: what an arc does to a label's cost, load, time and charge."""

import numpy as np

from fleetmip.decomposition.column_generation.pricing.graph import Graph, Grid
from fleetmip.decomposition.column_generation.pricing.labels import (
    COST,
    ENERGY,
    LENGTH,
    LOAD,
    SPENT,
    TIME,
    WEIGHT,
)
from fleetmip.support.arrays import Floats
from fleetmip.support.jit import inlined

_COST, _IS_SETTLED = range(2)


@inlined
def take_step(graph: Graph, grid: Grid, old: Floats, new: Floats, here: int, there: int) -> bool:
    """Extend a label along an arc, without regard to the battery, and return whether the limits allow it."""
    length = graph.length[here, there]
    new[LOAD], new[WEIGHT] = old[LOAD] + graph.demand[there], old[WEIGHT] + grid.weight[there]
    new[SPENT] = old[SPENT] + graph.spend[here, there] if len(graph.spend) else 0.0
    new[LENGTH], new[TIME], new[ENERGY] = old[LENGTH] + length, 0.0, 0.0
    new[COST] = old[COST] + graph.cost[here, there] + graph.carry * old[LOAD] * length
    new[COST] += graph.haul * graph.demand[there] * new[LENGTH]
    if new[LOAD] > graph.capacity or new[SPENT] > graph.budget:
        return False
    timing = graph.timing
    if len(timing.travel) == 0:
        return True
    arrival = np.inf
    for period in range(len(timing.travel) - 1, -1, -1):
        departure = max(old[TIME], timing.period_starts[period])
        arrival = min(arrival, departure + timing.travel[period, here, there])
        if departure == old[TIME]:
            break
    start = max(arrival, timing.opens[there])
    new[TIME] = start + timing.service[there]
    new[COST] += timing.early_cost[there] * (start - arrival)
    new[COST] += timing.delay_cost * (arrival - old[TIME] - length)
    if start > timing.closes[there]:
        new[COST] += timing.late_cost[there] * (start - timing.closes[there])
    return start <= timing.deadline[there]


@inlined
def _energy_rate(graph: Graph, label: Floats) -> float:
    return graph.battery.empty_rate + graph.battery.load_rate * label[LOAD]


@inlined
def reach_stations(graph: Graph, label: Floats, here: int, at_station: Floats) -> None:
    """The least cost of the way to each station and of charging there, by Dijkstra's algorithm."""
    battery, first, rate = graph.battery, len(graph.demand), _energy_rate(graph, label)
    for station in range(len(at_station)):
        energy = rate * battery.distance[here, first + station]
        cost = battery.price * energy + battery.charge_cost
        at_station[station, _COST] = cost if label[ENERGY] + energy <= battery.size else np.inf
        at_station[station, _IS_SETTLED] = False
    for _ in range(len(at_station)):
        nearest, least = -1, np.inf
        for station in range(len(at_station)):
            if at_station[station, _COST] < least and not at_station[station, _IS_SETTLED]:
                nearest, least = station, at_station[station, _COST]
        if nearest < 0:
            return
        at_station[nearest, _IS_SETTLED] = True
        for station in range(len(at_station)):
            energy = rate * battery.distance[first + nearest, first + station]
            cost = least + battery.price * energy + battery.charge_cost
            if energy <= battery.size and cost < at_station[station, _COST]:
                at_station[station, _COST] = cost


@inlined
def list_ways(graph: Graph, label: Floats, here: int, there: int, at_station: Floats, ways: Floats) -> int:
    """List the ways along an arc, directly or by stations, that no other beats in both cost and energy.

    Each is its cost beyond the shortest way's, and the energy that is needed on leaving `there`.
    """
    battery, rate, count = graph.battery, _energy_rate(graph, label), 0
    shortest = battery.price * rate * graph.length[here, there]
    direct_energy, direct = label[ENERGY] + rate * battery.distance[here, there], np.inf
    if direct_energy <= battery.size:
        direct = battery.price * rate * battery.distance[here, there]
        count, ways[0, 0], ways[0, 1] = 1, direct - shortest, direct_energy
    cheapest = np.inf if there else direct
    for station in battery.by_nearness[there]:
        energy = rate * battery.distance[len(graph.demand) + station, there]
        if energy > battery.size:
            break
        cost = at_station[station, _COST] + battery.price * energy
        if cost < cheapest and (cost < direct or energy < direct_energy):
            cheapest, ways[count, 0], ways[count, 1] = cost, cost - shortest, energy
            count += 1
    return count
