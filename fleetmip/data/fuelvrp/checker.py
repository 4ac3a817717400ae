"""The checker for fuel and punctuality: drives each route against the clock.

It shares no logic with the models or the heuristics, so that a fault in those cannot hide here.
"""

import math
from typing import Any

from pydantic import BaseModel

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.route_rules import (
    VehicleRoute,
    clock_text,
    day_verdict,
    entries_named,
    faults_of_fleet,
    faults_of_roads,
    faults_of_shape,
    faults_of_visits,
    is_after,
    left_out,
)
from fleetmip.data.verdict import TOLERANCE, Verdict
from fleetmip.support.errors import quote
from fleetmip.support.schema import validate

_PARTS = ("transport", "fuel", "waiting", "lateness")
_MOMENTS = ("arrival", "start", "departure")


class _Plan(BaseModel):
    routes: list[VehicleRoute]


def check(instance: FuelvrpInstance, plan: Any, source: object = "plan") -> Verdict:
    """Check a plan. Only the vehicles and the stops are read; every figure is worked out again."""
    given = enumerate(validate(_Plan, plan, source).routes, 1)
    routes = {at: route for at, route in given if any(stop != instance.depot.id for stop in route.stops)}
    number = {name: site for site, name in enumerate(instance.ids)}
    entries = entries_named(instance.vehicles, routes.values())
    violations: list[str] = []
    driven: list[dict[str, Any]] = []
    for (position, route), entry in zip(routes.items(), entries, strict=True):
        faults = faults_of_shape(instance.ids, route.stops)
        if entry is not None and all(stop in number for stop in route.stops):
            driven.append(_drive(instance, entry, [number[stop] for stop in route.stops], faults))
        violations += [f"route {position}: {fault}" for fault in faults]

    violations += faults_of_fleet(instance.vehicles, routes)
    stops = [route.stops for route in routes.values()]
    unserved = left_out(instance, stops)
    violations += faults_of_visits((name for name in instance.ids[1:] if name not in unserved), stops)
    if len(driven) < len(routes):
        return Verdict(None, violations)
    breakdown = {part: math.fsum(route[part] for route in driven) for part in _parts(instance)}
    return day_verdict(instance, driven, breakdown, unserved, violations)


def _parts(instance: FuelvrpInstance) -> tuple[str, ...]:
    return _PARTS + ("vehicles",) * any(vehicle.fixed_cost for vehicle in instance.vehicles)


def _passes(value: float, limit: float | None) -> bool:
    return limit is not None and value > limit * (1 + TOLERANCE)


def _drive(instance: FuelvrpInstance, entry: int, sites: list[int], faults: list[str]) -> dict[str, Any]:
    vehicle, demands = instance.vehicles[entry], instance.demands[sites].tolist()
    costs = {part: vehicle.fixed_cost * (part == "vehicles") for part in _parts(instance)}
    now = distance = driving = 0.0  # the time counts from the depot's opening
    faults += faults_of_roads(instance, sites)
    visits: list[dict[str, Any]] = []
    for position, site in enumerate(sites):
        if position:
            leg = float(instance.distance_matrix[sites[position - 1], site])
            costs["transport"] += leg * vehicle.distance_cost
            costs["fuel"] += leg * (instance.empty_rate + instance.load_rate * visits[-1]["load"])
            time = (
                leg / vehicle.speed
                if instance.durations is None
                else float(instance.time_matrix[sites[position - 1], site])
            )
            now, distance, driving = now + time, distance + leg, driving + time
        visit: dict[str, Any] = {"stop": instance.ids[site], "arrival": now if position else None}
        visit |= {"start": None, "departure": None if position else now, "wait": 0.0, "late": 0.0}
        if site:
            visit |= _serve(instance, entry, site, now, costs, faults)
            now = visit["departure"]
        visit |= {name: instance.depot.earliest + visit[name] for name in _MOMENTS if visit[name] is not None}
        visits.append(visit | {"delivered": demands[position], "load": math.fsum(demands[position + 1 :])})

    load, service = math.fsum(demands), math.fsum(instance.services[sites])
    duration = driving + service
    if _passes(load, vehicle.capacity):
        faults.append(
            f"the load {load:.10g} is above the capacity {vehicle.capacity:.10g} of {quote(vehicle.id)}"
        )
    if _passes(duration, instance.max_duration):
        faults.append(
            f"driving and service take {duration:.10g}, above max_duration {instance.max_duration:.10g}"
        )
    if is_after(instance, now, 0):
        back, latest = clock_text(instance, now), clock_text(instance, instance.closes[0])
        faults.append(f"is back at {back}, after the depot's latest time {latest}")
    return {
        "vehicle": vehicle.id,
        "stops": [instance.ids[site] for site in sites],
        "load": load,
        "distance": distance,
        "time_out": now,
        "driving_time": driving,
        "service_time": service,
        "waiting_time": math.fsum(visit["wait"] for visit in visits),
        "duration": duration,
        "return_time": instance.depot.earliest + now,
        "cost": math.fsum(costs.values()),
        **costs,
        "visits": visits,
    }


def _serve(
    instance: FuelvrpInstance,
    entry: int,
    site: int,
    arrival: float,
    costs: dict[str, float],
    faults: list[str],
) -> dict[str, float]:
    customer = instance.customers[site - 1]
    start, closes = max(arrival, float(instance.opens[site])), float(instance.closes[site])
    end, late = start + customer.service, max(0.0, start - closes)
    verb, moment = ("ends", end) if instance.windows == "finish" else ("starts", start)
    if instance.windows != "soft" and is_after(instance, moment, site):
        faults.append(
            f"the service at {quote(customer.id)} {verb} at {clock_text(instance, moment)}, "
            f"after its window closes at {clock_text(instance, closes)}"
        )
    for part, rate, time in (
        ("waiting", customer.early_cost, start - arrival),
        ("lateness", customer.late_cost, late),
    ):
        costs[part] += (rate[entry] if isinstance(rate, tuple) else rate) * time
    return {"start": start, "departure": end, "wait": start - arrival, "late": late}
