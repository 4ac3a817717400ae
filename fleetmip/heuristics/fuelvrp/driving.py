"""An instance as arrays, and the compiled cost of a route."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.fuelvrp.generator import Generator
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.verdict import TOLERANCE
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import inlined


class Day(NamedTuple):
    """The arrays of `Terms`, for compiled code."""

    distance: Floats
    inward: Floats  # the distances transposed, so that those into a site lie side by side
    demand: Floats
    service: Floats
    opens: Floats
    closes: Floats
    deadline: Floats
    capacity: Floats
    pace: Floats
    rate: Floats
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
    return Day(
        distance=distance,
        inward=distance if instance.distances is None else np.ascontiguousarray(distance.T),
        demand=instance.demands,
        service=instance.services,
        opens=instance.opens,
        closes=instance.closes,
        deadline=terms.deadline,
        capacity=terms.capacity,
        pace=terms.pace,
        rate=terms.rate,
        early_cost=terms.early_cost,
        late_cost=terms.late_cost,
        load_rate=float(instance.load_rate),
        duration=float(terms.duration),
        is_timed=terms.has_time_costs or terms.has_deadlines,
        has_time_costs=terms.has_time_costs,
        notes=np.zeros((len(distance), 12)),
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
    """The cost of a route that is not empty, and the time by which it passes its hard limits."""
    pace, here = day.pace[vehicle_type], 0
    length = carried = service = now = cost = excess = 0.0
    for position in range(size):
        there = stops[position]
        leg = day.distance[here, there]
        length += leg
        carried += length * day.demand[there]
        service += day.service[there]
        if day.is_timed:
            now += leg * pace
            cost += penalty(day, vehicle_type, there, now)
            now = max(now, day.opens[there])
            excess += max(0.0, now - day.deadline[there])
            now += day.service[there]
        here = there
    length += day.distance[here, 0]
    excess += max(0.0, now + day.distance[here, 0] * pace - day.deadline[0])
    excess += max(0.0, length * pace + service - day.duration)
    return cost + day.rate[vehicle_type] * length + day.load_rate * carried, excess
