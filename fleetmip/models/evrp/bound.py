"""A lower bound for electric routing that needs no solver and suits any size."""

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.reach import shortest_from
from fleetmip.data.verdict import SLACK
from fleetmip.models.lengths import among, radial_length, spanning_length
from fleetmip.support.arrays import Floats, Ints


def quick_bound(instance: EvrpInstance) -> float:
    """Bound the distance driven, the distance that each unit of load rides, and the vehicles, one by one."""
    if not len(customers := np.flatnonzero(instance.is_required)):
        return 0.0
    demand, vehicles = instance.demands[customers], instance.fewest_vehicles
    out, home = (shortest_from(instance, [0], backwards)[customers] for backwards in (False, True))
    distance = radial_length(out + home, demand, instance.capacity * SLACK)
    if instance.is_metric or not instance.has_optional_customers:  # or else one of those could be a short cut
        detours = _to_a_station(instance, customers)
        distance = max(distance, spanning_length(among(instance, customers), out, home, vehicles, detours))
    energy = instance.empty_rate * distance + instance.load_rate * float(demand @ out)
    return instance.energy_price * energy + instance.vehicle_cost * vehicles


def _to_a_station(instance: EvrpInstance, customers: Ints) -> Floats | None:
    """A leg that passes stations is at least as long as the ways to and from the nearest ones."""
    distance, first = instance.distance_matrix, instance.first_station
    if not instance.stations or instance.is_metric:
        return None
    return np.minimum(distance[customers, first:].min(axis=1), distance[first:, customers].min(axis=0))
