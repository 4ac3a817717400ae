"""Plans for electric routing: making one from site numbers, and laying a checked one out."""

from collections.abc import Iterable
from itertools import groupby

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.plan_tables import stop_text
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan


def plan_from(instance: EvrpInstance, routes: Iterable[Iterable[int]]) -> Plan:
    """The plan whose routes pass these sites between leaving the depot and coming back."""
    return {"routes": [{"stops": [instance.ids[site] for site in (0, *_once(route), 0)]} for route in routes]}


def routes_of(instance: EvrpInstance, plan: Plan) -> list[list[int]]:
    """The inverse of `plan_from` for a valid plan, less any route that serves nobody."""
    number = {name: site for site, name in enumerate(instance.ids)}
    routes = [_once(number[name] for name in route["stops"][1:-1]) for route in plan["routes"]]
    return [route for route in routes if any(site < instance.first_station for site in route)]


def _once(sites: Iterable[int]) -> list[int]:
    """Drop a stop that repeats the one before, since charging twice running gains nothing."""
    return [site for site, _ in groupby(sites)]


def describe(plan: Plan) -> list[str]:
    """A line for each route of a checked plan, with charging stops in brackets."""
    lines, units = [], PlanUnits(plan)
    for number, route in enumerate(plan["routes"], 1):
        stops = (
            f"[{stop_text(v, plan)}]" if v["kind"] == "station" else stop_text(v, plan)
            for v in route["visits"]
        )
        figures = ", ".join(units.phrase(route, key) for key in ("load", "distance", "cost"))
        if "return_time" in route:
            figures += f", {units.return_phrase(route)}"
        lines.append(f"route {number} ({figures}): {' > '.join(stops)}")
    return lines
