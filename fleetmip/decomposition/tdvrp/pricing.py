"""Time-dependent routes as paths that may wait, and whose items only have to fit by one measure of area.

Those that the master chooses are then packed, and timed in their best order without waiting.
"""

import threading
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Tour, plan_from, routes_of, tours_of
from fleetmip.data.tdvrp.scales import FULL, fewest_vehicles, floor_shares
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.decomposition.column_generation.pricing.graph import Graph, Timing
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.tdvrp.best_order import best_order
from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE
from fleetmip.heuristics.tdvrp.cargo import Loader
from fleetmip.heuristics.tdvrp.roads import Roads, roads_of, tiny_instance
from fleetmip.support.arrays import Bools
from fleetmip.support.clock import Clock

_ROUNDS, _SHRINKING_ROUNDS = 8, 5  # of the packer, with no further effort; and on the parts of a set
_SEARCH_ROUNDS = 14  # the most that the search has spent on a route


class TdvrpPricing(PricingProblem):
    instance: TdvrpInstance
    is_exact = False

    def __init__(self, instance: TdvrpInstance) -> None:
        fleet = ["vehicle"], [instance.most_vehicles], fewest_vehicles(instance)
        super().__init__(instance, len(instance.sites), *fleet)
        self.fixed_cost = instance.vehicles * instance.start_time
        self._lock, self._overfull = threading.RLock(), set[frozenset[int]]()
        self._orders: dict[frozenset[int], tuple[float, list[int]] | None] = {}

    @cached_property
    def _loader(self) -> Loader:
        return Loader(self.instance)

    @cached_property
    def _roads(self) -> Roads:
        roads, missing = roads_of(self.instance), self.instance.missing_roads
        return (
            roads
            if missing is None
            else roads._replace(times=np.where(missing[..., None], np.inf, roads.times))
        )

    def warm_up(self) -> None:
        warm_up()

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
        with self._lock:
            self._loader.remember(tours_of(self.instance, plan))
        return routes_of(self.instance, plan)

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        tours = []
        for route in routes:
            best = self._orders.get(key := frozenset(route.customers))
            tours.append(Tour(route.customers if best is None else best[1], self._loader.packings[key]))
        return plan_from(self.instance, sorted(tours, key=lambda tour: list(tour.customers)))

    def can_drive(self, routes: Iterable[Route], clock: Clock) -> bool:
        with self._lock:
            return all(
                self._loader.verdict(route.customers, _SEARCH_ROUNDS, clock) == FITS for route in routes
            )

    def verify(self, routes: Iterable[Route], effort: int, clock: Clock) -> bool:
        is_dearer = False
        for route in routes:
            clock.check()
            with self._lock:
                if (key := frozenset(route.customers)) not in self._orders:
                    self._orders[key] = best_order(self._roads, route.customers)
                if (best := self._orders[key]) is not None and best[0] > route.cost * (1 + 1e-9):
                    is_dearer = True
                elif self._loader.verdict(route.customers, _ROUNDS + effort, clock) == IMPOSSIBLE:
                    self._overfull.add(self._shrunk(key, clock))
                    is_dearer = True
        return is_dearer

    def corrected(self, routes: Routes) -> Routes:
        with self._lock:
            orders, overfull = dict(self._orders), list(self._overfull)
        visits, cost = routes.visits(self.sites), routes.cost.copy()
        for customers in overfull:
            cost[visits[list(customers)].all(axis=0)] = np.inf
        keys = np.random.default_rng(0).integers(2**40, size=self.sites) * (np.arange(self.sites) > 0)
        sums = routes.sums(keys[routes.stops])
        for number in np.flatnonzero(np.isin(sums, [keys[list(own)].sum() for own in orders])):
            if (best := orders.get(frozenset(np.flatnonzero(visits[1:, number]) + 1))) is not None:
                cost[number] = max(cost[number], best[0])
        return replace(routes, cost=cost)[np.isfinite(cost)]

    def overfull_sets(self) -> Bools:
        with self._lock:
            sets = sorted(map(sorted, self._overfull))
        return np.array([np.isin(np.arange(self.sites), own) for own in sets], bool).reshape(-1, self.sites)

    def _shrunk(self, customers: frozenset[int], clock: Clock) -> frozenset[int]:
        """A part of a set that does not fit, which is quickly seen not to fit either."""
        for customer in sorted(customers):
            rest = customers - {customer}
            if rest and self._loader.verdict(sorted(rest), _SHRINKING_ROUNDS, clock) == IMPOSSIBLE:
                customers = rest
        return customers


def warm_up() -> None:
    """Run the compiled code that packs and times a route."""
    TdvrpPricing(tiny_instance()).verify([Route(0, [1, 2], 0.0)], 0, Clock())
