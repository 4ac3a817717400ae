"""The paper's packer: items in a given order, each put at the best of a list of candidate corners."""

import numpy as np

from fleetmip.heuristics.packing.load import Load
from fleetmip.support.jit import kernel

#: Lowest y, then x; lowest x, then y; most touching perimeter; the same without the walls; least free area.
BOTTOM_LEFT, LEFT_BOTTOM, TOUCHING, TOUCHING_ITEMS, LEAST_AREA = RULES = (0, 1, 2, 3, 4)


@kernel
def place_by_rule(load: Load, count: int, rule: int) -> bool:
    points = load.real[:2]
    points[0, 0], points[1, 0], candidates = 0.0, 0.0, 1
    for item in range(count):
        chosen, best = -1, (np.inf, np.inf)
        for point in range(candidates):
            x, y = points[0, point], points[1, point]
            if _is_free(load, item, x, y):
                rank = _rank(load, item, x, y, rule)
                if rank < best:
                    chosen, best = point, rank
        if chosen < 0:
            return False
        x, y = points[0, chosen], points[1, chosen]
        load.corner[0, item], load.corner[1, item] = x, y
        right, top = x + load.size[0, item], y + load.size[1, item]
        # Its top-left and bottom-right corners take the place of the one used, with their projections.
        points[0, chosen], points[1, chosen] = x, top
        for new in ((right, y), (_slid(load, item, 0, x, top), top), (right, _slid(load, item, 1, y, right))):
            points[0, candidates], points[1, candidates] = new
            candidates += 1
    return True


@kernel
def _shared(load: Load, other: int, side: int, low: float, high: float) -> float:
    """How far a placed item overlaps a stretch of one side."""
    begin = load.corner[side, other]
    return min(high, begin + load.size[side, other]) - max(low, begin)


@kernel
def _is_free(load: Load, item: int, x: float, y: float) -> bool:
    right, top = x + load.size[0, item], y + load.size[1, item]
    if right > load.floor[0] + load.margin[0] or top > load.floor[1] + load.margin[1]:
        return False
    for other in range(item):
        if (
            _shared(load, other, 0, x, right) > load.margin[0]
            and _shared(load, other, 1, y, top) > load.margin[1]
        ):
            return False
    return True


@kernel
def _rank(load: Load, item: int, x: float, y: float, rule: int) -> tuple[float, float]:
    if rule == BOTTOM_LEFT:
        return y, x
    if rule == LEFT_BOTTOM:
        return x, y
    if rule == LEAST_AREA:
        return (_blocked(load, item, 0, x, y) - x) * (_blocked(load, item, 1, y, x) - y), y
    touching = 0.0
    for side in range(2):
        low, beside = (x, y) if side == 0 else (y, x)
        high, span = low + load.size[side, item], load.size[1 - side, item]
        if rule == TOUCHING:
            touching += span * (
                int(low <= load.margin[side]) + int(high >= load.floor[side] - load.margin[side])
            )
        for other in range(item):
            if abs(_shared(load, other, side, low, high)) <= load.margin[side]:
                touching += max(0.0, _shared(load, other, 1 - side, beside, beside + span))
    return -touching, y


@kernel
def _crosses(load: Load, other: int, side: int, line: float) -> bool:
    begin = load.corner[side, other]
    return begin <= line + load.margin[side] < begin + load.size[side, other]


@kernel
def _slid(load: Load, placed: int, side: int, point: float, line: float) -> float:
    """Where a point comes to rest if it is pushed back along a side."""
    rest = 0.0
    for other in range(placed):
        end = load.corner[side, other] + load.size[side, other]
        if _crosses(load, other, 1 - side, line) and end <= point + load.margin[side]:
            rest = max(rest, end)
    return rest


@kernel
def _blocked(load: Load, placed: int, side: int, point: float, line: float) -> float:
    """Where the free stretch ahead of a point ends."""
    end = load.floor[side]
    for other in range(placed):
        if _crosses(load, other, 1 - side, line) and load.corner[side, other] >= point - load.margin[side]:
            end = min(end, load.corner[side, other])
    return end
