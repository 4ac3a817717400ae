"""Routing by vehicle type, with the load as a flow along the arcs."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.fuelvrp.plan import plan_from, tours_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import add_used
from fleetmip.models.formulation import ArcLayout, Index, Model, Values
from fleetmip.models.fuelvrp.routing import FleetRouting
from fleetmip.models.rows import grouped, margin, possibly_empty
from fleetmip.models.unserved import add_unserved, penalties_of, penalty_cost, unserved, unserved_values
from fleetmip.support.clock import Clock


class Arc(NamedTuple):
    vehicle_type: int
    tail: int
    head: int
    #: The first and the last time of arrival.
    soonest: float
    latest: float


class Flows(FleetRouting):
    """The part of `strong` in which time only rules out arcs, and costs what no route can avoid on them."""

    decisions: ClassVar = {"drive": 3}

    @cached_property
    def arcs(self) -> dict[Index, Arc]:
        """The arcs that capacity, windows and duration allow, by (from, to, vehicle type)."""
        instance, terms, table = self.instance, self.terms, self.timetable
        ids, arcs = instance.ids, {}
        for vehicle_type, name in enumerate(terms.fleet.names):
            legs, last = table.legs[vehicle_type], table.last[vehicle_type]
            soonest = table.first[vehicle_type][:, None] + legs
            latest = np.minimum(np.append(0.0, last[1:])[:, None] + legs, last)
            usable = np.outer(terms.can_serve[vehicle_type], terms.can_serve[vehicle_type]) & (
                soonest <= latest
            )
            usable &= np.add.outer(instance.demands, instance.demands) <= terms.capacity[vehicle_type]
            usable &= (
                terms.time_out[vehicle_type][:, None] + legs + table.to_go[vehicle_type] <= terms.duration
            )
            np.fill_diagonal(usable, False)
            if instance.missing_roads is not None:
                usable &= ~instance.missing_roads
            for i, j in np.argwhere(usable).tolist():
                arcs[ids[i], ids[j], name] = Arc(
                    vehicle_type, i, j, float(soonest[i, j]), float(latest[i, j])
                )
        return arcs

    def arc_layout(self) -> ArcLayout:
        return ArcLayout(self.instance.ids, self.terms.fleet.names)

    def size(self, limit: int, clock: Clock) -> int:
        return int(3.5 * len(self.instance.sites) ** 2 * len(self.terms.fleet.names))

    def add_flows(self, m: Model, clock: Clock) -> None:
        instance, terms, arcs, site = self.instance, self.terms, self.arcs, self.site
        depot, demand, capacity = instance.depot.id, instance.demands.tolist(), terms.capacity.tolist()
        available = dict(zip(terms.fleet.names, terms.fleet.available, strict=True))
        leaving, entering = grouped(arcs, slice(0, None, 2)), grouped(arcs, slice(1, None))
        between = grouped(arcs, slice(2))

        m.customers = pyo.Set(initialize=instance.ids[1:])
        m.kinds = pyo.Set(initialize=terms.fleet.names)
        m.arcs = pyo.Set(initialize=list(arcs), dimen=3)
        m.loaded_arcs = pyo.Set(initialize=[arc for arc in arcs if arc[1] != depot], dimen=3)
        m.links = pyo.Set(initialize=list(between), dimen=2)
        pairs = [(i, j) for i, j in between if 0 < site[i] < site[j] and (j, i) in between]
        m.customer_pairs = pyo.Set(initialize=pairs, dimen=2)
        clock.check()

        def room(*index: str) -> float:
            arc = arcs[index]
            return margin(capacity[arc.vehicle_type], demand[arc.tail] + demand[arc.head])

        m.drive = pyo.Var(m.arcs, domain=pyo.Binary, doc="A vehicle of the type drives the arc.")
        m.surplus = pyo.Var(
            m.loaded_arcs,
            bounds=lambda m, *arc: (0, room(*arc)),
            doc="The load on the arc beyond the demand at its end.",
        )
        clock.check()

        add_unserved(m, penalties_of(instance))
        add_used(m, instance.ids, between, lambda i, j: sum(m.drive[arc] for arc in between[i, j]))

        @m.Expression(m.kinds, doc="The number of routes of the type.")
        def routes(m: Model, k: str) -> Any:
            return sum(m.drive[arc] for arc in leaving[depot, k])

        m.vehicles = pyo.Expression(expr=sum(m.routes.values()), doc="The number of routes.")

        @m.Constraint(m.customers, doc="Each customer is entered once, unless it is left out.")
        def enter_once(m: Model, j: str) -> Any:
            return possibly_empty(
                sum(m.drive[arc] for k in m.kinds for arc in entering[j, k]) + unserved(m, j) == 1
            )

        @m.Constraint(m.customers, m.kinds, doc="The type that enters also leaves.")
        def vehicle_flow(m: Model, i: str, k: str) -> Any:
            return possibly_empty(
                sum(m.drive[arc] for arc in entering[i, k]) == sum(m.drive[arc] for arc in leaving[i, k])
            )

        @m.Constraint(m.kinds, doc="No more routes than the type has vehicles.")
        def fleet_size(m: Model, k: str) -> Any:
            return m.routes[k] <= available[k]

        @m.Constraint(doc="Enough vehicles for the total demand.")
        def fewest_vehicles(m: Model) -> Any:
            return sum(m.routes.values()) >= terms.fewest_vehicles

        @m.Constraint(m.customers, m.kinds, doc="What arrives beyond a customer's demand is carried on.")
        def load_flow(m: Model, i: str, k: str) -> Any:
            onward = (arc for arc in leaving[i, k] if arc[1] != depot)
            carried = sum(demand[site[arc[1]]] * m.drive[arc] + m.surplus[arc] for arc in onward)
            return possibly_empty(sum(m.surplus[arc] for arc in entering[i, k]) == carried)

        @m.Constraint(m.loaded_arcs, doc="Only a driven arc has a load, and one within the capacity.")
        def load_limit(m: Model, *arc: str) -> Any:
            return m.surplus[arc] <= room(*arc) * m.drive[arc]

        @m.Constraint(m.customer_pairs, doc="Two customers do not each follow the other.")
        def no_return(m: Model, i: str, j: str) -> Any:
            return m.used[i, j] + m.used[j, i] <= 1

        self.add_order(m, "no_empty_loop", lambda i, j: m.used[i, j] if (i, j) in m.links else 0)

    def add_cost(self, m: Model, further: Any) -> None:
        """Add the objective. `further` is the waiting and lateness beyond what each arc makes certain."""
        instance, terms = self.instance, self.terms
        distance, demand = instance.distance_matrix.tolist(), instance.demands.tolist()
        opens, closes = terms.instance.opens.tolist(), terms.instance.closes.tolist()
        rate, early_cost, late_cost = terms.rate.tolist(), terms.early_cost.tolist(), terms.late_cost.tolist()

        fixed_cost = terms.fixed_cost.tolist()

        def costs() -> Iterable[Any]:
            for index, (k, i, j, soonest, latest) in self.arcs.items():
                certain = early_cost[k][j] * margin(opens[j], latest)
                certain += late_cost[k][j] * max(0.0, soonest - closes[j])
                certain += self.cost_of_lull(k, i, j) if self.short_clock.skipped else 0.0
                certain += 0.0 if i else fixed_cost[k]
                yield (distance[i][j] * (rate[k] + instance.load_rate * demand[j]) + certain) * m.drive[index]
                if j and instance.load_rate:
                    yield distance[i][j] * instance.load_rate * m.surplus[index]

        m.cost = pyo.Objective(
            expr=sum(costs()) + further + penalty_cost(m, penalties_of(instance)),
            doc="Transport, fuel, waiting and lateness.",
        )

    def write(self, plan: Plan) -> Values:
        ids, routes = self.instance.ids, tours_of(self.terms, plan)
        values: Values = defaultdict(dict)
        for vehicle_type, customers in routes:
            for leg in self.timetable.along(vehicle_type, customers):
                arc = ids[leg.tail], ids[leg.head], self.terms.fleet.names[vehicle_type]
                values["drive"][arc] = 1.0
                if leg.head:
                    values["surplus"][arc] = leg.load - self.instance.demands[leg.head]
        return values | self.order_values(routes) | unserved_values(self.instance, plan)

    def read(self, values: Values) -> Plan:
        fleet = self.terms.fleet
        routes = self.routes_in(values, fleet.names)
        return plan_from(self.terms, ((fleet.type_of[name], customers) for name, customers in routes))

    def labels(self) -> Iterable[str]:
        return (*self.instance.ids, *self.terms.fleet.names)
