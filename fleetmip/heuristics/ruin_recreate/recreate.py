"""Putting absent customers back, one by one, each where it costs least."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.callbacks import (
    insertion_costs,
    prepare_route,
    shared_cost,
    shared_cost_delta,
)
from fleetmip.heuristics.ruin_recreate.routes import (
    cached_route_cost,
    free_slot,
    has_a_free_vehicle,
    is_optional,
    total_cost,
    touch,
    vehicles_in_use,
)
from fleetmip.heuristics.ruin_recreate.state import MISSING, REMOVED, SLOTS, Routes, Scratch, Setting
from fleetmip.support.arrays import Ints
from fleetmip.support.jit import inlined, kernel, whole
from fleetmip.support.jit_random import below, uniform

_EXACT_TRIES = 4  # positions costed exactly, best estimate first, before settling for the best so far
_MOST_TRIES = 40  # and before giving up on a customer for whom none has worked
_NEW_ROUTE_RATE = 0.03  # the first customer gets a vehicle of its own, which greed alone seldom tries
_ANY_TYPE_RATE = 0.3
_SERVE_ALL_RATE = 0.25
_MOST_COMPANY = 5


@kernel
def recreate(data: Any, setting: Setting, routes: Routes, scratch: Scratch, ceiling: float) -> None:
    """Insert the removed customers. An optional one is left out if it costs more than its penalty.

    Under a finite ceiling on the total cost, this stops once the result is sure to be refused.
    """
    _sort_removed(setting, scratch)
    placed = 0
    if not setting.monotone and uniform(scratch.rng) < _NEW_ROUTE_RATE:
        placed = _open_in_company(data, setting, routes, scratch)
    routes.shared_cost[0] = shared_cost(data, routes)
    total = total_cost(routes)
    if total == np.inf:
        return
    greed = _greed(setting, scratch, ceiling)
    for turn in range(placed, scratch.tally[REMOVED]):
        budget, customer = ceiling - total if setting.monotone else np.inf, scratch.removed[turn]
        may_stay_out = is_optional(setting, customer)
        if may_stay_out and greed * setting.penalty[customer] < budget:
            budget = greed * setting.penalty[customer]
        alone = turn == 0 and uniform(scratch.rng) < _NEW_ROUTE_RATE
        lacking = setting.fewest_routes - vehicles_in_use(routes)
        if lacking > 0:
            alone = uniform(scratch.rng) * (scratch.tally[REMOVED] - turn) < lacking
        if turn > placed:
            shared_cost(data, routes)
        increase = _insert(data, setting, routes, scratch, customer, budget, alone)
        if increase < np.inf:
            total += increase
        elif may_stay_out:
            total += setting.penalty[customer]
        elif ceiling < np.inf:
            return


@inlined
def _greed(setting: Setting, scratch: Scratch, ceiling: float) -> float:
    """The factor on the penalties in this step.

    Some customers pay only in company, and while there is no plan they must give way to the required ones.
    """
    if len(setting.penalty) == 0:
        return 1.0
    draw = uniform(scratch.rng)
    if draw < _SERVE_ALL_RATE:
        return np.inf
    if draw < 2 * _SERVE_ALL_RATE:
        return 2 * uniform(scratch.rng)
    return 1.0 if ceiling < np.inf else 0.0


@inlined
def _sort_removed(setting: Setting, scratch: Scratch) -> None:
    """Order the removed customers at random, heavy first, far first or near first, in the proportions 4 : 4 :
    2 : 1.
    """
    rule = 11 * uniform(scratch.rng)
    for count in range(scratch.tally[REMOVED]):
        customer = scratch.removed[count]
        if rule < 4:
            key = uniform(scratch.rng)
        elif rule < 8:
            key = -setting.demand[customer]
        else:
            key = setting.remoteness[customer] * (-1.0 if rule < 10 else 1.0)
        at = count
        while at > 0 and scratch.keys[at - 1] > key:
            scratch.keys[at], scratch.removed[at] = scratch.keys[at - 1], scratch.removed[at - 1]
            at -= 1
        scratch.keys[at], scratch.removed[at] = key, customer


@kernel
def _open_in_company(data: Any, setting: Setting, routes: Routes, scratch: Scratch) -> int:
    """Try the first few removed customers as a new route, and return how many were placed.

    Without the triangle inequality a route may be drivable, or cheap, although no part of it is.
    """
    size = min(2 + below(scratch.rng, whole(_MOST_COMPANY - 1)), scratch.tally[REMOVED])
    vehicle_type, load = below(scratch.rng, len(setting.capacity)), 0.0
    for turn in range(size):
        load += setting.demand[scratch.removed[turn]]
    if (
        size < 2
        or not has_a_free_vehicle(setting, routes, vehicle_type)
        or load > setting.capacity[vehicle_type]
    ):
        return 0
    cost = cached_route_cost(data, scratch, vehicle_type, scratch.removed, size, np.inf)
    if cost == np.inf:
        return 0
    slot = _open_route(routes, vehicle_type)
    for turn in range(size):
        _place(setting, routes, scratch, scratch.removed[turn], slot, turn, cost)
    return size


@inlined
def _insert(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, customer: int, budget: float, alone: bool
) -> float:
    """Insert a customer, and return the increase in cost, or infinity if no place is within the budget."""
    least, best_slot, best_position, best_type, best_cost = budget, whole(-1), whole(0), whole(-1), 0.0
    scratch.trial[0] = customer
    vehicle_types = len(setting.capacity)
    # The type that suits one customer best need not suit the route that is to grow from it.
    first = below(scratch.rng, vehicle_types) if vehicle_types > 1 else 0
    takes_any = vehicle_types > 1 and uniform(scratch.rng) < _ANY_TYPE_RATE
    for turn in range(vehicle_types):
        vehicle_type = (first + turn) % vehicle_types
        if (
            has_a_free_vehicle(setting, routes, vehicle_type)
            and setting.demand[customer] <= setting.capacity[vehicle_type]
        ):
            cost = cached_route_cost(data, scratch, vehicle_type, scratch.trial, whole(1), np.inf)
            increase = (
                cost + shared_cost_delta(data, routes, vehicle_type, whole(-1), customer)
                if cost < least
                else np.inf
            )
            if increase < least:
                least, best_type, best_cost = increase, vehicle_type, cost
                if takes_any:
                    break

    places = 0 if alone and best_type >= 0 else _list_places(data, setting, routes, scratch, customer, least)
    tries = 0
    while places > 0 and tries < (_EXACT_TRIES if best_slot >= 0 else _MOST_TRIES):
        places, slot, position = _pop_most_promising(scratch, places, least)
        if slot < 0 or (not setting.exact_insertion_costs and uniform(scratch.rng) < setting.blink_rate):
            continue
        tries += 1
        size = routes.size[slot]
        for at in range(size):
            scratch.trial[at + (at >= position)] = routes.stops[slot, at]
        scratch.trial[position] = customer
        before = routes.cost[slot] - scratch.shared_deltas[slot]
        cost = cached_route_cost(
            data, scratch, routes.vehicle_type[slot], scratch.trial, size + 1, before + least
        )
        if cost - before < least:
            least, best_slot, best_position, best_cost = cost - before, slot, position, cost

    if best_slot < 0:
        if best_type < 0:
            return np.inf
        best_slot = _open_route(routes, best_type)
    _place(setting, routes, scratch, customer, best_slot, best_position, best_cost)
    return least


@inlined
def _list_places(
    data: Any, setting: Setting, routes: Routes, scratch: Scratch, customer: int, least: float
) -> int:
    """List the positions whose increase may be below `least`; returns how many there are."""
    places = 0
    for slot in range(routes.tally[SLOTS]):
        vehicle_type, size = routes.vehicle_type[slot], routes.size[slot]
        if size == 0 or routes.load[slot] + setting.demand[customer] > setting.capacity[vehicle_type]:
            continue
        if not scratch.is_prepared[slot]:
            prepare_route(data, vehicle_type, routes.stops[slot], size)
            scratch.is_prepared[slot] = True
        unexplained = routes.cost[slot] - insertion_costs(
            data, vehicle_type, routes.stops[slot], size, customer, scratch.extra
        )
        if len(scratch.surcharges):
            unexplained -= _add_surcharges(scratch, vehicle_type, routes.stops[slot], size, customer)
        charge = -1.0  # until it is needed
        for position in range(size + 1):
            if scratch.extra[position] - unexplained >= least:
                continue
            if charge < 0:
                charge = scratch.shared_deltas[slot] = shared_cost_delta(
                    data, routes, vehicle_type, slot, customer
                )
            extra = scratch.extra[position] + charge
            if extra - unexplained < least:
                if setting.exact_insertion_costs:
                    if uniform(scratch.rng) < setting.blink_rate:
                        continue
                    places, least = 0, extra - unexplained
                scratch.place[places, 0], scratch.place[places, 1] = slot, position
                scratch.promise[places, 0], scratch.promise[places, 1] = extra, extra - unexplained
                places += 1
    return places


@kernel
def _add_surcharges(scratch: Scratch, vehicle_type: int, stops: Ints, size: int, customer: int) -> float:
    """Add the change in surcharges to the cost of each insertion, and return those of the route as it is."""
    by_arc, here, total = scratch.surcharges[vehicle_type], whole(0), 0.0
    for position in range(size + 1):
        there = stops[position] if position < size else whole(0)
        scratch.extra[position] += by_arc[here, customer] + by_arc[customer, there] - by_arc[here, there]
        here, total = there, total + by_arc[here, there]
    return total


@inlined
def _pop_most_promising(scratch: Scratch, places: int, least: float) -> tuple[int, int, int]:
    """Drop the places that cannot beat `least`, and take the best estimate from the rest.

    Returns how many are left, the slot (-1 if there was none) and the position.
    """
    place, promise = scratch.place, scratch.promise
    kept, best, best_estimate = 0, -1, np.inf
    for row in range(places):
        if promise[row, 1] < least:
            place[kept, 0], place[kept, 1] = place[row, 0], place[row, 1]
            promise[kept, 0], promise[kept, 1] = promise[row, 0], promise[row, 1]
            if promise[kept, 0] < best_estimate:
                best, best_estimate = kept, promise[kept, 0]
            kept += 1
    if best < 0:
        return 0, -1, 0
    promise[best, 1] = np.inf
    return kept, place[best, 0], place[best, 1]


@inlined
def _place(
    setting: Setting, routes: Routes, scratch: Scratch, customer: int, slot: int, position: int, cost: float
) -> None:
    touch(scratch, slot)
    for at in range(routes.size[slot], position, -1):
        routes.stops[slot, at] = routes.stops[slot, at - 1]
    routes.stops[slot, position] = customer
    routes.size[slot] += 1
    routes.load[slot] += setting.demand[customer]
    routes.cost[slot] = cost
    routes.slot_of[customer] = slot
    routes.tally[MISSING] -= 1


@inlined
def _open_route(routes: Routes, vehicle_type: int) -> int:
    slot = free_slot(routes)
    routes.vehicle_type[slot] = vehicle_type
    routes.in_use[vehicle_type] += 1
    routes.tally[SLOTS] = max(routes.tally[SLOTS], slot + 1)
    return slot
