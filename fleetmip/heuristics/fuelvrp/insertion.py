"""What it costs to put a customer at each position of a route, or whether it breaks a limit there."""

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.fuelvrp.driving import Day, penalty
from fleetmip.heuristics.jit import kernel

# The columns of `Day.notes`, for the stop at each position.
_ARRIVAL, _LAST_ARRIVAL, _WAITING_FROM_HERE = range(3)
_ROUNDING = 1 + 1e-12  # for a limit that is worked out backwards


def scan(data: Day, kind: int, stops: Ints, size: int, customer: int, extra: Floats) -> float:
    """As the engine asks. Exact, but for positions that are sure to be dearer than an earlier one."""
    day, onward, inward = data, data.distance[customer], data.inward[customer]
    length = load = service = 0.0
    here = 0
    for position in range(size):
        there = stops[position]
        leg = day.distance[here, there]
        extra[position] = inward[here] + onward[there] - leg
        length, here = length + leg, there
        load += day.demand[there]
        service += day.service[there]
    extra[size] = inward[here] + onward[0] - day.distance[here, 0]
    length += day.distance[here, 0]

    longest_detour = (day.duration * _ROUNDING - service - day.service[customer]) / day.pace[kind] - length
    cost, rate = day.rate[kind] * length, day.rate[kind]
    if day.load_rate == 0:
        for position in range(size + 1):
            extra[position] = rate * extra[position] if extra[position] <= longest_detour else np.inf
    else:
        driven, here = 0.0, 0
        for position in range(size + 1):
            detour, there = extra[position], stops[position] if position < size else 0
            carrying = detour * load + (driven + inward[here]) * day.demand[customer]
            extra[position] = rate * detour + day.load_rate * carrying if detour <= longest_detour else np.inf
            cost += day.load_rate * load * day.distance[here, there]
            driven, load, here = driven + day.distance[here, there], load - day.demand[there], there
    return cost + _add_times(day, kind, stops, size, customer, extra) if day.is_timed else cost


@kernel
def _add_times(day: Day, kind: int, stops: Ints, size: int, customer: int, extra: Floats) -> float:
    """Returns the cost of waiting and lateness on the route as it is."""
    notes, pace = day.notes, day.pace[kind]
    last, there = day.deadline[0], 0
    notes[size, _LAST_ARRIVAL] = last
    for position in range(size - 1, -1, -1):
        here = stops[position]
        last = min(day.deadline[here], last - day.distance[here, there] * pace - day.service[here])
        notes[position, _LAST_ARRIVAL], there = last, here
    cost = _note_arrivals(day, kind, stops, size) if day.has_time_costs else 0.0

    now, here, least = 0.0, 0, np.inf
    for position in range(size + 1):
        there = stops[position] if position < size else 0
        arrival = now + day.inward[customer, here] * pace
        start = max(arrival, day.opens[customer])
        next_arrival = start + day.service[customer] + day.distance[customer, there] * pace
        if start > day.deadline[customer] or next_arrival > notes[position, _LAST_ARRIVAL] * _ROUNDING:
            extra[position] = np.inf
        elif day.has_time_costs and extra[position] < np.inf:
            own = extra[position] + penalty(day, kind, customer, arrival)
            extra[position] = own + _knock_on(day, kind, stops, size, position, next_arrival, least - own)
            least = min(least, extra[position])
        now = max(now + day.distance[here, there] * pace, day.opens[there]) + day.service[there]
        here = there
    return cost


@kernel
def _note_arrivals(day: Day, kind: int, stops: Ints, size: int) -> float:
    now, here, cost, waiting = 0.0, 0, 0.0, 0.0
    for position in range(size):
        there = stops[position]
        now += day.distance[here, there] * day.pace[kind]
        day.notes[position, _ARRIVAL] = now
        cost += penalty(day, kind, there, now)
        now, here = max(now, day.opens[there]) + day.service[there], there
    for position in range(size - 1, -1, -1):
        here = stops[position]
        waiting += day.early_cost[kind, here] * max(0.0, day.opens[here] - day.notes[position, _ARRIVAL])
        day.notes[position, _WAITING_FROM_HERE] = waiting
    return cost


@kernel
def _knock_on(
    day: Day, kind: int, stops: Ints, size: int, first: int, arrival: float, enough: float
) -> float:
    """The change in later costs if the stop at `first` is reached at `arrival`; past `enough`, less."""
    change, shift = 0.0, arrival - day.notes[first, _ARRIVAL]
    for position in range(first, size):
        if shift == 0:
            break
        if shift > 0 and change - day.notes[position, _WAITING_FROM_HERE] > enough:
            return change - day.notes[position, _WAITING_FROM_HERE]
        site, before = stops[position], day.notes[position, _ARRIVAL]
        change += penalty(day, kind, site, before + shift) - penalty(day, kind, site, before)
        shift = max(before + shift, day.opens[site]) - max(before, day.opens[site])
    return change
