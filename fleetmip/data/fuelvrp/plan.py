"""Plans for fuel and punctuality: to and from numbers of types and sites, and laying a checked one out."""

from collections.abc import Iterable, Sequence

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.data.plan_tables import stop_text, unserved_cautions
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan

_ROUNDING = 1e-13

#: A vehicle type, and its customers.
Tour = tuple[int, Sequence[int]]


def plan_of_vehicles(instance: FuelvrpInstance, routes: Iterable[tuple[str, Sequence[int]]]) -> Plan:
    return {
        "routes": [
            {"vehicle": vehicle, "stops": [instance.ids[site] for site in (0, *customers, 0)]}
            for vehicle, customers in routes
        ]
    }


def plan_from(terms: Terms, tours: Iterable[Tour]) -> Plan:
    tours = sorted((vehicle_type, list(customers)) for vehicle_type, customers in tours)
    vehicles = terms.fleet.assign(vehicle_type for vehicle_type, _ in tours)
    return plan_of_vehicles(terms.instance, zip(vehicles, (tour[1] for tour in tours), strict=True))


def tours_of(terms: Terms, plan: Plan) -> list[Tour]:
    """The inverse of `plan_from` for a checked plan."""
    number = {name: site for site, name in enumerate(terms.instance.ids)}
    return [
        (terms.fleet.type_of[route["vehicle"]], [number[name] for name in route["stops"][1:-1]])
        for route in plan["routes"]
    ]


def describe(plan: Plan) -> list[str]:
    """A line for each route of a checked plan."""
    lines, units = [], PlanUnits(plan)
    for number, route in enumerate(plan["routes"], 1):
        figures = [route["vehicle"], units.phrase(route, "load")]
        if units["distance"].name:
            figures.append(units.phrase(route, "distance"))
        figures += [units.return_phrase(route), units.phrase(route, "cost")]
        stops = " > ".join(stop_text(visit, plan) for visit in route["visits"])
        lines.append(f"route {number} ({', '.join(figures)}): {stops}")
    return lines


def cautions(plan: Plan) -> list[str]:
    """The late stops are counted, since their cost may be nothing."""
    served = [visit for route in plan["routes"] for visit in route["visits"][1:-1]]
    late = [visit["late"] for visit in served if visit["late"] > _ROUNDING * max(visit["start"], 1e4)]
    if not late:
        return unserved_cautions(plan)
    verb, most = "is" if len(late) == 1 else "are", PlanUnits(plan)["late"].text(max(late), ".6g")
    return [
        f"{len(late)} of {len(served)} stops {verb} late, by up to {most}",
        *unserved_cautions(plan),
    ]


def routes_of(terms: Terms, plan: Plan) -> list[Route]:
    """The routes of a checked plan, with their costs."""
    checked = zip(tours_of(terms, plan), plan["routes"], strict=True)
    return [
        Route(vehicle_type, list(customers), route["cost"]) for (vehicle_type, customers), route in checked
    ]
