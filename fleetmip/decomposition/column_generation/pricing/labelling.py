"""The labelling algorithm for shortest paths with resource constraints, for pricing and for enumeration."""

from typing import NamedTuple

import numpy as np

from fleetmip.decomposition.column_generation.pricing import labels as at
from fleetmip.decomposition.column_generation.pricing.completion_bounds import CompletionBounds, bucket_after
from fleetmip.decomposition.column_generation.pricing.graph import Graph, Grid
from fleetmip.decomposition.column_generation.pricing.labels import (
    NONE,
    Labels,
    heap_of,
    is_dominated,
    is_new_among_equals,
    join_front,
    pop,
)
from fleetmip.decomposition.column_generation.pricing.ng_sets import NgSets
from fleetmip.decomposition.column_generation.pricing.resources import list_ways, reach_stations, take_step
from fleetmip.decomposition.column_generation.pricing.timed_ways import list_charges, list_timed_ways
from fleetmip.decomposition.column_generation.subset_rows import CutTables, price_of
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, inlined, whole

#: A width that leaves no label out.
ALL = 10**9

_WORK_EACH = 10  # label that is extended, beside its steps
_WORK_OF_HASHING = 60
_CROWD = 3  # times the width: a bucket that holds so many loses its worse half


class LabellingInput(NamedTuple):
    graph: Graph
    grid: Grid
    ng_sets: NgSets
    reduced: Floats
    completion: CompletionBounds
    cuts: CutTables
    #: By step, for an enumeration.
    tags: Floats
    #: Labels in this bucket and later ones are not extended.
    end: int
    #: Only routes with a lower reduced cost are sought.
    ceiling: float = 0.0
    #: Labels to extend in each bucket. What is left out still counts towards `Labels.least`.
    width: int = ALL
    #: Whether to list true routes, each set of customers in its cheapest order for each sum of tags.
    enumerates: bool = False
    most_work: int = 0


@entry
def run_labelling(task: LabellingInput, labels: Labels, halt: Ints) -> bool:
    """Run the labelling algorithm.

    It returns False, and proves nothing, if it was halted or ran out of room or work.
    """
    labels.tally[at.COUNT], labels.tally[at.ENDS], labels.tally[at.IS_FULL] = 1, 0, 0
    labels.tally[at.WORK] = 0
    labels.least[at.LEAST] = labels.least[at.LEAST_RATIO] = 0.0
    for bucket in range(task.grid.buckets):
        labels.first[bucket], labels.waiting[bucket, 0], labels.waiting[bucket, 1] = NONE, 0.0, np.inf
    for site in range(len(labels.front_size)):
        labels.front_size[site] = 0
    for cell in range(len(labels.by_hash) if task.enumerates else 0):
        labels.by_hash[cell] = NONE
    labels.values[0, at.TIME] = task.graph.timing.start
    labels.first[0], labels.links[0, at.NEXT] = 0, NONE
    labels.tally[at.STAMP] += 1
    for bucket in range(task.end):
        extended = 0
        for size in range(heap_of(labels, bucket, labels.heap), 0, -1):
            if halt[0] or labels.tally[at.IS_FULL] or labels.tally[at.WORK] > task.most_work:
                return False
            label = pop(labels.heap, labels.values, size)
            if extended >= task.width:
                _count(labels, labels.values[label])
            elif label == 0 or _is_worth_extending(task, labels, label):
                _extend(task, labels, label, bucket)
                extended += 1
    return not labels.tally[at.IS_FULL]


@inlined
def _count(labels: Labels, label: Floats) -> None:
    """A route, or a path that is given up, towards the least that any route can have."""
    labels.least[at.LEAST] = min(labels.least[at.LEAST], label[at.ESTIMATE])
    labels.least[at.LEAST_RATIO] = min(labels.least[at.LEAST_RATIO], label[at.ESTIMATE] / label[at.WEIGHT])


@inlined
def _is_worth_extending(task: LabellingInput, labels: Labels, label: int) -> bool:
    """Whether no other label dominates this one. If so, the sites in its ng-memory are marked."""
    if task.enumerates:
        labels.tally[at.WORK] += _WORK_OF_HASHING
        return is_new_among_equals(task.graph, labels, label)
    if is_dominated(task.graph, task.cuts, labels, label):
        return False
    join_front(task.graph, task.grid, task.cuts, labels, label)
    site = labels.links[label, at.SITE]
    labels.tally[at.STAMP] += 1
    labels.marks[site] = labels.tally[at.STAMP]
    for place in range(task.ng_sets.size[site]):
        if labels.links[label, at.MASK] >> place & 1:
            labels.marks[task.ng_sets.members[site, place]] = labels.tally[at.STAMP]
    return True


