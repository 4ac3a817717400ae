"""Lower bounds on the distance that any routes from one depot must cover. Arrays are by customer."""

import numpy as np

from fleetmip.data.routing import RoutingInstance
from fleetmip.support.arrays import Floats, Ints


def among(instance: RoutingInstance, sites: Ints) -> Floats:
    """The distances among some sites in rising order, without a copy if they follow each other."""
    if sites[-1] - sites[0] == len(sites) - 1:
        return instance.distance_matrix[sites[0] : sites[-1] + 1, sites[0] : sites[-1] + 1]
    return instance.distance_matrix[np.ix_(sites, sites)]


def radial_length(round_trip: Floats, demand: Floats, capacity: float) -> float:
    """A route is as long as the round trip to its farthest customer, and so as their mean by demand."""
    return max(float(demand @ round_trip) / capacity, float(round_trip.max()))


def spanning_length(
    between: Floats, out: Floats, home: Floats, vehicles: int, detour: Floats | None = None
) -> float:
    """A bound on the length from Prim's spanning tree, since less their ways home the routes join every
    customer to the depot.

    With `detour`, two customers may also be joined at the sum of their entries.
    """
    joining, waiting, length = out.copy(), np.ones(len(out), dtype=bool), 0.0
    for _ in range(len(out)):
        nearest = int(np.where(waiting, joining, np.inf).argmin())
        length, waiting[nearest] = length + joining[nearest], False
        np.minimum(joining, np.minimum(between[nearest], between[:, nearest]), out=joining)
        if detour is not None:
            np.minimum(joining, detour[nearest] + detour, out=joining)
    return float(length + np.sort(home)[:vehicles].sum())
