"""The picture of a working day: each arrival against its window."""

import numpy as np
from matplotlib.axes import Axes

from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.reports.axes import legend_above, route_colour, short, time_axis

_MOST_NAMED = 55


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
    end, width = max(route["return_time"] for route in plan["routes"]), min(9.0, 220 / len(rows))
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
                rows[shown], first[shown], last[shown], color=colour, linewidth=share * width, label=name
            )
    colours = [route_colour(number) for number, _ in served]
    day.scatter(arrival, rows, s=max(4.0, width**2 / 2), color=colours, zorder=3, label="arrival")
    # After a lull, such as that since 1970, the day begins with the first window.
    begins = origin + instance.lull[1]
    time_axis(day, instance, begins if begins < end else origin, end)
    day.set_ylim(len(rows) - 0.4, -0.6)
    if len(rows) <= _MOST_NAMED:
        names = [
            f"{short(plan['routes'][n].get('vehicle', str(n + 1)))}: {short(visit['stop'])}"
            for n, visit in served
        ]
        day.set_yticks(rows, names, fontsize=min(8.0, 290 / len(rows)))
    else:
        day.set(yticks=[], ylabel="stops, route by route")
    day.grid(axis="x", alpha=0.3)
    legend_above(day)
