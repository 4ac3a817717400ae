"""The traffic on each road under a station plan."""

from typing import NamedTuple

import numpy as np

from fleetmip.data.bifuel.checker import counted_lap
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.verdict import Plan
from fleetmip.support.arrays import Bools, Floats, Ints


class Traffic(NamedTuple):
    """The traffic on each road, whose two directions count as one."""

    ends: Ints
    flow: Floats
    clean_percent: Floats  # of the distance driven
    is_used: Bools


def traffic_of(instance: BifuelInstance, plan: Plan) -> Traffic:
    roads, lap = instance.roads, counted_lap(instance, open_nodes(instance, plan))
    ends, road = np.unique(np.sort([roads.tail, roads.head], axis=0).T, axis=0, return_inverse=True)
    flow, driven, clean = (
        np.bincount(road.ravel(), by_link).astype(float)
        for by_link in (lap.link_flow, lap.link_flow * roads.length, lap.link_clean)
    )
    return Traffic(ends, flow, 100 * clean / np.where(driven > 0, driven, 1), driven > 0)
