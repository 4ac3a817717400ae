"""Routes for fuel and punctuality as paths: forwards where the clock matters, and else backwards."""

import math
from collections.abc import Iterable

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_from, tours_of
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.columns.pricing.graph import Graph, Timing
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.engine.search import Route


class Space(RouteSpace):
    instance: FuelvrpInstance

    def __init__(self, instance: FuelvrpInstance) -> None:
        terms = self._terms = Terms(instance)
        fleet = terms.fleet.names, terms.fleet.available, terms.fewest_vehicles
        super().__init__(instance, len(instance.sites), *fleet)

    def graph_for(self, kind: int) -> Graph:
        instance, terms = self.instance, self._terms
        is_timed = terms.has_time_costs or terms.has_deadlines
        length = instance.distance_matrix if is_timed else instance.distance_matrix.T.copy()
        graph = Graph(terms.rate[kind] * length, length, instance.demands, terms.capacity[kind])
        if math.isfinite(terms.duration):
            graph = graph._replace(spend=terms.pace[kind] * length + instance.services, budget=terms.duration)
        if not is_timed:
            return graph._replace(is_backwards=True, carry=instance.load_rate)
        early_cost = terms.early_cost[kind]
        timing = Timing(
            travel=terms.pace[kind] * length[None],
            period_starts=np.zeros(1),
            service=instance.services,
            opens=instance.opens,
            closes=instance.closes,
            deadline=terms.deadline,
            early_cost=early_cost,
            late_cost=terms.late_cost[kind] * (np.arange(self.sites) > 0),
            early_slope=float(early_cost.max()),
            early_until=float(instance.opens[early_cost > 0].max(initial=0.0)),
        )
        return graph._replace(haul=instance.load_rate, least_length=terms.out, timing=timing)

    def routes_of(self, plan: Plan) -> list[Route]:
        checked = zip(tours_of(self._terms, plan), plan["routes"], strict=True)
        return [Route(kind, list(customers), route["cost"]) for (kind, customers), route in checked]

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        return plan_from(self._terms, (route[:2] for route in routes))
