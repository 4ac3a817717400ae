"""Time-dependent routes as paths that may wait, and whose items only have to fit by one measure of area."""

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import routes_of
from fleetmip.data.tdvrp.scales import FULL, fewest_vehicles, floor_shares
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.column_generation.pricing.graph import Graph, Timing
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem


class TdvrpPricing(PricingProblem):
    instance: TdvrpInstance
    is_exact = False

    def __init__(self, instance: TdvrpInstance) -> None:
        fleet = ["vehicle"], [instance.most_vehicles], fewest_vehicles(instance)
        super().__init__(instance, len(instance.sites), *fleet)
        self.fixed_cost = instance.vehicles * instance.start_time

    def graph_for(self, vehicle_type: int) -> Graph:
        instance, quickest, shares = (
            self.instance,
            self.instance.times.min(axis=0),
            floor_shares(self.instance),
        )
        limits = [
            (instance.demands, instance.capacity * SLACK),
            (shares[:, shares.sum(axis=0).argmax()], FULL),
        ]
        (spend, budget), (demand, capacity) = sorted(limits, key=lambda limit: limit[0].sum() / limit[1])
        clash = np.zeros_like(quickest, dtype=bool)
        for measure in shares.T:
            clash |= np.add.outer(measure, measure) > FULL
        if instance.missing_roads is not None:
            clash |= instance.missing_roads
        cost = np.where(clash, np.inf, quickest + instance.services)
        graph = Graph(
            cost, quickest, demand.copy(), capacity, spend=np.tile(spend, (self.sites, 1)), budget=budget
        )
        if not instance.period_ends:
            return graph
        zero, never, last = np.zeros(self.sites), np.full(self.sites, np.inf), instance.period_changes[-1]
        timing = Timing(
            travel=instance.times,
            period_starts=np.concatenate([[0.0], instance.period_changes]),
            service=instance.services,
            opens=zero,
            closes=never,
            deadline=never,
            early_cost=zero,
            late_cost=zero,
            start=instance.start_time,
            delay_cost=1.0,
            early_slope=1.0,
            early_until=float(last),
            matters_until=float(last),
        )
        return graph._replace(timing=timing)

    def routes_of(self, plan: Plan) -> list[Route]:
        return routes_of(self.instance, plan)
