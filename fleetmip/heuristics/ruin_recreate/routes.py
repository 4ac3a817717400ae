"""Small compiled operations on routes."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.callbacks import route_cost
from fleetmip.heuristics.ruin_recreate.state import ABSENT, MISSING, SLOTS, TOUCHED, Routes, Scratch, Setting
from fleetmip.support.arrays import Ints
from fleetmip.support.jit import inlined, kernel
from fleetmip.support.jit_random import scramble


@inlined
def cached_route_cost(
    data: Any, scratch: Scratch, vehicle_type: int, stops: Ints, size: int, cutoff: float
) -> float:
    """The `route_cost` with the surcharges on its arcs."""
    added = surcharge_on(scratch, vehicle_type, stops, size) if len(scratch.surcharges) else 0.0
    return added + _from_cache(data, scratch, vehicle_type, stops, size, cutoff - added)


@kernel
def surcharge_on(scratch: Scratch, vehicle_type: int, stops: Ints, size: int) -> float:
    by_arc = scratch.surcharges[vehicle_type]
    total = by_arc[0, stops[0]] + by_arc[stops[size - 1], 0]
    for position in range(1, size):
        total += by_arc[stops[position - 1], stops[position]]
    return total


@inlined
def _from_cache(
    data: Any, scratch: Scratch, vehicle_type: int, stops: Ints, size: int, cutoff: float
) -> float:
    """The `route_cost` behind a cache, since the search meets the same routes again and again."""
    if len(scratch.memo_key) == 0:
        return route_cost(data, vehicle_type, stops, size, cutoff)
    key = scramble(np.uint64(vehicle_type + 1))
    for position in range(size):
        key = (key + np.uint64(stops[position])) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    key = scramble(key + np.uint64(size))
    cell = key & np.uint64(len(scratch.memo_key) - 1)
    if scratch.memo_key[cell] == key:
        if scratch.memo_cost[cell] >= 0:
            return scratch.memo_cost[cell]
        if -scratch.memo_cost[cell] >= cutoff:
            return np.inf
    if cutoff <= 0:
        return np.inf
    cost = route_cost(data, vehicle_type, stops, size, cutoff)
    scratch.memo_key[cell] = key
    scratch.memo_cost[cell] = cost if cost < np.inf else -cutoff
    return cost


@inlined
def touch(scratch: Scratch, slot: int) -> None:
    scratch.is_prepared[slot] = False
    if not scratch.is_touched[slot]:
        scratch.is_touched[slot] = True
        scratch.touched[scratch.tally[TOUCHED]] = slot
        scratch.tally[TOUCHED] += 1


@inlined
def total_cost(routes: Routes) -> float:
    total = routes.shared_cost[0]
    for slot in range(routes.tally[SLOTS]):
        total += routes.cost[slot]
    return total


@inlined
def is_optional(setting: Setting, customer: int) -> bool:
    return len(setting.penalty) > 0 and setting.penalty[customer] < np.inf


@inlined
def absences(setting: Setting, routes: Routes) -> tuple[int, float]:
    """How many required customers are absent, and the penalties of the optional ones that are."""
    lacking, penalties = routes.tally[MISSING], 0.0
    for customer in range(1, len(setting.penalty)):
        if routes.slot_of[customer] == ABSENT and setting.penalty[customer] < np.inf:
            lacking, penalties = lacking - 1, penalties + setting.penalty[customer]
    return lacking, penalties


@inlined
def vehicles_in_use(routes: Routes) -> int:
    vehicles = 0
    for count in routes.in_use:
        vehicles += count
    return vehicles


@inlined
def has_a_free_vehicle(setting: Setting, routes: Routes, vehicle_type: int) -> bool:
    is_free = routes.in_use[vehicle_type] < setting.available[vehicle_type]
    return is_free and vehicles_in_use(routes) < setting.most_routes


@inlined
def free_slot(routes: Routes) -> int:
    slot = 0
    while routes.size[slot] > 0:
        slot += 1
    return slot


@kernel
def reverse(stops: Ints, first: int, last: int) -> None:
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1


@inlined
def copy_slot(source: Routes, target: Routes, slot: int) -> None:
    for position in range(source.size[slot]):
        customer = source.stops[slot, position]
        target.stops[slot, position] = customer
        target.slot_of[customer] = slot
    target.size[slot] = source.size[slot]
    target.vehicle_type[slot] = source.vehicle_type[slot]
    target.load[slot] = source.load[slot]
    target.cost[slot] = source.cost[slot]


@inlined
def copy_counts(source: Routes, target: Routes) -> None:
    for vehicle_type in range(len(source.in_use)):
        target.in_use[vehicle_type] = source.in_use[vehicle_type]
    for place in range(len(source.tally)):
        target.tally[place] = source.tally[place]
    target.shared_cost[0] = source.shared_cost[0]


@kernel
def copy_all(source: Routes, target: Routes) -> None:
    for slot in range(max(source.tally[SLOTS], target.tally[SLOTS])):
        copy_slot(source, target, slot)
    for customer in range(len(source.slot_of)):
        target.slot_of[customer] = source.slot_of[customer]
    copy_counts(source, target)
