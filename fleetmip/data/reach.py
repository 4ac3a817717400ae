"""How short a drive between sites can be, when distances may break the triangle inequality."""

from collections.abc import Iterable, Sequence

import numpy as np

from fleetmip.data.routing import RoutingInstance
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote


def shortest_from(
    instance: RoutingInstance, sources: Iterable[int], backwards: bool = False, matrix: Floats | None = None
) -> Floats:
    """The shortest drive from any of the sources to each site; backwards, from each site to a source.

    It is measured in distance, or else by `matrix`.
    """
    distance = instance.distance_matrix if matrix is None else matrix
    distance = distance.T if backwards else distance
    length = distance[list(sources)].min(axis=0)
    return length if instance.is_metric else settle(distance, length, np.add)


def cut_off(instance: RoutingInstance, depots: Sequence[int], sites: Iterable[int]) -> list[str]:
    """A sentence for each of these customers that the roads do not join to a depot in both directions."""
    return [
        f"no roads lead {way} customer {quote(instance.ids[site])}"
        for site, way in unjoined(instance, depots, sites).items()
    ]


def unjoined(instance: RoutingInstance, depots: Sequence[int], sites: Iterable[int]) -> dict[int, str]:
    """Those of the sites that are cut off, each with the direction that lacks roads: "to" or "back from"."""
    if instance.missing_roads is None:
        return {}
    gaps = instance.missing_roads.astype(float)
    there, back = (settle(way, way[list(depots)].min(axis=0), np.add) for way in (gaps, gaps.T))
    return {site: "to" if there[site] else "back from" for site in sites if there[site] or back[site]}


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
