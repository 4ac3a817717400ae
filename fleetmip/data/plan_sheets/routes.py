"""The routes of a plan from the table `stops`, each with its depot and its vehicle."""

from collections.abc import Sequence
from typing import NamedTuple

from fleetmip.data.plan_sheets.arrangement import ArrangedRoute, arranged
from fleetmip.data.plan_sheets.book import PlanBook, PlanTable
from fleetmip.data.plan_sheets.stops import Label, Stop, stops_in
from fleetmip.data.routing import MAX_SITES, RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import quote


class ReadRoute(NamedTuple):
    label: Label
    vehicle: str | None
    #: From the depot to the depot.
    stops: list[str]
    #: The rows between the two.
    visits: list[Stop]


def routing_plan(instance: RoutingInstance, book: PlanBook, vehicles: Sequence[str] = ()) -> Plan:
    """The plan of a problem with one depot and one period. `vehicles` are the ids of a mixed fleet."""
    table = book.main_table("stops", "stop")
    return {"routes": numbered(read_routes(book, table, instance, instance.ids[:1], vehicles))}


def read_routes(
    book: PlanBook,
    table: PlanTable,
    instance: RoutingInstance,
    depots: Sequence[str],
    vehicles: Sequence[str] = (),
    periods: int | None = None,
) -> list[ReadRoute]:
    """The routes that visit anything."""
    stops = stops_in(table, instance, set(depots), vehicles, periods)
    in_use = list(dict.fromkeys(stop.name for stop in stops if stop.is_depot)) or depots
    routes = [
        ReadRoute(route.label, _vehicle(table, route), _stops(table, route, in_use), route.visits)
        for route in arranged(table, stops)
        if route.visits
    ]
    if vehicles:
        _compare_vehicles(book, routes, vehicles)
    return routes


def numbered(routes: Sequence[ReadRoute]) -> list[Plan]:
    """The routes of a JSON plan. Empty ones fill the gaps, so that a violation names the sheet's number."""
    slots: dict[int, ReadRoute] = {}
    others = []
    for route in routes:
        text = route.label.route
        number = int(text) if text.isdecimal() and len(text) < 9 else 0
        if not 1 <= number <= MAX_SITES or slots.setdefault(number, route) is not route:
            others.append(route)
    return [
        {"stops": []} if route is None else {"vehicle": route.vehicle, "stops": route.stops}
        for route in (*map(slots.get, range(1, max(slots, default=0) + 1)), *others)
    ]


def _stops(table: PlanTable, route: ArrangedRoute, in_use: Sequence[str]) -> list[str]:
    ends = [stop.name for stop in route.ends] or in_use
    if not route.ends and len(in_use) > 1:
        cause = f"{route.label} has no depot row, and could start at {' or '.join(map(quote, in_use))}"
        raise table.error(cause, route.visits[0].row)
    if len(route.ends) < 2:
        text = f"{route.label} lacks a depot row, and is taken to start and end at {quote(ends[0])}"
        table.warn(text, route.visits[0].row)
    return [ends[0], *(stop.name for stop in route.visits), ends[-1]]


def _vehicle(table: PlanTable, route: ArrangedRoute) -> str | None:
    """That of the depot rows, since a row from another route brings its stale `vehicle` cell along."""
    visits = [stop for stop in route.visits if stop.vehicle is not None]
    if not (deciding := [stop for stop in route.ends if stop.vehicle is not None] or visits):
        return None
    vehicle, block = deciding[0].vehicle, route.block
    for stop in (stop for stop in (*deciding, *visits) if stop.vehicle != vehicle):
        differ = f"{route.label} has the vehicle {quote(vehicle)}, but this row says {quote(stop.vehicle)}"
        is_unmoved = block is not None and block.is_as_written and stop in block.stops
        if stop in deciding or (is_unmoved and stop.label == route.label and _is_in_its_place(stop, route)):
            advice = "change the vehicle in all rows of a route, or move the row to another route"
            raise table.error(f"{differ}; {advice}", stop.row)
        if stop.label.agrees_with(route.label):  # of the others there has been a warning already
            table.warn(f"{differ}; {quote(stop.name)} is taken to go with {quote(vehicle)}", stop.row)
    return vehicle


def _is_in_its_place(stop: Stop, route: ArrangedRoute) -> bool:
    return route.block is not None and route.block.stops.index(stop) == stop.position


def _compare_vehicles(book: PlanBook, routes: Sequence[ReadRoute], vehicles: Sequence[str]) -> None:
    """Warn where the sheet `routes` has another vehicle, since that is a likely place to change one."""
    if (table := book.table("routes", "route")) is None:
        return
    read = {(route.label.period, route.label.route): route for route in routes}
    for row in table.rows:
        period = table.figure(row, "period")
        route = read.get((None if period is None else int(period), table.text(row, "route")))
        if route and (stated := table.text(row, "vehicle")) in vehicles and stated != route.vehicle:
            taken = f"{route.label} is read with {quote(route.vehicle)}, as in the sheet 'stops'"
            table.warn(f"the vehicle {quote(stated)} is ignored; {taken}", row)
