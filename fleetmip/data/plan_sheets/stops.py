"""The rows of the table `stops`, and what their stale figures tell of the order in which they were written.

Two rows that changed places look just like two rows whose `position` cells were exchanged. Only the loads
and times beside them tell which was done. They serve for nothing else.
"""

import datetime
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from fleetmip.data.plan_sheets.book import PlanTable
from fleetmip.data.plan_sheets.ids import ids_in, required_ids_in
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.tables.sheet import Row
from fleetmip.support.errors import quote

_ROUNDING = 0.011  # of loads that a spreadsheet saved with two decimals


class Label(NamedTuple):
    """A route as the cells name it. Blank cells give None and ""."""

    period: int | None
    route: str

    def __str__(self) -> str:
        route = f"route {self.route if self.route.isdecimal() else quote(self.route)}"
        return (route if self.route else "a new route") + (f" of period {self.period}" if self.period else "")

    def agrees_with(self, other: "Label") -> bool:
        """Whether the two are the same in all cells that both have."""
        return all(not own or not theirs or own == theirs for own, theirs in zip(self, other, strict=True))


@dataclass(frozen=True, eq=False)
class Stop:
    row: Row
    name: str
    is_depot: bool
    label: Label
    position: float | None
    vehicle: str | None
    #: The stale figures: how far the route has come, the load on leaving, and what may have been unloaded.
    progress: float | None
    load: float | None
    unloaded: tuple[float, ...]

    def may_follow(self, before: "Stop") -> bool:
        """Whether the figures allow that this row was written just below the other."""
        if self.progress is not None and before.progress is not None and self.progress < before.progress:
            return False
        if self.load is None or before.load is None or not self.unloaded:
            return True
        return any(
            math.isclose(before.load, self.load + amount, rel_tol=1e-8, abs_tol=_ROUNDING)
            for amount in self.unloaded
        )


def figures_follow(stops: Sequence[Stop]) -> bool:
    return all(stop.may_follow(before) for before, stop in pairwise(stops))


def stops_in(
    table: PlanTable,
    instance: RoutingInstance,
    depots: Collection[str],
    vehicles: Sequence[str],
    periods: int | None,
) -> list[Stop]:
    """The columns `vehicle` and `period` are read only if there are `vehicles` or `periods`."""
    names = required_ids_in(table, "stop", instance.ids, "site")
    driven_by = ids_in(table, "vehicle", vehicles, "vehicle") if vehicles else [None] * len(names)
    demands = {site.id: getattr(site, "demand", 0.0) for site in instance.sites}
    factor = instance.shown_unit("load").factor

    def unloaded(row: Row, name: str) -> tuple[float, ...]:
        if periods is None:
            return demands[name], demands[name] * factor
        return () if (quantity := table.figure(row, "quantity")) is None else (quantity,)

    return [
        Stop(
            row,
            name,
            name in depots,
            Label(None if periods is None else _period(table, row, periods), table.text(row, "route")),
            table.number(row, "position"),
            vehicle,
            _progress(table, row),
            table.figure(row, "load"),
            unloaded(row, name),
        )
        for row, name, vehicle in zip(table.rows, names, driven_by, strict=True)
    ]


def _period(table: PlanTable, row: Row, periods: int) -> int | None:
    if (period := table.number(row, "period")) is None:
        return 1 if periods == 1 else None
    if not (period.is_integer() and 1 <= period <= periods):
        raise table.error(f"should be a whole number from 1 to {periods}, got {period:g}", row, "period")
    return int(period)


def _progress(table: PlanTable, row: Row) -> float | None:
    """The time of arrival, or else the distance driven, in any unit."""
    if not table.has("arrival"):
        return table.figure(row, "distance")
    cell = table.cell(row, "arrival")
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() // 60
    if clock := re.fullmatch(r"([0-9]{1,9}):([0-9]{2})(:[0-9.]+)?", str(cell)):
        return 60 * int(clock[1]) + int(clock[2])
    return table.figure(row, "arrival")
