"""An instance as arrays, and the compiled cost of a route."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.fuelvrp.generator import Generator
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.verdict import TOLERANCE
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.jit import inlined


class Day(NamedTuple):
    """The arrays of `Terms`, for compiled code."""

    distance: Floats
    inward: Floats  # the distances transposed, so that those into a site lie side by side
    time: Floats  # times a type's pace
    time_inward: Floats
    missing: Bools  # the roads; empty if all exist
    demand: Floats
    service: Floats
    opens: Floats
    closes: Floats
    deadline: Floats
    capacity: Floats
    pace: Floats
    rate: Floats
    fixed_cost: Floats
    early_cost: Floats
    late_cost: Floats
    load_rate: float
    duration: float
    is_timed: bool
    has_time_costs: bool
    notes: Floats  # room for what `insertion` notes of each customer


def terms_for_search(instance: FuelvrpInstance) -> Terms:
    """The instance's limits with half the checker's tolerance, so that neither a limit that is just met nor
    rounding matters.
    """
    return Terms(instance, 1 + TOLERANCE / 2)


def day_of(terms: Terms) -> Day:
    instance = terms.instance
    distance = np.ascontiguousarray(instance.distance_matrix)
    inward = distance if instance.distances is None else np.ascontiguousarray(distance.T)
    return Day(
        distance=distance,
        inward=inward,
        time=np.ascontiguousarray(instance.time_matrix),
        time_inward=inward if instance.durations is None else np.ascontiguousarray(instance.time_matrix.T),
        missing=np.zeros((0, 0), dtype=bool) if instance.missing_roads is None else instance.missing_roads,
        demand=instance.demands,
        service=instance.services,
        opens=instance.opens,
        closes=instance.closes,
        deadline=terms.deadline,
        capacity=terms.capacity,
        pace=terms.pace,
        rate=terms.rate,
        fixed_cost=terms.fixed_cost,
        early_cost=terms.early_cost,
        late_cost=terms.late_cost,
        load_rate=float(instance.load_rate),
        duration=float(terms.duration),
        is_timed=terms.has_time_costs or terms.has_deadlines or terms.duration < np.inf,
        has_time_costs=terms.has_time_costs,
        notes=np.zeros((len(distance), 14)),
    )


@cache
def tiny_instance() -> FuelvrpInstance:
    """A trifle on which to compile."""
    return FuelvrpInstance.from_dict(Generator(customers=3).document())


@inlined
def penalty(day: Day, vehicle_type: int, site: int, arrival: float) -> float:
    """The cost of waiting or of being late."""
    if arrival < day.opens[site]:
        return day.early_cost[vehicle_type, site] * (day.opens[site] - arrival)
    return (
        day.late_cost[vehicle_type, site] * (arrival - day.closes[site])
        if arrival > day.closes[site]
        else 0.0
    )


@inlined
def drive(day: Day, vehicle_type: int, stops: Ints, size: int) -> tuple[float, float]:
    """The cost of a route that is not empty, and the time by which it passes its hard limits or is off the
    roads.
    """
    pace, here = day.pace[vehicle_type], 0
    length = carried = busy = now = cost = excess = 0.0
    for position in range(size):
        there = stops[position]
        leg = day.distance[here, there]
        length += leg
        carried += length * day.demand[there]
        if day.is_timed:
            time = day.time[here, there] * pace
            now, busy = now + time, busy + time + day.service[there]
            cost += penalty(day, vehicle_type, there, now)
            now = max(now, day.opens[there])
            excess += max(0.0, now - day.deadline[there])
            now += day.service[there]
        here = there
    length += day.distance[here, 0]
    time = day.time[here, 0] * pace
    excess += max(0.0, now + time - day.deadline[0]) + max(0.0, busy + time - day.duration)
    for position in range(size + 1 if len(day.missing) else 0):
        here, there = stops[position - 1] if position else 0, stops[position] if position < size else 0
        excess += (1 + day.time[here, there] * pace) * day.missing[here, there]
    return cost + day.fixed_cost[vehicle_type] + day.rate[
        vehicle_type
    ] * length + day.load_rate * carried, excess
