"""Random instances with the fields of the working day mixed, and their optima by enumeration.

It reads plain documents, and shares no code with the package. Partial charging goes forwards, by the three
numbers of Desaulniers and others (2016).
"""

import math
import random
from itertools import combinations, pairwise, permutations, product

_HAIR = 1e-7


def document(problem, seed):
    draw = random.Random(f"{problem} {seed}")
    whole, happens = draw.randint, lambda chance: draw.random() < chance
    origin = draw.choice([0, 0, 45.5, 1.7e9])

    def site(name):
        return {"id": name, "x": whole(0, 60), "y": whole(0, 60)}

    depot, customers = (
        site("D"),
        [site(f"C{n}") | {"demand": whole(0, 30)} for n in range(1, whole(3, 4) + 1)],
    )
    depot |= {"earliest": origin} if happens(0.7) else {}
    depot |= {"latest": origin + whole(200, 500)} if happens(0.6) else {}
    has_windows, has_penalties = happens(0.8), happens(0.4)
    for customer in customers:
        customer["service"] = whole(0, 10)
        if has_windows and happens(0.8):
            opens = max(0, origin + whole(-30, 200))
            customer |= {"earliest": opens, "latest": opens + whole(20, 150)}
        if has_penalties and happens(0.6):
            customer["penalty"] = whole(0, 200)
    made = {"problem": problem, "depot": depot, "customers": customers}
    made |= {"unserved_penalty": 300} if happens(0.2) else {}
    if problem == "evrp":
        made |= {"stations": [site(f"S{n}") for n in range(1, whole(0, 2) + 1)], "capacity": whole(40, 100)}
        made |= {"battery": whole(60, 130), "empty_rate": 1, "load_rate": draw.choice([0, 0.01])}
        made |= {"vehicle_cost": draw.choice([0, 30, 1000]), "charge_cost": draw.choice([0, 5])}
        made |= {"charge_time": draw.choice([0, 0.5, 1.5]), "charging": draw.choice(["full", "partial"])}
        made |= {"max_vehicles": whole(1, 2)} if happens(0.3) else {}
    else:
        made["vehicles"] = [
            {
                "id": f"V{n}",
                "capacity": whole(35, 90),
                "count": whole(1, 2),
                "fixed_cost": draw.choice([0, 40]),
            }
            for n in range(1, whole(1, 2) + 1)
        ]
        made |= {"windows": draw.choice(["soft", "start", "finish"]), "load_rate": draw.choice([0, 0.01])}
        made |= {"max_duration": whole(100, 200)} if happens(0.3) else {}
        for customer in customers if origin < 1e9 or "earliest" in depot else ():
            customer |= {"early_cost": draw.choice([0, 0.5, 2]), "late_cost": draw.choice([0, 1, 3])}

    sites = [depot, *customers, *made.get("stations", [])]
    for name in ("distances", "durations"):
        if happens(0.35):
            made[name] = [
                [None if happens(0.12) else round(_apart(a, b) * draw.uniform(0.5, 1.5), 1) for b in sites]
                for a in sites
            ]
    for owner in made.get("vehicles", [made]) if "durations" not in made else ():
        owner["speed"] = draw.choice([1, 1.25, 2])
    return made


def _apart(a, b):
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"])


class _Day:
    def __init__(self, made):
        self.made, self.sites = made, [made["depot"], *made["customers"], *made.get("stations", [])]
        self.origin = made["depot"].get("earliest", 0)

    def leg(self, i, j, speed):
        """The distance and the time, or None if there is no road."""
        length = (
            self.made["distances"][i][j] if "distances" in self.made else _apart(self.sites[i], self.sites[j])
        )
        time = self.made["durations"][i][j] if "durations" in self.made else (length or 0) / speed
        return None if length is None or time is None else (length, time)

    def window(self, i):
        site = self.sites[i]
        return site.get("earliest", 0) - self.origin, site.get("latest", math.inf) - self.origin

    def load(self, customers):
        return sum(self.sites[i]["demand"] for i in customers)


def _fuel_cost(day, order, vehicle):
    made, now, busy, cost = day.made, 0, 0, vehicle["fixed_cost"]
    for at, (i, j) in enumerate(pairwise((0, *order, 0))):
        if (leg := day.leg(i, j, vehicle.get("speed", 1))) is None:
            return math.inf
        site, (opens, closes) = day.sites[j], day.window(j)
        start, service = max(now + leg[1], opens), site.get("service", 0)
        cost += leg[0] * (1 + made["load_rate"] * day.load(order[at:]))
        cost += site.get("early_cost", 0) * (start - now - leg[1]) + site.get("late_cost", 0) * max(
            0, start - closes
        )
        if (made["windows"] != "soft" or not j) and start + service * (
            made["windows"] == "finish"
        ) > closes + _HAIR:
            return math.inf
        now, busy = start + service, busy + leg[1] + service
    fits = day.load(order) <= vehicle["capacity"] and busy <= made.get("max_duration", math.inf) + _HAIR
    return cost if fits else math.inf


def _electric_cost(day, order, _):
    made, first = day.made, 1 + len(day.made["customers"])
    full, g = made["battery"], made["charge_time"]
    chains = [c for size in range(3) for c in permutations(range(first, len(day.sites)), size)]

    def moved(state, i, j, rate):
        """A state is the cost, the earliest time, the charge then, and the most that a longer stay could
        give.
        """
        if state is None or (leg := day.leg(i, j, made.get("speed", 1))) is None:
            return None
        used, (opens, closes) = leg[0] * rate, day.window(j)
        cost, now, charge, most = state[0] + used, state[1] + leg[1], state[2] - used, state[3] - used
        now, charge = now + g * max(0, -charge), max(charge, 0)
        if most < -_HAIR or now > closes + _HAIR:
            return None
        if j >= first:
            is_full = made["charging"] == "full" or not g
            now, charge = (now + g * (full - charge), full) if is_full else (now, charge)
            return cost + made["charge_cost"], now, charge, full
        if g:
            charge = min(most, charge + max(0, opens - now) / g)
            most = min(most, charge + max(0, closes - max(now, opens)) / g)
        return cost, max(now, opens) + day.sites[j].get("service", 0), charge, most

    states = [(made["vehicle_cost"], 0, full, full)] if day.load(order) <= made["capacity"] else []
    for at, (i, j) in enumerate(pairwise((0, *order, 0))):
        rate, reached = 1 + made["load_rate"] * day.load(order[at:]), set()
        for state, chain in product(states, chains):
            for hop in pairwise((i, *chain, j)):
                state = moved(state, *hop, rate)
            reached.add(state)
        states = reached - {None}
    return min((state[0] for state in states), default=math.inf)


def optimum(made):
    """Infinite if there is no plan."""
    day, customers = _Day(made), range(1, 1 + len(made["customers"]))
    route_cost = _electric_cost if made["problem"] == "evrp" else _fuel_cost
    best = {frozenset(): 0.0}
    for vehicle in made.get("vehicles", [{"count": made.get("max_vehicles", len(customers))}]):
        sets = (some for size in customers for some in combinations(customers, size))
        costs = {
            frozenset(some): min(route_cost(day, order, vehicle) for order in permutations(some))
            for some in sets
        }
        for _ in range(vehicle["count"]):
            for (served, cost), (more, further) in product(list(best.items()), costs.items()):
                if not served & more:
                    best[served | more] = min(best.get(served | more, math.inf), cost + further)
    penalty = {i: day.sites[i].get("penalty", made.get("unserved_penalty", math.inf)) for i in customers}
    return min(cost + sum(penalty[i] for i in customers if i not in served) for served, cost in best.items())
