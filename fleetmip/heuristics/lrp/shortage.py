"""The shared cost of a period's routes: the margin that is lost because vehicles and depots are full.

It is the pricing of `data/lrp/pricing.py`, compiled for use in every insertion.
"""

from typing import Any

import numpy as np

from fleetmip.heuristics.lrp.period import ROOM, Buyers, Notes, Period
from fleetmip.heuristics.ruin_recreate.state import SLOTS
from fleetmip.support.jit import kernel, whole

_MOST_STEPS = 100


def shared_cost(data: Period, routes: Any) -> float:
    notes, buyers = data.notes, data.buyers
    for vehicle in range(len(notes.in_use)):
        notes.in_use[vehicle] = 0
    for depot in range(len(notes.loss)):
        notes.least_load[depot] = notes.best_load[depot] = notes.loss[depot] = 0.0
        notes.first_slot[depot] = -1
    for slot in range(routes.tally[SLOTS]):
        if routes.size[slot] == 0:
            continue
        vehicle_type, load = routes.vehicle_type[slot], 0.0
        depot = data.depot_of[vehicle_type]
        notes.in_use[data.vehicle_of[vehicle_type]] += 1
        notes.least_load[depot] += routes.load[slot]
        if buyers.can_yield:
            for position in range(routes.size[slot]):
                load += buyers.best[routes.stops[slot, position]]
            notes.slot_load[slot], notes.next_slot[slot] = load, notes.first_slot[depot]
            notes.first_slot[depot] = slot
            notes.best_load[depot] += load
            if load > data.capacity[vehicle_type] or notes.best_load[depot] > data.depot_capacity[depot]:
                notes.loss[depot] = -1.0  # to be worked out
    total = 0.0
    for vehicle in range(len(notes.in_use)):
        total += np.inf if notes.in_use[vehicle] > data.available[vehicle] else 0.0
    for depot in range(len(notes.loss)):
        if notes.loss[depot] < 0:
            notes.loss[depot] = _loss(data, routes, depot, whole(0), whole(-1), whole(0))
        total += np.inf if notes.least_load[depot] > data.depot_capacity[depot] * ROOM else notes.loss[depot]
    return total


def shared_cost_delta(data: Period, routes: Any, vehicle_type: int, slot: int, customer: int) -> float:
    notes, buyers, depot, vehicle = (
        data.notes,
        data.buyers,
        data.depot_of[vehicle_type],
        data.vehicle_of[vehicle_type],
    )
    if notes.least_load[depot] + buyers.least[customer] > data.depot_capacity[depot] * ROOM:
        return np.inf
    if slot < 0 and notes.in_use[vehicle] >= data.available[vehicle]:
        return np.inf
    if not buyers.can_yield:
        return 0.0
    load = buyers.best[customer] + (notes.slot_load[slot] if slot >= 0 else 0.0)
    if (
        load <= data.capacity[vehicle_type]
        and notes.best_load[depot] + buyers.best[customer] <= data.depot_capacity[depot]
    ):
        return 0.0
    return max(0.0, _loss(data, routes, depot, vehicle_type, slot, customer) - notes.loss[depot])


@kernel
def _loss(data: Period, routes: Any, depot: int, vehicle_type: int, joined: int, customer: int) -> float:
    """The margin that capacities forgo at a depot.

    Unless it is 0, `customer` is added to the route `joined`, or to a new one.
    """
    notes, buyers = data.notes, data.buyers
    count, slot = whole(0), notes.first_slot[depot]
    while slot >= 0:
        first = count
        for position in range(routes.size[slot] + (slot == joined)):
            member = routes.stops[slot, position] if position < routes.size[slot] else customer
            notes.members[count], notes.sold[count] = member, buyers.best[member]
            count += 1
        _squeeze(buyers, notes, first, count, data.capacity[routes.vehicle_type[slot]])
        slot = notes.next_slot[slot]
    if customer > 0 and joined < 0:
        notes.members[count], notes.sold[count] = (
            customer,
            min(buyers.best[customer], data.capacity[vehicle_type]),
        )
        count += 1
    _squeeze(buyers, notes, whole(0), count, data.depot_capacity[depot])

    loss = 0.0
    for at in range(count):
        member, sold = notes.members[at], notes.sold[at]
        if sold < buyers.best[member] and buyers.softness[member] > 0:
            if buyers.elasticity > 0:
                price = (buyers.demand[member] / sold) ** (1 / buyers.elasticity)
            else:
                price = (buyers.demand[member] - sold) / (2 * buyers.softness[member])
            loss += buyers.best_margin[member] - sold * (price - buyers.unit_cost)
    return max(0.0, loss)


@kernel
def _squeeze(buyers: Buyers, notes: Notes, first: int, end: int, room: float) -> None:
    """Lower some of the quantities to fit, by Newton's method within a shrinking bracket of levels."""
    total = 0.0
    for at in range(first, end):
        total += notes.sold[at]
    if total <= room:
        return
    level = low = high = 0.0
    for at in range(first, end):
        member = notes.members[at]
        if buyers.softness[member] > 0:
            high = max(high, (buyers.intercept[member] - buyers.least[member]) / buyers.softness[member])
    for _ in range(_MOST_STEPS):
        excess, slope = -room, 0.0
        for at in range(first, end):
            member = notes.members[at]
            free = buyers.intercept[member] - level * buyers.softness[member]
            excess += max(buyers.least[member], min(free, notes.sold[at]))
            slope += buyers.softness[member] if buyers.least[member] < free <= notes.sold[at] else 0.0
        if abs(excess) <= 1e-12 * total:
            break
        low, high = (level, high) if excess > 0 else (low, level)
        level = level + excess / slope if slope > 0 else low
        level = level if low < level <= high else (low + high) / 2
    for at in range(first, end):
        member = notes.members[at]
        free = buyers.intercept[member] - level * buyers.softness[member]
        notes.sold[at] = max(buyers.least[member], min(free, notes.sold[at]))
