"""Plans for location-routing: to and from numbers, and laying a checked one out."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data import plan_tables
from fleetmip.data.lrp.market import Market
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan
from fleetmip.support.arrays import Floats


class Tour(NamedTuple):
    """A route from a depot. Depots and customers are each numbered from 0."""

    depot: int
    vehicle_type: int
    customers: Sequence[int]


#: The tours of each period.
Schedule = Sequence[Sequence[Tour]]


def depots_in(schedule: Schedule) -> list[int]:
    return sorted({tour.depot for tours in schedule for tour in tours})


def plan_from(market: Market, schedule: Schedule, sold: Floats, depots: Iterable[int] | None = None) -> Plan:
    """Make a plan. Unless others are given, the depots that are open are those with a route."""
    instance, periods = market.instance, []
    names = [customer.id for customer in instance.customers]
    for tours, prices in zip(schedule, market.price(sold).tolist(), strict=True):
        routes = [
            {
                "vehicle": vehicle,
                "stops": [instance.ids[depot], *(names[c] for c in customers), instance.ids[depot]],
            }
            for vehicle, (depot, _, customers) in zip(
                market.fleet.assign(t.vehicle_type for t in tours), tours, strict=True
            )
        ]
        periods.append({"prices": dict(zip(names, prices, strict=True)), "routes": routes})
    opened = depots_in(schedule) if depots is None else depots
    return {"depots": [instance.ids[depot] for depot in opened], "periods": periods}


def schedule_of(market: Market, plan: Plan) -> Schedule:
    """The routes of each period, for a valid plan whose routes all name their vehicle."""
    number, first = {name: site for site, name in enumerate(market.instance.ids)}, len(market.instance.depots)
    return [
        [
            Tour(
                number[route["stops"][0]],
                market.fleet.type_of[route["vehicle"]],
                [number[name] - first for name in route["stops"][1:-1]],
            )
            for route in period["routes"]
        ]
        for period in plan["periods"]
    ]


def quantities_of(market: Market, plan: Plan) -> Floats:
    prices = [[period["prices"][c.id] for c in market.instance.customers] for period in plan["periods"]]
    return np.clip(market.sold_at(np.array(prices)), market.least, market.most)


def stop_rows(plan: Plan) -> list[dict[str, Any]]:
    periods, details = enumerate(plan["periods"], 1), {"details": plan.get("details", {})}
    return [
        {"period": number, **row}
        for number, period in periods
        for row in plan_tables.stop_rows(period | details)
    ]


def route_rows(plan: Plan) -> list[dict[str, Any]]:
    return [
        {"period": number, "depot": route["stops"][0], **row}
        for number, period in enumerate(plan["periods"], 1)
        for route, row in zip(period["routes"], plan_tables.route_rows(period), strict=True)
    ]


def period_rows(plan: Plan) -> list[dict[str, Any]]:
    return [
        {"period": number}
        | {name: value for name, value in period.items() if not isinstance(value, list | dict)}
        for number, period in enumerate(plan["periods"], 1)
    ]


def describe(plan: Plan) -> list[str]:
    """The open depots, and for each period its figures and a line for each route, with the prices."""
    lines, units = [f"depots     {', '.join(plan['depots'])}"], PlanUnits(plan)
    price = units["price"]
    for figures, period in zip(period_rows(plan), plan["periods"], strict=True):
        number, prices = figures.pop("period"), period["prices"] if period["revenue"] else {}
        parts = ", ".join(units.phrase(figures, key) for key in figures)
        lines.append(f"period {number} ({parts})")
        for position, route in enumerate(period["routes"], 1):
            stops = (
                f"{stop} at {price.text(prices[stop], '.4g')}" if stop in prices else stop
                for stop in route["stops"]
            )
            lines.append(
                f"  route {position} ({route['vehicle']}, {units.phrase(route, 'load')}): {' > '.join(stops)}"
            )
    return lines
