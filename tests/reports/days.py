"""Days as planners have them: long names, addresses and notes, places on the globe, clock times and miles."""

import math
import random

import fleetmip
from fleetmip.api.result import result_for
from fleetmip.data.result import ResultRecord

UNITS = {"distance": "km", "time": "min", "load": "kg", "energy": "kWh", "size": "m", "money": "£"}
SHOWN = {"distance": "mi", "load": "lb", "size": "cm"}
SHOPS = ["Tesco Express", "Sainsbury's Local", "Co-operative Food", "The Fox & Hounds", "St Mary's School"]
PLACES = ["Headingley", "Chapel Allerton", "Horsforth", "Roundhay", "Morley", "Pudsey", "Garforth", "Otley"]
NOTES = [
    "Ring the bell at the rear gate; ask for Mrs Patel",
    "No parking before 09:30, use the side lane",
    "",
]


def day(problem, stops, routes, seed=1):
    """An instance, and a checked plan whose routes each serve a sector around the depot."""
    rng, depot = random.Random(seed), {"id": "Leeds Depot", "lat": 53.8, "lon": -1.55}
    customers = [_customer(problem, number, rng) for number in range(1, stops + 1)]
    swept = sorted(customers, key=lambda site: math.atan2(site["lat"] - 53.8, site["lon"] + 1.55))
    tours = [
        _nearest_first(depot, swept[n * stops // routes : (n + 1) * stops // routes]) for n in range(routes)
    ]
    plan = [{"stops": [site["id"] for site in (depot, *tour, depot)]} for tour in tours]
    fields = {"name": "Tuesday deliveries", "clock": "min", "units": UNITS, "shown_units": SHOWN}
    if problem == "tdvrp":
        fields |= {"vehicles": routes, "capacity": 5000, "floor_width": 2, "floor_length": 4.2}
        fields |= {"start_time": 450, "period_ends": [540, 720], "period_factors": [2, 1.4, 1.6]}
        for route, tour in zip(plan, tours, strict=True):
            route["loading"] = [
                {"customer": site["id"], "item": 0, "x": 0.5 * (at % 4), "y": 0.4 * (at // 4)}
                for at, site in enumerate(tour)
            ]
    else:
        depot["earliest"] = 450
        for tour in tours:
            for at, site in enumerate(tour):
                site |= {"earliest": 480 + 30 * at, "latest": 720 + 30 * at}
    if problem == "fuelvrp":
        van = {"capacity": 5000, "speed": 0.7, "distance_cost": 0.35, "fixed_cost": 60}
        fields["vehicles"] = [van | {"id": f"Ford Transit LWB YJ21 K{n:02}"} for n in range(routes)]
        for route, vehicle in zip(plan, fields["vehicles"], strict=True):
            route["vehicle"] = vehicle["id"]
    if problem == "evrp":
        fields |= {"capacity": 5000, "battery": 90, "empty_rate": 0.25, "load_rate": 1e-5, "speed": 0.7}
        fields |= {"charge_time": 0.8, "energy_price": 0.28}
        fields["stations"] = [{"id": "Gridserve Crown Point", "lat": 53.78, "lon": -1.52}]
        plan[0]["stops"].insert(-1, "Gridserve Crown Point")
    instance = fleetmip.read(fields | {"depot": depot, "customers": customers}, problem)
    return instance, checked(instance, {"routes": plan})


def checked(instance, plan):
    """The result that `fleetmip check` makes of a valid plan."""
    verdict = fleetmip.check(instance, plan)
    assert verdict.valid, verdict.violations
    figures = {"objective": verdict.objective, "breakdown": verdict.breakdown, "plan": verdict.plan}
    how = {"status": "feasible", "stop_reason": "completed", "method": "check"}
    return result_for(
        instance, ResultRecord(problem=instance.problem, instance=instance.name, **how, **figures)
    )


def _customer(problem, number, rng):
    place = rng.choice(PLACES)
    site = {
        "id": f"{rng.choice(SHOPS)} {place} {number}",
        "lat": rng.gauss(53.8, 0.06),
        "lon": rng.gauss(-1.55, 0.11),
        "demand": rng.randrange(20, 200) * 0.45359237,
        "service": 10,
        "details": {"Address": f"Unit {number}, 128 Harrogate Road, {place}, Leeds LS7 4NZ"},
    }
    if note := rng.choice(NOTES[:2] if number <= 20 else NOTES):
        site["details"]["Note"] = note
    return site | (
        {"items": [{"width": rng.choice([0.4, 0.5]), "length": 0.4}]} if problem == "tdvrp" else {}
    )


def _nearest_first(depot, sites):
    tour, left = [depot], list(sites)
    while left:
        here = tour[-1]
        left.sort(key=lambda site: math.hypot(site["lat"] - here["lat"], 0.6 * (site["lon"] - here["lon"])))
        tour.append(left.pop(0))
    return tour[1:]
