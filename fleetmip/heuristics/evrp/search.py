"""The default heuristic for electric routing: the shared engine, with routes priced by `charging`."""

import math

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import plan_from, routes_of
from fleetmip.data.geometry import Floats
from fleetmip.heuristics.engine import pricing, step
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.engine.search import Route, Routing, search
from fleetmip.heuristics.engine.state import Parameters, Setting, State
from fleetmip.heuristics.evrp.charging import cheapest, with_best_stops
from fleetmip.heuristics.evrp.network import Network, network_of, specimen
from fleetmip.heuristics.jit import entry
from fleetmip.heuristics.task import Found, Heuristic, Task


def _price(data: Network, kind: int, stops: Ints, size: int, cutoff: float) -> float:
    return cheapest(data, stops, size, cutoff)


def _scan(data: Network, kind: int, stops: Ints, size: int, customer: int, extra: Floats) -> float:
    """Costs as if the battery had no limit."""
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


pricing.register(Network, _price, _scan)


@entry
def _iterate(
    net: Network, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    return step.iterate(net, setting, state, temperature, cooling, steps)


def _run(instance: EvrpInstance, parameters: Parameters, task: Task) -> Found:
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
    start = []
    for sites in routes_of(instance, task.start) if task.start else []:
        customers = [site for site in sites if site < first]
        start.append(Route(0, customers, with_best_stops(net, customers)[1]))
    outcome = search(routing, parameters, task, start if all(math.isfinite(r.cost) for r in start) else [])
    if outcome.routes is None:
        return Found(None, outcome.stop_reason, outcome.iterations)
    routes = sorted(with_best_stops(net, route.customers)[0] for route in outcome.routes)
    return Found(plan_from(instance, routes), outcome.stop_reason, outcome.iterations)


def _mean_load(instance: EvrpInstance) -> float:
    return float(np.sum(instance.demands)) / instance.fewest_vehicles / 2


HEURISTIC = Heuristic(_run, Parameters, lambda: _run(specimen(), Parameters(), Task(iterations=1)))
