"""Why no vehicle can serve a customer within the working day, and what would change that."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fleetmip.data.plan_tables import SECONDS, time_text
from fleetmip.data.route_rules import clock_text, is_after
from fleetmip.data.working_day import DayInstance
from fleetmip.support.errors import quote

EARLIER_START = "an earlier start of the depot's day"
LATER_END = "a later end of the depot's day"
WIDER_WINDOWS = "wider windows"
MORE_ROADS = "giving more of the roads that are null"

_SECONDS_A_DAY = 86_400


class Cause(NamedTuple):
    #: It continues "customer 'A' ...".
    text: str
    #: Each continues "try ...".
    remedies: tuple[str, ...]

    def with_remedies(self, *remedies: str) -> "Cause":
        return Cause(self.text, (*self.remedies, *remedies))


NO_ROADS = Cause("is not joined to the depot by roads in both directions", (MORE_ROADS,))


def sentences(instance: DayInstance, causes: Mapping[int, Cause]) -> list[str]:
    return [f"customer {quote(instance.ids[site])} {cause.text}" for site, cause in causes.items()]


def remedies_of(causes: Iterable[Cause]) -> list[str]:
    return list(dict.fromkeys(remedy for cause in causes for remedy in cause.remedies))


def closes_before_the_day(instance: DayInstance, site: int) -> Cause | None:
    """The cause if the customer's window is over when the vehicles set out."""
    if not is_after(instance, 0.0, site):
        return None
    closes, opens = readings(instance, instance.closes[site], 0.0)
    text = f"closes at {closes}, before the depot opens at {opens}"
    if (day := day_to_add(instance, site)) is None:
        closing = (instance.depot.latest or 0) * SECONDS.get(instance.clock or "", 0)
        if closing > _SECONDS_A_DAY:  # on a night shift, the window may as well be that of the next morning
            return Cause(text, (EARLIER_START, LATER_END, WIDER_WINDOWS))
        return Cause(text, (EARLIER_START, WIDER_WINDOWS))
    customer = instance.customers[site - 1]
    start, end = (time_text(day + (t or 0), instance.clock) for t in (customer.earliest, customer.latest))
    window = f"{start} to {end}" if customer.earliest else end
    return Cause(
        f"{text} (the next morning would be {window})",
        (f"adding {day:g} to the times that mean the next morning",),
    )


def opens_after_the_day(instance: DayInstance, site: int) -> Cause | None:
    """The cause if the vehicles must be back before the customer's window begins."""
    if not is_after(instance, instance.opens[site], 0):
        return None
    opens, closes = readings(instance, instance.opens[site], instance.closes[0])
    return Cause(f"opens at {opens}, after the depot closes at {closes}", (LATER_END, WIDER_WINDOWS))


def too_late_there(instance: DayInstance, text: str) -> Cause:
    """Vehicles that set out at time 0 can start no earlier."""
    return Cause(text, (EARLIER_START, WIDER_WINDOWS) if instance.depot.earliest else (WIDER_WINDOWS,))


def too_late_back(instance: DayInstance, back: float, remark: str = "") -> Cause:
    """`back` is the earliest return from the customer, since the depot's opening."""
    limit, soonest = readings(instance, instance.closes[0], back)
    return Cause(
        f"cannot be served in time to be back at the depot by {limit}: "
        f"no vehicle returns before {soonest}{remark}",
        (LATER_END,),
    )


def readings(instance: DayInstance, first: float, second: float) -> tuple[str, str]:
    """Two times since the depot's opening as the clock reads, with enough digits to tell them apart."""
    one, other = (time_text(instance.depot.earliest + t, instance.clock) for t in (first, second))
    return (one, other) if one != other else (clock_text(instance, first), clock_text(instance, second))


def day_to_add(instance: DayInstance, site: int) -> float | None:
    """The length of a day, if the shift passes midnight and the customer's window fits in a day later.

    Without `clock`, the unit is that in which the depot opens between noon and midnight.
    """
    depot, customer = instance.depot, instance.customers[site - 1]
    if customer.latest is None or customer.latest >= depot.earliest:
        return None
    end = math.inf if depot.latest is None else depot.latest
    is_stated = instance.clock is not None and depot.latest is not None
    for unit in [instance.clock] if instance.clock else SECONDS:
        day = _SECONDS_A_DAY / SECONDS[unit]
        if (0 if is_stated else day / 2) <= depot.earliest <= day and customer.earliest + day < end:
            return day
    return None


def texts_by_id(
    instance: DayInstance, names: Iterable[str], causes_of: Callable[[list[int]], Mapping[int, Cause]]
) -> dict[str, str]:
    """The cause for each of the named customers that has one. `causes_of` takes the numbers of sites."""
    site = {name: number for number, name in enumerate(instance.ids)}
    return {instance.ids[at]: cause.text for at, cause in causes_of([site[name] for name in names]).items()}
