"""What it costs to put a customer at each position of a route, or whether it breaks a limit there."""

import numpy as np

from fleetmip.heuristics.fuelvrp.driving import Day, penalty
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import inlined

# The columns of `Day.notes`, by customer: of the leg that leads to it, and of the arrival there.
_LEG, _DRIVEN, _LOAD, _LEAVING, _ARRIVAL, _LAST_ARRIVAL, _WAITING_FROM_HERE, _TIME = range(8)
# And by a route's last customer: of the way home, and of the whole route.
_HOME, _LENGTH, _LEAVING_FOR_HOME, _BUSY, _COST, _TIME_HOME = range(8, 14)
_ROUNDING = 1 + 1e-12  # for a limit that is worked out backwards


def prepare_route(data: Day, vehicle_type: int, stops: Ints, size: int) -> None:
    day, notes, pace = data, data.notes, data.pace[vehicle_type]
    length = busy = now = cost = 0.0
    here = 0
    for position in range(size):
        there = stops[position]
        own, leg = notes[there], day.distance[here, there]
        own[_LEG], own[_DRIVEN], length = leg, length, length + leg
        cost += day.load_rate * length * day.demand[there]
        if day.is_timed:
            time = day.time[here, there] * pace
            own[_TIME], own[_LEAVING], own[_ARRIVAL], busy = (
                time,
                now,
                now + time,
                busy + time + day.service[there],
            )
            cost += penalty(day, vehicle_type, there, own[_ARRIVAL])
            now = max(own[_ARRIVAL], day.opens[there]) + day.service[there]
        here = there
    own, leg, time = notes[here], day.distance[here, 0], day.time[here, 0] * pace
    own[_HOME], own[_LENGTH], own[_LEAVING_FOR_HOME] = leg, length + leg, now
    own[_TIME_HOME], own[_BUSY] = time, busy + time
    own[_COST] = cost + day.fixed_cost[vehicle_type] + day.rate[vehicle_type] * (length + leg)
    if not (day.is_timed or day.load_rate > 0):
        return
    last, load, waiting = day.deadline[0], 0.0, 0.0
    for position in range(size - 1, -1, -1):
        here = stops[position]
        own = notes[here]
        last, load = min(day.deadline[here], last - time - day.service[here]), load + day.demand[here]
        waiting += day.early_cost[vehicle_type, here] * max(0.0, day.opens[here] - own[_ARRIVAL])
        own[_LAST_ARRIVAL], own[_LOAD], own[_WAITING_FROM_HERE], time = (
            last * _ROUNDING,
            load,
            waiting,
            own[_TIME],
        )


def insertion_costs(
    data: Day, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    """Work out the cost of each insertion.

    It is exact, but for positions that are sure to be dearer than an earlier one.
    """
    day, notes, onward, inward = data, data.notes, data.distance[customer], data.inward[customer]
    route, pace, rate = notes[stops[size - 1]], day.pace[vehicle_type], day.rate[vehicle_type]
    time_onward, time_inward = day.time[customer], day.time_inward[customer]
    spare = day.duration * _ROUNDING - route[_BUSY] - day.service[customer]
    opens, service, deadline = day.opens[customer], day.service[customer], day.deadline[customer]
    load_rate, demand, is_timed = day.load_rate, day.demand[customer], day.is_timed
    here, least = np.uint64(0), np.inf
    for position in range(size + 1):
        if position < size:
            there = np.uint64(stops[position])
            leg, driven, load = notes[there, _LEG], notes[there, _DRIVEN], notes[there, _LOAD]
            now, last, time = notes[there, _LEAVING], notes[there, _LAST_ARRIVAL], notes[there, _TIME]
        else:
            there, leg, driven, load = np.uint64(0), route[_HOME], route[_LENGTH] - route[_HOME], 0.0
            now, last, time = route[_LEAVING_FOR_HOME], day.deadline[0] * _ROUNDING, route[_TIME_HOME]
        into = inward[here]
        detour = into + onward[there] - leg
        cost = rate * detour
        if load_rate > 0:
            cost += load_rate * (detour * load + (driven + into) * demand)
        if is_timed:
            time_in, time_on = time_inward[here] * pace, time_onward[there] * pace
            arrival = now + time_in
            start = arrival if arrival > opens else opens
            next_arrival = start + service + time_on
            cost = (
                np.inf
                if (start > deadline) | (next_arrival > last) | (time_in + time_on - time > spare)
                else cost
            )
            if day.has_time_costs and cost < np.inf:
                cost += penalty(day, vehicle_type, customer, arrival)
                cost += _knock_on(day, vehicle_type, stops, size, position, next_arrival, least - cost)
                least = least if len(day.missing) else min(least, cost)
        extra[position], here = cost, there
    for position in range(size + 1 if len(day.missing) else 0):
        before, after = stops[position - 1] if position else 0, stops[position] if position < size else 0
        if day.missing[before, customer] or day.missing[customer, after]:
            extra[position] = np.inf
    return route[_COST]


@inlined
def _knock_on(
    day: Day, vehicle_type: int, stops: Ints, size: int, first: int, arrival: float, enough: float
) -> float:
    """The change in later costs if the stop at `first` is reached at `arrival`; past `enough`, less."""
    change, shift = 0.0, arrival - day.notes[stops[first], _ARRIVAL] if first < size else 0.0
    for position in range(first, size):
        if shift == 0:
            break
        site = stops[position]
        before, waiting = day.notes[site, _ARRIVAL], day.notes[site, _WAITING_FROM_HERE]
        if shift > 0 and change - waiting > enough:
            return change - waiting
        change += penalty(day, vehicle_type, site, before + shift) - penalty(day, vehicle_type, site, before)
        shift = max(before + shift, day.opens[site]) - max(before, day.opens[site])
    return change
