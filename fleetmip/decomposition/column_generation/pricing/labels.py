"""Labels and their dominance rules. A label is a path from the depot, with the resources that it has used."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.decomposition.column_generation.pricing.graph import Graph, Grid
from fleetmip.decomposition.column_generation.subset_rows import WORDS, CutTables, Words, price_of
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.jit import inlined, whole
from fleetmip.support.jit_random import scramble
from fleetmip.support.memory import lazy_zeros

Small = NDArray[np.int32]

#: The columns of `Labels.values`. ESTIMATE is the least reduced cost of any route that the path can become.
#: TAG sums the tags of `ArcRows`.
COST, REDUCED, ESTIMATE, LOAD, WEIGHT, SPENT, TIME, ENERGY, LENGTH, TAG = range(10)
#: The columns of `Labels.links`. NEXT chains a bucket, and afterwards the labels with one hash.
SITE, MASK, PARENT, NEXT = range(4)
#: The places in `Labels.tally`.
COUNT, ENDS, STAMP, IS_FULL, WORK = range(5)
#: The places in `Labels.least`, over all routes: of the reduced cost, and of that for each unit of weight.
LEAST, LEAST_RATIO = range(2)
NONE = -1

_FRONT_CELLS = 2_000_000
_HASHES = 2**21
_CHARGES_EACH = 100  # station


class Labels(NamedTuple):
    values: Floats
    links: Small
    states: Words  # of the subset-row cuts
    is_used: Bools  # by arc: whether a path over it has stayed below the ceiling
    tally: Ints
    least: Floats
    first: Small  # by bucket
    waiting: Floats  # by bucket: how many, and the estimate that a further one must beat
    heap: Small
    spare_heap: Small
    ends: Small  # the labels that are back at the depot
    marks: Ints  # by site: the stamp, if the present path may not go there
    front: Small  # by site, the labels that have been extended and may still beat a later one
    front_cost: Floats
    front_mask: Small
    front_size: Ints
    by_hash: Small
    at_station: Floats  # the cost of having charged there; whether that is settled
    charges: Floats  # the same against the clock, where a station may have several labels
    ways: Floats


def room_for(sites: int, buckets: int, stations: int, labels: int) -> Labels:
    """Allocate the arrays, whose memory is taken only as it is used."""
    front = sites, _FRONT_CELLS // sites
    return Labels(
        values=lazy_zeros((labels + 1, TAG + 1)),
        states=lazy_zeros((labels + 1, WORDS), dtype=np.uint64),
        is_used=np.zeros((sites, sites), dtype=bool),
        links=lazy_zeros((labels + 1, 4), dtype=np.int32),
        tally=np.zeros(5, dtype=np.int64),
        least=np.zeros(2),
        first=np.zeros(buckets, dtype=np.int32),
        waiting=np.zeros((buckets, 2)),
        heap=lazy_zeros(labels, dtype=np.int32),
        spare_heap=lazy_zeros(labels, dtype=np.int32),
        ends=lazy_zeros(labels, dtype=np.int32),
        marks=np.zeros(sites, dtype=np.int64),
        front=lazy_zeros(front, dtype=np.int32),
        front_cost=lazy_zeros(front),
        front_mask=lazy_zeros(front, dtype=np.int32),
        front_size=np.zeros(sites, dtype=np.int64),
        by_hash=lazy_zeros(_HASHES, dtype=np.int32),
        at_station=np.zeros((stations, 2)),
        charges=np.zeros((_CHARGES_EACH * stations, 4)),
        ways=np.zeros((_CHARGES_EACH * stations + 1, 4)),
    )


@inlined
def _levelled(graph: Graph, label: Floats, cost: int) -> float:
    """A label's cost, adjusted so that an earlier label with no more of it is no dearer, whatever waiting
    lies ahead.
    """
    return label[cost] - graph.timing.early_slope * min(label[TIME], graph.timing.early_until)


@inlined
def _dominates(
    graph: Graph, a: Floats, b: Floats, cost: int, by_time: bool, by_load: bool, handicap: float
) -> bool:
    if a[ENERGY] > b[ENERGY] or a[SPENT] > b[SPENT]:
        return False
    if by_load and (a[LOAD] > b[LOAD] or a[WEIGHT] > b[WEIGHT]):
        return False
    if by_time and min(a[TIME], graph.timing.matters_until) > b[TIME]:
        return False
    hauling = graph.haul * max(0.0, a[LENGTH] - b[LENGTH]) * (graph.capacity - b[LOAD])
    return _levelled(graph, a, cost) + hauling + handicap <= _levelled(graph, b, cost)


@inlined
def _handicap(cuts: CutTables, labels: Labels, a: int, b: int, enough: float) -> float:
    """The most that the subset-row cuts can yet cost label a beyond label b, or anything above `enough`."""
    total = 0.0
    for word in range(cuts.inside.shape[1]):
        total += price_of(cuts.prices, word, labels.states[a, word] & ~labels.states[b, word])
        if total > enough:
            break
    return total


@inlined
def is_dominated(graph: Graph, cuts: CutTables, labels: Labels, label: int) -> bool:
    """Whether another label at this site, whose ng-memory is a subset of its own, dominates it."""
    site, mask, own = labels.links[label, SITE], labels.links[label, MASK], labels.values[label]
    cost, costs, masks = _levelled(graph, own, REDUCED), labels.front_cost[site], labels.front_mask[site]
    size = labels.front_size[site]
    for place in range(size - 1, -1, -1):
        if (costs[place] <= cost) & (masks[place] & ~mask == 0):
            other, lead = labels.front[site, place], cost - costs[place]
            handicap = _handicap(cuts, labels, other, label, lead)
            labels.tally[WORK] += 1
            if handicap <= lead and _dominates(
                graph, labels.values[other], own, REDUCED, True, True, handicap
            ):
                labels.tally[WORK] += (size - place) >> 3
                return True
    labels.tally[WORK] += size >> 3
    return False


@inlined
def join_front(graph: Graph, grid: Grid, cuts: CutTables, labels: Labels, label: int) -> None:
    """Add a label to its site's Pareto front.

    Later labels are further on in the grid, so those that only lead in that resource are dropped.
    """
    site, mask, own = labels.links[label, SITE], labels.links[label, MASK], labels.values[label]
    front, costs, masks = labels.front[site], labels.front_cost[site], labels.front_mask[site]
    cost, kept = _levelled(graph, own, REDUCED), 0
    for place in range(labels.front_size[site]):
        other, lead = front[place], costs[place] - cost
        if (lead >= 0) & (mask & ~masks[place] == 0):
            handicap = _handicap(cuts, labels, label, other, lead)
            labels.tally[WORK] += 1
            if handicap <= lead and _dominates(
                graph, own, labels.values[other], REDUCED, not grid.by_time, grid.by_time, handicap
            ):
                continue
        front[kept], costs[kept], masks[kept] = other, costs[place], masks[place]
        kept += 1
    if kept < len(front):
        front[kept], costs[kept], masks[kept] = label, cost, mask
        kept += 1
    labels.front_size[site] = kept


@inlined
def mark_path(labels: Labels, label: int) -> tuple[np.uint64, int]:
    """Mark the customers on a label's path, and return a hash of them and its site, and their number."""
    labels.tally[STAMP] += 1
    key, size = scramble(~np.uint64(labels.links[label, SITE])), 0
    while label > 0:
        labels.marks[labels.links[label, SITE]] = labels.tally[STAMP]
        key, size = key + scramble(np.uint64(labels.links[label, SITE])), size + 1
        label = labels.links[label, PARENT]
    return key, size


