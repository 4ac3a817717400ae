"""Optima of routing for fuel and punctuality by trying everything, from the document alone."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations


def distances(document):
    sites = [document["depot"], *document["customers"]]
    return document.get("distances") or [
        [math.dist((a["x"], a["y"]), (b["x"], b["y"])) for b in sites] for a in sites
    ]


def route_cost(document, entry, order):
    """Customers are numbered from 1. Infinity if the route breaks a limit."""
    vehicle, distance, customers = (
        document["vehicles"][entry],
        distances(document),
        [None, *document["customers"]],
    )
    load, now, busy, cost = sum(customers[c].get("demand", 0) for c in order), 0, 0, 0
    limits = [(load, vehicle["capacity"])]
    for i, j in pairwise((0, *order, 0)):
        fuel = document.get("empty_rate", 0) + document.get("load_rate", 0) * load
        cost += distance[i][j] * (vehicle.get("distance_cost", 1) + fuel)
        now += distance[i][j] / vehicle.get("speed", 1)
        busy += distance[i][j] / vehicle.get("speed", 1)
        if customer := customers[j]:
            early, late = (customer.get(name, 0) for name in ("early_cost", "late_cost"))
            early, late = (rate[entry] if isinstance(rate, list) else rate for rate in (early, late))
            start, due, service = (
                max(now, customer.get("earliest", 0)),
                customer.get("latest"),
                customer.get("service", 0),
            )
            cost += early * (start - now) + (0 if due is None else late * max(0, start - due))
            limits.append(
                ({"soft": 0, "start": start, "finish": start + service}[document.get("windows", "soft")], due)
            )
            now, busy, load = start + service, busy + service, load - customer.get("demand", 0)
    limits += [(busy, document.get("max_duration")), (now, document["depot"].get("latest"))]
    return cost if all(limit is None or value <= limit * (1 + 1e-9) for value, limit in limits) else math.inf


def optimum(document):
    count = len(document["customers"])
    fleet = [
        n for n, entry in enumerate(document["vehicles"]) for _ in range(min(count, entry.get("count", 1)))
    ]

    @cache
    def alone(entry, customers):
        return (
            min(route_cost(document, entry, order) for order in permutations(customers)) if customers else 0
        )

    @cache
    def rest(vehicle, left):
        if not left or vehicle == len(fleet):
            return math.inf if left else 0
        parts = (part for size in range(len(left) + 1) for part in combinations(sorted(left), size))
        return min(alone(fleet[vehicle], part) + rest(vehicle + 1, left - set(part)) for part in parts)

    return rest(0, frozenset(range(1, count + 1)))


def awkward_document(seed, most=5):
    """Whole numbers on a small grid, so that limits are often just met and sites often coincide."""
    draw = random.Random(seed)
    count, entries = draw.randint(1, most), draw.randint(1, 3)
    timed = draw.random() < 0.8

    def rate():
        return draw.choice([0, 0.5, 3, [draw.choice([0, 1, 4]) for _ in range(entries)]]) if priced else 0

    priced, customers = draw.random() < 0.7, []
    for number in range(count):
        customer = {"id": f"C{number}", "x": 3 * draw.randint(0, 3), "y": 4 * draw.randint(0, 2)}
        customer |= {"demand": draw.choice([0, 0, 1, 2, 2.5, 4]), "service": draw.choice([0, 0, 1, 3])}
        if timed:
            earliest = draw.choice([0, 5, 12, 20, 30])
            latest = draw.choice([None, *(earliest + width for width in (0, 6, 15, 30))])
            customer |= {"earliest": earliest, "latest": latest, "early_cost": rate(), "late_cost": rate()}
        customers.append(customer)
    document = {
        "problem": "fuelvrp",
        "depot": {"id": "D", "x": 0, "y": 0, "latest": draw.choice([None, None, None, 45])},
        "customers": customers,
        "vehicles": [
            {
                "id": f"V{number}",
                "capacity": draw.choice([4, 5, 8, 1e9]),
                "speed": draw.choice([1, 1, 2, 0.7]),
                "distance_cost": draw.choice([1, 1, 1.5, 0]),
                "count": draw.choice([1, 1, 2]),
            }
            for number in range(entries)
        ],
        "empty_rate": draw.choice([0, 0.3]),
        "load_rate": draw.choice([0, 0.1]),
        "max_duration": draw.choice([None, None, 24, 33]),
        "windows": draw.choice(["soft", "soft", "start", "finish"]),
    }
    if draw.random() < 0.4:
        sites = range(count + 1)
        document["distances"] = [[draw.choice([0, 1, 2, 5, 9, 20]) * (i != j) for j in sites] for i in sites]
    return document
