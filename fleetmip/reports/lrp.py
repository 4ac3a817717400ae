"""The picture of a location-routing plan: a map for each period, with the prices as colours."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, label

_MOST_PERIODS, _MOST_COLUMNS, _MOST_LABELS = 12, 4, 25


def draw(instance: LrpInstance, plan: Plan, canvas: Figure) -> None:
    periods = plan["periods"][:_MOST_PERIODS]
    rows = math.ceil(len(periods) / _MOST_COLUMNS)
    canvas.set_figheight(max(5.0, 3.0 * rows))
    areas = canvas.subplots(rows, math.ceil(len(periods) / rows), squeeze=False).ravel()
    prices = [price for period in periods for price in period["prices"].values()]
    scale = Normalize(min(prices), max(prices)) if min(prices) < max(prices) else None
    for number, (area, period) in enumerate(zip(areas, periods, strict=False), 1):
        dots = _draw_period(area, instance, plan, period, scale)
        area.set_title(f"period {number} of {instance.periods}: profit {period['profit']:.6g}", fontsize=9)
        if len(periods) <= 2 and len(instance.sites) <= _MOST_LABELS:
            for name, point in zip(instance.ids, instance.positions, strict=True):
                label(area, name, point)
    for area in areas[len(periods) :]:
        area.set_axis_off()
    if scale is not None:
        canvas.colorbar(dots, ax=list(areas), label="price", shrink=0.8)
    canvas.legend(*areas[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _draw_period(area: Axes, instance: LrpInstance, plan: Plan, period: Plan, scale: Normalize | None) -> Any:
    """Draw one period's routes, and return the customers' dots."""
    draw_routes(area, instance, period)
    first, size = len(instance.depots), min(60.0, 1000 / len(instance.customers) + 3)
    for name, face, is_open in (("open depot", "black", True), ("closed depot", "white", False)):
        if sites := [n for n, depot in enumerate(instance.depots) if (depot.id in plan["depots"]) == is_open]:
            x, y = instance.positions[sites].T
            area.scatter(
                x, y, marker="s", s=max(size, 25), color=face, edgecolor="black", zorder=4, label=name
            )
    x, y = instance.positions[first:].T
    colours = "0.25" if scale is None else list(period["prices"].values())
    area.margins(0.08)
    area.set_aspect("equal", adjustable="datalim")
    area.tick_params(labelsize=8)
    return area.scatter(
        x, y, s=size, c=colours, norm=scale, edgecolor="0.25", linewidth=0.5, zorder=3, label="customer"
    )
