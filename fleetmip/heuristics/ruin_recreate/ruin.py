"""Taking strings of customers out of routes that lie near each other."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.routes import (
    cached_route_cost,
    is_optional,
    reverse,
    touch,
    vehicles_in_use,
)
from fleetmip.heuristics.ruin_recreate.state import ABSENT, MISSING, REMOVED, Routes, Scratch, Setting
from fleetmip.support.jit import inlined, kernel, whole
from fleetmip.support.jit_random import below, uniform

_SPLIT_RATE = 0.5  # a string spares a stretch in its middle
_STRETCH_RATE = 0.9  # that stretch grows by one more customer
_RETRY_RATE = 0.7  # an optional customer that was left out gets another try
_TURN_RATE = 0.05  # what is left of a route is turned round, which no insertion could do


@kernel
def ruin(data: Any, setting: Setting, routes: Routes, scratch: Scratch) -> None:
    """Remove strings of customers.

    Afterwards `scratch.removed` lists the absent customers, but of the optional ones only some nearby.
    """
    rng, customers, vehicles = scratch.rng, len(setting.demand) - 1, vehicles_in_use(routes)
    if routes.tally[MISSING] > 0:
        for customer in range(1, customers + 1):
            if routes.slot_of[customer] == ABSENT and not (vehicles and is_optional(setting, customer)):
                _list(scratch, customer)
    if vehicles == 0:
        return

    longest = min(setting.longest_string, (customers - routes.tally[MISSING]) / vehicles)
    strings = int(1 + uniform(rng) * max(1.0, 4 * setting.mean_removed / (1 + longest) - 1))
    nearby = setting.neighbours[1 + below(rng, customers)]
    for customer in nearby[: int(2 * setting.mean_removed) if len(setting.penalty) else 0]:
        if (
            routes.slot_of[customer] == ABSENT
            and is_optional(setting, customer)
            and uniform(rng) < _RETRY_RATE
        ):
            _list(scratch, customer)
    for customer in nearby:
        slot = routes.slot_of[customer]
        if slot == ABSENT or scratch.is_touched[slot]:
            continue
        touch(scratch, slot)
        length = int(1 + uniform(rng) * min(longest, routes.size[slot]))
        _remove_string(setting, routes, scratch, slot, customer, length)
        _cost_remainder(data, routes, scratch, slot)
        strings -= 1
        if strings == 0:
            return


@inlined
def _take_out(routes: Routes, scratch: Scratch, customer: int) -> None:
    routes.slot_of[customer] = ABSENT
    routes.tally[MISSING] += 1
    _list(scratch, customer)


@inlined
def _list(scratch: Scratch, customer: int) -> None:
    scratch.removed[scratch.tally[REMOVED]] = customer
    scratch.tally[REMOVED] += 1


@inlined
def _remove_string(
    setting: Setting, routes: Routes, scratch: Scratch, slot: int, centre: int, length: int
) -> None:
    rng, stops, size = scratch.rng, routes.stops[slot], routes.size[slot]
    spared = 0
    if 1 < length < size and uniform(rng) < _SPLIT_RATE:
        spared = 1
        while length + spared < size and uniform(rng) < _STRETCH_RATE:
            spared += 1
    at = 0
    while stops[at] != centre:
        at += 1
    span = length + spared
    earliest = max(0, at - span + 1)
    first = earliest + below(rng, min(at, size - span) - earliest + 1)
    first_spared = first + 1 + below(rng, length - 1)

    kept, load = 0, 0.0
    for position in range(size):
        customer = stops[position]
        if first <= position < first + span and not first_spared <= position < first_spared + spared:
            _take_out(routes, scratch, customer)
        else:
            stops[kept] = customer
            kept += 1
            load += setting.demand[customer]
    routes.size[slot], routes.load[slot], scratch.cut[slot] = kept, load, first


@kernel
def _cost_remainder(data: Any, routes: Routes, scratch: Scratch, slot: int) -> None:
    stops, size = routes.stops[slot], routes.size[slot]
    if size > 0:
        if uniform(scratch.rng) < _TURN_RATE:
            reverse(stops, whole(0), size - 1)
            scratch.cut[slot] = size - scratch.cut[slot]
        routes.cost[slot] = cached_route_cost(data, scratch, routes.vehicle_type[slot], stops, size, np.inf)
        if routes.cost[slot] < np.inf:
            return
    for position in range(size):  # what is left cannot be driven
        _take_out(routes, scratch, stops[position])
    routes.size[slot], routes.load[slot], routes.cost[slot] = 0, 0.0, 0.0
    routes.in_use[routes.vehicle_type[slot]] -= 1
