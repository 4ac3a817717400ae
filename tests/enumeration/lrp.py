"""Optima of location-routing by trying every routing, and pricing it with a general optimiser."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import LinearConstraint, minimize


def curve(document, customer, period):
    """The least and the most that is sold, and the margin of a quantity."""
    demand, cost = customer["demand"][period], document.get("unit_cost", 0)
    floor, cap = document.get("min_price", 0), document.get("max_price") or math.inf
    if document["demand_model"] == "fixed" or demand == 0:
        return demand, demand, lambda q: -cost * q
    if document["demand_model"] == "elastic":
        power = document["elasticity"]
        least, most = demand * cap**-power, demand * floor**-power
        return least, most, lambda q: q * ((demand / q) ** (1 / power) - cost)
    if (slope := customer["slope"][period]) == 0:
        return demand, demand, lambda q: (cap - cost) * q
    return (
        max(0, demand - slope * cap),
        max(0, demand - slope * floor),
        lambda q: q * ((demand - q) / slope - cost),
    )


def best_margin(document, period, limits):
    """`limits` are pairs of some customers' numbers and their capacity. If too tight, minus infinity."""
    least, most, margins = zip(*(curve(document, c, period) for c in document["customers"]), strict=True)
    least, span = np.array(least, dtype=float), np.subtract(most, least)
    rows = np.array([[c in members for c in range(len(least))] for members, _ in limits], dtype=float)
    rooms = np.array([room for _, room in limits]) - rows @ least
    if any(left < -1e-9 * room for left, (_, room) in zip(rooms, limits, strict=True)):
        return -math.inf
    span = np.minimum(span, np.where(rows > 0, np.maximum(rooms, 0)[:, None], np.inf).min(axis=0))

    def loss(shares):
        return -sum(margin(q) for margin, q in zip(margins, least + span * shares.clip(0, 1), strict=True))

    if not span.any():
        return -loss(span)
    binding = rows @ span > np.maximum(rooms, 0) + 1e-12
    fit = [LinearConstraint((rows * span)[binding], ub=rooms[binding])] if binding.any() else []
    options = {"ftol": 1e-13, "maxiter": 300}
    found = minimize(
        lambda shares: loss(shares) / 100,
        np.full(len(span), 0.05),
        method="SLSQP",
        bounds=[(0, 1)] * len(span),
        constraints=fit,
        options=options,
    )
    return -loss(found.x)


def optimum(document):
    depots, count = document["depots"], len(document["customers"])
    sites = [*depots, *document["customers"]]
    distance = document.get("distances") or [
        [math.dist((a["x"], a["y"]), (b["x"], b["y"])) for b in sites] for a in sites
    ]
    fleet = [v["capacity"] for v in document["vehicles"] for _ in range(min(count, v.get("count", 1)))]

    @cache
    def length(depot, customers):
        orders = permutations(len(depots) + c for c in customers)
        return min(sum(distance[i][j] for i, j in pairwise((depot, *order, depot))) for order in orders)

    @cache
    def margin(period, limits):
        return best_margin(document, period, limits)

    def best_period(period, opened):
        best, unlimited = -math.inf, margin(period, ((tuple(range(count)), 1e9),))
        for riding in product(range(len(fleet)), repeat=count):
            loads = {v: tuple(c for c in range(count) if riding[c] == v) for v in set(riding)}
            for homes in product(opened, repeat=len(loads)):
                routes = list(zip(homes, loads.values(), strict=True))
                cost = sum(length(*route) + document["vehicle_cost"][period] for route in routes)
                if unlimited - cost > best:
                    limits = [(own, fleet[v]) for v, own in loads.items()]
                    for depot in set(homes):
                        served = sorted(c for home, own in routes if home == depot for c in own)
                        limits.append((tuple(served), depots[depot]["capacity"]))
                    best = max(best, margin(period, tuple(sorted(limits))) - cost)
        return best

    return max(
        sum(best_period(period, opened) for period in range(document["periods"]))
        - sum(depots[depot]["opening_cost"] for depot in opened)
        for size in range(len(depots))
        for opened in combinations(range(len(depots)), size + 1)
    )


def awkward_document(seed, most=4):
    """Whole numbers on a small grid, so that limits are often just met and sites often coincide."""
    draw = random.Random(seed)
    count, periods, model = (
        draw.randint(1, most),
        draw.randint(1, 2),
        draw.choice(["linear", "linear", "elastic", "fixed"]),
    )
    floor, cap = draw.choice([0, 0, 3, 12]), draw.choice([None, None, 14, 40])
    document = {
        "problem": "lrp",
        "periods": periods,
        "demand_model": model,
        "unit_cost": draw.choice([0, 0, 2, 15]),
    }
    if model == "elastic":
        document |= {
            "elasticity": draw.choice([0.4, 1, 1.3, 2.5]),
            "min_price": floor or 1,
            "max_price": cap or 100,
        }
    elif model == "linear":
        document |= {"min_price": floor, "max_price": cap}
    scale = {"linear": 2, "elastic": 3 * 3 ** document.get("elasticity", 0), "fixed": 1}[model]

    def place():
        return {"x": 6 * draw.randint(0, 3), "y": 8 * draw.randint(0, 2)}

    document["customers"] = [
        {
            "id": f"C{number}",
            **place(),
            "demand": [scale * draw.choice([0, 2, 3, 5, 6]) for _ in range(periods)],
            "slope": [draw.choice([0.1, 0.3, 1, 0 if cap else 0.5]) for _ in range(periods)],
        }
        for number in range(count)
    ]
    document["depots"] = [
        {
            "id": f"W{n}",
            **place(),
            "capacity": draw.choice([0, 6, 9, 14, 1e9]),
            "opening_cost": draw.choice([0, 5, 40]),
        }
        for n in range(draw.randint(1, 3))
    ]
    document["vehicles"] = [
        {"id": f"V{n}", "capacity": draw.choice([5, 8, 11, 1e9]), "count": draw.choice([1, 2 - n])}
        for n in range(draw.randint(1, 2))
    ]
    document["vehicle_cost"] = [draw.choice([0, 10]) for _ in range(periods)]
    if draw.random() < 0.3:
        sites = range(count + len(document["depots"]))
        document["distances"] = [[draw.choice([0, 1, 4, 9, 30]) * (i != j) for j in sites] for i in sites]
    return document
