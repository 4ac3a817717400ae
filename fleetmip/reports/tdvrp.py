"""The picture of a time-dependent plan: the map, the routes over the periods of the day, and the floors."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, draw_sites, finish_map, route_colour, short

_FLOORS_BESIDE_THE_MAP, _MOST_FLOORS = 16, 400
_MOST_NAMED_FLOORS = 6


def draw(instance: TdvrpInstance, plan: Plan, canvas: Figure) -> None:
    shown = min(len(plan["routes"]), _MOST_FLOORS)
    if shown <= _FLOORS_BESIDE_THE_MAP:
        mosaic, heights, across = (
            [["map", "day"], ["map", "floors"]],
            (1, 1.4),
            shown if shown <= 8 else (shown + 1) // 2,
        )
    else:
        shape = instance.floor_length / instance.floor_width
        across = min(shown, max(math.ceil(8 * math.sqrt(shape)), math.ceil(math.sqrt(shown * shape))))
        mosaic, heights = (
            [["map", "day"], ["floors", "floors"]],
            (5, 0.4 + 10 * shape * math.ceil(shown / across) / across),
        )
        canvas.set_figheight(min(sum(heights), 20))
    axes = canvas.subplot_mosaic(mosaic, width_ratios=(1, 1.2), height_ratios=heights)  # type: ignore[arg-type]
    draw_routes(axes["map"], instance, plan)
    draw_sites(axes["map"], instance, len(instance.sites))
    finish_map(axes["map"])
    _draw_day(instance, plan, axes["day"])
    _draw_floors(instance, plan["routes"], across, axes["floors"])


def _draw_day(instance: TdvrpInstance, plan: Plan, day: Axes) -> None:
    for number, route in enumerate(plan["routes"]):
        times = [instance.start_time, *(visit["arrival"] for visit in route["visits"][1:])]
        day.plot(times, [number + 1] * len(times), color=route_colour(number), marker="|", linewidth=2)
    last = max(route["return_time"] for route in plan["routes"])
    for end in instance.period_ends:
        if instance.start_time <= end <= last:
            day.axvline(end, color="0.5", linestyle="--", linewidth=1)
    day.set(xlabel="arrivals" + "; dashes end the periods" * bool(instance.period_ends), ylabel="route")
    day.set_ylim(len(plan["routes"]) + 0.7, 0.3)
    day.locator_params(axis="y", integer=True, min_n_ticks=1)


def _draw_floors(instance: TdvrpInstance, routes: list[Plan], across: int, floors: Axes) -> None:
    shown, wide, long = routes[:_MOST_FLOORS], instance.floor_width, instance.floor_length
    for number, route in enumerate(shown):
        left, bottom = 1.15 * wide * (number % across), -1.1 * long * (number // across)
        floors.add_patch(Rectangle((left, bottom), wide, long, facecolor="0.95", edgecolor="black"))
        if len(shown) > _MOST_NAMED_FLOORS:
            floors.text(
                left + wide / 2,
                bottom + long / 2,
                str(number + 1),
                size=9,
                weight="bold",
                ha="center",
                va="center",
            )
        for item in route["loading"]:
            x, y, width, length = left + item["x"], bottom + item["y"], item["width"], item["length"]
            style = {"facecolor": (route_colour(number), 0.45), "edgecolor": "0.15", "linewidth": 0.5}
            floors.add_patch(Rectangle((x, y), width, length, **style))  # type: ignore[arg-type]
            if len(shown) <= _MOST_NAMED_FLOORS:
                name, turn = short(item["customer"])[:5], 90 * (length > 1.5 * width)
                floors.text(
                    x + width / 2, y + length / 2, name, size=6, rotation=turn, ha="center", va="center"
                )
    floors.autoscale_view()
    floors.set_aspect("equal")
    floors.set_axis_off()
    floors.set_title(
        "floors, route by route" if shown == routes else f"the first {len(shown)} floors", fontsize=9
    )
