"""The rows of `strong` for time windows: two times flow along the arcs, with no big M.

One is the start of service. The other, the span, is that less the time in which the charge on board could be
charged. Charging does not change the span, so along any link it rises by the driving time plus the time to
charge the link's energy.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.evrp.day import Day
from fleetmip.data.verdict import Plan
from fleetmip.models.evrp.flows import energy_terms
from fleetmip.models.evrp.links import Link
from fleetmip.models.formulation import Index, Model, Values
from fleetmip.models.rows import grouped, possibly_empty
from fleetmip.models.unserved import unserved


def add_time_flows(m: Model, day: Day, links: Mapping[Index, Link]) -> None:
    instance, g = day.instance, day.charge_time
    depot, full = instance.depot.id, g * instance.battery
    site = {name: number for number, name in enumerate(instance.ids)}
    demand = {customer.id: customer.demand for customer in instance.customers}
    first, last, service = day.first_start.tolist(), day.last_start.tolist(), day.services.tolist()
    parallel = grouped(links, slice(2))
    m.later_arcs = pyo.Set(initialize=[arc for arc in parallel if arc[0] != depot], dimen=2)
    leaving, entering = grouped(m.later_arcs, 0), grouped(parallel, 1)
    m.start_on_arc = pyo.Var(
        m.later_arcs, bounds=(0, day.end), doc="The start at the arc's tail; 0 if it is not driven."
    )

    def starts(i: str) -> Any:
        return sum(m.start_on_arc[arc] for arc in leaving[i])

    def busy(arc: Index) -> Any:
        return sum((service[site[arc[0]]] + links[link].time) * m.drive[link] for link in parallel[arc])

    @m.Expression(m.customers, doc="The start of service; 0 if the customer is left out.")
    def start(m: Model, i: str) -> Any:
        return starts(i) + float(instance.depot.earliest + day.skipped[site[i]]) * (1 - unserved(m, i))

    @m.Constraint(m.later_arcs, doc="Service starts no sooner than the window opens.")
    def window_opens(m: Model, i: str, j: str) -> Any:
        return m.start_on_arc[i, j] >= first[site[i]] * m.used[i, j]

    @m.Constraint(m.later_arcs, doc="It starts within the window, and in time for the next one.")
    def window_closes(m: Model, i: str, j: str) -> Any:
        return m.start_on_arc[i, j] <= sum(
            min(last[site[i]], last[site[j]] - service[site[i]] - links[link].time) * m.drive[link]
            for link in parallel[i, j]
        )

    @m.Constraint(m.customers, doc="Service starts after the drive from the stop before.")
    def time_flow(m: Model, j: str) -> Any:
        arrival = sum(busy(arc) + (0 if arc[0] == depot else m.start_on_arc[arc]) for arc in entering[j])
        return possibly_empty(starts(j) >= arrival)

    if not g:
        return
    m.span_on_arc = pyo.Var(
        m.later_arcs, bounds=(-full, day.end), doc="The span at the arc's tail; 0 if it is not driven."
    )

    def span_after(arc: Index) -> Any:
        charging = (
            term
            for link in parallel[arc]
            for term in energy_terms(m, instance, link, g * links[link].length, demand)
        )
        return (-full * m.used[arc] if arc[0] == depot else m.span_on_arc[arc]) + busy(arc) + sum(charging)

    @m.Constraint(m.customers, doc="The span is the start less the time to charge what is on board.")
    def span_of_start(m: Model, i: str) -> Any:
        return sum(m.span_on_arc[arc] for arc in leaving[i]) == starts(i) - g * m.charge_on_arrival[i]

    @m.Constraint(m.later_arcs, doc="It is at most the start.")
    def span_at_most(m: Model, i: str, j: str) -> Any:
        return m.span_on_arc[i, j] <= m.start_on_arc[i, j]

    @m.Constraint(m.later_arcs, doc="And at least the start less a full charge.")
    def span_at_least(m: Model, i: str, j: str) -> Any:
        return m.span_on_arc[i, j] >= m.start_on_arc[i, j] - full * m.used[i, j]

    @m.Constraint(m.customers, doc="The span rises along each link.")
    def span_flow(m: Model, j: str) -> Any:
        return possibly_empty(
            sum(m.span_on_arc[arc] for arc in leaving[j]) >= sum(map(span_after, entering[j]))
        )

    @m.Constraint(m.customers, doc="The vehicle is back in time, with any charging on its way home.")
    def back_in_time(m: Model, i: str) -> Any:
        if (i, depot) not in parallel:
            return pyo.Constraint.Skip
        filled = [link for link in parallel[i, depot] if links[link].stations and not instance.charges_partly]
        left = sum((full - g * instance.empty_rate * links[link].last_leg) * m.drive[link] for link in filled)
        return span_after((i, depot)) + left <= day.end * m.used[i, depot]


def time_values(day: Day, route: Plan) -> Values:
    """The times on the arcs of a checked route."""
    visits = [visit for visit in route["visits"] if visit["kind"] != "station"]
    values: Values = {"start_on_arc": {}, "span_on_arc": {}}
    for visit, following in pairwise(visits[1:]):
        arc, start = (visit["stop"], following["stop"]), day.reading(visit["start"])
        values["start_on_arc"][arc] = start
        if day.charge_time:
            values["span_on_arc"][arc] = start - day.charge_time * visit["charge_on_arrival"]
    return values
