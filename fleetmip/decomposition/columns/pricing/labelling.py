"""Extending paths bucket by bucket, to find routes of low reduced cost or to list them all."""

from typing import NamedTuple

import numpy as np

from fleetmip.data.geometry import Floats, Ints
from fleetmip.decomposition.columns.pricing import labels as at
from fleetmip.decomposition.columns.pricing.completion import Completion, bucket_after
from fleetmip.decomposition.columns.pricing.graph import Graph, Grid
from fleetmip.decomposition.columns.pricing.labels import (
    NONE,
    Labels,
    heap_of,
    is_beaten,
    is_new_among_equals,
    join_front,
    pop,
)
from fleetmip.decomposition.columns.pricing.memory import Minds
from fleetmip.decomposition.columns.pricing.resources import list_ways, reach_stations, take_step
from fleetmip.heuristics.jit import entry, inlined, whole

_CROWD = 3  # times the width: a bucket that holds so many loses its worse half


class Quest(NamedTuple):
    graph: Graph
    grid: Grid
    minds: Minds
    reduced: Floats
    completion: Completion
    #: Only routes with a lower reduced cost are sought.
    ceiling: float
    #: Labels to extend in each bucket. What is left out still counts towards `Labels.least`.
    width: int
    #: Whether to list true routes, each set of customers in its cheapest order.
    lists_all: bool
    most_work: int


@entry
def explore(quest: Quest, labels: Labels, halt: Ints) -> bool:
    """Returns False if it was halted, or ran out of room or work. Nothing is proven then."""
    labels.tally[at.COUNT], labels.tally[at.ENDS], labels.tally[at.IS_FULL] = 1, 0, 0
    labels.tally[at.WORK] = 0
    labels.least[at.LEAST] = labels.least[at.LEAST_RATIO] = 0.0
    for bucket in range(quest.grid.buckets):
        labels.first[bucket], labels.waiting[bucket, 0], labels.waiting[bucket, 1] = NONE, 0.0, np.inf
    for site in range(len(labels.front_size)):
        labels.front_size[site] = 0
    for cell in range(len(labels.by_hash) if quest.lists_all else 0):
        labels.by_hash[cell] = NONE
    labels.values[0, at.TIME] = quest.graph.timing.start
    labels.first[0], labels.links[0, at.NEXT] = 0, NONE
    labels.tally[at.STAMP] += 1
    for bucket in range(quest.grid.buckets):
        extended = 0
        for size in range(heap_of(labels, bucket, labels.heap), 0, -1):
            if halt[0] or labels.tally[at.IS_FULL] or labels.tally[at.WORK] > quest.most_work:
                return False
            label = pop(labels.heap, labels.values, size)
            if extended >= quest.width:
                _count(labels, labels.values[label])
            elif label == 0 or _is_worth_extending(quest, labels, label):
                _extend(quest, labels, label, bucket)
                extended += 1
    return not labels.tally[at.IS_FULL]


@inlined
def _count(labels: Labels, label: Floats) -> None:
    """A route, or a path that is given up, towards the least that any route can have."""
    labels.least[at.LEAST] = min(labels.least[at.LEAST], label[at.ESTIMATE])
    labels.least[at.LEAST_RATIO] = min(labels.least[at.LEAST_RATIO], label[at.ESTIMATE] / label[at.WEIGHT])


@inlined
def _is_worth_extending(quest: Quest, labels: Labels, label: int) -> bool:
    """If so, the sites that it remembers are marked."""
    if quest.lists_all:
        return is_new_among_equals(quest.graph, labels, label)
    if is_beaten(quest.graph, labels, label):
        return False
    join_front(quest.graph, quest.grid, labels, label)
    site = labels.links[label, at.SITE]
    labels.tally[at.STAMP] += 1
    labels.marks[site] = labels.tally[at.STAMP]
    for place in range(quest.minds.size[site]):
        if labels.links[label, at.MASK] >> place & 1:
            labels.marks[quest.minds.members[site, place]] = labels.tally[at.STAMP]
    return True


@inlined
def _extend(quest: Quest, labels: Labels, label: int, bucket: int) -> None:
    graph, grid, minds = quest.graph, quest.grid, quest.minds
    here, stamp, old = whole(labels.links[label, at.SITE]), labels.tally[at.STAMP], labels.values[label]
    new, knows_stations = labels.values[len(labels.values) - 1], False
    labels.tally[at.WORK] += len(graph.demand)
    for there in range(len(graph.demand)):
        if labels.marks[there] == stamp or graph.cost[here, there] == np.inf:
            continue
        if not take_step(graph, grid, old, new, here, there):
            continue
        beyond = new[at.COST] - old[at.COST] - graph.cost[here, there]
        new[at.REDUCED] = new[at.ESTIMATE] = old[at.REDUCED] + quest.reduced[here, there] + beyond
        after, mask = whole(0), whole(0)
        if there > 0:
            after = bucket_after(grid, bucket, new[at.TIME] if grid.by_time else new[at.WEIGHT])
            new[at.ESTIMATE] += quest.completion.floor[after, there]
            if new[at.ESTIMATE] >= quest.ceiling:
                continue
            if new[at.ESTIMATE] >= labels.waiting[after, 1]:
                _count(labels, new)
                continue
            for place in range(minds.size[there]):
                mask |= (labels.marks[minds.members[there, place]] == stamp) << place
            new[at.ESTIMATE] = new[at.REDUCED] + quest.completion.table[after, minds.offset[there] + mask]
        if new[at.ESTIMATE] >= quest.ceiling:
            continue
        count, labels.ways[0, 0], labels.ways[0, 1] = 1, 0.0, 0.0
        if graph.battery.size < np.inf:
            if not knows_stations:
                reach_stations(graph, old, here, labels.at_station)
                labels.tally[at.WORK] += len(labels.at_station) ** 2
                knows_stations = True
            count = list_ways(graph, old, here, there, labels.at_station, labels.ways)
        for way in range(count):
            new[at.ENERGY] = labels.ways[way, 1]
            _keep(quest, labels, label, there, mask, after, labels.ways[way, 0])


@inlined
def _keep(quest: Quest, labels: Labels, parent: int, site: int, mask: int, bucket: int, extra: float) -> None:
    """Store the label in the last row, at an extra cost."""
    label, draft = labels.tally[at.COUNT], labels.values[len(labels.values) - 1]
    if draft[at.ESTIMATE] + extra >= quest.ceiling:
        return
    if label == len(labels.values) - 1:
        labels.tally[at.IS_FULL] = True
        return
    new, links, waiting = labels.values[label], labels.links[label], labels.waiting[bucket]
    for column in range(len(new)):
        new[column] = draft[column] + (extra if column <= at.ESTIMATE else 0.0)
    links[at.SITE], links[at.MASK], links[at.PARENT] = site, mask, parent
    if site == 0:
        _count(labels, new)
        labels.ends[labels.tally[at.ENDS]] = label
        labels.tally[at.ENDS] += 1
    elif new[at.ESTIMATE] >= waiting[1]:
        _count(labels, new)
        return
    elif not quest.lists_all and is_beaten(quest.graph, labels, label):
        return
    else:
        links[at.NEXT], labels.first[bucket] = labels.first[bucket], label
        waiting[0] += 1
        if waiting[0] > _CROWD * quest.width:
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
