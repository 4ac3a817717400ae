"""The rows that `paper` gets for time windows and partial charging, which are not the paper's."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.evrp.day import Day
from fleetmip.models.formulation import Model
from fleetmip.models.rows import margin
from fleetmip.models.unserved import unserved


def add_times(m: Model, day: Day, site: Mapping[str, int]) -> None:
    """`t` counts from the depot's opening, and `start` is what the instance's clock reads."""
    instance, depot, g = day.instance, day.instance.depot.id, day.charge_time
    opens, deadline, service, travel = (
        day.opens.tolist(),
        day.deadline.tolist(),
        day.services.tolist(),
        day.travel.tolist(),
    )
    last = max(day.end, *opens)
    m.t = pyo.Var(m.stops, bounds=(0, last), doc="The start of service or of charging, since the day began.")
    m.timed_arcs = pyo.Set(
        initialize=[(i, j) for i, j in m.arcs if instance.has_road(site[i], site[j])], dimen=2
    )

    @m.Expression(m.customers, doc="The start of service.")
    def start(m: Model, i: str) -> Any:
        return m.t[i] + float(instance.depot.earliest + day.skipped[site[i]])

    def unless_left_out(i: str, limit: float) -> Any:
        return limit + margin(opens[site[i]], limit) * unserved(m, i)

    @m.Constraint(m.customers, doc="Service starts no sooner than the window opens.")
    def ext_window_opens(m: Model, i: str) -> Any:
        return m.t[i] >= opens[site[i]]

    @m.Constraint(m.customers, doc="And no later than it closes.")
    def ext_window_closes(m: Model, i: str) -> Any:
        return m.t[i] <= unless_left_out(i, deadline[site[i]])

    @m.Constraint(m.timed_arcs, doc="A stop begins, or the day ends, after the stop before it and the drive.")
    def ext_time_flow(m: Model, i: str, j: str) -> Any:
        drive = min(travel[site[i]][site[j]], 2 * last + 1)
        if i == depot:
            return m.t[j] >= drive * m.x[i, j]
        stay, longest = (
            (g * (m.y[i] - m.q[i]), g * instance.battery) if i in m.stations else (service[site[i]],) * 2
        )
        slack = (last + longest + drive) * (1 - m.x[i, j])
        return (day.end if j == depot else m.t[j]) >= m.t[i] + stay + drive - slack

    if instance.charges_partly:

        @m.Constraint(m.stations, doc="A station charges any amount, in place of (13).")
        def ext_partial_charge(m: Model, i: str) -> Any:
            return m.y[i] >= m.q[i]
