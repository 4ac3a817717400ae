"""Causes of infeasibility that need no solver."""

from collections.abc import Iterable

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.plan_tables import time_text
from fleetmip.data.reach import cut_off
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: FuelvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    terms = Terms(instance)
    if found := cut_off(instance, [0], np.flatnonzero(instance.is_required).tolist()):
        return found
    unserved = np.flatnonzero(~terms.can_serve.any(axis=0) & instance.is_required).tolist()
    if found := [f"customer {quote(instance.ids[site])} {_cause(terms, site)}" for site in unserved]:
        return found
    if terms.fewest_vehicles > sum(terms.fleet.available):
        total, room = instance.required_demand, terms.fleet.capacity @ terms.fleet.available
        return [f"the total demand {total:.12g} is above the fleet's capacity {room:.12g}"]
    return []


def _cause(terms: Terms, site: int) -> str:
    instance, customer = terms.instance, terms.instance.customers[site - 1]
    fits = customer.demand <= terms.capacity
    if not fits.any():
        largest = terms.fleet.capacity.max()
        return f"has the demand {customer.demand:.12g}, above the largest capacity {largest:.12g}"
    vehicle_type = int(np.where(fits, terms.pace, np.inf).argmin())  # the fastest that can carry the demand
    start, duration = terms.first_start[vehicle_type, site], terms.least_duration[vehicle_type, site]
    if duration > terms.duration:
        return (
            f"needs {duration:.6g} for driving and service, above max_duration {instance.max_duration:.12g}"
        )
    if start > terms.deadline[site]:
        verb, moment = ("end", start + customer.service) if instance.windows == "finish" else ("start", start)
        due, soonest = (
            time_text(instance.depot.earliest + t, instance.clock) for t in (instance.closes[site], moment)
        )
        return f"is due by {due}, but service cannot {verb} before {soonest}"
    end = time_text(instance.depot.latest or 0, instance.clock)
    return f"cannot be served in time to be back at the depot by {end}"


def why_left_out(instance: FuelvrpInstance, names: Iterable[str]) -> dict[str, str]:
    """The cause for each of these customers that no vehicle could serve, even alone."""
    terms, site = Terms(instance), {name: number for number, name in enumerate(instance.ids)}
    return {name: _cause(terms, site[name]) for name in names if not terms.can_serve[:, site[name]].any()}


def relaxations(instance: FuelvrpInstance) -> list[str]:
    """The limits that could stand in the way of a plan, as ways to ease them."""
    limits = {
        "more vehicles": sum(vehicle.count for vehicle in instance.vehicles) < len(instance.customers),
        "--set windows=soft": instance.windows != "soft" and np.isfinite(instance.closes[1:]).any(),
        "a greater max_duration": instance.max_duration is not None,
        "a later end of the depot's day": instance.depot.latest is not None,
    }
    return [way for way, applies in limits.items() if applies]


def remarks(instance: FuelvrpInstance) -> list[str]:
    due = [customer for customer in instance.customers if customer.latest is not None]
    if instance.windows != "soft" or not due or any(np.any(customer.late_cost) for customer in due):
        return []
    return [
        "the windows are soft and no customer has a late_cost, so a late stop costs nothing; "
        "--set windows=start makes them binding"
    ]
