"""The default heuristic for electric routing: ruin and recreate, with route costs from `charging`."""

import math
from collections.abc import Callable

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.heuristics.evrp import timed_charging, timed_insertion
from fleetmip.heuristics.evrp.charging import cheapest
from fleetmip.heuristics.evrp.network import Network, network_of, tiny_instance
from fleetmip.heuristics.evrp.stops import StopPlanner
from fleetmip.heuristics.evrp.timed_network import (
    TimedNetwork,
    needs_timed_network,
    timed_network_of,
    tiny_timed_instance,
)
from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters, Setting, State
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry

_FEW_CUSTOMERS, _SHORT_ROUTE = 30, 3  # beyond both, the search with time windows tries no chains of stations


def _route_cost(data: Network, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    return cheapest(data, stops, size, cutoff)


def _insertion_costs(
    data: Network, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    """Estimate the cost of each insertion as if the battery had no limit."""
    load = 0.0
    for position in range(size):
        load += data.demand[stops[position]]
    carrying = data.load_rate * data.demand[customer]  # energy per distance, up to the new customer
    energy, driven, here = 0.0, 0.0, 0
    for position in range(size + 1):
        there = stops[position] if position < size else 0
        rate = data.empty_rate + data.load_rate * load
        leg, inward = data.shortest[here, there], data.shortest[here, customer]
        detour = inward + data.shortest[customer, there] - leg
        extra[position] = data.energy_price * (detour * rate + (driven + inward) * carrying)
        energy, driven = energy + leg * rate, driven + leg
        load, here = load - data.demand[there], there
    return data.vehicle_cost + data.energy_price * energy


callbacks.register(Network, _route_cost, _insertion_costs)


@entry
def _iterate(
    net: Network, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(net, setting, state, temperature, cooling, steps)


def _search(
    instance: EvrpInstance,
    net: Network | TimedNetwork,
    iterate: Callable[..., float],
    parameters: Parameters,
    task: HeuristicTask,
) -> HeuristicResult:
    base, first, planner = (
        net.base if isinstance(net, TimedNetwork) else net,
        instance.first_station,
        StopPlanner(instance, net),
    )
    mean_load = float(np.sum(instance.demands)) / max(instance.fewest_vehicles, 1) / 2
    routing = Routing(
        data=net,
        iterate=iterate,
        demand=base.demand[:first],
        distance=base.shortest[:first, :first],
        cost_per_distance=base.energy_price * (base.empty_rate + base.load_rate * mean_load),
        capacity=[base.capacity],
        available=[instance.most_vehicles],
        monotone=instance.is_metric,
        penalties=instance.penalties[:first] if instance.has_optional_customers else None,
        vehicle_cost=instance.vehicle_cost if instance.has_deadlines else 0.0,
        fewest_vehicles=instance.fewest_vehicles,
    )
    start = planner.without_stations(task.start) if task.start else []
    outcome = search(routing, parameters, task, start if all(math.isfinite(r.cost) for r in start) else [])
    plan = None if outcome.routes is None else planner.with_stations(outcome.routes)
    return HeuristicResult(plan, outcome.stop_reason, outcome.iterations)


def _run(instance: EvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    return _search(instance, network_of(instance), _iterate, parameters, task)


def _timed_route_cost(data: TimedNetwork, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    return timed_charging.cheapest(data, stops, size, cutoff, size <= data.longest_with_chains)


callbacks.register(
    TimedNetwork, _timed_route_cost, timed_insertion.insertion_costs, prepare=timed_insertion.prepare_route
)


@entry
def _iterate_timed(
    net: TimedNetwork, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(net, setting, state, temperature, cooling, steps)


def _run_timed(instance: EvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    is_small = len(instance.customers) <= _FEW_CUSTOMERS or not instance.is_metric
    net = timed_network_of(instance, len(instance.customers) if is_small else _SHORT_ROUTE)
    return _search(instance, net, _iterate_timed, parameters, task)


TIMED = Heuristic(
    _run_timed,
    Parameters,
    lambda: _run_timed(tiny_timed_instance(), Parameters(), HeuristicTask(iterations=1)),
)
HEURISTIC = Heuristic(
    _run,
    Parameters,
    lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1)),
    variant_for=lambda instance: TIMED if needs_timed_network(instance) else None,
)
