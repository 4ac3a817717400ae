"""The paper's simulated annealing, on one string of customers, stations and route separators (0)."""

import math
from itertools import groupby
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import plan_from, routes_of
from fleetmip.heuristics.evrp.charging import repaired
from fleetmip.heuristics.evrp.network import Network, drive, network_of, tiny_instance
from fleetmip.heuristics.pacing import Pace
from fleetmip.heuristics.ruin_recreate.routes import reverse
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask, StopReason
from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, kernel
from fleetmip.support.jit_random import allowance, below, uniform
from fleetmip.support.schema import Count, Positive, Record

_CURRENT, _TRIAL, _BEST = 0, 1, 2
_STATION_RATE = 0.1  # of steps that drop a station, and of steps that bring one back
_PENALTY_STEP = 1.2  # the weight of violations rises or falls by this factor with each temperature


class Parameters(Record):
    first_temperature: Positive = 500.0
    cooling: Annotated[Positive, Field(lt=1)] = 0.99
    temperatures: Count = 750
    moves_per_customer: Annotated[Count, Field(le=10**6)] = 20


class _Strings(NamedTuple):
    """The solutions in the rows `_CURRENT`, `_TRIAL` and `_BEST`; the best is the cheapest string met that
    breaks nothing.
    """

    sites: Ints
    size: Ints
    cost: Floats
    violation: Floats


def _run(instance: EvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    net, rng, pace = network_of(instance), jit_random.seeded(task.seed), Pace()
    strings = _first_strings(instance, task)
    moves = parameters.moves_per_customer * len(instance.customers)
    _move(net, strings, rng, 0.0, 0.0, 0)
    base = weight = max(strings.cost[_CURRENT], 1e-9)
    stop_reason: StopReason = "completed" if task.iterations is None else "iterations"
    levels = 0
    while levels < (task.iterations or parameters.temperatures):
        temperature, left = parameters.first_temperature * parameters.cooling**levels, moves
        while left and not task.clock.expired:
            with pace.slice(left) as steps:
                _move(net, strings, rng, temperature, weight, steps)
            left -= steps
        if math.isfinite(strings.cost[_BEST]):
            task.report(best=float(strings.cost[_BEST]))
        if left:
            stop_reason = task.clock.stop_reason
            break
        levels += 1
        weight *= _PENALTY_STEP if strings.violation[_CURRENT] > 0 else 1 / _PENALTY_STEP
        weight = min(max(weight, base * 1e-6), base * 1e6)

    routes = _routes(net, strings)
    usable = routes is not None and len(routes) <= instance.most_vehicles
    return HeuristicResult(plan_from(instance, routes) if routes and usable else None, stop_reason, levels)


def _first_strings(instance: EvrpInstance, task: HeuristicTask) -> _Strings:
    """The start, or else a random order; with separators to spare, as far as the fleet allows."""
    vehicles = min(instance.most_vehicles, 2 * instance.fewest_vehicles + 2)
    if task.start:
        routes = routes_of(instance, task.start)
        string = [site for route in routes for site in (0, *route)][1:] + [0] * (vehicles - len(routes))
    else:
        tokens = [*range(1, instance.first_station), *[0] * (vehicles - 1)]
        string = np.random.default_rng(task.seed).permutation(tokens).tolist()
    room = 2 * len(string) + 4 * len(instance.stations)
    sites = np.zeros((3, room), dtype=np.int64)
    sites[_CURRENT, : len(string)] = string
    return _Strings(sites, np.array([len(string), 0, 0], dtype=np.int64), np.full(3, np.inf), np.zeros(3))


def _routes(net: Network, strings: _Strings) -> list[list[int]] | None:
    if math.isinf(strings.cost[_BEST]):  # no string could be driven, so the last one is mended
        last = strings.sites[_CURRENT, : strings.size[_CURRENT]].tolist()
        return repaired(net, [site for site in last if 0 < site < net.first_station])
    best = strings.sites[_BEST, : strings.size[_BEST]].tolist()
    routes = [list(route) for is_route, route in groupby(best, key=bool) if is_route]
    return [route for route in routes if min(route) < net.first_station]


@entry
def _move(
    net: Network, strings: _Strings, rng: jit_random.Rng, temperature: float, weight: float, steps: int
) -> None:
    _evaluate(net, strings, _CURRENT)
    for step in range(steps + 1):
        if strings.violation[_CURRENT] == 0 and strings.cost[_CURRENT] < strings.cost[_BEST]:
            _copy(strings, _CURRENT, _BEST)
        if step == steps:
            return
        _copy(strings, _CURRENT, _TRIAL)
        strings.size[_TRIAL] = _perturb(net, strings.sites[_TRIAL], strings.size[_TRIAL], rng)
        _evaluate(net, strings, _TRIAL)
        worse = strings.cost[_TRIAL] - strings.cost[_CURRENT]
        worse += weight * (strings.violation[_TRIAL] - strings.violation[_CURRENT])
        if worse <= allowance(rng, temperature):
            _copy(strings, _TRIAL, _CURRENT)


@kernel
def _perturb(net: Network, sites: Ints, size: int, rng: jit_random.Rng) -> int:
    """Drop a station, bring one in, or make a swap, an insertion or a reversal; returns the new size."""
    one, other = below(rng, size), below(rng, size)
    first, last = min(one, other), max(one, other)
    draw, stations = uniform(rng), len(net.arrival)
    if draw < _STATION_RATE:
        for offset in range(size):
            at = (one + offset) % size
            if sites[at] >= net.first_station:
                _shift(sites, at, size - 1)
                return size - 1
    elif draw < 2 * _STATION_RATE and stations > 0 and size < len(sites):
        sites[size] = net.first_station + below(rng, stations)
        _shift(sites, size, below(rng, size + 1))
        return size + 1
    move = below(rng, 3)
    if move == 0:
        sites[one], sites[other] = sites[other], sites[one]
    elif move == 1:
        _shift(sites, one, other)
    else:
        reverse(sites, first, last)
    return size


@kernel
def _shift(sites: Ints, source: int, target: int) -> None:
    site, step = sites[source], 1 if target > source else -1
    for at in range(source, target, step):
        sites[at] = sites[at + step]
    sites[target] = site


@kernel
def _evaluate(net: Network, strings: _Strings, row: int) -> None:
    """Work out a string's cost and its violations, which count in whole batteries and whole vehicle loads."""
    sites, total, violation, first = strings.sites[row], 0.0, 0.0, 0
    for end in range(strings.size[row] + 1):
        if end == strings.size[row] or sites[end] == 0:
            if end > first:
                cost, shortfall, load = drive(net, sites, first, end)
                total += cost
                violation += shortfall / net.battery + max(0.0, load - net.capacity) / net.capacity
            first = end + 1
    strings.cost[row], strings.violation[row] = total, violation


@kernel
def _copy(strings: _Strings, source: int, target: int) -> None:
    for at in range(strings.size[source]):
        strings.sites[target, at] = strings.sites[source, at]
    strings.size[target] = strings.size[source]
    strings.cost[target], strings.violation[target] = strings.cost[source], strings.violation[source]


def _warm_up() -> None:
    _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
    repaired(network_of(tiny_instance()), [1])


HEURISTIC = Heuristic(_run, Parameters, _warm_up, refuses=("windows", "penalty", "missing_roads"))
