"""The default heuristic for electric routing: ruin and recreate, with route costs from `charging`."""

import math

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.heuristics.evrp.charging import cheapest, with_stations, without_stations
from fleetmip.heuristics.evrp.network import Network, network_of, tiny_instance
from fleetmip.heuristics.ruin_recreate import callbacks, step
from fleetmip.heuristics.ruin_recreate.search import Routing, search
from fleetmip.heuristics.ruin_recreate.state import Parameters, Setting, State
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry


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


def _run(instance: EvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    net, first = network_of(instance), instance.first_station
    routing = Routing(
        data=net,
        iterate=_iterate,
        demand=net.demand[:first],
        distance=net.shortest[:first, :first],
        cost_per_distance=net.energy_price * (net.empty_rate + net.load_rate * _mean_load(instance)),
        capacity=[net.capacity],
        available=[instance.most_vehicles],
        monotone=instance.is_metric,
    )
    start = without_stations(instance, net, task.start) if task.start else []
    outcome = search(routing, parameters, task, start if all(math.isfinite(r.cost) for r in start) else [])
    plan = None if outcome.routes is None else with_stations(instance, net, outcome.routes)
    return HeuristicResult(plan, outcome.stop_reason, outcome.iterations)


def _mean_load(instance: EvrpInstance) -> float:
    return float(np.sum(instance.demands)) / instance.fewest_vehicles / 2


HEURISTIC = Heuristic(
    _run, Parameters, lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
)
