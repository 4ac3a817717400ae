"""The rules that the checkers of all routing problems have in common."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from pydantic import BaseModel, ConfigDict

from fleetmip.data.dimensions import BaseQuantity
from fleetmip.data.fleet import Vehicle
from fleetmip.data.plan_tables import time_text
from fleetmip.data.plan_units import units_for
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import TOLERANCE, Plan, Verdict
from fleetmip.data.working_day import DayInstance
from fleetmip.support.errors import quote


class VehicleRoute(BaseModel):
    """Where the fleet has one entry, a route need not name it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)
    vehicle: str | None = None
    stops: list[str]


def faults_of_shape(ids: Sequence[str], stops: Sequence[str]) -> list[str]:
    """The faults in the order of a route's stops. `ids` are those of all sites, the depot first."""
    depot, known, faults = ids[0], set(ids), []
    if not stops:
        return ["has no stops"]
    if stops[0] != depot:
        faults.append(f"starts at {quote(stops[0])}, not at the depot {quote(depot)}")
    if stops[-1] != depot:
        faults.append(f"ends at {quote(stops[-1])}, not at the depot {quote(depot)}")
    if depot in stops[1:-1]:
        faults.append(f"passes the depot {quote(depot)} between its two ends")
    return faults + [
        f"stop {quote(stop)} is not in the instance" for stop in dict.fromkeys(stops) if stop not in known
    ]


def faults_of_roads(instance: RoutingInstance, sites: Sequence[int]) -> list[str]:
    return [
        f"there is no road from {quote(instance.ids[start])} to {quote(instance.ids[end])}"
        for start, end in pairwise(sites)
        if not instance.has_road(start, end)
    ]


def faults_of_visits(customers: Iterable[str], routes: Iterable[Sequence[str]]) -> list[str]:
    visits = Counter(stop for stops in routes for stop in stops)
    return [
        f"customer {quote(name)} {f'is visited {visits[name]} times' if visits[name] else 'is not visited'}"
        for name in customers
        if visits[name] != 1
    ]


def left_out(instance: DayInstance, routes: Iterable[Sequence[str]]) -> dict[str, float]:
    """The optional customers that no route visits, with their penalties."""
    visited = {stop for stops in routes for stop in stops}
    return {
        customer.id: penalty
        for customer in instance.customers
        if customer.id not in visited
        and (penalty := instance.unserved_penalty if customer.penalty is None else customer.penalty)
        is not None
    }


def day_verdict(
    instance: DayInstance,
    routes: list[Plan],
    breakdown: dict[str, float],
    unserved: Mapping[str, float],
    violations: list[str],
) -> Verdict:
    """Add who is left out, and what is needed to show the plan, where the instance has such things."""
    plan: Plan = {"routes": routes}
    if instance.has_optional_customers:
        plan["unserved"], breakdown["penalties"] = list(unserved), math.fsum(unserved.values())
    return Verdict(math.fsum(breakdown.values()), violations, breakdown, plan | labels_of(instance, "money"))


def labels_of(instance: RoutingInstance, objective: BaseQuantity) -> Plan:
    """The keys that are needed to show a plan without its instance: the clock, units and sites' details."""
    details = {site.id: dict(site.details) for site in instance.sites if site.details}
    labels = {"clock": getattr(instance, "clock", None), **units_for(instance, objective), "details": details}
    return {key: value for key, value in labels.items() if value}


def is_after(instance: DayInstance, moment: float, site: int) -> bool:
    """Whether a time since the depot's opening is past the site's window.

    The tolerance follows the length of the day, and not the size of the clock's readings.
    """
    limit = instance.closes[site]
    return bool(moment > limit and moment > limit + instance.leeway(np.array(limit), TOLERANCE))


def clock_text(instance: DayInstance, moment: float) -> str:
    """A time since the depot's opening as the clock reads, with the digits that a violation needs."""
    reading = instance.depot.earliest + moment
    return f"{reading:.13g}" + (f" ({time_text(reading, instance.clock)})" if instance.clock else "")


def entries_named(vehicles: Sequence[Vehicle], routes: Iterable[VehicleRoute]) -> list[int | None]:
    """For each route, return the place of its vehicle in `vehicles`, or None."""
    entry: dict[str | None, int] = {vehicle.id: number for number, vehicle in enumerate(vehicles)}
    if len(vehicles) == 1:
        entry[None] = 0
    return [entry.get(route.vehicle) for route in routes]


def faults_of_fleet(vehicles: Sequence[Vehicle], routes: Mapping[int, VehicleRoute]) -> list[str]:
    """The routes that name no vehicle of the fleet, and the vehicles that drive too often.

    `routes` are by their number in the plan.
    """
    entries = entries_named(vehicles, routes.values())
    faults = [
        f"route {position}: "
        + (
            "names no vehicle"
            if route.vehicle is None
            else f"vehicle {quote(route.vehicle)} is not in the instance"
        )
        for (position, route), entry in zip(routes.items(), entries, strict=True)
        if entry is None
    ]
    uses = Counter(entries)
    return faults + [
        f"vehicle {quote(vehicle.id)} drives {uses[entry]} routes, but its count is {vehicle.count}"
        for entry, vehicle in enumerate(vehicles)
        if uses[entry] > vehicle.count
    ]
