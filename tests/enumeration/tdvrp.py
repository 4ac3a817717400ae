"""True optima of tiny time-dependent instances: every split and order, and packing cell by cell.

It reads the raw document, drives in exact fractions, and shares nothing with the package.
"""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations


@cache
def fits(items, wide, long):
    """Whole sizes only. The first free cell is either covered by the corner of an item or left empty."""

    def fill(taken, waiting, spare):
        if not waiting:
            return True
        cell = (~taken & (taken + 1)).bit_length() - 1
        y, x = divmod(cell, wide)
        for width, length in set(waiting):
            shape = sum(((1 << width) - 1) << (cell + row * wide) for row in range(length))
            if x + width <= wide and y + length <= long and not shape & taken:
                rest = list(waiting)
                rest.remove((width, length))
                if fill(taken | shape, rest, spare):
                    return True
        return spare > 0 and fill(taken | 1 << cell, waiting, spare - 1)

    spare = wide * long - sum(width * length for width, length in items)
    return spare >= 0 and fill(0, list(items), spare)


def exact(number):
    return Fraction(number).limit_denominator(1000)


def can_load(document, customers):
    unit = document["floor_width"] / 5
    items = [item for site in customers for item in document["customers"][site - 1]["items"]]
    sizes = tuple(sorted((round(item["width"] / unit), round(item["length"] / unit)) for item in items))
    weight = sum(document["customers"][site - 1]["demand"] for site in customers)
    return weight <= document["capacity"] and fits(sizes, 5, round(document["floor_length"] / unit))


def duration(document, order):
    now, here = exact(document["start_time"]), 0
    for there in (*order, 0):
        period = sum(exact(end) <= now for end in document["period_ends"])
        now += exact(document["travel_times"][period][here][there])
        now, here = now + (exact(document["customers"][there - 1]["service"]) if there else 0), there
    return float(now) - document["start_time"]


def optimum(document):
    """Infinity if there is no plan. The floor must be five units wide."""

    @cache
    def best(left, vehicles):
        if not left:
            return math.inf if vehicles and document["use_all_vehicles"] else 0.0
        groups = [(left[0], *others) for size in range(len(left)) for others in combinations(left[1:], size)]
        return min(
            (
                route(group) + best(tuple(site for site in left if site not in group), vehicles - 1)
                for group in groups
                if vehicles and can_load(document, group)
            ),
            default=math.inf,
        )

    @cache
    def route(group):
        return min(duration(document, order) for order in permutations(group))

    everyone = tuple(range(1, len(document["customers"]) + 1))
    return document["vehicles"] * document["start_time"] + best(everyone, document["vehicles"])


def awkward_document(seed, most_customers=4):
    """Departures on period ends, on a grid and off it; legs of no time; sizes in thirds; tight floors."""
    draw = random.Random(seed)
    count, periods = draw.randint(1, most_customers), draw.randint(1, 3)
    tick, unit = draw.choice([1, 1, 0.1, 1 / 3, 1 / 3, 600]), draw.choice([1, 0.1, 1 / 3, 450])
    lowest = draw.choice([0, 1, 1])
    return {
        "problem": "tdvrp",
        "depot": {"id": "D"},
        "customers": [
            {
                "id": f"C{number}",
                "demand": draw.choice([0, 1, 2, 3]),
                "service": tick * draw.choice([0, 0, 1]),
                "items": [
                    {"width": unit * draw.randint(1, 4), "length": unit * draw.randint(1, 4)}
                    for _ in range(draw.choice([0, 1, 1, 1, 2]))
                ],
            }
            for number in range(1, count + 1)
        ],
        "vehicles": draw.choice([1, 2, 2, 3]),
        "capacity": draw.choice([4, 6, 100]),
        "floor_width": unit * 5,
        "floor_length": unit * draw.choice([5, 6]),
        "start_time": tick * draw.choice([0, 0, 2, 5]),
        "use_all_vehicles": draw.random() < 0.4,
        "period_ends": [tick * end for end in sorted(draw.sample(range(1, 11), periods - 1))],
        "travel_times": [
            [
                [tick * draw.choice([lowest, lowest, 2, 3, 7]) for _ in range(count + 1)]
                for _ in range(count + 1)
            ]
            for _ in range(periods)
        ],
    }
