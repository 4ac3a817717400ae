"""Routing without a vehicle index: time, weight and floor area flow along the arcs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.tdvrp.plan import Tour, tours_of
from fleetmip.data.tdvrp.scales import fewest_vehicles, load_shares
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import add_used
from fleetmip.models.formulation import ArcLayout, Index, Model, Values, chosen
from fleetmip.models.rows import grouped, possibly_empty
from fleetmip.models.tdvrp.routing import TimedRouting
from fleetmip.models.tdvrp.timing import shortest_from_depot
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock


class Flows(TimedRouting):
    """The routing part of `strong`, which adds the floors. The Benders master leaves them to its cuts."""

    name = "strong"
    decisions: ClassVar = {"drive": 3}

    @cached_property
    def shares(self) -> Floats:
        return load_shares(self.instance)

    @cached_property
    def _carried(self) -> dict[str, list[float]]:
        """The limits that some route could break."""
        limits = zip(("weight", "area"), self.shares.T, strict=False)
        return {name: shares.tolist() for name, shares in limits if shares.sum() > 1}

    def arc_layout(self) -> ArcLayout:
        return ArcLayout(self.instance.ids)

    def size(self, limit: int, clock: Clock) -> int:
        return len(self.instance.sites) ** 2 * (4 * len(self.instance.times) + 6)

    def fill(self, m: Model, clock: Clock) -> None:
        instance, timing, site, carried = self.instance, self.timing, self.site, self._carried
        ids, depot, legs = instance.ids, instance.depot.id, timing.legs.tolist()
        earliest, latest = self._windows()
        m.customers = pyo.Set(initialize=ids[1:])
        m.arcs = pyo.Set(
            initialize=[(ids[i], ids[j]) for i, j in np.argwhere(self._usable()).tolist()], dimen=2
        )
        m.timed_arcs = pyo.Set(
            initialize=[
                (i, j, str(p))
                for i, j in m.arcs
                for p in timing.periods
                if (p == timing.first_period if i == depot else earliest[site[i]][p] <= latest[site[i]][p])
            ],
            dimen=3,
        )
        m.later_arcs = pyo.Set(initialize=[arc for arc in m.timed_arcs if arc[0] != depot], dimen=3)
        m.limits = pyo.Set(initialize=list(carried))
        m.loaded_arcs = pyo.Set(initialize=[arc for arc in m.arcs if arc[1] != depot], dimen=2)
        leaving, entering = grouped(m.timed_arcs, 0), grouped(m.timed_arcs, 1)
        between, outward, inward = (
            grouped(m.timed_arcs, slice(0, 2)),
            *(grouped(m.loaded_arcs, k) for k in (0, 1)),
        )
        clock.check()

        m.drive = pyo.Var(
            m.timed_arcs, domain=pyo.Binary, doc="The arc is driven, setting out in the period."
        )
        m.departure = pyo.Var(
            m.later_arcs, bounds=(0, timing.horizon), doc="Since the start; 0 if not driven."
        )
        m.on_board = pyo.Var(
            m.limits, m.loaded_arcs, bounds=(0, 1), doc="The share of the limit that is on board."
        )

        def leg(i: str, j: str, p: str) -> Any:
            return legs[int(p)][site[i]][site[j]] * m.drive[i, j, p]

        add_used(m, ids, m.arcs, lambda i, j: sum(m.drive[arc] for arc in between[i, j]))
        m.route_count = pyo.Expression(
            expr=sum(m.drive[arc] for arc in leaving[depot]), doc="The number of routes."
        )

        @m.Objective(sense=pyo.minimize, doc="The sum of the return times, as that of all legs and services.")
        def return_times(m: Model) -> Any:
            full = (timing.legs + timing.cut_short).tolist()
            day = sum(full[int(p)][site[i]][site[j]] * m.drive[i, j, p] for i, j, p in m.timed_arcs)
            return instance.vehicles * instance.start_time + day

        @m.Constraint(m.customers, doc="Each customer is reached once.")
        def reach(m: Model, j: str) -> Any:
            return possibly_empty(sum(m.drive[arc] for arc in entering[j]) == 1)

        @m.Constraint(m.customers, doc="Each customer is left once.")
        def leave(m: Model, i: str) -> Any:
            return possibly_empty(sum(m.drive[arc] for arc in leaving[i]) == 1)

        @m.Constraint(doc="The routes are no more than the vehicles, and no fewer than are needed.")
        def fleet(m: Model) -> Any:
            routes = sum(m.drive[arc] for arc in leaving[depot])
            fewest = fewest_vehicles(instance)
            return (
                (fewest, routes, instance.vehicles)
                if fewest <= instance.vehicles
                else pyo.Constraint.Infeasible
            )

        @m.Constraint(m.customers, doc="A vehicle leaves as soon as it has arrived and served.")
        def time_flow(m: Model, j: str) -> Any:
            ready = sum(leg(*arc) + (m.departure[arc] if arc[0] != depot else 0) for arc in entering[j])
            return sum(m.departure[arc] for arc in leaving[j]) == ready

        @m.Constraint(m.later_arcs, doc="The departure is not before its period.")
        def period_begun(m: Model, i: str, j: str, p: str) -> Any:
            return m.departure[i, j, p] >= earliest[site[i]][int(p)] * m.drive[i, j, p]

        @m.Constraint(m.later_arcs, doc="The departure is not after its period.")
        def period_not_over(m: Model, i: str, j: str, p: str) -> Any:
            return m.departure[i, j, p] <= latest[site[i]][int(p)] * m.drive[i, j, p]

        @m.Constraint(m.limits, m.customers, doc="The load falls by the customer's share.")
        def load_flow(m: Model, limit: str, j: str) -> Any:
            onward = sum(m.on_board[limit, arc] for arc in outward[j])
            return sum(m.on_board[limit, arc] for arc in inward[j]) == carried[limit][site[j]] + onward

        @m.Constraint(m.limits, m.loaded_arcs, doc="The load leaves room for what was just delivered.")
        def load_at_most(m: Model, limit: str, i: str, j: str) -> Any:
            return m.on_board[limit, i, j] <= (1 - carried[limit][site[i]]) * m.used[i, j]

        @m.Constraint(m.limits, m.loaded_arcs, doc="The load includes what is delivered next.")
        def load_at_least(m: Model, limit: str, i: str, j: str) -> Any:
            return m.on_board[limit, i, j] >= carried[limit][site[j]] * m.used[i, j]

        self.add_order(m, "no_instant_loop", lambda i, j: m.used[i, j] if (i, j) in m.arcs else 0)

    def _usable(self) -> Bools:
        """The arcs whose two ends can share a vehicle."""
        usable = np.array([(row + self.shares).max(axis=1) <= 1 for row in self.shares])
        usable[0], usable[:, 0] = True, True
        if self.instance.missing_roads is not None:
            usable &= ~self.instance.missing_roads
        return usable & ~np.eye(len(usable), dtype=bool)

    def _windows(self) -> tuple[list[list[float]], list[list[float]]]:
        """The first and the last time at which each site can be left in each period."""
        timing = self.timing
        quickest = timing.legs[timing.periods].min(axis=0)
        quickest[0] = timing.legs[timing.first_period, 0]
        soonest = shortest_from_depot(quickest)
        earliest = np.maximum.outer(soonest * (1 - 1e-12), timing.opens)
        return earliest.tolist(), np.broadcast_to(timing.closes, earliest.shape).tolist()

    def write(self, plan: Plan) -> Values:
        return self.route_values(tours_of(self.instance, plan))

    def true_values(self, plan: Plan, solution: Values) -> Values:
        return self.write(plan) | self.route_values(tours_of(self.instance, plan), in_full=True)

    def route_values(self, routes: Sequence[Tour], in_full: bool = False) -> Values:
        ids = self.instance.ids
        values: Values = {"drive": {}, "departure": {}, "on_board": {}}
        for customers, _ in routes:
            for at, (i, j, period, now) in enumerate(self.timing.along(customers, in_full)):
                values["drive"][ids[i], ids[j], str(period)] = 1.0
                if i:
                    values["departure"][ids[i], ids[j], str(period)] = now
                for limit, shares in self._carried.items() if j else ():
                    values["on_board"][limit, ids[i], ids[j]] = sum(shares[site] for site in customers[at:])
        return values | self.order_values(routes)

    def driven(self, values: Values) -> list[Index]:
        return chosen(values, "drive")
