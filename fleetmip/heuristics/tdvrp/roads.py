"""Travel times as arrays, for compiled code."""

from typing import NamedTuple

import numpy as np

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import kernel, whole


class Roads(NamedTuple):
    times: Floats  # from, to, period
    changes: Floats
    service: Floats
    start: float


def roads_of(instance: TdvrpInstance) -> Roads:
    times = np.ascontiguousarray(instance.times.transpose(1, 2, 0))
    return Roads(times, instance.period_changes, instance.services, instance.start_time)


@kernel
def leave(roads: Roads, now: float, here: int, there: int) -> float:
    """The time at which a vehicle that leaves here now is ready to leave there."""
    period = 0
    while period < len(roads.changes) and roads.changes[period] <= now:
        period += 1
    return now + roads.times[here, there, period] + roads.service[there]


@kernel
def finish(roads: Roads, now: float, here: int, stops: Ints, first: int, size: int) -> float:
    """The time at which a vehicle that leaves here now is back, by way of `stops[first:size]`."""
    for position in range(first, size):
        now, here = leave(roads, now, here, stops[position]), stops[position]
    return leave(roads, now, here, whole(0))


@kernel
def duration(roads: Roads, stops: Ints, size: int) -> float:
    return finish(roads, roads.start, whole(0), stops, whole(0), size) - roads.start


def tiny_instance() -> TdvrpInstance:
    """A tiny instance, on which a heuristic is run once to compile it."""
    customer = {"x": 1, "y": 0, "items": [{"width": 1, "length": 1}]}
    sites = {"depot": {"id": "D", "x": 0, "y": 0}, "customers": [customer | {"id": name} for name in "AB"]}
    return TdvrpInstance.from_dict(
        sites | {"vehicles": 1, "capacity": 1, "floor_width": 2, "floor_length": 2}
    )
