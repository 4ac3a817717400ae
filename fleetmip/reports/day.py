"""The picture of a working day: each arrival against its window."""

import numpy as np
from matplotlib.axes import Axes

from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.reports.axes import legend_above, route_colour, stop_label, time_axis
from fleetmip.reports.short_names import short_names

_MOST_NAMED, _MOST_NAMED_ROUTES = 60, 40
_ROW, _FRAME, _TALLEST = 0.15, 1.0, 9.0  # inches


def day_height(plan: Plan) -> float:
    """The inches that the chart needs where it has a panel of its own."""
    rows = sum(len(route["visits"]) - 2 for route in plan["routes"])
    return float(np.clip(_FRAME + _ROW * rows, 3.0, _TALLEST))


def draw_day(day: Axes, instance: DayInstance, plan: Plan) -> None:
    """A row for each stop, route after route."""
    served = [(n, visit) for n, route in enumerate(plan["routes"]) for visit in route["visits"][1:-1]]
    if not served:
        day.set_axis_off()
        return
    site, origin = {name: number for number, name in enumerate(instance.ids)}, instance.depot.earliest
    sites, rows = [site[visit["stop"]] for _, visit in served], np.arange(len(served))
    arrival, start, late, departure, charged = (
        np.array([visit.get(name, 0.0) for _, visit in served])
        for name in ("arrival", "start", "late", "departure", "charged")
    )
    row_height = 72 * day.bbox.height / day.figure.dpi / len(rows)  # points
    end, width = max(route["return_time"] for route in plan["routes"]), min(9.0, 0.8 * row_height)
    opens, closes = origin + instance.opens[sites], origin + instance.closes[sites]
    has_window = (opens > origin) | np.isfinite(closes)
    for name, colour, first, last, shown, share in (
        ("window", "0.85", opens, np.minimum(closes, 2 * end), has_window, 1.0),
        ("waiting", "black", arrival, start, start > arrival, 0.2),
        ("late", "red", start - late, start, late > 0, 0.2),
        ("charging", "gold", start, departure, (charged > 0) & (departure > start), 0.7),
    ):
        if shown.any():
            day.hlines(
                rows[shown],
                first[shown],
                last[shown],
                color=colour,
                linewidth=max(0.6, share * width),
                label=name,
            )
    colours = [route_colour(number) for number, _ in served]
    day.scatter(arrival, rows, s=max(7.0, width**2 / 2), color=colours, zorder=3)
    day.scatter([], [], s=26, color="0.25", label="arrival")
    # After a lull, such as that since 1970, the day begins with the first window.
    begins = origin + instance.lull[1]
    time_axis(day, PlanUnits(plan), begins if begins < end else origin, end)
    day.set_ylim(len(rows) - 0.4, -0.6)
    firsts = np.flatnonzero(np.diff([number for number, _ in served], prepend=-1))
    has_route_names = len(firsts) <= _MOST_NAMED_ROUTES
    for first_row in firsts[1:] if has_route_names else ():
        day.axhline(first_row - 0.5, color="0.6", linewidth=0.5)
    if len(rows) <= _MOST_NAMED:
        short = short_names(instance.ids)
        positions = rows - firsts[np.searchsorted(firsts, rows, side="right") - 1] + 1
        names = [
            f"{short[visit['stop']]} ({stop_label(n, at)})"
            for (n, visit), at in zip(served, positions.tolist(), strict=True)
        ]
        day.set_yticks(rows, names, fontsize=min(8.5, row_height))
    elif has_route_names:
        middles = (firsts + np.append(firsts[1:], len(rows)) - 1) / 2
        day.set_yticks(middles, [str(served[row][0] + 1) for row in firsts], fontsize=8.5)
        day.set_ylabel("stops of each route")
    else:
        day.set(yticks=[], ylabel="stops, route by route")
    day.grid(axis="x", alpha=0.3)
    legend_above(day, 3 if day.bbox.width < 4 * day.figure.dpi else 5)
