"""Giving a route another vehicle type before it is rebuilt, which no insertion could do."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.routes import cached_route_cost, reverse, touch
from fleetmip.heuristics.ruin_recreate.state import SLOTS, TOUCHED, Routes, Scratch, Setting
from fleetmip.support.jit import kernel, whole
from fleetmip.support.jit_random import below, uniform

_SWAP_RATE = 0.5  # although a vehicle is free, since its depot may be full


@kernel
def change_vehicle_type(data: Any, setting: Setting, routes: Routes, scratch: Scratch) -> None:
    """One of the ruined routes takes a vehicle that is free, or else swaps with a route that has one."""
    if scratch.tally[TOUCHED] == 0:
        return
    slot = scratch.touched[below(scratch.rng, scratch.tally[TOUCHED])]
    old, new = routes.vehicle_type[slot], below(scratch.rng, len(setting.capacity))
    if old == new or routes.size[slot] == 0:
        return
    cost = _cost_as(data, setting, routes, scratch, slot, new)
    if cost == np.inf:
        return
    is_free = routes.in_use[new] < setting.available[new]
    swaps = not is_free or (setting.has_depots and uniform(scratch.rng) < _SWAP_RATE)
    if not (swaps and _hand_over(data, setting, routes, scratch, new, old)):
        if not is_free:
            return
        routes.in_use[old] -= 1
        routes.in_use[new] += 1
    _adopt(data, setting, routes, scratch, slot, new, cost)


@kernel
def _hand_over(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, wanted: int, offered: int
) -> bool:
    """Give the offered type to some route of the wanted one that can take it."""
    slots = routes.tally[SLOTS]
    first = below(scratch.rng, slots)
    for turn in range(slots):
        slot = (first + turn) % slots
        if routes.size[slot] > 0 and routes.vehicle_type[slot] == wanted:
            cost = _cost_as(data, setting, routes, scratch, slot, offered)
            if cost < np.inf:
                touch(scratch, slot)
                _adopt(data, setting, routes, scratch, slot, offered, cost)
                return True
    return False


@kernel
def _adopt(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int, vehicle_type: int, cost: float
) -> None:
    """Give a route a vehicle type.

    From another depot, the ring of customers is best entered at another place.
    """
    stops, size, first = routes.stops[slot], routes.size[slot], whole(0)
    for shift in range(1, size if setting.has_depots else 0):
        for at in range(size):
            scratch.trial[at] = stops[(at + shift) % size]
        other = cached_route_cost(data, scratch, vehicle_type, scratch.trial, size, cost)
        if other < cost:
            cost, first = other, shift
    if first > 0:
        reverse(stops, whole(0), first - 1)
        reverse(stops, first, size - 1)
        reverse(stops, whole(0), size - 1)
    routes.vehicle_type[slot], routes.cost[slot] = vehicle_type, cost


@kernel
def _cost_as(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int, vehicle_type: int
) -> float:
    if routes.load[slot] > setting.capacity[vehicle_type]:
        return np.inf
    return cached_route_cost(data, scratch, vehicle_type, routes.stops[slot], routes.size[slot], np.inf)
