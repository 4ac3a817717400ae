"""The checker for electric routing: drives each route, works out its cost, and lists what it breaks.

It shares no logic with the models or the heuristics, so that a fault in those cannot hide here.
"""

import math
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.timer import Timer
from fleetmip.data.route_rules import (
    day_verdict,
    faults_of_roads,
    faults_of_shape,
    faults_of_visits,
    left_out,
)
from fleetmip.data.verdict import TOLERANCE, Verdict
from fleetmip.support.errors import quote
from fleetmip.support.schema import validate


class _Route(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    stops: list[str]


class _Plan(BaseModel):
    routes: list[_Route]


def check(instance: EvrpInstance, plan: Any, source: object = "plan") -> Verdict:
    """Check a plan. Only its stops are read; every figure is worked out again."""
    routes = [route.stops for route in validate(_Plan, plan, source).routes]
    number = {site.id: position for position, site in enumerate(instance.sites)}
    violations: list[str] = []
    driven = []
    priceable = True
    for position, stops in enumerate(routes, 1):
        if all(stop == instance.depot.id for stop in stops):
            continue  # a vehicle that stays at home
        faults = faults_of_shape(instance.ids, stops)
        unknown = any(stop not in number for stop in stops)
        priceable = priceable and not unknown
        driven.append({} if unknown else _drive(instance, [number[stop] for stop in stops], faults))
        violations += [f"route {position}: {fault}" for fault in faults]

    unserved = left_out(instance, routes)
    violations += faults_of_visits((c.id for c in instance.customers if c.id not in unserved), routes)
    if instance.max_vehicles is not None and len(driven) > instance.max_vehicles:
        violations.append(f"{len(driven)} vehicles are used, but max_vehicles is {instance.max_vehicles}")
    if not priceable:
        return Verdict(None, violations)

    breakdown = {
        "energy": instance.energy_price * math.fsum(route["energy"] for route in driven),
        "vehicles": instance.vehicle_cost * len(driven),
        "charging": instance.charge_cost * sum(route["charges"] for route in driven),
    }
    return day_verdict(instance, driven, breakdown, unserved, violations)


def _drive(instance: EvrpInstance, route: list[int], faults: list[str]) -> dict[str, Any]:
    customers = len(instance.customers)
    kinds = ["depot" if site == 0 else "customer" if site <= customers else "station" for site in route]
    drops = [instance.customers[site - 1].demand if 0 < site <= customers else 0.0 for site in route]
    on_board = [0.0] * (len(route) + 1)  # on arriving at each stop; summed backwards to end at exactly 0
    for position in reversed(range(len(route))):
        on_board[position] = on_board[position + 1] + drops[position]
    if on_board[0] > instance.capacity * (1 + TOLERANCE):
        faults.append(f"load {on_board[0]:.12g} exceeds the capacity {instance.capacity:.12g}")

    faults += faults_of_roads(instance, route)
    legs = [0.0, *(float(instance.distance_matrix[arc]) for arc in pairwise(route))]
    uses = [
        leg * (instance.empty_rate + instance.load_rate * load)
        for leg, load in zip(legs, on_board, strict=False)
    ]

    visits: list[dict[str, Any]] = []
    timer = Timer(instance, route, uses) if instance.has_times else None
    charge, distance, energy, flat = instance.battery, 0.0, 0.0, False
    for position, (site, kind) in enumerate(zip(route, kinds, strict=True)):
        previous, leg, used = route[max(position - 1, 0)], legs[position], uses[position]
        distance, energy, charge = distance + leg, energy + used, charge - used
        if charge < -TOLERANCE * instance.battery and not flat:
            flat = True  # said once for each stretch between charges
            ends = f"{quote(instance.ids[previous])} and {quote(instance.ids[site])}"
            faults.append(f"the battery runs out between {ends}, {-charge:.6g} short")
        arrival = charge
        if kind == "station":
            charge, flat = (
                timer.partial_charge(position, charge)
                if timer and instance.charges_partly
                else instance.battery,
                False,
            )
        visits.append(
            {
                "stop": instance.ids[site],
                "kind": kind,
                "distance": distance,
                "delivered": drops[position],
                "load": on_board[position + 1],
                "charge_on_arrival": arrival,
                "charge_on_leaving": charge,
            }
            | (timer.stop(position, charge - arrival, faults) if timer else {})
        )
    charges = kinds.count("station")
    return {
        "stops": [visit["stop"] for visit in visits],
        "load": on_board[0],
        "distance": distance,
        "energy": energy,
        "charges": charges,
        "cost": instance.energy_price * energy + instance.vehicle_cost + instance.charge_cost * charges,
        **(timer.totals(visits) if timer else {}),
        "visits": visits,
    }
