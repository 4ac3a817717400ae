"""The flows of `flows`, with time and duration flowing along the same arcs where they matter."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.fuelvrp.plan import tours_of
from fleetmip.data.verdict import Plan
from fleetmip.models.formulation import Index, Model, Values
from fleetmip.models.fuelvrp.flows import Flows
from fleetmip.models.fuelvrp.timetable import Timetable
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.models.rows import grouped, margin, possibly_empty
from fleetmip.models.unserved import unserved
from fleetmip.support.clock import Clock


class Strong(Flows):
    name = "strong"
    summaries = ("start",)
    plain_branching_columns = 3000

    def all_reductions(self) -> Iterator[Reduction]:
        yield from super().all_reductions()
        yield Reduction("loose_times", mentions("start", "delay", "wait", "late", "is_early"))

    @property
    def _is_timed(self) -> bool:
        return self.terms.has_time_costs or self.terms.has_deadlines or self.undoes("loose_times")

    def size(self, limit: int, clock: Clock) -> int:
        further = (
            2 * self._is_timed + 4 * self.terms.has_time_costs + 2 * (self.instance.max_duration is not None)
        )
        return super().size(limit, clock) + further * len(self.instance.sites) ** 2 * len(
            self.terms.fleet.names
        )

    def fill(self, m: Model, clock: Clock) -> None:
        self.add_flows(m, clock)
        self.add_cost(m, self._add_times(m) if self._is_timed else 0)
        if self._spare:
            self._add_durations(m)

    @cached_property
    def _most_delay(self) -> dict[Index, float]:
        """The longest possible delay on each arc out of a customer."""
        arcs = self.arcs.items() if self._is_timed else ()
        return {index: margin(arc.latest, arc.soonest) for index, arc in arcs if arc.tail}

    @cached_property
    def _waits(self) -> dict[Index, tuple[float, float]]:
        """The certain and the longest wait, for the arcs on which a vehicle can be early."""
        opens = self.terms.instance.opens.tolist()
        return {
            index: (margin(opens[arc.head], arc.latest), opens[arc.head] - arc.soonest)
            for index, arc in (self.arcs.items() if self.terms.early_cost.any() else ())
            if margin(opens[arc.head], arc.soonest)
        }

    @cached_property
    def _grace(self) -> dict[Index, float]:
        """The delay that is not yet late, for the arcs on which a longer one is possible and has a cost."""
        closes, cost = self.terms.instance.closes.tolist(), self.terms.late_cost.tolist()
        return {
            index: margin(closes[arc.head], arc.soonest)
            for index, arc in self.arcs.items()
            if arc.tail and cost[arc.vehicle_type][arc.head] and margin(arc.latest, closes[arc.head])
        }

    @cached_property
    def _tempting(self) -> set[str]:
        """The customers at which waiting is cheaper than at some other, so that it could pay to dawdle."""
        cost = self.terms.early_cost
        is_cheaper = (cost < cost.max(axis=1)[:, None]).any(axis=0)
        return {j for _, j, _ in self._waits if is_cheaper[self.site[j]]}

    def _add_times(self, m: Model) -> Any:
        """Add the flow of time, and return the cost of waiting and lateness."""
        terms, arcs, waits, grace = self.terms, self.arcs, self._waits, self._grace
        most_delay, first, opens = (
            self._most_delay,
            self.timetable.first.tolist(),
            self.terms.instance.opens.tolist(),
        )
        leaving, entering = grouped(arcs, slice(0, None, 2)), grouped(arcs, slice(1, None))
        m.later_arcs = pyo.Set(initialize=list(most_delay), dimen=3)
        m.delay = pyo.Var(
            m.later_arcs,
            bounds=lambda m, *arc: (0, most_delay[arc]),
            doc="How much later than its soonest the vehicle sets out; 0 if the arc is not driven.",
        )

        def delay(arc: Index) -> Any:
            return m.delay[arc] if arc in most_delay else 0

        def arrives(j: str, k: str) -> Any:
            return sum(arcs[arc].soonest * m.drive[arc] + delay(arc) for arc in entering[j, k])

        def starts(i: str, k: str) -> Any:
            return sum(
                first[arcs[a].vehicle_type][arcs[a].tail] * m.drive[a] + m.delay[a] for a in leaving[i, k]
            )

        @m.Expression(m.customers, doc="The start of service; 0 if the customer is left out.")
        def start(m: Model, i: str) -> Any:
            return sum(starts(i, k) for k in m.kinds) + self.offsets[self.site[i]] * (1 - unserved(m, i))

        @m.Constraint(m.later_arcs, doc="Only a driven arc has a delay, and one that the windows allow.")
        def delay_limit(m: Model, *arc: str) -> Any:
            return m.delay[arc] <= most_delay[arc] * m.drive[arc]

        m.late_arcs = pyo.Set(initialize=list(grace), dimen=3)
        m.late = pyo.Var(
            m.late_arcs, bounds=lambda m, *arc: (0, most_delay[arc]), doc="The lateness that the delay adds."
        )

        @m.Constraint(m.late_arcs, doc="A delay past the window's end is lateness.")
        def lateness(m: Model, *arc: str) -> Any:
            return m.late[arc] >= m.delay[arc] - grace[arc] * m.drive[arc]

        m.early_arcs = pyo.Set(initialize=list(waits), dimen=3)
        m.wait = pyo.Var(m.early_arcs, bounds=lambda m, *arc: (0, waits[arc][1]), doc="At the arc's end.")

        @m.Constraint(m.early_arcs, doc="A vehicle waits until the window opens.")
        def wait_at_least(m: Model, *arc: str) -> Any:
            return m.wait[arc] + delay(arc) >= waits[arc][1] * m.drive[arc]

        @m.Constraint(m.early_arcs, doc="It waits no longer than after its soonest arrival.")
        def wait_at_most(m: Model, *arc: str) -> Any:
            return m.wait[arc] <= waits[arc][1] * m.drive[arc]

        @m.Constraint(m.customers, m.kinds, doc="Service starts after the arrival and the wait.")
        def time_flow(m: Model, j: str, k: str) -> Any:
            if not terms.early_cost.any():  # then a later start gains nothing
                return possibly_empty(starts(j, k) >= arrives(j, k))
            waiting = sum(m.wait[arc] for arc in entering[j, k] if arc in waits)
            return possibly_empty(starts(j, k) == arrives(j, k) + waiting)

        m.tempting = pyo.Set(initialize=[j for j in m.customers if j in self._tempting])
        m.is_early = pyo.Var(m.tempting, domain=pyo.Binary, doc="The vehicle waits here.")
        waits_at = grouped(waits, 1)

        @m.Constraint(m.tempting, doc="Only a vehicle that is early waits.")
        def wait_if_early(m: Model, j: str) -> Any:
            longest = max(waits[arc][1] for arc in waits_at[j])
            return sum(m.wait[arc] for arc in waits_at[j]) <= longest * m.is_early[j]

        @m.Constraint(m.tempting, doc="One that is early starts as the window opens.")
        def no_dawdling(m: Model, j: str) -> Any:
            opening, last = opens[self.site[j]], float(self.timetable.last[:, self.site[j]].max())
            return sum(starts(j, k) for k in m.kinds) <= opening + margin(last, opening) * (1 - m.is_early[j])

        if self.undoes("loose_times"):
            m.starts_at_opening = pyo.Var(m.customers, domain=pyo.Binary, doc="Else it starts on arrival.")
            m.is_late = pyo.Var(m.late_arcs, domain=pyo.Binary, doc="The delay passes the window's end.")

            @m.Constraint(m.customers, doc="Service starts on arrival, unless as the window opens.")
            def exact_start_on_arrival(m: Model, j: str) -> Any:
                waiting = sum(starts(j, k) - arrives(j, k) for k in m.kinds)
                return waiting <= opens[self.site[j]] * m.starts_at_opening[j]

            @m.Constraint(m.customers, doc="Then it starts no later.")
            def exact_start_at_opening(m: Model, j: str) -> Any:
                opening, last = opens[self.site[j]], float(self.timetable.last[:, self.site[j]].max())
                later = margin(last, opening) * (1 - m.starts_at_opening[j])
                return sum(starts(j, k) for k in m.kinds) <= opening + later

            @m.Constraint(m.late_arcs, doc="Lateness is no more than the delay past the window's end.")
            def exact_lateness(m: Model, *arc: str) -> Any:
                return m.late[arc] <= m.delay[arc] - grace[arc] * m.is_late[arc]

            @m.Constraint(m.late_arcs, doc="There is none before that.")
            def exact_punctuality(m: Model, *arc: str) -> Any:
                return m.late[arc] <= most_delay[arc] * m.is_late[arc]

        def rate(costs: Any, arc: Index) -> float:
            return float(costs[arcs[arc].vehicle_type, arcs[arc].head])

        waiting = sum(rate(terms.early_cost, a) * (m.wait[a] - waits[a][0] * m.drive[a]) for a in waits)
        return waiting + sum(rate(terms.late_cost, arc) * m.late[arc] for arc in grace)

    @cached_property
    def _spare(self) -> dict[Index, float]:
        """What the quickest route over an arc leaves of `max_duration`, for the types that could pass it."""
        terms, table = self.terms, self.timetable
        return {
            index: margin(
                terms.duration, self._least_before(k, i) + float(table.legs[k, i, j] + table.to_go[k, j])
            )
            for index, (k, i, j, _, _) in self.arcs.items()
            if i and table.longest[k] > terms.duration
        }

    def _least_before(self, vehicle_type: int, site: int) -> float:
        return float(self.terms.time_out[vehicle_type, site])

    def _add_durations(self, m: Model) -> None:
        arcs, spare, legs = self.arcs, self._spare, self.timetable.legs
        leaving, entering = grouped(spare, slice(0, None, 2)), grouped(arcs, slice(1, None))
        m.limited_arcs = pyo.Set(initialize=list(spare), dimen=3)
        m.limited_visits = pyo.Set(initialize=list(leaving), dimen=2)
        m.detour = pyo.Var(
            m.limited_arcs,
            bounds=lambda m, *arc: (0, spare[arc]),
            doc="Driving and service before the arc's first customer, beyond the quickest way there.",
        )

        def before(arc: Index, further: float = 0.0) -> Any:
            least = self._least_before(arcs[arc].vehicle_type, arcs[arc].tail) + further
            return least * m.drive[arc] + (m.detour[arc] if arc in spare else 0)

        @m.Constraint(m.limited_visits, doc="The duration grows by each leg.")
        def duration_flow(m: Model, j: str, k: str) -> Any:
            so_far = sum(before(arc, float(legs[arcs[arc][:3]])) for arc in entering[j, k])
            return sum(before(arc) for arc in leaving[j, k]) == so_far

        @m.Constraint(m.limited_arcs, doc="Enough of the limit is left for the way home.")
        def duration_limit(m: Model, *arc: str) -> Any:
            return m.detour[arc] <= spare[arc] * m.drive[arc]

    def write(self, plan: Plan) -> Values:
        return self._values(plan, self.timetable)

    def true_values(self, plan: Plan, solution: Values) -> Values:
        return self._values(plan, self.true_timetable)

    def _values(self, plan: Plan, table: Timetable) -> Values:
        is_exact, behind = self.undoes("loose_times"), table.instance.opens - self.terms.instance.opens
        ids, values = self.instance.ids, defaultdict(dict, super().write(plan))
        for vehicle_type, customers in tours_of(self.terms, plan):
            for leg in table.along(vehicle_type, customers):
                arc = ids[leg.tail], ids[leg.head], self.terms.fleet.names[vehicle_type]
                delay, wait = (
                    leg.ready - behind[leg.tail] - self.timetable.first[vehicle_type, leg.tail],
                    table.instance.opens[leg.head] - leg.arrival,
                )
                if arc in self._most_delay:
                    values["delay"][arc] = delay
                if arc in self._grace:
                    values["late"][arc] = max(0.0, delay - self._grace[arc])
                if is_exact and arc in self._grace:
                    values["is_late"][arc] = delay > self._grace[arc]
                if is_exact and leg.head:
                    values["starts_at_opening"][arc[1],] = wait > 0
                if arc in self._waits and wait > 0:
                    values["wait"][arc] = wait
                    if arc[1] in self._tempting:
                        values["is_early"][arc[1],] = 1.0
                if arc in self._spare:
                    values["detour"][arc] = leg.elapsed - self._least_before(vehicle_type, leg.tail)
        return values
