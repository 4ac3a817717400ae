"""The checker for time-dependent routing: drives each route, and looks at every rectangle.

It shares no logic with the models or the heuristics, so that a fault in those cannot hide here.
"""

import math
from collections import Counter
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from fleetmip.data.route_rules import faults_of_roads, faults_of_shape, faults_of_visits, labels_of
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.verdict import TOLERANCE, Verdict
from fleetmip.support.errors import quote
from fleetmip.support.schema import Number, Whole, validate

_MOST_OVERLAPS = 20  # that are listed for one route


class _Placed(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    customer: str
    item: Whole
    x: Number
    y: Number

    def __str__(self) -> str:
        return f"item {self.item} of {quote(self.customer)}"


class _Route(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    stops: list[str]
    loading: list[_Placed] = []


class _Plan(BaseModel):
    routes: list[_Route]


def check(instance: TdvrpInstance, plan: Any, source: object = "plan") -> Verdict:
    """Check a plan. Only the stops and the items' corners are read; every figure is worked out again."""
    routes = validate(_Plan, plan, source).routes
    number = {name: site for site, name in enumerate(instance.ids)}
    violations: list[str] = []
    driven: list[dict[str, Any]] = []
    for position, route in enumerate(routes, 1):
        if not route.loading and all(stop == instance.depot.id for stop in route.stops):
            continue  # a vehicle that stays at home
        faults = faults_of_shape(instance.ids, route.stops)
        sites = [number[stop] for stop in route.stops if stop in number]
        driven.append(_drive(instance, sites, faults) | _load(instance, sites, route.loading, faults))
        violations += [f"route {position}: {fault}" for fault in faults]

    violations += faults_of_visits(instance.ids[1:], [route.stops for route in routes])
    if len(driven) > instance.vehicles:
        violations.append(f"{len(driven)} vehicles are used, but vehicles is {instance.vehicles}")
    elif instance.use_all_vehicles and len(driven) < instance.vehicles:
        violations.append(f"only {len(driven)} of {instance.vehicles} vehicles are used, but all must be")
    if any(stop not in number for route in routes for stop in route.stops):
        return Verdict(None, violations)

    breakdown = {
        "start": instance.start_time * max(instance.vehicles, len(driven)),
        "travel": math.fsum(route["travel"] for route in driven),
        "service": math.fsum(route["service"] for route in driven),
    }
    return Verdict(
        math.fsum(breakdown.values()), violations, breakdown, {"routes": driven} | labels_of(instance, "time")
    )


def _drive(instance: TdvrpInstance, sites: list[int], faults: list[str]) -> dict[str, Any]:
    load = math.fsum(instance.demands[sites])
    if load > instance.capacity * (1 + TOLERANCE):
        faults.append(f"the load {load:.10g} is above the capacity {instance.capacity:.10g}")
    faults += faults_of_roads(instance, sites)
    now, travel, visits = instance.start_time, 0.0, []
    for position, site in enumerate(sites):
        visit: dict[str, Any] = {"stop": instance.ids[site], "arrival": now if position else None}
        visit |= {
            "departure": None,
            "period": None,
            "load": math.fsum(instance.demands[sites[position + 1 :]]),
        }
        if position + 1 < len(sites):
            now += float(instance.services[site])
            period = int(np.count_nonzero(instance.period_changes <= now))
            visit |= {"departure": now, "period": period}
            leg = float(instance.times[period, site, sites[position + 1]])
            now, travel = now + leg, travel + leg
        visits.append(visit)
    return {
        "stops": [instance.ids[site] for site in sites],
        "load": load,
        "travel": travel,
        "service": math.fsum(instance.services[sites[:-1]]),
        "return_time": now,
        "time_out": now - instance.start_time,
        "visits": visits,
    }


def _load(
    instance: TdvrpInstance, sites: list[int], given: list[_Placed], faults: list[str]
) -> dict[str, Any]:
    size_of = {
        (instance.ids[site], own): instance.item_sizes[item].tolist()
        for site in sites
        for own, item in enumerate(instance.items_of(site))
    }
    counts = Counter((entry.customer, entry.item) for entry in given)
    faults += [f"{e} is not among this route's items" for e in given if (e.customer, e.item) not in size_of]
    for customer, own in size_of:
        if (count := counts[customer, own]) != 1:
            faults.append(
                f"item {own} of {quote(customer)} is {f'loaded {count} times' if count else 'not loaded'}"
            )

    placed = list({(e.customer, e.item): e for e in given if (e.customer, e.item) in size_of}.values())
    low = np.array([(entry.x, entry.y) for entry in placed]).reshape(-1, 2)
    sizes = np.array([size_of[entry.customer, entry.item] for entry in placed]).reshape(-1, 2)
    high, margin = low + sizes, TOLERANCE * instance.floor
    overlaps: list[str] = []
    for at, entry in enumerate(placed):
        if (low[at] < -margin).any() or (high[at] > instance.floor + margin).any():
            faults.append(f"{entry} reaches beyond the floor")
        shared = np.minimum(high[:at], high[at]) - np.maximum(low[:at], low[at])
        for other in np.flatnonzero((shared > margin).all(axis=1))[: _MOST_OVERLAPS - len(overlaps)]:
            overlaps.append(f"{entry} overlaps {placed[other]}")
    faults += overlaps
    return {
        "floor_used_percent": 100 * float(sizes.prod(axis=1).sum() / instance.floor.prod()),
        "loading": [
            entry.model_dump() | {"width": width, "length": length}
            for entry, (width, length) in zip(placed, sizes.tolist(), strict=True)
        ],
    }
