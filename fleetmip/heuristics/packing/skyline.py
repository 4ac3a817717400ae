"""A quick packer: fill the lowest gap of the skyline, and search over the order of the items."""

import numpy as np

from fleetmip.heuristics.packing.load import Load
from fleetmip.support.jit import kernel
from fleetmip.support.jit_random import below, uniform

_CLIMB = 8  # attempts for each item, after which a climb starts afresh


@kernel
def search_skyline(load: Load, count: int, attempts: int, sorted_first: bool) -> bool:
    """Climb towards more area placed by swapping two items, along either side of the floor."""
    order, rng = load.whole[0], load.rng
    done = climbs = 0
    while done < attempts:
        across = climbs % 2
        _sort(load, count, across, climbs // 2 % 3 if sorted_first else below(rng, 4), not sorted_first)
        by_fit = sorted_first or uniform(rng) < 0.7
        climbs += 1
        least, one, other = np.inf, 0, 0
        for _ in range(1 if sorted_first else min(_CLIMB * count, 1 + attempts // 2)):
            missing = _place(load, count, across, by_fit)
            if missing == 0:
                return True
            if missing <= least:
                least = missing
            else:
                order[one], order[other] = order[other], order[one]
            one, other = below(rng, count), below(rng, count)
            order[one], order[other] = order[other], order[one]
            done += 1
    return False


@kernel
def _sort(load: Load, count: int, across: int, rule: int, noisy: bool) -> None:
    """Sort the items by falling area, width or length, or at random."""
    order, keys = load.whole[0], load.real[0]
    for item in range(count):
        width, length = load.size[across, item], load.size[1 - across, item]
        key = width * length if rule == 0 else width if rule == 1 else length if rule == 2 else 1.0
        key *= 0.7 + 0.6 * uniform(load.rng) if noisy else 1.0
        at = item
        while at > 0 and keys[at - 1] < key:
            keys[at], order[at] = keys[at - 1], order[at - 1]
            at -= 1
        keys[at], order[at] = key, item


@kernel
def _place(load: Load, count: int, across: int, by_fit: bool) -> float:
    """Place the items in order, and return the area that found no place.

    With `by_fit`, an item that matches its gap goes out of turn.
    """
    width, length = load.size[across], load.size[1 - across]
    thin, flat, top = load.margin[across], load.margin[1 - across], load.floor[1 - across]
    waiting, edge, level = load.whole[1], load.real[1], load.real[2]
    for at in range(count):
        waiting[at] = load.whole[0, at]
    edge[0], edge[1], level[0], steps, left = 0.0, load.floor[across], 0.0, 1, count
    while left > 0:
        low = 0
        for step in range(1, steps):
            low = step if level[step] < level[low] else low
        gap, base = edge[low + 1] - edge[low], level[low]
        before = level[low - 1] if low > 0 else top
        after = level[low + 1] if low + 1 < steps else top
        chosen, best = -1, -1
        for at in range(left):
            item = waiting[at]
            end = base + length[item]
            if width[item] <= gap + thin and end <= top + flat:
                fit = 2 * (width[item] >= gap - thin) + (
                    abs(end - before) <= flat or abs(end - after) <= flat
                )
                if fit > best:
                    chosen, best = at, fit
                    if fit == 3 or not by_fit:
                        break
        if chosen < 0:
            if steps == 1:
                break
            level[low] = min(before, after)
        else:
            item = waiting[chosen]
            left -= 1
            for at in range(chosen, left):
                waiting[at] = waiting[at + 1]
            end, at_right = base + length[item], False
            if width[item] < gap - thin:
                at_right = abs(end - before) > flat and (abs(end - after) <= flat or after > before)
                edge[steps + 1] = edge[steps]
                for step in range(steps, low, -1):
                    edge[step], level[step] = edge[step - 1], level[step - 1]
                edge[low + 1] = edge[low + 2] - width[item] if at_right else edge[low] + width[item]
                steps += 1
            load.corner[across, item], load.corner[1 - across, item] = edge[low + at_right], base
            level[low + at_right] = end
        kept = 1
        for step in range(1, steps):
            if abs(level[step] - level[kept - 1]) > flat:
                edge[kept], level[kept] = edge[step], level[step]
                kept += 1
            else:
                level[kept - 1] = max(level[kept - 1], level[step])
        edge[kept], steps = edge[steps], kept
    missing = 0.0
    for at in range(left):
        missing += width[waiting[at]] * length[waiting[at]]
    return missing
