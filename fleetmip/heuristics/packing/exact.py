"""A complete search for a packing, in two stages, in the manner of Clautiaux, Carlier and Moukrim.

The first gives each item its place along one side, so that those which cross any line are together no wider
than the floor. The second tries to place them across. Any packing can be pushed towards a corner until each
item rests on a wall or on another item, so only such places are tried, and sizes need not be whole.

Identical items should be next to each other, and a large one first.
"""

import numpy as np

from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE, UNDECIDED, Load
from fleetmip.support.jit import kernel


@kernel
def search_exactly(load: Load, count: int, across: int, nodes: int) -> int:
    """Decide by branch and bound whether the items fit.

    At each line, some waiting items start, in rising order; then the line moves to the next item's end.
    """
    width, length, start = load.size[across], load.size[1 - across], load.corner[1 - across]
    wide, long = load.floor[across] + load.margin[across], load.floor[1 - across] + load.margin[1 - across]
    flat = load.margin[1 - across]
    placed, option = load.whole[0], load.whole[1]
    line, used, spare = load.real[0], load.real[1], load.real[2]  # by depth
    line[0], used[0], spare[0], option[0] = 0.0, 0.0, wide * long * (1 + 1e-8), 0
    for item in range(count):
        placed[item] = 0
        spare[0] -= width[item] * length[item]
    depth, left = 0, count
    while depth >= 0:
        if nodes <= 0:
            return UNDECIDED
        item, here = option[depth], line[depth]
        while item < count and (
            placed[item]
            or used[depth] + width[item] > wide
            or here + length[item] > long
            or (item > 0 and not placed[item - 1] and _are_alike(load, item - 1, item))
        ):
            item += 1
        option[depth] = item + 1
        if item > count:  # every option has been tried
            depth -= 1
            if depth >= 0 and option[depth] <= count:
                placed[option[depth] - 1] = 0
                left += 1
            continue

        nodes -= 1
        if item < count:
            placed[item], start[item], left = 1, here, left - 1
            line[depth + 1], used[depth + 1], spare[depth + 1] = here, used[depth] + width[item], spare[depth]
            option[depth + 1] = item + 1
            if left == 0:
                nodes = _place_across(load, count, across, nodes)
                if nodes < 0:
                    return FITS
                option[depth + 1] = count + 1
            depth += 1
            continue

        onward, still = np.inf, 0.0
        for other in range(count):
            if placed[other] and start[other] + length[other] > here + flat:
                onward = min(onward, start[other] + length[other])
        for other in range(count):
            if placed[other] and start[other] + length[other] > onward + flat:
                still += width[other]
        if onward < np.inf:
            room = spare[depth] - (wide - used[depth]) * (onward - here)
            if room >= 0 and _may_fit(load, count, across, onward):
                depth += 1
                line[depth], used[depth], spare[depth], option[depth] = onward, still, room, 0
    return IMPOSSIBLE


@kernel
def _are_alike(load: Load, one: int, other: int) -> bool:
    return load.size[0, one] == load.size[0, other] and load.size[1, one] == load.size[1, other]


@kernel
def _may_fit(load: Load, count: int, across: int, line: float) -> bool:
    """Whether the waiting items could all start at this line or beyond it."""
    width, length, start = load.size[across], load.size[1 - across], load.corner[1 - across]
    wide, long = load.floor[across] + load.margin[across], load.floor[1 - across] + load.margin[1 - across]
    placed, flat = load.whole[0], load.margin[1 - across]
    if not placed[0] and 2 * line + length[0] > long + flat:  # its mirror image has been tried
        return False
    for item in range(count):
        if placed[item]:
            continue
        if line + length[item] > long:
            return False
        # Items of which no two fit side by side, and of which this is the narrowest that waits.
        if 2 * width[item] > wide:
            reach, stacked = line, 0.0
            for other in range(count):
                if not placed[other]:
                    stacked += length[other] if width[other] >= width[item] else 0.0
                elif width[other] + width[item] > wide:
                    reach = max(reach, start[other] + length[other])
            if reach + stacked > long:
                return False
        # It overlaps each of these along the floor, and so do they each other, so some line crosses them all.
        latest, taken = long - length[item], width[item]
        for other in range(count):
            if placed[other]:
                taken += width[other] if start[other] + length[other] > latest + flat else 0.0
            elif other != item and length[other] >= length[item] and line + length[other] > latest + flat:
                taken += width[other]
        if taken > wide:
            return False
    return True


@kernel
def _place_across(load: Load, count: int, across: int, nodes: int) -> int:
    """Place the items across the floor in rising order.

    Returns -1 on success, and else the nodes that are left.
    """
    width, length = load.size[across], load.size[1 - across]
    at, start = load.corner[across], load.corner[1 - across]
    wide, flat = load.floor[across] + load.margin[across], load.margin[1 - across]
    done, chosen = load.whole[2], load.whole[3]
    for item in range(count):
        done[item] = 0
    depth, chosen[0] = 0, -1
    while depth >= 0 and nodes > 0:
        item = chosen[depth] + 1
        while item < count and done[item]:
            item += 1
        if item == count:
            depth -= 1
            if depth >= 0:
                done[chosen[depth]] = 0
            continue
        chosen[depth] = item
        nodes -= 1
        place = 0.0
        for other in range(count):
            if done[other] and (
                start[other] + length[other] > start[item] + flat
                and start[item] + length[item] > start[other] + flat
            ):
                place = max(place, at[other] + width[other])
        if depth > 0:
            last = chosen[depth - 1]
            if place < at[last] or (place == at[last] and item < last):
                continue
        at[item], done[item], fits = place, 1, place + width[item] <= wide
        # On the line where any waiting item starts, the waiting ones need their room beyond this place.
        for waiting in range(count):
            if done[waiting] or not fits:
                continue
            free, needed, line = place, 0.0, start[waiting] + flat
            for other in range(count):
                if start[other] <= line < start[other] + length[other]:
                    if done[other]:
                        free = max(free, at[other] + width[other])
                    else:
                        needed += width[other]
            fits = free + needed <= wide
        if not fits:
            done[item] = 0
        elif depth + 1 == count:
            return -1
        else:
            depth += 1
            chosen[depth] = -1
    return nodes
