"""Giving a route another kind of vehicle before it is rebuilt, which no insertion could do."""

from typing import Any

import numpy as np

from fleetmip.heuristics.chance import below
from fleetmip.heuristics.engine.routes import priced, touch
from fleetmip.heuristics.engine.state import SLOTS, TOUCHED, Routes, Scratch, Setting
from fleetmip.heuristics.jit import kernel


@kernel
def change_kind(data: Any, setting: Setting, routes: Routes, scratch: Scratch) -> None:
    """One of the ruined routes takes a vehicle that is free, or else swaps with a route that has one."""
    if scratch.tally[TOUCHED] == 0:
        return
    slot = scratch.touched[below(scratch.rng, scratch.tally[TOUCHED])]
    old, new = routes.kind[slot], below(scratch.rng, len(setting.capacity))
    if old == new or routes.size[slot] == 0:
        return
    cost = _cost_as(data, setting, routes, scratch, slot, new)
    if cost == np.inf:
        return
    if routes.in_use[new] < setting.available[new]:
        routes.in_use[old] -= 1
        routes.in_use[new] += 1
    elif not _hand_over(data, setting, routes, scratch, new, old):
        return
    routes.kind[slot], routes.cost[slot] = new, cost


@kernel
def _hand_over(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, wanted: int, offered: int
) -> bool:
    """Give the offered kind to some route of the wanted one that can take it."""
    slots = routes.tally[SLOTS]
    first = below(scratch.rng, slots)
    for turn in range(slots):
        slot = (first + turn) % slots
        if routes.size[slot] > 0 and routes.kind[slot] == wanted:
            cost = _cost_as(data, setting, routes, scratch, slot, offered)
            if cost < np.inf:
                touch(scratch, slot)
                routes.kind[slot], routes.cost[slot] = offered, cost
                return True
    return False


@kernel
def _cost_as(data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int, kind: int) -> float:
    if routes.load[slot] > setting.capacity[kind]:
        return np.inf
    return priced(data, scratch, kind, routes.stops[slot], routes.size[slot], np.inf)
