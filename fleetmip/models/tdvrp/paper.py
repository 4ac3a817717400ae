"""Equations (1) to (22) of "The time-dependent vehicle routing problem with two-dimensional loading
constraints: modelling and solution". Rows (17) to (21) are in `floor`, since `strong` has them too.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import pyomo.environ as pyo

from fleetmip.data.tdvrp.plan import Tour, tours_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import ban_missing_roads
from fleetmip.models.formulation import Index, Model, Values, chosen
from fleetmip.models.rows import grouped, possibly_empty
from fleetmip.models.tdvrp.floor import add_floor, floor_size, floor_values, item_labels
from fleetmip.models.tdvrp.routing import TimedRouting
from fleetmip.support.clock import Clock


class Paper(TimedRouting):
    """The paper's model.

    Vehicle k ends at a depot of its own, "D.k". The times t are counted from the start time.
    """

    name = "paper"
    decisions: ClassVar = {"x": 4, "px": 2, "py": 2}

    @cached_property
    def _end_of(self) -> dict[str, str]:
        stem = f"{self.instance.depot.id}."
        while any(name.startswith(stem) for name in self.instance.ids):
            stem += "."
        return {str(k): f"{stem}{k}" for k in range(self.instance.most_vehicles)}

    def size(self, limit: int, clock: Clock) -> int:
        instance = self.instance
        return 5 * instance.most_vehicles * len(instance.sites) ** 2 * len(instance.times) + floor_size(
            instance
        )

    def fill(self, m: Model, clock: Clock) -> None:
        instance, timing, end_of = self.instance, self.timing, self._end_of
        depot, site = instance.depot.id, self.site | dict.fromkeys(end_of.values(), 0)
        legs, day = timing.legs.tolist(), timing.horizon

        def leg(i: str, j: str, period: str) -> float:
            """The time from leaving i to leaving j: c[i, j, m] + st[j]."""
            return legs[int(period)][site[i]][site[j]]

        m.customers = pyo.Set(initialize=instance.ids[1:])
        m.nodes = pyo.Set(initialize=list(site))
        m.tails = pyo.Set(initialize=instance.ids)
        m.vehicles = pyo.Set(initialize=list(end_of))
        m.goods = pyo.Set(initialize=item_labels(instance), dimen=2)
        # (10) No arc leaves an end depot. One from the depot straight to its end is a vehicle that stays.
        m.arcs = pyo.Set(
            dimen=4,
            doc="(10) From, to, vehicle and period. None leaves an end depot.",
            initialize=[
                (i, j, k, str(period))
                for k, end in end_of.items()
                for i in m.tails
                for j in (*m.customers, end)
                if i != j and not (instance.use_all_vehicles and (i, j) == (depot, end))
                for period in (timing.periods if i != depot else [timing.first_period])
            ],
        )
        leaving, entering = grouped(m.arcs, slice(0, 3, 2)), grouped(m.arcs, slice(1, 3))
        between = grouped(m.arcs, slice(0, 2))
        clock.check()

        m.x = pyo.Var(m.arcs, domain=pyo.Binary, doc="(22) The vehicle drives the arc in the period.")
        ban_missing_roads(m, instance, m.x, site, "ext_no_road")
        m.z = pyo.Var(m.nodes, m.vehicles, domain=pyo.Binary, doc="(22) The vehicle visits the node.")
        m.zz = pyo.Var(m.goods, m.vehicles, domain=pyo.Binary, doc="(22) The item rides on the vehicle.")
        m.t = pyo.Var(m.nodes, bounds=(0, day), doc="(22) The time of leaving the node.")

        def total(arcs: Iterable[Index]) -> Any:
            return sum(m.x[arc] for arc in arcs)

        overtime = self._add_overtime(m, site)

        @m.Objective(sense=pyo.minimize, doc="(1) The sum of the return times.")
        def eq01_return_times(m: Model) -> Any:
            returns = sum(m.t[end] for end in end_of.values()) + overtime
            return instance.vehicles * instance.start_time + returns

        @m.Constraint(m.customers, doc="(2) Each customer is left once.")
        def eq02_visit_customer(m: Model, i: str) -> Any:
            return sum(total(leaving[i, k]) for k in m.vehicles) == 1

        @m.Constraint(m.vehicles, doc="(3) Each vehicle leaves the depot.")
        def eq03_leave_depot(m: Model, k: str) -> Any:
            return total(leaving[depot, k]) == 1

        @m.Constraint(m.vehicles, doc="(4) Each vehicle reaches its end depot.")
        def eq04_reach_end(m: Model, k: str) -> Any:
            return total(entering[end_of[k], k]) == 1

        @m.Constraint(m.customers, m.vehicles, doc="(5) The vehicle that reaches a customer leaves it.")
        def eq05_vehicle_flow(m: Model, p: str, k: str) -> Any:
            return total(entering[p, k]) - total(leaving[p, k]) == 0

        @m.Constraint(m.vehicles, doc="(6) The weight is within the capacity.")
        def eq06_weight(m: Model, k: str) -> Any:
            return possibly_empty(
                sum(c.demand * m.z[c.id, k] for c in instance.customers) <= instance.capacity
            )

        @m.Constraint(m.vehicles, doc="(7) The area is within that of the floor.")
        def eq07_area(m: Model, k: str) -> Any:
            area = sum(
                item.width * item.length * m.z[c.id, k] for c in instance.customers for item in c.items
            )
            return possibly_empty(area <= instance.floor_width * instance.floor_length)

        @m.Constraint(m.tails, m.vehicles, doc="(8) A vehicle visits the nodes that it leaves.")
        def eq08_visits(m: Model, i: str, k: str) -> Any:
            return total(leaving[i, k]) == m.z[i, k]

        @m.Constraint(m.vehicles, doc="(9) A vehicle visits the end depot that it reaches.")
        def eq09_visits_end(m: Model, k: str) -> Any:
            return total(entering[end_of[k], k]) == m.z[end_of[k], k]

        @m.Constraint(m.goods, m.vehicles, doc="(11) An item rides with its customer's vehicle.")
        def eq11_item_rides(m: Model, i: str, a: str, k: str) -> Any:
            return m.zz[i, a, k] == m.z[i, k]

        @m.Constraint(doc="(12) All vehicles leave at the start time.")
        def eq12_start(m: Model) -> Any:
            return m.t[depot] == 0

        @m.Constraint(m.arcs, doc="(13) A driven arc takes at least its time and the service.")
        def eq13_time_at_least(m: Model, i: str, j: str, k: str, p: str) -> Any:
            return m.t[j] - m.t[i] >= leg(i, j, p) - (day + leg(i, j, p)) * (1 - m.x[i, j, k, p])

        @m.Constraint(m.arcs, doc="(14) It takes no longer, for vehicles never wait.")
        def eq14_time_at_most(m: Model, i: str, j: str, k: str, p: str) -> Any:
            return m.t[j] - m.t[i] <= leg(i, j, p) + day * (1 - m.x[i, j, k, p])

        @m.Constraint(m.arcs, doc="(15) The departure is before the end of the period.")
        def eq15_before_period_ends(m: Model, i: str, j: str, k: str, p: str) -> Any:
            return m.t[i] <= timing.closes[int(p)] + day * (1 - m.x[i, j, k, p])

        @m.Constraint(m.arcs, doc="(16) The departure is not before the period begins.")
        def eq16_after_period_begins(m: Model, i: str, j: str, k: str, p: str) -> Any:
            return m.t[i] - timing.opens[int(p)] * m.x[i, j, k, p] >= 0

        add_floor(m, instance, lambda i, a, k: m.zz[i, a, k], numbered=True)
        self.add_order(m, "fix_no_instant_loop", lambda i, j: total(between[i, j]))

    def _add_overtime(self, m: Model, site: dict[str, int]) -> Any:
        """What `Timing` cuts from huge legs. As costs of x they would set the scale of the objective."""
        if not self.timing.cut_short.any():
            return 0
        cut = self.timing.cut_short.tolist()
        terms = ((cut[int(p)][site[i]][site[j]], m.x[i, j, k, p]) for i, j, k, p in m.arcs)
        m.overtime = pyo.Var([0], bounds=(0, None), doc="The time by which huge legs are cut short in t.")
        beyond = sum(time * x for time, x in terms if time)
        m.fix_huge_legs = pyo.Constraint(expr=m.overtime[0] >= beyond, doc="Huge legs count in full.")
        return m.overtime[0]

    def write(self, plan: Plan) -> Values:
        return self._values(dict(zip(self._end_of, tours_of(self.instance, plan), strict=False)))

    def true_values(self, plan: Plan, solution: Values) -> Values:
        ids = self.instance.ids
        vehicle = {j: k for i, j, k, _ in chosen(solution, "x") if i == ids[0]}
        routes = {vehicle[ids[route.customers[0]]]: route for route in tours_of(self.instance, plan)}
        return self._values(routes, in_full=True)

    def _values(self, by_vehicle: Mapping[str, Tour], in_full: bool = False) -> Values:
        instance, ids, routes = self.instance, self.instance.ids, list(by_vehicle.values())
        values: Values = {"x": {}, "z": {}, "zz": {}, "t": {}, "overtime": {}}
        for k, end in self._end_of.items():
            customers = by_vehicle[k].customers if k in by_vehicle else []
            for i, j, period, now in self.timing.along(customers, in_full):
                head = ids[j] if j else end
                values["x"][ids[i], head, k, str(period)] = values["z"][ids[i], k] = values["z"][head, k] = (
                    1.0
                )
                cut = float(self.timing.cut_short[period, i, j])
                values["t"][head,] = now + float(self.timing.legs[period, i, j]) + in_full * cut
                if cut:
                    values["overtime"][0,] = values["overtime"].get((0,), 0.0) + cut
                values["zz"] |= {(ids[i], str(own), k): 1.0 for own in range(len(instance.items_of(i)))}
        return values | floor_values(instance, routes) | self.order_values(routes)

    def driven(self, values: Values) -> list[Index]:
        depot = self.instance.depot.id
        return [(i, j if j in self.site else depot, period) for i, j, _, period in chosen(values, "x")]

    def labels(self) -> Iterable[str]:
        return {*super().labels(), *self._end_of.values()}
