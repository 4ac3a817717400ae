"""How short a drive between sites can be, when distances may break the triangle inequality."""

from collections.abc import Iterable

import numpy as np

from fleetmip.data.routing import RoutingInstance
from fleetmip.support.arrays import Floats


def shortest_from(instance: RoutingInstance, sources: Iterable[int], backwards: bool = False) -> Floats:
    """The shortest drive from any of the sources to each site; backwards, from each site to a source."""
    distance = instance.distance_matrix.T if backwards else instance.distance_matrix
    length = distance[list(sources)].min(axis=0)
    return length if instance.is_metric else settle(distance, length, np.add)


def settle(distance: Floats, length: Floats, extend: np.ufunc) -> Floats:
    """Run dijkstra on a dense matrix, from first labels `length`.

    `np.maximum` gives the least longest hop.
    """
    length = length.copy()
    unsettled = np.ones(len(length), dtype=bool)
    for _ in range(len(length)):
        nearest = np.where(unsettled, length, np.inf).argmin()
        unsettled[nearest] = False
        np.minimum(length, extend(length[nearest], distance[nearest]), out=length)
    return length
