"""Location-routing over one period with fixed quantities, as routes from depots that cost something to open.

Each pair of a depot and a true vehicle type counts as a vehicle type. The master has a variable for each
depot.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Tour, plan_from, schedule_of
from fleetmip.data.route import Route
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.column_generation.pricing.graph import Graph
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.models.arc_rows import ArcRows
from fleetmip.models.matrix import Matrix


class LrpPricing(PricingProblem):
    instance: LrpInstance

    def __init__(self, instance: LrpInstance) -> None:
        market = self._market = Market(instance)
        fleet, self._demand = market.fleet, np.append(0.0, market.least[0])
        self._pairs = list(product(range(len(instance.depots)), range(len(fleet.names))))
        names = [f"{fleet.names[k]} from {instance.ids[depot]}" for depot, k in self._pairs]
        available = [fleet.available[k] for _, k in self._pairs]
        super().__init__(instance, len(self._demand), names, available, fleet.fewest_for(self._demand.sum()))
        self.vehicle_cost, self._margin = (
            float(instance.route_costs[0]),
            float(market.margin(market.best).sum()),
        )

    def cost_at(self, objective: float) -> float:
        return self._margin - objective

    def cost_of(self, routes: Iterable[Route]) -> float:
        routes = list(routes)
        opened = sorted({self._pairs[route.vehicle_type][0] for route in routes})
        return super().cost_of(routes) + float(self._market.opening_cost[opened].sum())

    def graph_for(self, vehicle_type: int) -> Graph:
        (depot, k), market = self._pairs[vehicle_type], self._market
        length = self._from(depot, self.instance.distance_matrix)
        cost = length + self.vehicle_cost * (np.arange(self.sites) == 0)[:, None]
        if self.instance.missing_roads is not None:
            cost[self._from(depot, self.instance.missing_roads)] = np.inf
        capacity = min(market.fleet.capacity[k], market.depot_capacity[depot], self._demand.sum())
        return Graph(cost, length, self._demand, capacity * SLACK)

    @cached_property
    def arc_rows(self) -> ArcRows:
        """A depot serves no more than it holds, and only if it is open. The depots share the vehicles."""
        market, sites, (depot_of, type_of) = self._market, self.sites, np.transpose(self._pairs)
        depots, shape = len(market.opening_cost), (len(self._pairs), sites, sites)
        by_depot, by_type = (np.equal.outer(np.unique(own), own) for own in (depot_of, type_of))
        loads, departures = np.tile(self._demand, sites), np.arange(sites**2) < sites
        room = np.minimum(market.depot_capacity, self._demand.sum())
        if (self._demand == np.rint(self._demand)).all():
            room = np.floor(room * SLACK) / SLACK
        routes = min(sites - 1, sum(market.fleet.available))
        is_scarce = np.less(market.fleet.available, sites - 1)

        def on_arcs(layers: np.ndarray, coefficients: np.ndarray) -> sparse.sparray:
            return sparse.kron(sparse.csr_array(1.0 * layers), sparse.csr_array(1.0 * coefficients[None]))

        blocks = [
            [on_arcs(by_depot, loads), sparse.diags_array(-room * SLACK)],
            [on_arcs(by_depot, departures), -routes * sparse.eye_array(depots)],
            [on_arcs(by_type[is_scarce], departures), None],
            [None, sparse.csr_array(-np.ones((1, depots)))],
        ]
        sides = np.concatenate(
            [np.zeros(2 * depots), np.compress(is_scarce, market.fleet.available), [-market.fewest_depots]]
        )
        cost = np.append(np.zeros(np.prod(shape)), market.opening_cost)
        domains = np.zeros_like(cost), np.ones_like(cost), np.ones(len(cost), dtype=bool)
        rows = sparse.csr_array(sparse.block_array(blocks))
        rows.eliminate_zeros()
        return ArcRows.of(shape, Matrix(cost, 0.0, *domains, rows, np.full(len(sides), -np.inf), sides))

    def routes_of(self, plan: Plan) -> list[Route]:
        routes = []
        for depot, k, customers in schedule_of(self._market, plan)[0]:
            vehicle_type, stops = self._pairs.index((depot, k)), [customer + 1 for customer in customers]
            length = self.graphs[vehicle_type].length[[0, *stops], [*stops, 0]].sum()
            routes.append(Route(vehicle_type, stops, self.vehicle_cost + float(length)))
        return routes

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        tours = [Tour(*self._pairs[own.vehicle_type], [stop - 1 for stop in own.customers]) for own in routes]
        return plan_from(self._market, [sorted(tours)], self._market.best)

    def _from(self, depot: int, matrix: np.ndarray) -> np.ndarray:
        sites = np.append(depot, np.arange(1 - self.sites, 0))
        return matrix[np.ix_(sites, sites)]
