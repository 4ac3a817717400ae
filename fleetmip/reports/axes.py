"""What the pictures of all problems do alike."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import printable

_MOST_LABELS = 40


def short(name: str) -> str:
    return printable(name[:16])


def label(area: Axes, name: str, point: Any) -> None:
    area.annotate(short(name), point, (5, 5), textcoords="offset points", fontsize=8, zorder=5)


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, fontsize=9)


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
        area.plot(x, y, color=route_colour(number), linewidth=1.4)
        leg = int(np.hypot(np.diff(x), np.diff(y)).argmax())
        start, middle = (x[leg], y[leg]), ((x[leg] + x[leg + 1]) / 2, (y[leg] + y[leg + 1]) / 2)
        arrow = {"arrowstyle": "-|>", "color": route_colour(number), "mutation_scale": 16}
        area.annotate("", middle, start, arrowprops=arrow)


def draw_sites(area: Axes, instance: RoutingInstance, end: int) -> None:
    """The depot, the customers up to the site `end`, and the names of all sites if they are few."""
    x, y = instance.positions.T
    area.scatter(x[0], y[0], marker="s", s=70, color="black", zorder=4, label="depot")
    area.scatter(x[1:end], y[1:end], s=22 if end < 200 else 4, color="0.25", zorder=3, label="customer")
    if len(x) <= _MOST_LABELS:
        for name, point in zip(instance.ids, instance.positions, strict=True):
            label(area, name, point)
