"""Electric routes as paths from the end of the day backwards, so that the load on each leg is known."""

import threading
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_by_stations
from fleetmip.data.route import Route
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.column_generation.formulation import RouteFormulation
from fleetmip.decomposition.column_generation.pricing.graph import Battery, Graph, Timing
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.heuristics.evrp.search import HEURISTIC
from fleetmip.heuristics.evrp.stops import StopPlanner
from fleetmip.heuristics.evrp.timed_network import needs_timed_network
from fleetmip.support.charging_rules import Charger


class _Lock(threading.Semaphore):
    """A lock that can be pickled, as it must be with the `routes` model that holds it."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Lock, ()


class EvrpPricing(PricingProblem):
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance) -> None:
        fleet = ["vehicle"], [instance.most_vehicles], instance.fewest_vehicles
        super().__init__(instance, instance.first_station, *fleet)
        self.penalties = instance.penalties[: self.sites]
        self.vehicle_cost, self._lock = instance.vehicle_cost, _Lock()

    @cached_property
    def _planner(self) -> StopPlanner:
        return StopPlanner(self.instance)

    def graph_for(self, vehicle_type: int) -> Graph:
        instance, sites = self.instance, self.sites
        length, distance = shortest_by_stations(instance)[:sites, :sites].T, instance.distance_matrix.T.copy()
        cost = instance.energy_price * instance.empty_rate * length
        cost[0] += instance.vehicle_cost
        battery = Battery(
            distance=distance,
            by_nearness=np.argsort(distance[sites:, :sites].T, axis=1, kind="stable").copy(),
            size=instance.battery * SLACK,
            empty_rate=instance.empty_rate,
            load_rate=instance.load_rate,
            price=instance.energy_price,
            charge_cost=instance.charge_cost,
        )
        demand, carry = instance.demands[:sites], instance.energy_price * instance.load_rate
        capacity = min(instance.capacity, demand.sum()) * SLACK
        graph = Graph(cost, length, demand, capacity, is_backwards=True, carry=carry, battery=battery)
        return self._against_the_clock(graph) if needs_timed_network(instance) else graph

    def _against_the_clock(self, graph: Graph) -> Graph:
        """The clock runs backwards too, from the end of the day.

        `Timing` leaves out the time for charging.
        """
        instance, sites, day = self.instance, self.sites, Day(self.instance, SLACK - 1)
        service, zero = day.services[:sites], np.zeros(sites)
        first, last = (np.clip(own[:sites], -1.0, day.end + 1) for own in (day.first_start, day.last_start))
        first[0], last[0] = 0.0, day.end
        timing = Timing(
            travel=shortest_by_stations(instance, day.travel)[:sites, :sites].T[None],
            period_starts=np.zeros(1),
            service=service,
            opens=day.end - last - service,
            closes=zero + np.inf,
            deadline=day.end - first - service,
            early_cost=zero,
            late_cost=zero,
        )
        charger = Charger(graph.battery.size, day.charge_time, instance.charges_partly)
        battery = graph.battery._replace(travel=day.travel.T, charger=charger, is_metric=instance.is_metric)
        return graph._replace(timing=timing, battery=battery)

    def routes_of(self, plan: Plan) -> list[Route]:
        with self._lock:
            return [route for route in self._planner.without_stations(plan) if route.cost < np.inf]

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        with self._lock:
            return self._planner.with_stations(routes)


class EvrpRoutes(RouteFormulation):
    """The formulation `routes`."""

    pricing_type = EvrpPricing
    search = HEURISTIC
