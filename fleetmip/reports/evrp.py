"""The picture of an electric routing plan: the map, and the battery along each route."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import MOST_LABELS, finish_map, label, legend_above

_MOST_IN_LEGEND = 10


def draw(instance: EvrpInstance, plan: Plan, canvas: Figure) -> None:
    area, battery = canvas.subplots(1, 2, width_ratios=(1.1, 1))
    position = dict(zip(instance.ids, instance.positions, strict=True))
    for number, route in enumerate(plan["routes"]):
        colour = colormaps["tab10"](number % 10)
        x, y = zip(*(position[stop] for stop in route["stops"]), strict=True)
        area.plot(x, y, color=colour, linewidth=1.4)
        # With a load, the direction matters.
        leg = int(np.hypot(np.diff(x), np.diff(y)).argmax())
        start, middle = (x[leg], y[leg]), ((x[leg] + x[leg + 1]) / 2, (y[leg] + y[leg + 1]) / 2)
        area.annotate(
            "", middle, start, arrowprops={"arrowstyle": "-|>", "color": colour, "mutation_scale": 16}
        )
        levels = [
            (visit["distance"], visit[moment])
            for visit in route["visits"]
            for moment in ("charge_on_arrival", "charge_on_leaving")
        ]
        battery.plot(*zip(*levels, strict=True), color=colour, marker=".", label=f"route {number + 1}")

    _draw_sites(instance, area)
    battery.set(xlabel="distance driven", ylabel="charge", ylim=(0, 1.05 * instance.battery), xlim=(0, None))
    battery.grid(alpha=0.3)
    if len(plan["routes"]) <= _MOST_IN_LEGEND:
        legend_above(battery)


def _draw_sites(instance: EvrpInstance, area: Axes) -> None:
    points, first = instance.positions, instance.first_station
    x, y = points.T
    area.scatter(x[0], y[0], marker="s", s=70, color="black", zorder=4, label="depot")
    area.scatter(x[1:first], y[1:first], s=22 if first < 200 else 4, color="0.25", zorder=3, label="customer")
    if instance.stations:
        area.scatter(
            x[first:], y[first:], marker="^", s=80, color="gold", edgecolor="black", zorder=3, label="station"
        )
    if len(points) <= MOST_LABELS:
        for name, point in zip(instance.ids, points, strict=True):
            label(area, name, point)
    finish_map(area)
