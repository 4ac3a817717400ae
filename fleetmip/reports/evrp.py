"""The picture of an electric routing plan: the map, and the battery along each route."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, draw_sites, finish_map, route_colour
from fleetmip.reports.day import draw_day

_MOST_ON_ONE_AXIS = 5


def draw(instance: EvrpInstance, plan: Plan, canvas: Figure) -> None:
    if instance.has_times:
        canvas.set_figwidth(15)
        area, battery, day = canvas.subplots(1, 3, width_ratios=(1.3, 0.8, 1))
        draw_day(day, instance, plan)
    else:
        area, battery = canvas.subplots(1, 2, width_ratios=(1.1, 1))
    draw_routes(area, instance, plan)
    draw_sites(area, instance, instance.first_station, plan.get("unserved", ()))
    if instance.stations:
        x, y = instance.positions[instance.first_station :].T
        area.scatter(x, y, marker="^", s=80, color="gold", edgecolor="black", zorder=3, label="station")
    finish_map(area)
    _draw_charge(battery, instance, plan["routes"])


def _draw_charge(battery: Axes, instance: EvrpInstance, routes: list[Plan]) -> None:
    """A few routes share the axis. Many get a band each, from empty to full."""
    shares_axis = len(routes) <= _MOST_ON_ONE_AXIS
    for number, route in enumerate(routes, 1):
        distance = np.repeat([visit["distance"] for visit in route["visits"]], 2)
        charge = np.ravel([(v["charge_on_arrival"], v["charge_on_leaving"]) for v in route["visits"]])
        colour, empty = route_colour(number - 1), number + 0.45
        if shares_axis:
            battery.plot(distance, charge, color=colour, marker=".")
        else:
            battery.fill_between(distance, empty, empty - 0.9 * charge / instance.battery, color=colour, lw=0)
    battery.set(xlabel="distance driven", xlim=(0, None))
    battery.grid(axis="both" if shares_axis else "x", alpha=0.3)
    if shares_axis:
        battery.set(ylabel="charge", ylim=(0, 1.05 * instance.battery))
    else:
        battery.set(ylabel="charge, route by route", ylim=(len(routes) + 0.7, 0.3))
        battery.locator_params(axis="y", integer=True)
