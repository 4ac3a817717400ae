"""The picture of a location-routing plan: a map for each period, with the prices as colours."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan
from fleetmip.reports.maps import draw_routes, placed_sites
from fleetmip.reports.names import Names
from fleetmip.reports.short_names import short_names

_MOST_PERIODS, _MOST_COLUMNS, _MOST_LABELS = 12, 3, 25


def draw(instance: LrpInstance, plan: Plan, canvas: Figure) -> None:
    periods = plan["periods"][:_MOST_PERIODS]
    rows = math.ceil(len(periods) / _MOST_COLUMNS)
    units, is_crowded = PlanUnits(plan), len(instance.sites) > _MOST_LABELS
    canvas.set_figheight(9.0 if len(periods) == 1 and is_crowded else max(5.0, 3.5 * rows))
    areas = canvas.subplots(rows, math.ceil(len(periods) / rows), squeeze=False).ravel()
    prices = [units["price"].factor * price for period in periods for price in period["prices"].values()]
    scale = Normalize(min(prices), max(prices)) if min(prices) < max(prices) else None
    for number, (area, period) in enumerate(zip(areas, periods, strict=False), 1):
        dots = _draw_period(area, instance, plan, period, scale)
        area.set_title(f"period {number} of {instance.periods}: {units.phrase(period, 'profit')}", fontsize=9)
    for area in areas[len(periods) :]:
        area.set_axis_off()
    if scale is not None:
        canvas.colorbar(dots, ax=list(areas), label=units["price"].heading("price"), shrink=0.8)
    entries = {
        label: handle
        for area in areas
        for handle, label in zip(*area.get_legend_handles_labels(), strict=True)
    }
    canvas.legend(entries.values(), entries, loc="outside lower center", ncols=7, frameon=False, fontsize=9)


def _draw_period(area: Axes, instance: LrpInstance, plan: Plan, period: Plan, scale: Normalize | None) -> Any:
    """Draw one period's routes, and return the customers' dots."""
    units = PlanUnits(plan)
    points = placed_sites(area, instance, units)
    # The periods share one legend, and a route's vehicle can differ between them.
    routes = [{"stops": route["stops"]} for route in period["routes"]]
    numbers = draw_routes(area, dict(zip(instance.ids, points, strict=True)), routes)
    if instance.periods <= 2 and len(points) <= 2 * _MOST_LABELS / instance.periods:
        area.add_artist(Names(list(short_names(instance.ids).values()), points, numbers))
    first, size = len(instance.depots), min(60.0, 1000 / len(instance.customers) + 3)
    for name, face, is_open in (("open depot", "black", True), ("closed depot", "white", False)):
        if sites := [n for n, depot in enumerate(instance.depots) if (depot.id in plan["depots"]) == is_open]:
            x, y = points[sites].T
            area.scatter(
                x, y, marker="s", s=max(size, 25), color=face, edgecolor="black", zorder=4, label=name
            )
    x, y = points[first:].T
    colours = "0.25" if scale is None else [units["price"].factor * p for p in period["prices"].values()]
    area.margins(0.08)
    area.set_aspect("equal", adjustable="datalim")
    area.tick_params(labelsize=8)
    return area.scatter(
        x, y, s=size, c=colours, norm=scale, edgecolor="0.25", linewidth=0.5, zorder=3, label="customer"
    )
