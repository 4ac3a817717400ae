"""Electric routes as paths from the end of the day backwards, so that the load on each leg is known."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import plan_from, routes_of
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.columns.pricing.graph import Battery, Graph
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.engine.search import Route
from fleetmip.heuristics.evrp.charging import with_best_stops
from fleetmip.heuristics.evrp.network import Network, network_of


class Space(RouteSpace):
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance) -> None:
        fleet = ["vehicle"], [instance.most_vehicles], instance.fewest_vehicles
        super().__init__(instance, instance.first_station, *fleet)

    @cached_property
    def _network(self) -> Network:
        return network_of(self.instance)

    def graph_for(self, kind: int) -> Graph:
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
        orders = ([site for site in route if site < self.sites] for route in routes_of(self.instance, plan))
        routes = [Route(0, order, with_best_stops(self._network, order)[1]) for order in orders]
        return [route for route in routes if np.isfinite(route.cost)]

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        return plan_from(
            self.instance, sorted(with_best_stops(self._network, r.customers)[0] for r in routes)
        )
