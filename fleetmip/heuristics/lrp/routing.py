"""Routing one period from given depots, on the shared engine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.data.lrp.plan import Tour
from fleetmip.heuristics.engine import pricing, step
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.engine.search import Route, Routing, search
from fleetmip.heuristics.engine.state import Parameters, Setting, State
from fleetmip.heuristics.jit import entry
from fleetmip.heuristics.lrp import shortage
from fleetmip.heuristics.lrp.period import ROOM, Period
from fleetmip.heuristics.task import Task


class Routed(NamedTuple):
    """`cost` is that of travel and vehicles, and the margin that their capacities forgo."""

    cost: float
    tours: Sequence[Tour]


def _price(data: Period, kind: int, stops: Ints, size: int, cutoff: float) -> float:
    depot = data.depot_of[kind]
    cost = data.route_cost + data.out[depot, stops[0]] + data.home[depot, stops[size - 1]]
    for position in range(1, size):
        cost += data.distance[stops[position - 1], stops[position]]
    return cost


def _scan(data: Period, kind: int, stops: Ints, size: int, customer: int, extra: Floats) -> float:
    depot, onward, inward = data.depot_of[kind], data.distance[customer], data.inward[customer]
    first, last = data.out[depot, stops[0]], data.home[depot, stops[size - 1]]
    extra[0] = data.out[depot, customer] + onward[stops[0]] - first
    extra[size] = inward[stops[size - 1]] + data.home[depot, customer] - last
    cost = data.route_cost + first + last
    for position in range(1, size):
        leg = data.distance[stops[position - 1], stops[position]]
        extra[position] = inward[stops[position - 1]] + onward[stops[position]] - leg
        cost += leg
    return cost


pricing.register(Period, _price, _scan, shortage.survey, shortage.toll)


@entry
def _iterate(
    period: Period, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(period, setting, state, temperature, cooling, steps)


def route(
    period: Period,
    depots: Sequence[int],
    start: Sequence[Tour],
    monotone: bool,
    parameters: Parameters,
    task: Task,
) -> tuple[Routed, int]:
    """Also returns the iterations. The cost is infinite if no routes were found."""
    routing = Routing(
        data=period,
        iterate=_iterate,
        demand=period.buyers.least,
        distance=period.distance,
        cost_per_distance=1.0,
        capacity=(period.capacity * ROOM).tolist(),
        available=period.available[period.vehicle_of].tolist(),
        monotone=monotone,
        remember_prices=False,
        scans_exactly=True,
        has_depots=True,
    )
    routes = []
    for tour in start:
        kind, stops = depots.index(tour.depot) * len(period.available) + tour.kind, np.add(tour.customers, 1)
        routes.append(Route(kind, stops.tolist(), _price(period, kind, stops, len(stops), np.inf)))
    outcome = search(routing, parameters, task, routes)
    tours = [
        Tour(depots[period.depot_of[kind]], int(period.vehicle_of[kind]), [stop - 1 for stop in stops])
        for kind, stops, _ in outcome.routes or ()
    ]
    return Routed(outcome.cost, sorted(tours)), outcome.iterations
