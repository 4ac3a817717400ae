"""Routing one period from given depots, on ruin and recreate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetmip.data.lrp.plan import Tour
from fleetmip.data.route import Route
from fleetmip.heuristics.lrp import shortage
from fleetmip.heuristics.lrp.period import ROOM, Period
from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters, Setting, State
from fleetmip.heuristics.task import HeuristicTask
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry


class Routed(NamedTuple):
    """A period's routes.

    `cost` is that of travel and vehicles, and the margin that their capacities forgo.
    """

    cost: float
    tours: Sequence[Tour]


def _route_cost(data: Period, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    depot = data.depot_of[vehicle_type]
    cost = data.route_cost + data.out[depot, stops[0]] + data.home[depot, stops[size - 1]]
    for position in range(1, size):
        cost += data.distance[stops[position - 1], stops[position]]
    return cost


def _insertion_costs(
    data: Period, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    depot, onward, inward = data.depot_of[vehicle_type], data.distance[customer], data.inward[customer]
    first, last = data.out[depot, stops[0]], data.home[depot, stops[size - 1]]
    extra[0] = data.out[depot, customer] + onward[stops[0]] - first
    extra[size] = inward[stops[size - 1]] + data.home[depot, customer] - last
    cost = data.route_cost + first + last
    for position in range(1, size):
        leg = data.distance[stops[position - 1], stops[position]]
        extra[position] = inward[stops[position - 1]] + onward[stops[position]] - leg
        cost += leg
    return cost


callbacks.register(Period, _route_cost, _insertion_costs, shortage.shared_cost, shortage.shared_cost_delta)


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
    task: HeuristicTask,
) -> tuple[Routed, int]:
    """Route one period, and return the iterations too. The cost is infinite if no routes were found.

    The routes that the task is shown have one vehicle type for each depot of the instance and each true type.
    """
    routing = Routing(
        data=period,
        iterate=_iterate,
        demand=period.buyers.least,
        distance=period.distance,
        cost_per_distance=1.0,
        capacity=(period.capacity * ROOM).tolist(),
        available=period.available[period.vehicle_of].tolist(),
        monotone=monotone,
        cache_costs=False,
        exact_insertion_costs=True,
        has_depots=True,
    )
    routes = []
    for tour in start:
        vehicle_type, stops = (
            depots.index(tour.depot) * len(period.available) + tour.vehicle_type,
            np.add(tour.customers, 1),
        )
        routes.append(
            Route(vehicle_type, stops.tolist(), _route_cost(period, vehicle_type, stops, len(stops), np.inf))
        )
    outcome = search(routing, parameters, _from_depots(task, period, depots), routes)
    tours = [
        Tour(
            depots[period.depot_of[vehicle_type]],
            int(period.vehicle_of[vehicle_type]),
            [stop - 1 for stop in stops],
        )
        for vehicle_type, stops, _ in outcome.routes or ()
    ]
    return Routed(outcome.cost, sorted(tours)), outcome.iterations


def _from_depots(task: HeuristicTask, period: Period, depots: Sequence[int]) -> HeuristicTask:
    """The task in the search's numbers, where site 0 is the depot of the vehicle type."""
    rules, show, homes = task.arc_rules, task.on_solution, np.array(depots)[period.depot_of]
    if rules is not None:
        sites = np.tile(np.arange(-len(period.distance), 0), (len(homes), 1))
        sites[:, 0] = homes
        surcharges = rules.surcharges[period.vehicle_of[:, None, None], sites[:, :, None], sites[:, None, :]]
        rules = rules._replace(surcharges=surcharges, available=rules.available[period.vehicle_of])
    numbers = (homes * len(period.available) + period.vehicle_of).tolist()

    def on_solution(routes: Sequence[Route]) -> None:
        assert show is not None
        show([own._replace(vehicle_type=numbers[own.vehicle_type]) for own in routes])

    return replace(task, arc_rules=rules, on_solution=show and on_solution)
