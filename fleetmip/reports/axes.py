"""What the pictures of all problems do alike."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from fleetmip.data.plan_tables import SECONDS, time_text
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.reports.names import Names
from fleetmip.support.errors import printable

_MOST_LABELS, _MOST_IN_LEGEND = 60, 10


def short(name: str) -> str:
    return printable(name[:16])


def label(area: Axes, name: str, point: Any) -> None:
    area.annotate(short(name), point, (5, 5), textcoords="offset points", fontsize=8, zorder=5)


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize=9)


def finish_map(area: Axes) -> None:
    area.margins(0.08)
    area.set_aspect("equal", adjustable="datalim")
    legend_above(area)


def route_colour(number: int) -> Any:
    return colormaps["tab10"](number % 10)


def draw_routes(area: Axes, instance: RoutingInstance, plan: Plan) -> None:
    """Draw each route with an arrow on its longest leg, since the direction matters."""
    position = dict(zip(instance.ids, instance.positions, strict=True))
    for number, route in enumerate(plan["routes"]):
        x, y = zip(*(position[stop] for stop in route["stops"]), strict=True)
        area.plot(x, y, color=route_colour(number), linewidth=1.4, label=_route_name(plan, number))
        leg = int(np.hypot(np.diff(x), np.diff(y)).argmax())
        start, middle = (x[leg], y[leg]), ((x[leg] + x[leg + 1]) / 2, (y[leg] + y[leg + 1]) / 2)
        arrow = {"arrowstyle": "-|>", "color": route_colour(number), "mutation_scale": 16}
        area.annotate("", middle, start, arrowprops=arrow)


def _route_name(plan: Plan, number: int) -> str | None:
    """Its name in the legend, as long as no two routes share a colour."""
    if len(plan["routes"]) > _MOST_IN_LEGEND:
        return None
    vehicle = plan["routes"][number].get("vehicle")
    return f"route {number + 1}" + (f": {short(vehicle)}" if vehicle else "")


def draw_sites(area: Axes, instance: RoutingInstance, end: int, unserved: Collection[str] = ()) -> None:
    """The depot, the customers up to the site `end`, and the names of all sites if they are few."""
    x, y = instance.positions.T
    area.scatter(x[0], y[0], marker="s", s=70, color="black", zorder=4, label="depot")
    area.scatter(x[1:end], y[1:end], s=22 if end < 200 else 4, color="0.25", zorder=3, label="customer")
    if unserved:
        left = np.isin(instance.ids, list(unserved))
        area.scatter(x[left], y[left], marker="x", s=70, color="red", zorder=4, label="left out")
    if len(x) <= _MOST_LABELS:
        area.add_artist(Names([short(name) for name in instance.ids], instance.positions))


def time_axis(axes: Axes, instance: DayInstance, first: float, last: float) -> None:
    """Let the horizontal axis run over the day, in clock times if the instance has them."""
    axes.set(xlabel="time", xlim=(first, last + 0.03 * (last - first) if last > first else first + 1))
    if (clock := instance.clock) is not None:
        hours = (last - first) * SECONDS[clock] / 3600
        step = next((own for own in (0.25, 0.5, 1, 2, 4) if hours <= 8 * own), 6 * math.ceil(hours / 48))
        axes.xaxis.set_major_locator(MultipleLocator(step * 3600 / SECONDS[clock]))
        axes.xaxis.set_major_formatter(lambda value, _: time_text(value, clock))
