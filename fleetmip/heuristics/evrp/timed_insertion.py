"""Quick estimates of the cost of each insertion into an electric route with time windows.

They are those of a vehicle that can charge anywhere, with no detour. A position at which even that one would
be late is ruled out.
"""

import numpy as np

from fleetmip.heuristics.evrp.timed_network import TimedNetwork
from fleetmip.support.arrays import Floats, Ints

# The columns of `notes`, by customer: of the leg into it, on leaving the stop before, and on reaching it.
_RATE, _DRIVEN, _LEAVING, _LEAVING_SPAN, _TIME, _SPAN = range(6)
# And by a route's last customer: the first four again for the way home, and the route's cost.
_HOME, _COST = 6, 10


def prepare_route(data: TimedNetwork, vehicle_type: int, stops: Ints, size: int) -> None:
    base, notes, g = data.base, data.notes, data.charger.charge_time
    time = span = -data.deadline[0]
    load, there = 0.0, 0
    for position in range(size - 1, -1, -1):
        here = stops[position]
        step = data.service[here] + data.quickest[here, there]
        span += step + g * (base.empty_rate + base.load_rate * load) * base.shortest[here, there]
        time = max(time + step, span - g * base.battery, -data.deadline[here])
        span, load, there = max(span, time), load + base.demand[here], here
        notes[here, _RATE], notes[here, _TIME], notes[here, _SPAN] = (
            base.empty_rate + base.load_rate * load,
            time,
            span,
        )
    now = driven = energy = 0.0
    span, here = -g * base.battery, 0
    for position in range(size):
        there = stops[position]
        own, leg, step = notes[there], base.shortest[here, there], data.quickest[here, there]
        own[_DRIVEN], own[_LEAVING], own[_LEAVING_SPAN] = driven, now, span
        driven, energy, span = driven + leg, energy + leg * own[_RATE], span + step + g * leg * own[_RATE]
        now = max(now + step, span, data.opens[there])
        span, now, here = (
            max(span, now - g * base.battery) + data.service[there],
            now + data.service[there],
            there,
        )
    own = notes[here]
    own[_HOME + _RATE], own[_HOME + _DRIVEN], own[_HOME + _LEAVING] = base.empty_rate, driven, now
    own[_HOME + _LEAVING_SPAN] = span
    own[_COST] = base.vehicle_cost + base.energy_price * (energy + base.empty_rate * base.shortest[here, 0])


def insertion_costs(
    data: TimedNetwork, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    base, notes, g = data.base, data.notes, data.charger.charge_time
    opens, deadline, service = data.opens[customer], data.deadline[customer], data.service[customer]
    carrying, here = base.load_rate * base.demand[customer], 0
    for position in range(size + 1):
        there = stops[position] if position < size else 0
        row, shift = (there, 0) if position < size else (stops[size - 1], _HOME)
        time, span_needed = (
            (notes[row, _TIME], notes[row, _SPAN])
            if position < size
            else (-data.deadline[0], -data.deadline[0])
        )
        time_in, time_on = data.quickest[here, customer], service + data.quickest[customer, there]
        now = max(notes[row, shift + _LEAVING] + time_in, opens)
        extra[position] = np.inf
        if now <= deadline and now + time_on + time <= 0:
            rate, inward, onward = (
                notes[row, shift + _RATE],
                base.shortest[here, customer],
                base.shortest[customer, there],
            )
            span = notes[row, shift + _LEAVING_SPAN] + time_in + g * inward * (rate + carrying)
            now = max(now, span)
            span = max(span, now - g * base.battery) + time_on + g * onward * rate
            if now <= deadline and max(now + time_on, span) + time <= 0 and span + span_needed <= 0:
                detour, driven = (
                    inward + onward - base.shortest[here, there],
                    notes[row, shift + _DRIVEN] + inward,
                )
                extra[position] = base.energy_price * (detour * rate + driven * carrying)
        here = there
    return notes[stops[size - 1], _COST]
