"""Bounds on routing for fuel and punctuality that need no search."""

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.verdict import SLACK
from fleetmip.models.lengths import radial_length, spanning_length


def quick_bound(instance: FuelvrpInstance) -> float:
    """Bound the distance driven, the distance that each unit of load rides, and lateness, one by one."""
    terms = Terms(instance)
    demand, out, home = instance.demands[1:], terms.out[1:], terms.home[1:]
    distance = max(
        radial_length(out + home, demand, float(terms.fleet.capacity.max()) * SLACK),
        spanning_length(instance.distance_matrix[1:, 1:], out, home, terms.fewest_vehicles),
    )
    lateness = (terms.late_cost * np.maximum(terms.first_start - instance.closes, 0)).min(axis=0).sum()
    return float(terms.rate.min() * distance + instance.load_rate * (demand @ out) + lateness)
