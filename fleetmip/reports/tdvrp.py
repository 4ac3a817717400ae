"""The picture of a time-dependent plan: the map, the routes over the periods of the day, and the floors."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import is_small, map_above, route_axis, route_colour, time_axis
from fleetmip.reports.maps import draw_map
from fleetmip.support.errors import printable

_MOST_FLOORS, _MOST_WITH_STOPS = 400, 6
_LONGEST_ON_AN_ITEM = 5  # letters of a customer's name


def draw(instance: TdvrpInstance, plan: Plan, canvas: Figure) -> None:
    across = shown = min(len(plan["routes"]), _MOST_FLOORS)
    if is_small(instance.ids, shown):
        mosaic = [["map", "day"], ["map", "floors"]]
        axes = canvas.subplot_mosaic(mosaic, width_ratios=(1, 1.2), height_ratios=(1, 1.4))  # type: ignore[arg-type]
        area, day, floors = axes.values()
    else:
        shape = instance.floor_length / instance.floor_width
        across = min(shown, max(math.ceil(5 * math.sqrt(shape)), math.ceil(math.sqrt(shown * shape))))
        rows = math.ceil(shown / across)
        heights = min(6.0, 1.5 + 0.18 * shown), min(0.5 + 9 * shape * rows / across, 4.0 * rows, 11.0)
        area, day, floors = (panel.subplots() for panel in map_above(canvas, *heights))
    draw_map(area, instance, plan)
    _draw_day(instance, plan, day)
    _draw_floors(instance, plan["routes"], across, floors)


def _draw_day(instance: TdvrpInstance, plan: Plan, day: Axes) -> None:
    for number, route in enumerate(plan["routes"]):
        times = [instance.start_time, *(visit["arrival"] for visit in route["visits"][1:])]
        day.plot(times, [number + 1] * len(times), color=route_colour(number), marker="|", linewidth=2)
    last = max(route["return_time"] for route in plan["routes"])
    for end in instance.period_ends:
        if instance.start_time <= end <= last:
            day.axvline(end, color="0.5", linestyle="--", linewidth=1)
    time_axis(day, PlanUnits(plan), instance.start_time, last)
    route_axis(day, len(plan["routes"]))
    day.set_title("arrivals" + "; dashes end the periods" * bool(instance.period_ends), fontsize=9)


def _draw_floors(instance: TdvrpInstance, routes: list[Plan], across: int, floors: Axes) -> None:
    shown, wide, long = routes[:_MOST_FLOORS], instance.floor_width, instance.floor_length
    has_names = max(map(len, instance.ids[1:])) <= _LONGEST_ON_AN_ITEM
    for number, route in enumerate(shown):
        left, bottom = 1.15 * wide * (number % across), -(long + 0.4 * wide) * (number // across)
        floors.add_patch(Rectangle((left, bottom), wide, long, facecolor="0.95", edgecolor="black"))
        title = f"route {number + 1}" if across <= 10 else str(number + 1)
        floors.text(
            left + wide / 2, bottom + long, title, size=min(9, 170 / across), ha="center", va="bottom"
        )
        for item in route["loading"]:
            x, y, width, length = left + item["x"], bottom + item["y"], item["width"], item["length"]
            style = {"facecolor": (route_colour(number), 0.45), "edgecolor": "0.15", "linewidth": 0.5}
            floors.add_patch(Rectangle((x, y), width, length, **style))  # type: ignore[arg-type]
            if len(shown) <= _MOST_WITH_STOPS:
                stop = (
                    printable(item["customer"]) if has_names else str(route["stops"].index(item["customer"]))
                )
                floors.text(
                    x + width / 2,
                    y + length / 2,
                    stop,
                    size=6.5,
                    rotation=90 * (has_names and length > 1.5 * width),
                    ha="center",
                    va="center",
                )
    floors.autoscale_view()
    floors.set_aspect("equal")
    floors.set_axis_off()
    title = "floors" if shown == routes else f"the first {len(shown)} floors"
    title += ", with the number of each item's stop" * (len(shown) <= _MOST_WITH_STOPS and not has_names)
    floors.set_title(title, fontsize=9, pad=14)
