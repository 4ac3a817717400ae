"""Where a vehicle can charge, and how short a drive by way of stations can be."""

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.support.arrays import Floats


def charge_points(instance: EvrpInstance) -> list[int]:
    """The depot and the stations: wherever a vehicle can set out with a full battery."""
    return [0, *range(instance.first_station, len(instance.ids))]


def shortest_by_stations(instance: EvrpInstance, matrix: Floats | None = None) -> Floats:
    """The shortest drive between each two sites by way of stations only, in distance or by `matrix`."""
    matrix = instance.distance_matrix if matrix is None else matrix
    if instance.is_metric:
        return matrix
    first, shortest = instance.first_station, matrix.copy()
    for station in range(first, len(shortest)):  # Floyd and Warshall, on the rows of the stations alone
        np.minimum(
            shortest[first:], shortest[first:, station, None] + shortest[station], out=shortest[first:]
        )
    if instance.stations:
        onward = shortest[first:]
        for row in shortest[:first]:
            # A station that is itself reached sooner by way of another is no first stop.
            useful = row[first:] <= (row[first:, None] + onward[:, first:]).min(axis=0)
            np.minimum(row, (row[first:][useful, None] + onward[useful]).min(axis=0), out=row)
    return shortest
