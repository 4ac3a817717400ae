"""Bounds on routing for fuel and punctuality that need no search."""

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.verdict import SLACK
from fleetmip.models.lengths import among, radial_length, spanning_length


def quick_bound(instance: FuelvrpInstance) -> float:
    """Bound the distance driven, the distance that each unit of load rides, and lateness, one by one."""
    terms = Terms(instance)
    if not len(required := np.flatnonzero(instance.is_required)):
        return 0.0
    demand, out, home, vehicles = (
        instance.demands[required],
        terms.out[required],
        terms.home[required],
        terms.fewest_vehicles,
    )
    distance = radial_length(out + home, demand, float(terms.fleet.capacity.max()) * SLACK)
    if instance.is_metric or not instance.has_optional_customers:  # or else one of those could be a short cut
        distance = max(distance, spanning_length(among(instance, required), out, home, vehicles))
    lateness = (
        (terms.late_cost * np.maximum(terms.first_start - instance.closes, 0)).min(axis=0)[required].sum()
    )
    driving = terms.rate.min() * distance + instance.load_rate * (demand @ out)
    return float(driving + lateness + terms.fixed_cost.min() * vehicles)
