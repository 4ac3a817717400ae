"""The quickest order of a few customers.

Leaving later can mean arriving sooner, so no order dominates another by its time alone. A depth-first search
goes through them all, and prunes by the least time that the rest would take in the quickest periods.
"""

import math
from collections.abc import Sequence

import numpy as np

from fleetmip.heuristics.tdvrp.roads import Roads, leave
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, whole

_MOST_CUSTOMERS = 16
_MOST_STEPS = 20_000_000


def best_order(roads: Roads, customers: Sequence[int]) -> tuple[float, list[int]] | None:
    """Its duration, and the order. None if that was too much work."""
    if (count := len(customers)) > _MOST_CUSTOMERS:
        return None
    sites = np.array([*sorted(customers), 0])
    least = roads.times[np.ix_(sites, sites)].min(axis=2) + roads.service[sites]
    best, path = np.zeros(count, dtype=np.int64), np.zeros(count + 1, dtype=np.int64)
    back = _search(roads, sites, least, np.zeros((2**count, count + 1)), path, np.zeros(count + 1), best)
    return None if math.isnan(back) else (back - roads.start, sites[best].tolist())


@entry
def _search(
    roads: Roads, sites: Ints, least: Floats, to_go: Floats, path: Ints, times: Floats, best: Ints
) -> float:
    """The earliest return, or NaN. `to_go` is room by the set that is left and the present place."""
    count = len(best)
    for left in range(len(to_go)):
        for here in range(count + 1):
            to_go[left, here] = np.inf if left else least[here, count]
            for there in range(count):
                if left >> there & 1:
                    to_go[left, here] = min(
                        to_go[left, here], least[here, there] + to_go[left ^ 1 << there, there]
                    )
    earliest, depth, left = np.inf, 1, len(to_go) - 1
    path[0], path[1], times[0] = count, -1, roads.start
    for _ in range(_MOST_STEPS):
        there = path[depth] = path[depth] + 1
        if there == count:
            if depth == 1:
                return earliest
            depth -= 1
            left |= 1 << path[depth]
        elif left >> there & 1:
            now = times[depth] = leave(roads, times[depth - 1], sites[path[depth - 1]], sites[there])
            if now + to_go[left ^ 1 << there, there] >= earliest:
                continue
            if depth < count:
                left, depth = left ^ 1 << there, depth + 1
                path[depth] = -1
            elif leave(roads, now, sites[there], whole(0)) < earliest:
                earliest = leave(roads, now, sites[there], whole(0))
                for place in range(count):
                    best[place] = path[place + 1]
    return np.nan
