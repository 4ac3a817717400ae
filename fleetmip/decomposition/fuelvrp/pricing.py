"""Routes for fuel and punctuality as paths: forwards where the clock matters, and else backwards."""

import math
from collections.abc import Iterable

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_from, routes_of
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.formulation import RouteFormulation
from fleetmip.decomposition.column_generation.pricing.graph import Graph, Timing
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.heuristics.fuelvrp.search import HEURISTIC


class FuelvrpPricing(PricingProblem):
    instance: FuelvrpInstance

    def __init__(self, instance: FuelvrpInstance) -> None:
        terms = self._terms = Terms(instance)
        fleet = terms.fleet.names, terms.fleet.available, terms.fewest_vehicles
        super().__init__(instance, len(instance.sites), *fleet)
        self.penalties, self.vehicle_cost = instance.penalties, float(terms.fixed_cost.min())

    def graph_for(self, vehicle_type: int) -> Graph:
        instance, terms = self.instance, self._terms
        is_timed = terms.has_time_costs or terms.has_deadlines
        cost = terms.rate[vehicle_type] * instance.distance_matrix
        cost[0] += terms.fixed_cost[vehicle_type]
        if instance.missing_roads is not None:
            cost[instance.missing_roads] = np.inf
        matrices = cost, instance.distance_matrix, terms.driving_times(vehicle_type)
        cost, length, time = matrices if is_timed else (matrix.T for matrix in matrices)
        graph = Graph(cost, length, instance.demands, terms.capacity[vehicle_type])
        if math.isfinite(terms.duration):
            graph = graph._replace(spend=time + instance.services, budget=terms.duration)
        if not is_timed:
            return graph._replace(is_backwards=True, carry=instance.load_rate)
        early_cost = terms.early_cost[vehicle_type]
        timing = Timing(
            travel=time[None],
            period_starts=np.zeros(1),
            service=instance.services,
            opens=instance.opens,
            closes=instance.closes,
            deadline=terms.deadline,
            early_cost=early_cost,
            late_cost=terms.late_cost[vehicle_type] * (np.arange(self.sites) > 0),
            early_slope=float(early_cost.max()),
            early_until=float(instance.opens[early_cost > 0].max(initial=0.0)),
        )
        return graph._replace(haul=instance.load_rate, least_length=terms.out, timing=timing)

    def routes_of(self, plan: Plan) -> list[Route]:
        return routes_of(self._terms, plan)

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        return plan_from(self._terms, (route[:2] for route in routes))


class FuelvrpRoutes(RouteFormulation):
    """The formulation `routes`."""

    pricing_type = FuelvrpPricing
    search = HEURISTIC
