"""True optima of tiny electric routing instances, by trying every order and every split.

It reads the raw document and shares nothing with the package.
"""

import heapq
import math
import random
from functools import cache
from itertools import combinations, permutations


def distances(document):
    if "distances" in document:
        return document["distances"]
    sites = [document["depot"], *document["customers"], *document["stations"]]
    exact = [[math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in sites] for a in sites]
    if document.get("rounding") == "nearest":
        return [[math.floor(value + 0.5) for value in row] for row in exact]
    return exact


def route_cost(document, order):
    """Dijkstra over (customers served, where the battery was last filled)."""
    d = distances(document)
    demands = [document["customers"][customer - 1]["demand"] for customer in order]
    if sum(demands) > document["capacity"] * (1 + 1e-9):
        return math.inf
    stations = range(1 + len(document["customers"]), len(d))
    rate = [document["empty_rate"] + document["load_rate"] * sum(demands[k:]) for k in range(len(order) + 1)]
    battery, price = document["battery"] * (1 + 1e-9), document["energy_price"]
    queue, settled = [(document["vehicle_cost"], 0, 0)], set()
    while queue:
        cost, served, here = heapq.heappop(queue)
        if served > len(order):
            return cost
        if (served, here) in settled:
            continue
        settled.add((served, here))
        used = 0.0
        for k in range(served, len(order) + 1):
            for station in stations:
                if (energy := used + d[here][station] * rate[k]) <= battery:
                    heapq.heappush(queue, (cost + price * energy + document["charge_cost"], k, station))
            there = order[k] if k < len(order) else 0
            used, here = used + d[here][there] * rate[k], there
        if used <= battery:
            heapq.heappush(queue, (cost + price * used, len(order) + 1, 0))
    return math.inf


def optimum(document):
    """Infinity if there is no plan."""

    @cache
    def one_route(customers):
        return min(route_cost(document, order) for order in permutations(customers))

    @cache
    def best(waiting, vehicles):
        if not waiting:
            return 0.0
        if vehicles == 0:
            return math.inf
        first, *rest = waiting
        return min(
            one_route((first, *others)) + best(tuple(c for c in rest if c not in others), vehicles - 1)
            for size in range(len(waiting))
            for others in combinations(rest, size)
        )

    count = len(document["customers"])
    return best(tuple(range(1, count + 1)), document.get("max_vehicles", count))


def random_document(seed, most_customers=5, most_stations=3):
    """Awkward on purpose: no demand, shared places, one-way distances, tight batteries, free energy."""
    rng = random.Random(seed)
    places = []

    def site(name):
        shared = places and rng.random() < 0.15
        places.append(rng.choice(places) if shared else (rng.randint(0, 100), rng.randint(0, 100)))
        return {"id": name, "x": places[-1][0], "y": places[-1][1]}

    document = {
        "problem": "evrp",
        "name": f"random-{seed}",
        "depot": site("D"),
        "customers": [
            site(f"C{k}") | {"demand": rng.choice([0, rng.randint(1, 40), round(rng.uniform(1, 40), 2)])}
            for k in range(1, rng.randint(1, most_customers) + 1)
        ],
        "stations": [site(f"S{k}") for k in range(1, rng.randint(0, most_stations) + 1)],
        "capacity": rng.choice([40, 60, 200]),
        "battery": rng.choice([90, 120, 150, 200, 1000]),
        "empty_rate": rng.choice([1, 1, 1, 0.7, 0]),
        "load_rate": rng.choice([0, 0.01, 0.02, 0.05]),
        "energy_price": rng.choice([1, 1, 1, 2.5, 0]),
        "vehicle_cost": rng.choice([0, 20, 200]),
        "charge_cost": rng.choice([0, 5, 50]),
    }
    if rng.random() < 0.3:
        document["max_vehicles"] = rng.randint(1, 2)
    kind = rng.random()
    if kind < 0.4:
        document["distances"] = [
            [round(d * rng.uniform(0.3, 1.7)) for d in row] for row in distances(document)
        ]
    elif kind < 0.5:
        document["rounding"] = "nearest"
    return document
