"""The default heuristic for time-dependent routing: ruin and recreate, with a packer behind a cache."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Tour, plan_from, routes_of, tours_of
from fleetmip.data.tdvrp.scales import FULL
from fleetmip.data.verdict import TOLERANCE
from fleetmip.heuristics.packing.load import FITS, UNDECIDED
from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters, Setting, State
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.heuristics.tdvrp.cargo import Cargo, Loader, attempt, key_of
from fleetmip.heuristics.tdvrp.roads import Roads, duration, finish, leave, roads_of, tiny_instance
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.jit import entry, kernel, whole
from fleetmip.support.jit_random import scramble

_CELLS = 2**21
_MOST_ROUNDS = 14
_FIRST_ROUNDS = 2
_VERDICT, _ROUNDS, _REQUESTS = range(3)


class _Data(NamedTuple):
    roads: Roads
    cargo: Cargo
    area: Floats  # by site, as a share of the floor
    known_key: NDArray[np.uint64]
    known: NDArray[np.int32]


@kernel
def _fits(data: _Data, stops: Ints, size: int) -> bool:
    """A set gets another round whenever the requests for it have doubled: effort follows demand."""
    key = scramble(key_of(data.cargo, stops, size))
    cell = key & np.uint64(len(data.known_key) - 1)
    known = data.known[cell]
    if data.known_key[cell] != key:
        data.known_key[cell], known[_VERDICT], known[_ROUNDS], known[_REQUESTS] = key, UNDECIDED, 0, 0
    while known[_VERDICT] == UNDECIDED and known[_ROUNDS] < _MOST_ROUNDS:
        if size > 1 and (known[_REQUESTS] + 1) << _FIRST_ROUNDS <= 1 << known[_ROUNDS]:
            known[_REQUESTS] += 1
            break
        known[_VERDICT] = attempt(data.cargo, stops, size, whole(known[_ROUNDS]))
        known[_ROUNDS] += 1
    return known[_VERDICT] == FITS


def _route_cost(data: _Data, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    cost = duration(data.roads, stops, size)
    return cost if cost < cutoff and _fits(data, stops, size) else np.inf


def _insertion_costs(
    data: _Data, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    """Work out the exact time of each insertion.

    The floor is the same at every position, so only the best two are offered.
    """
    roads, area = data.roads, data.area[customer]
    for position in range(size):
        area += data.area[stops[position]]
    if area > FULL:
        for position in range(size + 1):
            extra[position] = np.inf
        return 0.0
    total = duration(roads, stops, size)
    now, here, best, second = roads.start, whole(0), np.inf, np.inf
    for position in range(size + 1):
        there = stops[position] if position < size else whole(0)
        ready, onward = leave(roads, now, here, customer), leave(roads, now, here, there)
        if len(roads.changes) == 0:
            extra[position] = leave(roads, ready, customer, there) - onward
        else:
            extra[position] = finish(roads, ready, customer, stops, position, size) - roads.start - total
        best, second = min(best, extra[position]), min(second, max(best, extra[position]))
        now, here = onward, there
    for position in range(size + 1):
        extra[position] = np.inf if extra[position] > second else extra[position]
    return total


callbacks.register(_Data, _route_cost, _insertion_costs)


@entry
def _iterate(
    data: _Data, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(data, setting, state, temperature, cooling, steps)


def _run(instance: TdvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    loader, cells = Loader(instance), min(_CELLS, 2 ** (len(instance.customers) + 4))
    cache = np.zeros(cells, dtype=np.uint64), np.zeros((cells, 3), dtype=np.int32)
    data = _Data(roads_of(instance), loader.cargo, loader.cargo.shares[:, 0].copy(), *cache)
    routing = Routing(
        data=data,
        iterate=_iterate,
        demand=instance.demands,
        distance=instance.times.mean(axis=0),
        cost_per_distance=1.0,
        capacity=[instance.capacity * (1 + TOLERANCE / 2)],
        available=[instance.most_vehicles],
        monotone=instance.is_metric and instance.travel_times is None and not instance.period_ends,
        fewest_routes=instance.vehicles * instance.use_all_vehicles,
        fixed_cost=instance.vehicles * instance.start_time,
        cache_costs=False,
    )
    if task.start is not None:
        loader.remember(tours_of(instance, task.start))
    outcome = search(routing, parameters, task, routes_of(instance, task.start) if task.start else [])
    if outcome.routes is None:
        return HeuristicResult(None, outcome.stop_reason, outcome.iterations)
    routes = sorted(route.customers for route in outcome.routes)
    for customers in routes:  # the cache keeps no positions, but the same rounds find them again
        loader.verdict(customers, _MOST_ROUNDS, Clock())
    tours = [Tour(customers, loader.packings[frozenset(customers)]) for customers in routes]
    return HeuristicResult(plan_from(instance, tours), outcome.stop_reason, outcome.iterations)


HEURISTIC = Heuristic(
    _run, Parameters, lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
)
