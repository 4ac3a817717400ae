"""The paper's sweep heuristic: clusters by angle, one station each, nearest neighbour, then 2-opt."""

import math
from collections.abc import Iterator

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import plan_from
from fleetmip.heuristics.evrp.charging import repaired
from fleetmip.heuristics.evrp.network import Network, drive, network_of, tiny_instance
from fleetmip.heuristics.ruin_recreate.routes import reverse
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.jit import entry, kernel
from fleetmip.support.schema import Record


class Parameters(Record):
    """The sweep has none."""


def _run(instance: EvrpInstance, _: Parameters, task: HeuristicTask) -> HeuristicResult:
    net = network_of(instance)
    best, best_cost, sweeps = None, math.inf, 0
    for order in _sweeps(instance):
        routes = _routes(net, instance.positions, order, task.clock)
        sweeps += 1
        if routes is not None and len(routes) <= instance.most_vehicles:
            cost = sum(_cost(net, np.array(route, dtype=np.int64)) for route in routes)
            if cost < best_cost:
                best, best_cost = plan_from(instance, routes), cost
                task.report(best=cost)
        if task.clock.expired:
            return HeuristicResult(best, task.clock.stop_reason, sweeps)
        if sweeps == task.iterations:
            return HeuristicResult(best, "iterations", sweeps)
        if best is not None and sweeps % 2 == 0:
            break
    return HeuristicResult(best, "completed", sweeps)


def _sweeps(instance: EvrpInstance) -> Iterator[list[int]]:
    """(16) Sweep anticlockwise and clockwise from the east; later angles serve only if those find no plan."""
    offsets = instance.positions[1 : instance.first_station] - instance.positions[0]
    angles = np.arctan2(offsets[:, 1], offsets[:, 0]) % (2 * np.pi)
    order = (1 + np.argsort(angles, kind="stable")).tolist()
    for first in range(len(order)):
        turned = order[first:] + order[:first]
        yield turned
        yield turned[::-1]


def _routes(net: Network, positions: Floats, order: list[int], clock: Clock) -> list[list[int]] | None:
    routes = []
    for cluster in _clusters(net, order):
        route = _nearest_neighbour(net, cluster, _central_station(net, positions, cluster))
        drivable = [route]
        if math.isinf(_cost(net, np.array(route, dtype=np.int64))):
            # The paper is silent on a cluster that its one station cannot serve.
            drivable = repaired(net, [site for site in route if site < net.first_station]) or []
            if not drivable:
                return None
        routes += [_two_opt(net, route, clock) for route in drivable]
    return routes


def _clusters(net: Network, order: list[int]) -> list[list[int]]:
    clusters: list[list[int]] = []
    load = math.inf
    for customer in order:
        if load + net.demand[customer] > net.capacity:
            clusters.append([])
            load = 0.0
        clusters[-1].append(customer)
        load += net.demand[customer]
    return clusters


def _central_station(net: Network, positions: Floats, cluster: list[int]) -> int | None:
    """(17), (18) The station nearest to the centroid.

    The paper's instances have none at the depot, so such a station is taken only if there is no other.
    """
    away = np.linalg.norm(positions[net.first_station :] - positions[cluster].mean(axis=0), axis=1)
    if not (is_at_depot := net.distance[0, net.first_station :] == 0).all():
        away[is_at_depot] = np.inf
    return net.first_station + int(away.argmin()) if len(away) else None


def _nearest_neighbour(net: Network, cluster: list[int], station: int | None) -> list[int]:
    route: list[int] = []
    waiting, here, charge, load = list(cluster), 0, net.battery, net.demand[cluster].sum()

    def energy(start: int, end: int, load: float) -> float:
        return net.distance[start, end] * (net.empty_rate + net.load_rate * load)

    while True:
        there = waiting[int(net.distance[here, waiting].argmin())] if waiting else 0
        if station is not None and here != station:
            left = load - net.demand[there]
            escape = energy(there, station, left) if there else 0.0
            if len(waiting) == 1:
                escape = min(escape, energy(there, 0, left))
            if energy(here, there, load) + escape > charge:
                route.append(station)
                here, charge = station, net.battery
                continue
        if not waiting:
            return route
        charge -= energy(here, there, load)
        load -= net.demand[there]
        waiting.remove(there)
        route.append(there)
        here = there


def _two_opt(net: Network, route: list[int], clock: Clock) -> list[int]:
    sites = np.array(route, dtype=np.int64)
    improved = True
    while improved:
        improved = False
        for first in range(len(sites) - 1):
            if clock.expired:
                return sites.tolist()
            improved |= _reverse_from(net, sites, first)
    return sites.tolist()


@entry
def _cost(net: Network, sites: Ints) -> float:
    return _cost_if_feasible(net, sites)


@kernel
def _cost_if_feasible(net: Network, sites: Ints) -> float:
    cost, shortfall, load = drive(net, sites, 0, len(sites))
    return np.inf if shortfall > 0 or load > net.capacity else cost


@entry
def _reverse_from(net: Network, sites: Ints, first: int) -> bool:
    """Make each reversal that begins at `first`, saves cost and does not empty the battery."""
    best, improved = _cost_if_feasible(net, sites), False
    for last in range(first + 1, len(sites)):
        reverse(sites, first, last)
        cost = _cost_if_feasible(net, sites)
        if cost < best * (1 - 1e-12):
            best, improved = cost, True
        else:
            reverse(sites, first, last)
    return improved


def _warm_up() -> None:
    net = network_of(tiny_instance())
    _two_opt(net, [1, 2], Clock())
    _cost(net, np.array([1], dtype=np.int64))
    repaired(net, [1])


HEURISTIC = Heuristic(_run, Parameters, _warm_up, refuses=("windows", "penalty", "missing_roads"))
