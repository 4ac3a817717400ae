"""Completion bounds: the least reduced cost of finishing a path, for every bucket, site and ng-memory.

The dynamic programme keeps only the resource that the grid follows, and takes it at the low end of each
bucket. So its values are lower bounds, by which labelling drops hopeless paths and ranks the others.
"""

from typing import NamedTuple

import numpy as np

from fleetmip.decomposition.column_generation.pricing.graph import Graph, Grid
from fleetmip.decomposition.column_generation.pricing.ng_sets import MAX_NG_SIZE, NgSets
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, inlined, whole

_NUDGE = 1e-9  # of a bucket: a value on an edge belongs to the later one
_ROOM = 1 + 1e-6  # so that the nudges cannot use up a limit


class CompletionBounds(NamedTuple):
    table: Floats  # by bucket, then by the offset of a site plus its mask
    floor: Floats  # by bucket and site, with nothing remembered
    # Room for one bucket, and for one site in it.
    ahead: Floats  # by site: no step to it leads to less
    choices: Floats  # the steps that some masks allow and others do not: value, cost, site, bucket
    mapped: Ints  # from one site's masks to the next one's


def room_for(sites: int, buckets: int, masks: int) -> CompletionBounds:
    tables = np.zeros((buckets, masks)), np.zeros((buckets + 1, sites))
    mapped = np.zeros(2**MAX_NG_SIZE, dtype=np.int64)
    return CompletionBounds(*tables, np.zeros(sites), np.zeros((sites, 4)), mapped)


@inlined
def bucket_after(grid: Grid, bucket: int, value: float) -> int:
    return max(bucket + 1, int(min(value / grid.unit + _NUDGE, grid.buckets)))


@entry
def fill(
    graph: Graph, grid: Grid, ng_sets: NgSets, reduced: Floats, room: CompletionBounds, end: int, halt: Ints
) -> None:
    """Work out the bounds in the buckets before `end`. `reduced` is each step's reduced cost without load."""
    timing, sites = graph.timing, len(reduced)
    for site in range(sites):
        room.floor[grid.buckets, site] = np.inf
    for bucket in range(end - 1, 0, -1):
        if halt[0]:
            return
        low = bucket * grid.unit
        for there in range(1, sites):
            room.ahead[there] = room.floor[bucket_after(grid, bucket, low + grid.stride[there]), there]
        for here in range(1, sites):
            if grid.by_time:
                least, load = timing.opens[here] + timing.service[here], graph.demand[here]
                most = timing.deadline[here] + timing.service[here]
            else:
                least, load = grid.weight[here], max(graph.demand[here], low - grid.padding)
                most = graph.capacity + grid.padding
            if low + 2 * grid.unit < least:  # no path is here so soon
                room.floor[bucket, here] = room.floor[bucket + 1, here]
            elif low > most * _ROOM:
                room.floor[bucket, here] = np.inf
            else:
                _fill_site(
                    graph, grid, ng_sets, reduced, room, bucket, here, max(low, least), graph.carry * load
                )


@inlined
def _bucket_of(graph: Graph, grid: Grid, bucket: int, level: float, here: int, there: int) -> int:
    """Where a step leads; past the last bucket if it breaks the limit."""
    if not grid.by_time:
        return bucket_after(grid, bucket, level + grid.weight[there]) if there else 0
    timing = graph.timing
    start = max(level + timing.travel[0, here, there], timing.opens[there])
    if start > timing.deadline[there] * _ROOM:
        return grid.buckets
    return bucket_after(grid, bucket, start + timing.service[there]) if there else 0


@inlined
def _fill_site(
    graph: Graph,
    grid: Grid,
    ng_sets: NgSets,
    reduced: Floats,
    room: CompletionBounds,
    bucket: int,
    here: int,
    level: float,
    carry: float,
) -> None:
    steps, lengths, ahead, choices = reduced[here], graph.length[here], room.ahead, room.choices
    free, count = np.inf, 0  # the best that no memory can hinder
    if _bucket_of(graph, grid, bucket, level, here, whole(0)) < grid.buckets:
        free = steps[0] + carry * lengths[0]
    for there in grid.near[here, : grid.degree[here]]:
        step = steps[there] + carry * lengths[there]
        if step + ahead[there] >= free:
            continue
        after = _bucket_of(graph, grid, bucket, level, here, whole(there))
        if graph.haul > 0:
            step += graph.haul * graph.demand[there] * (graph.least_length[here] + lengths[there])
        if step + room.floor[after, there] >= free:
            continue
        value = step + room.table[after, ng_sets.offset[there] + ng_sets.bit[there, here]]
        if ng_sets.at_stake[here, there] == 0:
            free = min(free, value)
        elif value < free:
            choices[count, 0], choices[count, 1], choices[count, 2], choices[count, 3] = (
                value,
                step,
                there,
                after,
            )
            count += 1

    own = room.table[bucket, ng_sets.offset[here] : ng_sets.offset[here + 1]]
    for mask in range(len(own)):
        own[mask] = free
    for _ in range(count):  # best first, until even the fullest memory has better
        best = 0
        for choice in range(1, count):
            best = choice if choices[choice, 0] < choices[best, 0] else best
        if choices[best, 0] >= own[len(own) - 1]:
            break
        _offer(ng_sets, room, own, here, int(choices[best, 2]), int(choices[best, 3]), choices[best, 1])
        choices[best, 0] = np.inf
    room.floor[bucket, here] = own[0]


@inlined
def _offer(
    ng_sets: NgSets, room: CompletionBounds, own: Floats, here: int, there: int, bucket: int, step: float
) -> None:
    """Let every mask that allows it take this step."""
    mapped, following = room.mapped, room.table[bucket]
    mapped[0] = ng_sets.offset[there] + ng_sets.bit[there, here]
    for place in range(ng_sets.size[here]):
        kept, size = ng_sets.bit[there, ng_sets.members[here, place]], np.uint64(1 << place)
        for mask in range(size):
            mapped[size + mask] = mapped[mask] + kept
    barred = ng_sets.bit[here, there]
    for mask in range(len(own)):
        value = step + following[np.uint64(mapped[mask])] if mask & barred == 0 else np.inf
        own[mask] = min(own[mask], value)
