"""A lower bound for electric routing that needs no solver and suits any size."""

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_from
from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import SLACK


def quick_bound(instance: EvrpInstance) -> float:
    """Bounds the distance driven, the distance that each unit of load rides, and the vehicles, one by one."""
    customers = slice(1, instance.first_station)
    demand, vehicles = instance.demands[customers], instance.fewest_vehicles
    out, home = (shortest_from(instance, [0], backwards)[customers] for backwards in (False, True))
    # A route is as long as the round trip to its farthest customer, and so as their mean by demand.
    radial = float(demand @ (out + home)) / (instance.capacity * SLACK)
    distance = max(radial, float((out + home).max()), _spanning_length(instance, out, home))
    energy = instance.empty_rate * distance + instance.load_rate * float(demand @ out)
    return instance.energy_price * energy + instance.vehicle_cost * vehicles


def _spanning_length(instance: EvrpInstance, out: Floats, home: Floats) -> float:
    """Less their ways home, the routes join every customer to the depot: no shorter than Prim's tree."""
    distance, first = instance.distance_matrix, instance.first_station
    # A leg that passes stations is at least as long as the ways to and from the nearest ones.
    near = np.full(first - 1, np.inf)
    if instance.stations and not instance.is_metric:
        near = np.minimum(distance[1:first, first:].min(axis=1), distance[first:, 1:first].min(axis=0))
    joining, waiting, length = out.copy(), np.ones(first - 1, dtype=bool), 0.0
    for _ in range(first - 1):
        nearest = int(np.where(waiting, joining, np.inf).argmin())
        length, waiting[nearest] = length + joining[nearest], False
        either_way = np.minimum(distance[1 + nearest, 1:first], distance[1:first, 1 + nearest])
        np.minimum(joining, np.minimum(either_way, near[nearest] + near), out=joining)
    return float(length + np.sort(home)[: instance.fewest_vehicles].sum())
