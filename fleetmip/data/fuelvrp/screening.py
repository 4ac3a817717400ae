"""Causes of infeasibility that need no solver."""

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: FuelvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    terms = Terms(instance)
    unserved = np.flatnonzero(~terms.can_serve.any(axis=0)).tolist()
    if found := [f"customer {quote(instance.ids[site])} {_cause(terms, site)}" for site in unserved]:
        return found
    if terms.fewest_vehicles > sum(terms.fleet.available):
        total, room = instance.demands.sum(), terms.fleet.capacity @ terms.fleet.available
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
        return f"is due by {customer.latest:.12g}, but service cannot {verb} before {moment:.6g}"
    return f"cannot be served in time to be back at the depot by {instance.depot.latest:.12g}"


def remarks(instance: FuelvrpInstance) -> list[str]:
    due = [customer for customer in instance.customers if customer.latest is not None]
    if instance.windows != "soft" or not due or any(np.any(customer.late_cost) for customer in due):
        return []
    return [
        "the windows are soft and no customer has a late_cost, so a late stop costs nothing; "
        "--set windows=start makes them binding"
    ]
