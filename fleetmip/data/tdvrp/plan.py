"""Plans for time-dependent routing: to and from site and item numbers, and laying a checked one out."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fleetmip.data.plan_tables import stop_text
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.route import Route
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.verdict import Plan

#: The corner (x, y) of each item, by its number.
Corners = dict[int, tuple[float, float]]


class Tour(NamedTuple):
    customers: Sequence[int]
    #: It may hold other customers' items too.
    corners: Corners


def plan_from(instance: TdvrpInstance, tours: Iterable[Tour]) -> Plan:
    return {
        "routes": [
            {
                "stops": [instance.ids[site] for site in (0, *customers, 0)],
                "loading": [
                    {
                        "customer": instance.ids[site],
                        "item": own,
                        "x": corners[item][0],
                        "y": corners[item][1],
                    }
                    for site in customers
                    for own, item in enumerate(instance.items_of(site))
                ],
            }
            for customers, corners in tours
        ]
    }


def tours_of(instance: TdvrpInstance, plan: Plan) -> list[Tour]:
    """The inverse of `plan_from` for a checked plan."""
    number = {name: site for site, name in enumerate(instance.ids)}
    return [
        Tour(
            [number[name] for name in route["stops"][1:-1]],
            {instance.items_of(number[e["customer"]])[e["item"]]: (e["x"], e["y"]) for e in route["loading"]},
        )
        for route in plan["routes"]
    ]


def item_rows(plan: Plan) -> list[dict[str, Any]]:
    return [{"route": n, **item} for n, route in enumerate(plan["routes"], 1) for item in route["loading"]]


def describe(plan: Plan) -> list[str]:
    """A line for each route of a checked plan."""
    units = PlanUnits(plan)
    return [
        f"route {number} ({units.phrase(route, 'load')}, floor {route['floor_used_percent']:.0f} %, "
        f"{units.return_phrase(route)}): {' > '.join(stop_text(visit, plan) for visit in route['visits'])}"
        for number, route in enumerate(plan["routes"], 1)
    ]


def routes_of(instance: TdvrpInstance, plan: Plan) -> list[Route]:
    """The routes of a checked plan, each at the cost of its duration."""
    checked = zip(tours_of(instance, plan), plan["routes"], strict=True)
    return [
        Route(0, list(tour.customers), route["return_time"] - instance.start_time) for tour, route in checked
    ]