@inlined
def is_new_among_equals(graph: Graph, labels: Labels, label: int) -> bool:
    """Whether no label with the same customers, site and tags beats it in true cost. Marks its customers."""
    key, size = mark_path(labels, label)
    cell = key & np.uint64(len(labels.by_hash) - 1)
    other = labels.by_hash[cell]
    while other != NONE:
        if (
            labels.links[other, SITE] == labels.links[label, SITE]
            and labels.values[other, TAG] == labels.values[label, TAG]
            and _dominates(graph, labels.values[other], labels.values[label], COST, True, False, 0.0)
        ):
            step, shared = other, 0
            while step > 0 and labels.marks[labels.links[step, SITE]] == labels.tally[STAMP]:
                step, shared = labels.links[step, PARENT], shared + 1
            if step == 0 and shared == size:
                return False
        other = labels.links[other, NEXT]
    labels.links[label, NEXT], labels.by_hash[cell] = labels.by_hash[cell], label
    return True


@inlined
def heap_of(labels: Labels, bucket: int, heap: Small) -> int:
    """Move a bucket's labels to a heap, and return how many they are."""
    size, label = whole(0), labels.first[bucket]
    while label != NONE:
        heap[size], size, label = label, size + 1, labels.links[label, NEXT]
    labels.first[bucket] = NONE
    for place in range(size // 2, -1, -1):
        _sift_down(heap, labels.values, place, size)
    return size


@inlined
def pop(heap: Small, values: Floats, size: int) -> int:
    """The label with the least estimate. The heap is one shorter afterwards."""
    label, heap[0] = whole(heap[0]), heap[size - 1]
    _sift_down(heap, values, whole(0), size - 1)
    return label


@inlined
def _sift_down(heap: Small, values: Floats, at: int, size: int) -> None:
    label = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and values[heap[child + 1], ESTIMATE] < values[heap[child], ESTIMATE]:
            child += 1
        if values[heap[child], ESTIMATE] >= values[label, ESTIMATE]:
            break
        heap[at], at = heap[child], child
    heap[at] = label
