"""An instance as arrays, and the compiled price of a route."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.fuelvrp.generator import Generator
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import TOLERANCE
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.jit import inlined


class Day(NamedTuple):
    """As in `Terms`."""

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
    """With half the checker's tolerance, so that neither a limit that is just met nor rounding matters."""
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
def specimen() -> FuelvrpInstance:
    """A trifle on which to compile."""
    return FuelvrpInstance.from_dict(Generator(customers=3).document())


@inlined
def penalty(day: Day, kind: int, site: int, arrival: float) -> float:
    """The cost of waiting or of being late."""
    if arrival < day.opens[site]:
        return day.early_cost[kind, site] * (day.opens[site] - arrival)
    return day.late_cost[kind, site] * (arrival - day.closes[site]) if arrival > day.closes[site] else 0.0


@inlined
def drive(day: Day, kind: int, stops: Ints, size: int) -> tuple[float, float]:
    """The cost of a route that is not empty, and the time by which it passes its hard limits."""
    pace, here = day.pace[kind], 0
    length = carried = service = now = cost = excess = 0.0
    for position in range(size):
        there = stops[position]
        leg = day.distance[here, there]
        length += leg
        carried += length * day.demand[there]
        service += day.service[there]
        if day.is_timed:
            now += leg * pace
            cost += penalty(day, kind, there, now)
            now = max(now, day.opens[there])
            excess += max(0.0, now - day.deadline[there])
            now += day.service[there]
        here = there
    length += day.distance[here, 0]
    excess += max(0.0, now + day.distance[here, 0] * pace - day.deadline[0])
    excess += max(0.0, length * pace + service - day.duration)
    return cost + day.rate[kind] * length + day.load_rate * carried, excess
