"""Joining the ruined routes up in another way where they were cut, which no insertion could do."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.routes import (
    cached_route_cost,
    free_slot,
    has_a_free_vehicle,
    reverse,
    touch,
)
from fleetmip.heuristics.ruin_recreate.state import SLOTS, TOUCHED, Routes, Scratch, Setting
from fleetmip.support.arrays import Ints
from fleetmip.support.jit import kernel, whole
from fleetmip.support.jit_random import below, uniform

_SPLIT_RATE, _TURN_RATE = 0.2, 0.25  # else two routes swap their tails
_CROSS_RATE = 0.3  # a head joins the other head, and a tail the other tail
_NEAR = 10


@kernel
def rejoin(data: Any, setting: Setting, routes: Routes, scratch: Scratch) -> None:
    touched, draw = scratch.tally[TOUCHED], uniform(scratch.rng)
    turn = below(scratch.rng, touched)
    if touched == 0 or routes.size[scratch.touched[turn]] == 0:
        return
    slot = other = scratch.touched[turn]
    vehicle_type = routes.vehicle_type[slot]
    if draw < _TURN_RATE:
        _turn_part(data, setting, routes, scratch, slot)
    elif draw < _TURN_RATE + _SPLIT_RATE or touched == 1:
        if has_a_free_vehicle(setting, routes, vehicle_type) and 0 < scratch.cut[slot] < routes.size[slot]:
            other = free_slot(routes)
            routes.vehicle_type[other], scratch.cut[other] = vehicle_type, 0
    else:
        other = scratch.touched[(turn + 1 + below(scratch.rng, touched - 1)) % touched]
        other = other if routes.size[other] > 0 else slot
    if other != slot:
        _swap_tails(data, setting, routes, scratch, slot, other)


@kernel
def _turn_part(data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int) -> None:
    """Reverse the stops between the cut and a customer that lies near it."""
    stops, size, cut = routes.stops[slot], routes.size[slot], scratch.cut[slot]
    near = setting.neighbours[stops[min(cut, size - 1)]]
    end, wanted = whole(0), near[below(scratch.rng, min(len(near), 2 * _NEAR))]
    if routes.slot_of[wanted] != slot:
        end = size * below(scratch.rng, whole(2))
    else:
        while stops[end] != wanted:
            end += 1
    first, last = min(cut, end), max(cut, end) - 1
    reverse(stops, first, last)
    cost = cached_route_cost(data, scratch, routes.vehicle_type[slot], stops, size, np.inf)
    if cost < np.inf:
        routes.cost[slot] = cost
    else:
        reverse(stops, first, last)


@kernel
def _swap_tails(data: Any, setting: Setting, routes: Routes, scratch: Scratch, a: int, b: int) -> None:
    """Swap the tails of two routes if both can then be driven. `b` may be empty, and either may end so."""
    joined, cut_a, cut_b = scratch.joined, scratch.cut[a], scratch.cut[b]
    size_a, size_b = routes.size[a], routes.size[b]
    total = size_a + size_b
    # Laid out as head a, tail b, head b, tail a.
    _copy(routes.stops[a], whole(0), cut_a, joined, whole(0))
    _copy(routes.stops[b], cut_b, size_b, joined, cut_a)
    _copy(routes.stops[b], whole(0), cut_b, joined, cut_a + size_b - cut_b)
    _copy(routes.stops[a], cut_a, size_a, joined, cut_a + size_b)
    middle = cut_a + size_b - cut_b
    if uniform(scratch.rng) < _CROSS_RATE:
        middle = cut_a + cut_b
        reverse(joined, cut_a, cut_a + size_b - 1)
        reverse(joined, middle, total - 1)
    load_a, cost_a = _load_and_cost(data, setting, scratch, routes.vehicle_type[a], joined[:middle])
    if cost_a == np.inf:
        return
    load_b, cost_b = _load_and_cost(data, setting, scratch, routes.vehicle_type[b], joined[middle:total])
    if cost_b < np.inf:
        _rewrite(routes, scratch, a, joined[:middle], load_a, cost_a)
        _rewrite(routes, scratch, b, joined[middle:total], load_b, cost_b)


@kernel
def _copy(source: Ints, first: int, end: int, target: Ints, at: int) -> None:
    for position in range(first, end):
        target[at + position - first] = source[position]


@kernel
def _load_and_cost(
    data: Any, setting: Setting, scratch: Scratch, vehicle_type: int, stops: Ints
) -> tuple[float, float]:
    load = 0.0
    for customer in stops:
        load += setting.demand[customer]
    if load > setting.capacity[vehicle_type]:
        return load, np.inf
    return load, cached_route_cost(data, scratch, vehicle_type, stops, len(stops), np.inf) if len(
        stops
    ) else 0.0


@kernel
def _rewrite(routes: Routes, scratch: Scratch, slot: int, stops: Ints, load: float, cost: float) -> None:
    touch(scratch, slot)
    routes.in_use[routes.vehicle_type[slot]] += int(len(stops) > 0) - int(routes.size[slot] > 0)
    routes.tally[SLOTS] = max(routes.tally[SLOTS], slot + 1)
    for position in range(len(stops)):
        routes.stops[slot, position], routes.slot_of[stops[position]] = stops[position], slot
    routes.size[slot], routes.load[slot], routes.cost[slot] = len(stops), load, cost
