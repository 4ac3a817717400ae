"""The picture of an electric routing plan: the map, and the battery along each route."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import is_small, map_above, route_axis, route_colour
from fleetmip.reports.day import day_height, draw_day
from fleetmip.reports.maps import draw_map

_MOST_ON_ONE_AXIS = 5


def draw(instance: EvrpInstance, plan: Plan, canvas: Figure) -> None:
    if not is_small(instance.ids, len(plan["routes"])):
        heights = [
            min(6.0, max(3.0, 1 + 0.2 * len(plan["routes"]))),
            *[day_height(plan)] * instance.has_times,
        ]
        area, battery, *day = (panel.subplots() for panel in map_above(canvas, *heights))
    elif instance.has_times:
        canvas.set_figwidth(15)
        area, battery, *day = canvas.subplots(1, 3, width_ratios=(1.3, 0.8, 1))
    else:
        area, battery, *day = canvas.subplots(1, 2, width_ratios=(1.1, 1))
    draw_map(area, instance, plan, instance.first_station)
    _draw_charge(battery, instance, plan["routes"], PlanUnits(plan))
    if day:
        draw_day(day[0], instance, plan)


def _draw_charge(battery: Axes, instance: EvrpInstance, routes: list[Plan], units: PlanUnits) -> None:
    """A few routes share the axis. Many get a band each, from empty to full."""
    shares_axis = len(routes) <= _MOST_ON_ONE_AXIS
    length, energy = units["distance"], units["energy"]
    for number, route in enumerate(routes, 1):
        distance = length.factor * np.repeat([visit["distance"] for visit in route["visits"]], 2)
        charge = np.ravel([(v["charge_on_arrival"], v["charge_on_leaving"]) for v in route["visits"]])
        colour, empty = route_colour(number - 1), number + 0.45
        if shares_axis:
            battery.plot(distance, energy.factor * charge, color=colour, marker=".")
        else:
            battery.fill_between(distance[[0, -1]], empty, empty - 0.9, color="0.88", lw=0)
            battery.fill_between(distance, empty, empty - 0.9 * charge / instance.battery, color=colour, lw=0)
    battery.set(xlabel=length.heading("distance driven"), xlim=(0, None))
    battery.grid(axis="both" if shares_axis else "x", alpha=0.3)
    if shares_axis:
        battery.set(ylabel=energy.heading("charge"), ylim=(0, 1.05 * energy.factor * instance.battery))
    else:
        route_axis(battery, len(routes))
        battery.set_title(f"charge along each route, from 0 to {energy.text(instance.battery)}", fontsize=9)
