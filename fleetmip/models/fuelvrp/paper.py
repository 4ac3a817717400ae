"""The paper's model, equations (1) to (14), made linear without loss."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import permutations, product
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.fleet import labelled
from fleetmip.data.fuelvrp.plan import plan_of_vehicles, tours_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import ban_missing_roads
from fleetmip.models.formulation import Model, Values
from fleetmip.models.fuelvrp.routing import FleetRouting
from fleetmip.models.fuelvrp.timetable import Timetable
from fleetmip.models.reductions import Reduction, pushes_up
from fleetmip.models.rows import margin
from fleetmip.models.unserved import (
    add_optional_visits,
    add_unserved,
    penalties_of,
    penalty_cost,
    unserved,
    unserved_values,
)
from fleetmip.support.clock import Clock


class Paper(FleetRouting):
    name = "paper"
    decisions: ClassVar = {"x": 3}

    @cached_property
    def _vehicles(self) -> dict[str, str]:
        return self.terms.fleet.singly()

    def all_reductions(self) -> Iterator[Reduction]:
        yield from super().all_reductions()
        yield Reduction("loose_lateness", pushes_up("late"))

    def size(self, limit: int, clock: Clock) -> int:
        return 5 * len(self.instance.sites) ** 2 * self.terms.fleet.single_count

    def fill(self, m: Model, clock: Clock) -> None:
        instance, terms, site = self.instance, self.terms, self.site
        depot, d, legs = instance.depot.id, instance.distance_matrix.tolist(), self.timetable.legs.tolist()
        q, e, due = instance.demands.tolist(), terms.instance.opens.tolist(), terms.instance.closes.tolist()
        vehicle_type = {label: terms.fleet.type_of[entry] for label, entry in self._vehicles.items()}
        # It gives every big M, and leaves room so that no plan lies on a bound that is only derived.
        last = (1.05 * np.maximum(self.timetable.last.max(axis=0), e)).tolist()

        m.nodes = pyo.Set(initialize=instance.ids)
        m.customers = pyo.Set(initialize=instance.ids[1:])
        m.vehicles = pyo.Set(initialize=list(vehicle_type))
        m.arcs = pyo.Set(initialize=list(permutations(instance.ids, 2)), dimen=2)
        m.arcs_to_customers = pyo.Set(initialize=[arc for arc in m.arcs if arc[1] != depot], dimen=2)
        m.due = pyo.Set(initialize=[i for i in m.customers if due[site[i]] < np.inf])
        clock.check()

        def time(m: Model, i: str, *_: str) -> tuple[float, float]:
            return 0.0, last[site[i]]

        m.x = pyo.Var(m.arcs, m.vehicles, domain=pyo.Binary, doc="(14) The vehicle drives the arc.")
        clock.check()
        m.w = pyo.Var(
            m.arcs, m.vehicles, bounds=(0, float(terms.capacity.max())), doc="(14) Its load on the arc."
        )
        add_unserved(m, penalties := penalties_of(instance))
        skipped = self.offsets

        def reading(m: Model, i: str) -> tuple[float, float]:
            return skipped[site[i]], skipped[site[i]] + last[site[i]]

        A = m.A = pyo.Var(m.customers, bounds=reading, doc="(14) The time of arrival.")
        B = m.B = pyo.Var(m.nodes, bounds=reading, doc="(14) The start of service.")
        if any(skipped):
            prefix = "ext" if instance.depot.earliest else "eq14a"
            A, B = (_on_short_clock(m, times, lambda i: skipped[site[i]], time, prefix) for times in (A, B))
        m.is_early = pyo.Var(m.customers, domain=pyo.Binary, doc="(11) The maximum is the window's opening.")
        m.wait = pyo.Var(
            m.customers,
            m.vehicles,
            bounds=lambda m, i, k: (0, e[site[i]]),
            doc="(1) B - A, if it is this vehicle's.",
        )
        m.late = pyo.Var(m.due, m.vehicles, bounds=time, doc="(1) max(0, B - l), if it is this vehicle's.")

        def into(variable: Any, j: str, k: str) -> Any:
            return sum(variable[i, j, k] for i in m.nodes if i != j)

        def out_of(variable: Any, i: str, k: str) -> Any:
            return sum(variable[i, j, k] for j in m.nodes if i != j)

        def leg(i: str, j: str, k: str) -> float:
            return legs[vehicle_type[k]][site[i]][site[j]]

        def unless_left_out(i: str, limit: float) -> Any:
            """A customer that is left out has its opening as its arrival and its start."""
            return limit + (e[site[i]] - limit) * unserved(m, i)

        @m.Objective(sense=pyo.minimize, doc="(1) Transport, fuel, waiting and lateness.")
        def eq01_cost(m: Model) -> Any:
            rate, early, late = terms.rate.tolist(), terms.early_cost.tolist(), terms.late_cost.tolist()
            driving = sum(
                d[site[i]][site[j]] * rate[vehicle_type[k]] * m.x[i, j, k]
                + d[site[i]][site[j]] * instance.load_rate * m.w[i, j, k]
                for i, j, k in m.x
            )
            driving += penalty_cost(m, penalties) + sum(
                fixed * out_of(m.x, depot, k)
                for k in m.vehicles
                if (fixed := float(terms.fixed_cost[vehicle_type[k]]))
            )
            waiting = sum(early[vehicle_type[k]][site[i]] * m.wait[i, k] for i, k in m.wait)
            if self.short_clock.skipped:
                waiting += sum(
                    self.cost_of_lull(vehicle_type[k], site[i], site[j]) * m.x[i, j, k] for i, j, k in m.x
                )
            return driving + waiting + sum(late[vehicle_type[k]][site[i]] * m.late[i, k] for i, k in m.late)

        @m.Constraint(m.customers, doc="(1a) Waiting lasts from the arrival to the start.")
        def eq01a_waiting(m: Model, i: str) -> Any:
            return sum(m.wait[i, k] for k in m.vehicles) == B[i] - A[i]

        @m.Constraint(m.customers, m.vehicles, doc="(1b) Only the vehicle that comes can wait.")
        def eq01b_who_waits(m: Model, i: str, k: str) -> Any:
            return m.wait[i, k] <= e[site[i]] * into(m.x, i, k)

        @m.Constraint(m.due, doc="(1c) Lateness is the start less the window's end, and never below zero.")
        def eq01c_lateness(m: Model, i: str) -> Any:
            return sum(m.late[i, k] for k in m.vehicles) >= B[i] - unless_left_out(i, due[site[i]])

        @m.Constraint(m.due, m.vehicles, doc="(1d) Only the vehicle that comes can be late.")
        def eq01d_who_is_late(m: Model, i: str, k: str) -> Any:
            return m.late[i, k] <= margin(last[site[i]], due[site[i]]) * into(m.x, i, k)

        def visits(j: str) -> Any:
            return sum(into(m.x, j, k) for k in m.vehicles)

        @m.Constraint(m.customers, doc="(2) Each customer is visited once.")
        def eq02_visit_customer(m: Model, j: str) -> Any:
            return pyo.Constraint.Skip if j in penalties else visits(j) == 1

        add_optional_visits(m, visits)
        ban_missing_roads(m, instance, m.x, site, "ext_no_road")

        @m.Constraint(m.customers, m.vehicles, doc="(3) A vehicle that arrives leaves again.")
        def eq03_vehicle_flow(m: Model, i: str, k: str) -> Any:
            return into(m.x, i, k) == out_of(m.x, i, k)

        @m.Constraint(m.vehicles, doc="(4) Each vehicle leaves the depot at most once.")
        def eq04_leave_depot(m: Model, k: str) -> Any:
            return out_of(m.x, depot, k) <= 1

        @m.Constraint(m.vehicles, doc="(5) Each vehicle returns at most once.")
        def eq05_return_to_depot(m: Model, k: str) -> Any:
            return into(m.x, depot, k) <= 1

        @m.Constraint(
            m.arcs, m.vehicles, doc="(6) Only a driven arc has a load, and one within the capacity."
        )
        def eq06_capacity(m: Model, i: str, j: str, k: str) -> Any:
            return m.w[i, j, k] <= float(terms.capacity[vehicle_type[k]]) * m.x[i, j, k]

        @m.Constraint(m.vehicles, doc="(7) A vehicle sets out with the demand of its customers.")
        def eq07_first_load(m: Model, k: str) -> Any:
            return out_of(m.w, depot, k) == sum(q[site[j]] * into(m.x, j, k) for j in m.customers)

        @m.Constraint(m.customers, m.vehicles, doc="(8) The load falls by the customer's demand.")
        def eq08_load_flow(m: Model, i: str, k: str) -> Any:
            return into(m.w, i, k) - out_of(m.w, i, k) == q[site[i]] * into(m.x, i, k)

        if instance.max_duration is not None:

            @m.Constraint(
                m.vehicles, doc="(9) Driving and service, the way home included, keep to the limit."
            )
            def eq09_duration(m: Model, k: str) -> Any:
                return sum(leg(i, j, k) * m.x[i, j, k] for i, j in m.arcs) <= terms.duration

        @m.Constraint(m.arcs_to_customers, m.vehicles, doc="(10) Arrival is no sooner than the leg allows.")
        def eq10_arrival_at_least(m: Model, i: str, j: str, k: str) -> Any:
            return A[j] >= B[i] + leg(i, j, k) - (last[site[i]] + leg(i, j, k)) * (1 - m.x[i, j, k])

        @m.Constraint(m.arcs_to_customers, m.vehicles, doc="(10a) And it is no later.")
        def eq10a_arrival_at_most(m: Model, i: str, j: str, k: str) -> Any:
            return A[j] <= B[i] + leg(i, j, k) + last[site[j]] * (1 - m.x[i, j, k])

        @m.Constraint(m.customers, doc="(11) Service starts no sooner than the arrival.")
        def eq11_start_after_arrival(m: Model, i: str) -> Any:
            return B[i] >= A[i]

        @m.Constraint(m.customers, doc="(11a) And no sooner than the window opens.")
        def eq11a_start_after_opening(m: Model, i: str) -> Any:
            return B[i] >= e[site[i]]

        @m.Constraint(m.customers, doc="(11b) A vehicle that is not early starts at once.")
        def eq11b_start_at_arrival(m: Model, i: str) -> Any:
            return B[i] <= A[i] + e[site[i]] * m.is_early[i]

        @m.Constraint(m.customers, doc="(11c) One that is early starts as the window opens.")
        def eq11c_start_at_opening(m: Model, i: str) -> Any:
            return B[i] <= e[site[i]] + margin(last[site[i]], e[site[i]]) * (1 - m.is_early[i])

        if instance.windows != "soft":

            @m.Constraint(m.due, doc="(12) Service starts, or ends, before a hard window closes.")
            def eq12_hard_window(m: Model, i: str) -> Any:
                return B[i] <= unless_left_out(i, float(terms.deadline[site[i]]))

        @m.Constraint(doc="(13) Every vehicle sets out as the day begins.")
        def eq13_start_at_depot(m: Model) -> Any:
            return B[depot] == 0

        if instance.depot.latest is not None:

            @m.Constraint(m.customers, doc="A vehicle that goes home is back before the depot closes.")
            def fix_back_in_time(m: Model, i: str) -> Any:
                home = sum(leg(i, depot, k) * m.x[i, depot, k] for k in m.vehicles)
                return B[i] + home <= unless_left_out(i, float(terms.deadline[0]))

        if self.undoes("loose_lateness"):
            m.is_late = pyo.Var(m.due, domain=pyo.Binary, doc="Service starts after the window's end.")

            @m.Constraint(m.due, doc="Lateness is no more than the start less the window's end.")
            def exact_lateness(m: Model, i: str) -> Any:
                return (
                    sum(m.late[i, k] for k in m.vehicles)
                    <= B[i] - min(due[site[i]], 2 * last[site[i]] + 1) * m.is_late[i]
                )

            @m.Constraint(m.due, doc="There is none before that.")
            def exact_punctuality(m: Model, i: str) -> Any:
                return sum(m.late[i, k] for k in m.vehicles) <= last[site[i]] * m.is_late[i]

        self.add_order(m, "fix_no_empty_loop", lambda i, j: sum(m.x[i, j, k] for k in m.vehicles))

    def write(self, plan: Plan) -> Values:
        labels = labelled(self._vehicles, (route["vehicle"] for route in plan["routes"]))
        return self._values(plan, labels, self.timetable)

    def true_values(self, plan: Plan, solution: Values) -> Values:
        labels = [label for label, _ in self.routes_in(solution, self._vehicles)]
        return self._values(plan, labels, self.true_timetable)

    def _values(self, plan: Plan, labels: Sequence[str], table: Timetable) -> Values:
        instance, ids, routes = table.instance, self.instance.ids, tours_of(self.terms, plan)
        behind = np.round(self.instance.opens - instance.opens)
        values: Values = defaultdict(dict, unserved_values(self.instance, plan))

        def note(name: str, site: int, time: float) -> None:
            values[name][ids[site],] = self.instance.depot.earliest + time + behind[site]
            if any(self.offsets):
                values[f"{name}_short"][ids[site],] = time + (behind[site] - self.skipped[site])

        note("B", 0, 0.0)
        for (left_out,), name in product(values.get("unserved", ()), "AB"):
            note(name, self.site[left_out], float(instance.opens[self.site[left_out]]))
        for k, route in zip(labels, routes, strict=True):
            for leg in table.along(*route):
                i, j, start = ids[leg.tail], ids[leg.head], max(leg.arrival, instance.opens[leg.head])
                values["x"][i, j, k], values["w"][i, j, k] = 1.0, leg.load
                if leg.head:
                    note("A", leg.head, leg.arrival)
                    note("B", leg.head, start)
                    values["wait"][j, k], values["is_early"][j,] = start - leg.arrival, start > leg.arrival
                    if start > instance.closes[leg.head]:
                        values["late"][j, k] = start - instance.closes[leg.head]
                        if self.undoes("loose_lateness"):
                            values["is_late"][j,] = 1.0
        return values | self.order_values(routes)

    def read(self, values: Values) -> Plan:
        routes = self.routes_in(values, self._vehicles)
        return plan_of_vehicles(self.instance, ((self._vehicles[k], customers) for k, customers in routes))

    def labels(self) -> Iterable[str]:
        return (*self.instance.ids, *self._vehicles)


def _on_short_clock(m: Model, times: Any, skipped: Callable[[str], float], bounds: Any, prefix: str) -> Any:
    """A twin of a variable for the rows to use, on the clock that starts with the day and skips any lull."""
    short = pyo.Var(times.index_set(), bounds=bounds, doc=f"{times.name} on the model's clock.")
    m.add_component(f"{times.name}_short", short)
    doc = "(14a) " * (prefix != "ext") + f"{times.name} is its twin plus the depot's opening and any lull."
    rows = pyo.Constraint(times.index_set(), rule=lambda m, i: times[i] == short[i] + skipped(i), doc=doc)
    m.add_component(f"{prefix}_clock_of_{times.name}", rows)
    return short
