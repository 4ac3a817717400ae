"""The picture of a plan for fuel and punctuality: the map, and each arrival against its window."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, draw_sites, finish_map, legend_above, route_colour, short

_MOST_NAMED = 30


def draw(instance: FuelvrpInstance, plan: Plan, canvas: Figure) -> None:
    area, day = canvas.subplots(1, 2)
    draw_routes(area, instance, plan)
    draw_sites(area, instance, len(instance.sites))
    finish_map(area)
    _draw_day(day, instance, plan)


def _draw_day(day: Axes, instance: FuelvrpInstance, plan: Plan) -> None:
    """A row for each customer, route after route."""
    served = [(n, visit) for n, route in enumerate(plan["routes"]) for visit in route["visits"][1:-1]]
    site = {name: number for number, name in enumerate(instance.ids)}
    sites, rows = [site[visit["stop"]] for _, visit in served], np.arange(len(served))
    arrival, start, late = (np.array([v[name] for _, v in served]) for name in ("arrival", "start", "late"))
    end = 1.05 * max(route["return_time"] for route in plan["routes"]) or 1.0
    width = min(9.0, 220 / len(rows))
    opens, closes = instance.opens[sites], instance.closes[sites]
    if opens.any() or np.isfinite(closes).any():
        day.hlines(rows, opens, np.minimum(closes, end), color="0.85", linewidth=width, label="window")
    for name, colour, first, last in (
        ("waiting", "black", arrival, start),
        ("late", "red", start - late, start),
    ):
        if (shown := last > first).any():
            day.hlines(rows[shown], first[shown], last[shown], color=colour, linewidth=width / 5, label=name)
    colours = [route_colour(number) for number, _ in served]
    day.scatter(arrival, rows, s=max(4.0, width**2 / 2), color=colours, zorder=3, label="arrival")
    day.set(xlabel="time", xlim=(0, end), ylim=(len(rows) - 0.4, -0.6))
    if len(rows) <= _MOST_NAMED:
        names = [f"{short(plan['routes'][number]['vehicle'])}: {short(v['stop'])}" for number, v in served]
        day.set_yticks(rows, names, fontsize=8)
    else:
        day.set(yticks=[], ylabel="customers, route by route")
    day.grid(axis="x", alpha=0.3)
    legend_above(day)