@inlined
def _extend(task: LabellingInput, labels: Labels, label: int, bucket: int) -> None:
    graph, grid, ng_sets = task.graph, task.grid, task.ng_sets
    here, stamp, old = whole(labels.links[label, at.SITE]), labels.tally[at.STAMP], labels.values[label]
    new, knows_stations, charges = labels.values[len(labels.values) - 1], False, whole(0)
    labels.tally[at.WORK] += grid.degree[here] + _WORK_EACH
    for turn in range(grid.degree[here] + 1):
        there = whole(grid.near[here, turn - 1] if turn else 0)
        if labels.marks[there] == stamp or task.reduced[here, there] == np.inf:
            continue
        if not take_step(graph, grid, old, new, here, there):
            continue
        beyond = new[at.COST] - old[at.COST] - graph.cost[here, there]
        new[at.REDUCED] = new[at.ESTIMATE] = old[at.REDUCED] + task.reduced[here, there] + beyond
        after, mask = whole(0), whole(0)
        if there > 0:
            after = bucket_after(grid, bucket, new[at.TIME] if grid.by_time else new[at.WEIGHT])
            new[at.ESTIMATE] += task.completion.floor[after, there]
            if new[at.ESTIMATE] >= task.ceiling:
                continue
            if new[at.ESTIMATE] >= labels.waiting[after, 1]:
                _count(labels, new)
                continue
            for place in range(ng_sets.size[there]):
                mask |= (labels.marks[ng_sets.members[there, place]] == stamp) << place
            new[at.ESTIMATE] = new[at.REDUCED] + task.completion.table[after, ng_sets.offset[there] + mask]
        if new[at.ESTIMATE] >= task.ceiling:
            continue
        paid = _cut_penalty(task.cuts, labels, label, here, there)
        new[at.REDUCED] += paid
        new[at.ESTIMATE] += paid
        if new[at.ESTIMATE] >= task.ceiling:
            continue
        new[at.TAG] = old[at.TAG] + task.tags[here, there] if task.enumerates else 0.0
        count, labels.ways[0, 0], labels.ways[0, 1] = whole(1), 0.0, 0.0
        is_timed = len(graph.battery.travel) > 0
        if is_timed:
            if not knows_stations:
                charges, knows_stations = list_charges(graph, old, here, labels.charges), True
                labels.tally[at.IS_FULL] |= charges < 0
                labels.tally[at.WORK] += len(labels.at_station) * charges
            room = task.ceiling - new[at.ESTIMATE]
            count = list_timed_ways(
                graph, old, here, whole(there), labels.charges[: max(charges, 0)], room, labels.ways
            )
            labels.tally[at.WORK] += charges
        elif graph.battery.size < np.inf:
            if not knows_stations:
                reach_stations(graph, old, here, labels.at_station)
                labels.tally[at.WORK] += len(labels.at_station) ** 2
                knows_stations = True
            count = list_ways(graph, old, here, there, labels.at_station, labels.ways)
        for way in range(count):
            new[at.ENERGY] = labels.ways[way, 1]
            if is_timed:
                new[at.TIME], new[at.SPENT] = labels.ways[way, 2], labels.ways[way, 3]
                if there > 0 and grid.by_time:
                    after = bucket_after(grid, bucket, new[at.TIME])
                    if task.completion.floor[after, there] == np.inf:
                        continue
                    new[at.ESTIMATE] = (
                        new[at.REDUCED] + task.completion.table[after, ng_sets.offset[there] + mask]
                    )
            _keep(task, labels, label, there, mask, after, labels.ways[way, 0])


@inlined
def _cut_penalty(cuts: CutTables, labels: Labels, label: int, here: int, there: int) -> float:
    """What a step pays for second visits. The new states go to the last row."""
    paid = 0.0
    for word in range(cuts.inside.shape[1]):
        state = labels.states[label, word] & cuts.remembers[here, there, word]
        paid += price_of(cuts.prices, word, state & cuts.inside[there, word])
        labels.states[len(labels.states) - 1, word] = state ^ cuts.inside[there, word]
    return paid


@inlined
def _keep(
    task: LabellingInput, labels: Labels, parent: int, site: int, mask: int, bucket: int, extra: float
) -> None:
    """Store the label in the last row, at an extra cost."""
    label, draft = labels.tally[at.COUNT], labels.values[len(labels.values) - 1]
    if draft[at.ESTIMATE] + extra >= task.ceiling:
        return
    if label == len(labels.values) - 1:
        labels.tally[at.IS_FULL] = True
        return
    new, links, waiting = labels.values[label], labels.links[label], labels.waiting[bucket]
    for column in range(len(new)):
        new[column] = draft[column] + (extra if column <= at.ESTIMATE else 0.0)
    for word in range(task.cuts.inside.shape[1]):
        labels.states[label, word] = labels.states[len(labels.states) - 1, word]
    labels.is_used[labels.links[parent, at.SITE], site] = True
    labels.tally[at.WORK] += _WORK_EACH
    links[at.SITE], links[at.MASK], links[at.PARENT] = site, mask, parent
    if site == 0:
        _count(labels, new)
        labels.ends[labels.tally[at.ENDS]] = label
        labels.tally[at.ENDS] += 1
    elif new[at.ESTIMATE] >= waiting[1]:
        _count(labels, new)
        return
    elif not task.enumerates and is_dominated(task.graph, task.cuts, labels, label):
        return
    else:
        links[at.NEXT], labels.first[bucket] = labels.first[bucket], label
        waiting[0] += 1
        if waiting[0] > _CROWD * task.width:
            _thin_out(labels, bucket)
    labels.tally[at.COUNT] += 1


@inlined
def _thin_out(labels: Labels, bucket: int) -> None:
    count, waiting = heap_of(labels, bucket, labels.spare_heap), labels.waiting[bucket]
    for size in range(count, count // 2, -1):
        label = pop(labels.spare_heap, labels.values, size)
        labels.links[label, at.NEXT], labels.first[bucket] = labels.first[bucket], label
        waiting[0], waiting[1] = count - size + 1, labels.values[label, at.ESTIMATE]
    for place in range(count // 2):
        _count(labels, labels.values[labels.spare_heap[place]])
