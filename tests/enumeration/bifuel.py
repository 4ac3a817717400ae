"""True optima of tiny siting instances: every simple path is listed, and every set of sites driven.

It reads the raw document, works in exact fractions, and shares nothing with the package.
"""

import random
from fractions import Fraction
from itertools import combinations, pairwise


def exact(number):
    return Fraction(str(number))


def lengths(document):
    found = {}
    for edge in document["edges"]:
        ends, length = (edge["from"], edge["to"]), exact(edge["length"])
        for pair in [ends] if document.get("directed") else [ends, ends[::-1]]:
            found[pair] = min(length, found.get(pair, length))
    return found


def best_path(document, origin, destination):
    length, ids = lengths(document), [node["id"] for node in document["nodes"]]
    through = {node["id"] for node in document["nodes"] if node.get("through", True)}

    def paths(path):
        if path[-1] == destination:
            yield path
        elif len(path) == 1 or path[-1] in through:
            for onward in ids:
                if (path[-1], onward) in length and onward not in path:
                    yield from paths([*path, onward])

    def rank(path):
        return sum(length[pair] for pair in pairwise(path)), len(path), [ids.index(name) for name in path]

    return min(paths([origin]), key=rank)


def round_trips(document):
    """Pairs of a flow and the legs (node left, length)."""
    length, found = lengths(document), []
    weighted = [node for node in document["nodes"] if node.get("weight")]
    pairs = [
        {"origin": a["id"], "destination": b["id"], "pull": a["weight"] * b["weight"]}
        for a, b in combinations(weighted, 2)
    ]
    for trip in document.get("trips", pairs):
        out = trip.get("path") or best_path(document, trip["origin"], trip["destination"])
        back = best_path(document, out[-1], out[0]) if document.get("directed") else out[::-1]
        distance = sum(length[pair] for pair in pairwise(out))
        flow = trip["flow"] if "flow" in trip else trip["pull"] / float(distance) ** 1.5
        found.append((flow, [(i, length[i, j]) for i, j in pairwise(out + back[1:])]))
    return found


def fossil_distance(legs, stations, tank, share):
    fuel = 0 if share is None else exact(share) * tank
    for _ in range(3 if share is None else 1):
        fossil = 0
        for node, length in legs:
            fuel = tank if node in stations else fuel
            fossil, fuel = fossil + max(0, length - fuel), max(0, fuel - length)
    return fossil


def table(document):
    """For every feasible set of stations, its cost and the flow that it covers fully."""
    trips, tank, share = round_trips(document), exact(document["range"]), document.get("initial_fuel")
    clean, fossil = document.get("clean_emission", 0.15), document.get("fossil_emission", 0.2)
    existing = [node["id"] for node in document["nodes"] if node.get("existing")]
    free = {
        node["id"]: node.get("station_cost", 0)
        for node in document["nodes"]
        if node.get("candidate", True) and node["id"] not in existing
    }
    found = {}
    for new in combinations(free, document["stations"] - len(existing)):
        stations, cost, covered = frozenset([*existing, *new]), sum(free[name] for name in new), 0
        for flow, legs in trips:
            petrol = fossil_distance(legs, stations, tank, share)
            cost += flow * (clean * (sum(length for _, length in legs) - petrol) + fossil * petrol)
            covered += flow * (fossil_distance(legs, stations, tank, None) == 0)
        found[stations] = cost, covered
    return found


def optimum(document):
    return min(cost for cost, _ in table(document).values())


def awkward_document(seed):
    """Ties, edges of no length, one-way rings, closed zones, existing stations and extreme units."""
    draw = random.Random(seed)
    ids = [f"N{k}" for k in range(draw.randint(3, 8))]
    directed, gravity = draw.random() < 0.4, draw.random() < 0.3
    unit, cars = draw.choice([1, 1, 1000, 0.001]), draw.choice([1, 1, 1e5, 1e-4])
    steps = [0.1, 0.2, 0.3, 0.3, 0.5, 1.1] + [0] * (not gravity)
    ring = draw.sample(ids, len(ids))
    pairs = [*pairwise(ring + ring[:1] * directed), *(draw.sample(ids, 2) for _ in range(draw.randint(0, 6)))]
    zone = draw.sample(ids, 2)
    pairs += [("Z", zone[0]), (zone[1], "Z")] + [(zone[0], "Z"), ("Z", zone[1])] * directed
    pairs = {tuple(pair) if directed else tuple(sorted(pair)) for pair in pairs}
    price = draw.choice([0, 0, 0.05 * unit * cars, 1e3 * unit * cars]) * (not gravity)
    nodes = [
        {
            "id": name,
            "weight": draw.randint(1, 9) * (k < 2 or draw.random() < 0.6),
            "station_cost": price * draw.choice([1, 1, 1, 2]),
            "candidate": draw.random() < 0.85,
            "existing": draw.random() < 0.08,
            "through": name != "Z",
        }
        for k, name in enumerate(draw.sample([*ids, "Z"], len(ids) + 1))
    ]
    existing, sites = sum(n["existing"] for n in nodes), sum(n["existing"] or n["candidate"] for n in nodes)
    document = {
        "problem": "bifuel",
        "nodes": nodes,
        "edges": [
            {"from": i, "to": j, "length": round(unit * draw.choice(steps), 9)} for i, j in sorted(pairs)
        ],
        "directed": directed,
        "range": round(unit * draw.choice([0.15, 0.3, 0.6, 0.6, 1, 9]), 9),
        "stations": min(sites, existing + draw.choice([0, 1, 2, 2, 3, 3, 9])),
        "initial_fuel": draw.choice([None, None, None, 0, 0.5, 1]),
        "clean_emission": draw.choice([0.15, 0.15, 0.15, 0, 0.2]),
    }
    if not gravity:
        ends = [draw.sample([*ids, "Z"], 2) for _ in range(draw.randint(1, 12))]
        document["trips"] = [
            {"origin": a, "destination": b, "flow": cars * draw.choice([0, 1, 1, 2.5, 40])} for a, b in ends
        ]
        if draw.random() < 0.3:
            detour = [*ring[:3], ring[1], ring[2]] if not directed else ring[:3]
            document["trips"].append(
                {"origin": ring[0], "destination": ring[2], "flow": cars, "path": detour}
            )
    return document
