"""The default heuristic for fuel and punctuality: ruin and recreate, over the vehicle types."""

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_from, routes_of
from fleetmip.heuristics.fuelvrp import insertion
from fleetmip.heuristics.fuelvrp.driving import Day, day_of, drive, terms_for_search, tiny_instance
from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters, Setting, State
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.arrays import Ints
from fleetmip.support.jit import entry


def _route_cost(data: Day, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    cost, excess = drive(data, vehicle_type, stops, size)
    return cost if excess == 0 else np.inf


callbacks.register(Day, _route_cost, insertion.insertion_costs, prepare=insertion.prepare_route)


@entry
def _iterate(
    day: Day, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(day, setting, state, temperature, cooling, steps)


def _run(instance: FuelvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    terms = terms_for_search(instance)
    day, mean_load = day_of(terms), float(instance.demands.sum()) / max(terms.fewest_vehicles, 1) / 2
    routing = Routing(
        data=day,
        iterate=_iterate,
        demand=day.demand,
        distance=day.distance,
        cost_per_distance=float(terms.rate.mean()) + instance.load_rate * mean_load,
        capacity=terms.capacity.tolist(),
        available=terms.fleet.available,
        monotone=instance.distances is None
        and instance.durations is None
        and not terms.early_cost.any(),  # rounding hardly matters
        cache_costs=False,
        exact_insertion_costs=True,
        penalties=instance.penalties if instance.has_optional_customers else None,
        vehicle_cost=float(terms.fixed_cost[0]) if len(terms.capacity) == 1 else 0.0,
        fewest_vehicles=terms.fewest_vehicles,
    )
    outcome = search(routing, parameters, task, routes_of(terms, task.start) if task.start else [])
    plan = None if outcome.routes is None else plan_from(terms, (route[:2] for route in outcome.routes))
    return HeuristicResult(plan, outcome.stop_reason, outcome.iterations)


HEURISTIC = Heuristic(
    _run, Parameters, lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
)
