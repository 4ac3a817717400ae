"""Bidirectional labelling, after Righini and Salani, "Symmetry helps: bounded bi-directional dynamic
programming for the elementary shortest path problem with resource constraints" (2006).

Labels from the far end of the routes give completion bounds that know the subset-row cuts. A forward label
that passes halfway then survives only if one of them completes it, which does the work of joining the two.
"""

import numpy as np

from fleetmip.decomposition.column_generation.pricing import labels as at
from fleetmip.decomposition.column_generation.pricing.labelling import LabellingInput
from fleetmip.decomposition.column_generation.pricing.labels import NONE, Labels
from fleetmip.support.arrays import Floats
from fleetmip.support.jit import entry

_ROOM = 1 + 1e-6


def resource_limits(forward: LabellingInput) -> Floats:
    """By site, the most that the levels of two labels which meet there can add up to."""
    graph, grid = forward.graph, forward.grid
    if grid.by_time:
        return (graph.timing.deadline[0] + graph.timing.service) * _ROOM
    return (graph.capacity + grid.padding + grid.weight) * _ROOM


def halfway(forward: LabellingInput, backward: LabellingInput, share: float) -> tuple[int, int]:
    """The backward bucket at a share of the way, and the first forward one that its labels can complete."""
    limit = float(resource_limits(forward).max())
    end = int(share * limit / backward.grid.unit) + 1
    if end >= backward.grid.buckets:
        return backward.grid.buckets, 1
    return end, int(np.clip(np.ceil((limit - end * backward.grid.unit) / forward.grid.unit), 1, forward.end))


@entry
def raise_bounds(
    forward: LabellingInput, reduced: Floats, labels: Labels, limits: Floats, first: int, best: Floats
) -> None:
    """Raise the completion bounds from bucket `first` on. The labels are backward ones, on `reduced`.

    `best` is room by mask, filled with infinity.
    """
    grid, ng_sets, room, links = forward.grid, forward.ng_sets, forward.completion, labels.links
    for bucket in range(grid.buckets):
        labels.first[bucket] = NONE
    for label in range(1, labels.tally[at.COUNT]):
        if links[label, at.SITE] > 0:
            left = (
                limits[links[label, at.SITE]] - labels.values[label, at.TIME if grid.by_time else at.WEIGHT]
            )
            bucket = min(int(max(left, 0.0) / grid.unit), grid.buckets - 1)
            links[label, at.NEXT], labels.first[bucket] = labels.first[bucket], label
    for bucket in range(grid.buckets - 1, first - 1, -1):
        label = labels.first[bucket]
        while label != NONE:
            # What the cuts charge for the visit to the meeting place is left to the forward label.
            site, parent = links[label, at.SITE], links[label, at.PARENT]
            value = labels.values[parent, at.REDUCED] + reduced[links[parent, at.SITE], site]
            offset, free = ng_sets.offset[site], (1 << ng_sets.size[site]) - 1 & ~links[label, at.MASK]
            mask = free
            while value < best[offset + free]:  # every mask that shares no customer with the label's
                mask = (mask - 1) & free
                best[offset + mask] = min(best[offset + mask], value)
            label = links[label, at.NEXT]
        row = room.table[bucket]
        for cell in range(len(best)):
            row[cell] = max(row[cell], best[cell])
        for site in range(1, len(limits)):
            room.floor[bucket, site] = max(room.floor[bucket, site], best[ng_sets.offset[site]])
