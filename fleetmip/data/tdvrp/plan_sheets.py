"""A plan for time-dependent routing from its workbook or CSV file."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fleetmip.data.plan_sheets.book import PlanBook
from fleetmip.data.plan_sheets.ids import required_ids_in
from fleetmip.data.plan_sheets.routes import routing_plan
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Corners
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import quote, warn

#: From some customers to a placement of their items, or to the reason why it has none.
Packer = Callable[[Sequence[int]], Corners | str]


class _Placement(NamedTuple):
    #: The route on whose floor the corner lies, as the sheet `items` names it.
    floor: str
    corner: tuple[float, float]


def plan_in(instance: TdvrpInstance, book: PlanBook, pack: Packer) -> Plan:
    """Items go with their customer. A route keeps its placements if the file has them all on one floor."""
    plan, placements = routing_plan(instance, book), _placements(instance, book)
    site_of = {name: site for site, name in enumerate(instance.ids)}
    packed = []
    for number, route in enumerate(plan["routes"], 1):
        sites = list(dict.fromkeys(site_of[name] for name in route["stops"][1:-1]))
        items = [item for site in sites for item in instance.items_of(site)]
        floors = {placements[item].floor if item in placements else None for item in items}
        corners = {item: placements[item].corner for item in items if item in placements}
        if len(floors) > 1 or None in floors:
            if isinstance(found := pack(sites), str):
                warn(f"{book.source}: route {number}: {found}")
                corners = _of_the_fullest_floor(placements, items)
            else:
                corners = found
                packed.append(str(number))
        route["loading"] = [
            {"customer": instance.ids[site], "item": own, "x": corners[item][0], "y": corners[item][1]}
            for site in sites
            for own, item in enumerate(instance.items_of(site))
            if item in corners
        ]
    if packed:
        why = "the sheet 'items' does not have them on one floor" if placements else "the file places none"
        routes = f"route{'s' * (len(packed) > 1)} {', '.join(packed)}"
        warn(f"{book.source}: the items of {routes} are placed anew, since {why}")
    return plan


def _of_the_fullest_floor(placements: dict[int, _Placement], items: Sequence[int]) -> Corners:
    """The corners of the items that were loaded together, so that the checker names the others."""
    floors: dict[str, Corners] = {}
    for item in (item for item in items if item in placements):
        floors.setdefault(placements[item].floor, {})[item] = placements[item].corner
    return max(floors.values(), key=len, default={})


def _placements(instance: TdvrpInstance, book: PlanBook) -> dict[int, _Placement]:
    """By the item's number, in the instance's units."""
    if (table := book.table("items", "customer")) is None:
        return {}
    site_of = {name: site for site, name in enumerate(instance.ids) if site}
    rows = {}
    for row, name in zip(table.rows, required_ids_in(table, "customer", site_of, "customer"), strict=True):
        own, items = table.required_number(row, "item"), instance.items_of(site_of[name])
        if not (own.is_integer() and 0 <= own < len(items)):
            raise table.error(f"{quote(name)} has no item {own:g}; items count from 0", row, "item")
        if items[int(own)] in rows:
            raise table.error(f"item {own:g} of {quote(name)} is listed twice", row)
        rows[items[int(own)]] = row

    def agreement(factor: float) -> int:
        """The number of rows that state their item's width, if the table is in this unit."""
        return sum(
            math.isclose(table.figure(row, "width") or 0, factor * instance.item_sizes[item, 0], rel_tol=1e-2)
            for item, row in rows.items()
        )

    factor = max(book.likeliest_first(instance.shown_unit("size").factor, 1.0), key=agreement)
    return {
        item: _Placement(
            table.text(row, "route"),
            (table.required_number(row, "x") / factor, table.required_number(row, "y") / factor),
        )
        for item, row in rows.items()
        if table.cell(row, "x") != "" or table.cell(row, "y") != ""
    }
