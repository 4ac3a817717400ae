"""The distance functions of TSPLIB (Reinelt, 1991) for which an instance has no `rounding`."""

from collections.abc import Callable

import numpy as np

from fleetmip.data.geometry import euclidean
from fleetmip.support.arrays import Floats

_PI, _RADIUS_KM = 3.141592, 6378.388  # as TSPLIB defines them


def _rounded_up(distances: Floats) -> Floats:
    return np.abs(np.ceil(distances - 1e-9))


def _geographical(points: Floats) -> Floats:
    """The points are latitude and longitude, each as degrees and, after the point, minutes."""
    degrees = np.trunc(points)
    lat, lon = (_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    across = np.cos(np.subtract.outer(lon, lon))
    cosine = (1 + across) * np.cos(np.subtract.outer(lat, lat)) - (1 - across) * np.cos(
        np.add.outer(lat, lat)
    )
    return np.floor(_RADIUS_KM * np.arccos(np.clip(cosine / 2, -1, 1)) + 1) * (1 - np.eye(len(points)))


DISTANCES: dict[str, Callable[[Floats], Floats]] = {
    "CEIL_2D": lambda points: _rounded_up(euclidean(points)),
    "ATT": lambda points: _rounded_up(euclidean(points) / np.sqrt(10)),
    "GEO": _geographical,
}
