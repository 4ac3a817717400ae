"""Causes of infeasibility that need no solver."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from fleetmip.data import day_causes
from fleetmip.data.day_causes import Cause
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.reach import cut_off, unjoined
from fleetmip.support.errors import listing

_MORE_VEHICLES = "more vehicles"
_SOFT_WINDOWS = "--set windows=soft"
_MORE_DURATION = "a greater max_duration"


def infeasibility_reasons(instance: FuelvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    terms, required = Terms(instance), np.flatnonzero(instance.is_required).tolist()
    return (
        cut_off(instance, [0], required)
        or day_causes.sentences(instance, _causes(terms, required))
        or _fleet_too_small(terms)
    )


def why_left_out(instance: FuelvrpInstance, names: Iterable[str]) -> dict[str, str]:
    """The cause for each of these customers that no vehicle could serve, even alone."""
    return day_causes.texts_by_id(instance, names, partial(_causes, Terms(instance)))


def relaxations(instance: FuelvrpInstance) -> list[str]:
    """The remedies for the causes that are known; or else the limits that could rule out a plan."""
    terms, required = Terms(instance), np.flatnonzero(instance.is_required).tolist()
    if causes := _causes(terms, required):
        return day_causes.remedies_of(causes.values())
    if _fleet_too_small(terms):
        return [_MORE_VEHICLES, "larger vehicles"]
    suitable = np.array(terms.fleet.available) @ terms.can_serve[:, required]
    limits = {
        _MORE_VEHICLES: (suitable < len(required)).any(),
        _SOFT_WINDOWS: instance.windows != "soft" and np.isfinite(instance.closes[required]).any(),
        _MORE_DURATION: instance.max_duration is not None,
        day_causes.LATER_END: instance.depot.latest is not None,
        day_causes.MORE_ROADS: instance.missing_roads is not None,
    }
    return [way for way, applies in limits.items() if applies]


def _fleet_too_small(terms: Terms) -> list[str]:
    if terms.fewest_vehicles <= sum(terms.fleet.available):
        return []
    total, room = terms.instance.required_demand, terms.fleet.capacity @ terms.fleet.available
    return [f"the total demand {total:.12g} is above the fleet's capacity {room:.12g}"]


def _causes(terms: Terms, sites: list[int]) -> dict[int, Cause]:
    """Why no vehicle can serve a customer, for those of the sites of which that is plain."""
    causes = {site: _cause(terms, site) for site in sites if not terms.can_serve[:, site].any()}
    return causes | dict.fromkeys(unjoined(terms.instance, [0], sites), day_causes.NO_ROADS)


def _cause(terms: Terms, site: int) -> Cause:
    instance, customer = terms.instance, terms.instance.customers[site - 1]
    fits = customer.demand <= terms.capacity
    if not fits.any():
        largest = terms.fleet.capacity.max()
        text = f"has the demand {customer.demand:.12g}, above the largest capacity {largest:.12g}"
        return Cause(text, ("a larger vehicle",))
    if instance.windows != "soft" and (cause := day_causes.closes_before_the_day(instance, site)):
        return cause.with_remedies(_SOFT_WINDOWS)
    if cause := day_causes.opens_after_the_day(instance, site):
        return cause
    vehicle_type = int(np.where(fits, terms.pace, np.inf).argmin())  # the fastest that can carry the demand
    start, duration = terms.first_start[vehicle_type, site], terms.least_duration[vehicle_type, site]
    if duration > terms.duration:
        limit = f"max_duration {instance.max_duration:.12g}"
        return Cause(f"needs {duration:.6g} for driving and service, above {limit}", (_MORE_DURATION,))
    if start > terms.deadline[site]:
        return _served_late(instance, site, start).with_remedies(_SOFT_WINDOWS)
    return day_causes.too_late_back(instance, start + customer.service + terms.time_home[vehicle_type, site])


def _served_late(instance: FuelvrpInstance, site: int, start: float) -> Cause:
    closes = instance.closes[site]
    verb, service = ("end", instance.services[site]) if instance.windows == "finish" else ("start", 0.0)
    due, soonest = day_causes.readings(instance, closes, start + service)
    text = f"is due by {due}, but service cannot {verb} before {soonest}"
    if service > instance.depot.earliest + closes - instance.customers[site - 1].earliest:
        cause = Cause(f"{text}, since it takes longer than the window lasts", (day_causes.WIDER_WINDOWS,))
    else:
        cause = day_causes.too_late_there(instance, text)
    return cause.with_remedies("--set windows=start") if start <= closes else cause


def remarks(instance: FuelvrpInstance) -> list[str]:
    return _free_lateness(instance) + _missed_mornings(instance)


def _missed_mornings(instance: FuelvrpInstance) -> list[str]:
    """Soft windows that were meant for the next morning leave a plan, in which every such stop is late."""
    if instance.windows != "soft" or instance.clock is None:
        return []
    causes = {
        site: cause
        for site in range(1, len(instance.ids))
        if day_causes.day_to_add(instance, site)
        and (cause := day_causes.closes_before_the_day(instance, site))
    }
    found = listing(day_causes.sentences(instance, causes), 3, "; ")
    return [f"some stops are late in every plan: {found}"] if causes else []


def _free_lateness(instance: FuelvrpInstance) -> list[str]:
    due = [customer for customer in instance.customers if customer.latest is not None]
    if instance.windows != "soft" or not due or any(np.any(customer.late_cost) for customer in due):
        return []
    return [
        "the windows are soft and no customer has a late_cost, so a late stop costs nothing; "
        "--set windows=start makes them binding"
    ]
