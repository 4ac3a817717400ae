"""Distances between sites, and positions for sites that have none."""

from typing import Literal

import numpy as np

from fleetmip.support.arrays import Floats

Rounding = Literal["none", "nearest", "dimacs", "ceil100"]

EARTH_RADIUS_KM = 6371.0088  # the mean radius

# Keeps a distance that lies exactly on a step, such as 0.3 or 2.5, from falling off it in binary.
_NUDGE = 1e-9


def euclidean(points: Floats) -> Floats:
    x, y = points.T
    squares = np.subtract.outer(x, x) ** 2
    squares += np.subtract.outer(y, y) ** 2
    return np.sqrt(squares, out=squares)


def great_circle(points: Floats) -> Floats:
    """The kilometres between (longitude, latitude) pairs in degrees, by the haversine formula."""
    lon, lat = np.radians(points).T
    half_chord = np.sin(np.subtract.outer(lat, lat) / 2) ** 2
    half_chord += np.outer(np.cos(lat), np.cos(lat)) * np.sin(np.subtract.outer(lon, lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half_chord, 1.0)))


def rounded(distances: Floats, rounding: Rounding) -> Floats:
    match rounding:
        case "nearest":
            return np.floor(distances + 0.5 + _NUDGE)
        case "dimacs":
            return np.floor(10 * distances + _NUDGE) / 10
        case "ceil100":
            return np.abs(np.ceil(100 * distances - _NUDGE))
    return distances


def flattened(points: Floats) -> Floats:
    """Project (longitude, latitude) pairs as kilometres east and north of the first."""
    offsets = points - points[0]
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(points[:, 1].mean()))
    return np.radians(offsets) * EARTH_RADIUS_KM


def embedded_by_pivots(distances: Floats) -> Floats:
    """Place many points as `embedded` does, from a row of distances for each of a few (pivot scaling)."""
    _, values, vectors = np.linalg.svd(_centred(distances**2), full_matrices=False)
    return vectors[:2].T * np.sqrt(values[:2])


def embedded(distances: Floats) -> Floats:
    """Find points in the plane that roughly keep the distances (classical multidimensional scaling)."""
    from scipy.linalg import eigh

    centred = _centred(np.minimum(distances, distances.T) ** 2)
    count = len(distances)
    values, vectors = eigh(-centred / 2, subset_by_index=(count - 2, count - 1))
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]


def _centred(squares: Floats) -> Floats:
    return squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
