"""The default heuristic for fuel and punctuality: the shared engine, over the kinds of vehicle."""

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_from, tours_of
from fleetmip.heuristics.engine import pricing, step
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.engine.search import Route, Routing, search
from fleetmip.heuristics.engine.state import Parameters, Setting, State
from fleetmip.heuristics.fuelvrp import insertion
from fleetmip.heuristics.fuelvrp.driving import Day, day_of, drive, specimen, terms_for_search
from fleetmip.heuristics.jit import entry
from fleetmip.heuristics.task import Found, Heuristic, Task


def _price(data: Day, kind: int, stops: Ints, size: int, cutoff: float) -> float:
    cost, excess = drive(data, kind, stops, size)
    return cost if excess == 0 else np.inf


pricing.register(Day, _price, insertion.scan, note_route=insertion.note)


@entry
def _iterate(
    day: Day, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(day, setting, state, temperature, cooling, steps)


def _run(instance: FuelvrpInstance, parameters: Parameters, task: Task) -> Found:
    terms = terms_for_search(instance)
    day, mean_load = day_of(terms), float(instance.demands.sum()) / terms.fewest_vehicles / 2
    routing = Routing(
        data=day,
        iterate=_iterate,
        demand=day.demand,
        distance=day.distance,
        cost_per_distance=float(terms.rate.mean()) + instance.load_rate * mean_load,
        capacity=terms.capacity.tolist(),
        available=terms.fleet.available,
        monotone=instance.distances is None and not terms.early_cost.any(),  # rounding hardly matters
        remember_prices=False,
        scans_exactly=True,
    )
    start = []
    if task.start is not None:
        checked = zip(tours_of(terms, task.start), task.start["routes"], strict=True)
        start = [Route(kind, list(customers), route["cost"]) for (kind, customers), route in checked]
    outcome = search(routing, parameters, task, start)
    plan = None if outcome.routes is None else plan_from(terms, (route[:2] for route in outcome.routes))
    return Found(plan, outcome.stop_reason, outcome.iterations)


HEURISTIC = Heuristic(_run, Parameters, lambda: _run(specimen(), Parameters(), Task(iterations=1)))
