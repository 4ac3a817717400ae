"""Electric routes as paths from the end of the day backwards, so that the load on each leg is known."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.route import Route
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.column_generation.formulation import RouteFormulation
from fleetmip.decomposition.column_generation.pricing.graph import Battery, Graph
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.heuristics.evrp.charging import with_stations, without_stations
from fleetmip.heuristics.evrp.network import Network, network_of
from fleetmip.heuristics.evrp.search import HEURISTIC


class EvrpPricing(PricingProblem):
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance) -> None:
        fleet = ["vehicle"], [instance.most_vehicles], instance.fewest_vehicles
        super().__init__(instance, instance.first_station, *fleet)

    @cached_property
    def _network(self) -> Network:
        return network_of(self.instance)

    def graph_for(self, vehicle_type: int) -> Graph:
        instance, sites = self.instance, self.sites
        length, distance = self._network.shortest[:sites, :sites].T, instance.distance_matrix.T.copy()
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
        return Graph(cost, length, demand, capacity, is_backwards=True, carry=carry, battery=battery)

    def routes_of(self, plan: Plan) -> list[Route]:
        return [
            route for route in without_stations(self.instance, self._network, plan) if route.cost < np.inf
        ]

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        return with_stations(self.instance, self._network, routes)


class EvrpRoutes(RouteFormulation):
    """The formulation `routes`."""

    pricing_type = EvrpPricing
    search = HEURISTIC
