"""Rectangles on the floor: the rows that keep them apart, and moving between those variables and corners.

An item is indexed by its customer's id and its place in that customer's list.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Corners, Tour
from fleetmip.data.verdict import TOLERANCE
from fleetmip.models.formulation import Model, Values
from fleetmip.models.rows import numbered_rows

_SIDES = (("px", "l"), ("py", "b"))


def item_labels(instance: TdvrpInstance) -> list[tuple[str, str]]:
    return [(c.id, str(own)) for c in instance.customers for own in range(len(c.items))]


def floor_size(instance: TdvrpInstance) -> int:
    return len(instance.item_sizes) ** 2 * (8 + instance.most_vehicles) // 2


def add_floor(m: Model, instance: TdvrpInstance, rides: Callable[..., Any], numbered: bool) -> None:
    """Add the rows that place items on the floors.

    `rides(customer, item, vehicle)` is 1 if the item is on that one of `m.vehicles`.
    """
    size = dict(zip(item_labels(instance), instance.item_sizes.tolist(), strict=True))
    wide, long = instance.floor_width, instance.floor_length

    def row(number: int, *sets: Any, doc: str) -> Callable[[Any], None]:
        return numbered_rows(m, number, *sets, doc=doc) if numbered else m.Constraint(*sets, doc=doc)

    domain = "(22) " * numbered
    m.item_pairs = pyo.Set(initialize=[(*a, *b) for a, b in permutations(size, 2)], dimen=4)
    m.item_couples = pyo.Set(initialize=[(*a, *b) for a, b in combinations(size, 2)], dimen=4)
    m.px = pyo.Var(m.goods, bounds=(0, wide), doc=f"{domain}The item's corner, along the width.")
    m.py = pyo.Var(m.goods, bounds=(0, long), doc=f"{domain}The item's corner, along the length.")
    m.l = pyo.Var(m.item_pairs, domain=pyo.Binary, doc=f"{domain}The first item lies left of the second.")
    m.b = pyo.Var(m.item_pairs, domain=pyo.Binary, doc=f"{domain}The first item lies below the second.")

    @row(17, m.goods, doc="An item stays within the width.")
    def within_width(m: Model, *a: str) -> Any:
        return m.px[a] + size[a[0], a[1]][0] <= wide

    @row(18, m.goods, doc="An item stays within the length.")
    def within_length(m: Model, *a: str) -> Any:
        return m.py[a] + size[a[0], a[1]][1] <= long

    @row(19, m.item_couples, m.vehicles, doc="Two items on one vehicle lie apart in some direction.")
    def apart(m: Model, i: str, a: str, j: str, b: str, k: str) -> Any:
        directions = m.l[i, a, j, b] + m.l[j, b, i, a] + m.b[i, a, j, b] + m.b[j, b, i, a]
        return directions + (1 - rides(i, a, k)) + (1 - rides(j, b, k)) >= 1

    @row(20, m.item_pairs, doc="What it means to lie left of an item.")
    def left_of(m: Model, i: str, a: str, j: str, b: str) -> Any:
        return m.px[i, a] + size[i, a][0] + wide * m.l[i, a, j, b] <= m.px[j, b] + wide

    @row(21, m.item_pairs, doc="What it means to lie below an item.")
    def below(m: Model, i: str, a: str, j: str, b: str) -> Any:
        return m.py[i, a] + size[i, a][1] + long * m.b[i, a, j, b] <= m.py[j, b] + long


def floor_values(instance: TdvrpInstance, tours: Sequence[Tour]) -> Values:
    labels, sizes = item_labels(instance), instance.item_sizes.tolist()
    values: Values = {name: {} for names in _SIDES for name in names}
    for _, corners in tours:
        for side, (position, before) in enumerate(_SIDES):
            margin = 2 * TOLERANCE * instance.floor[side]
            values[position] |= {labels[item]: max(0.0, corner[side]) for item, corner in corners.items()}
            for a, b in permutations(corners, 2):
                if corners[a][side] + sizes[a][side] <= corners[b][side] + margin:
                    values[before][*labels[a], *labels[b]] = 1.0
    return values


def corners_from(instance: TdvrpInstance, values: Values, customers: Sequence[int], tight: bool) -> Corners:
    """A solver's positions overlap within its tolerance, so they are moved apart, in the same order.

    They are pushed `tight` into the corner of the floor, or else moved as little as will do.
    """
    labels, sizes = item_labels(instance), instance.item_sizes.tolist()
    items = [item for site in customers for item in instance.items_of(site)]
    rough = {item: [values.get(name, {}).get(labels[item], 0.0) for name, _ in _SIDES] for item in items}

    def clearance(a: int, b: int, side: int) -> float:
        return (rough[b][side] - rough[a][side] - sizes[a][side]) / instance.floor[side]

    placed = {item: [0.0, 0.0] if tight else list(rough[item]) for item in items}
    for side in range(2):
        order = sorted(items, key=lambda item: rough[item][side] + sizes[item][side] / 2)
        before = [
            (a, b)
            for at, b in enumerate(order)
            for a in order[:at]
            if clearance(a, b, side) >= max(clearance(a, b, 1 - side), clearance(b, a, 1 - side))
        ]
        for a, b in before:
            placed[b][side] = max(placed[b][side], placed[a][side] + sizes[a][side])
        if not tight:
            for item in items:
                room = float(instance.floor[side]) - sizes[item][side]
                placed[item][side] = min(max(placed[item][side], 0.0), room)
            for a, b in reversed(before):
                placed[a][side] = min(placed[a][side], placed[b][side] - sizes[a][side])
    return {item: (x, y) for item, (x, y) in placed.items()}
