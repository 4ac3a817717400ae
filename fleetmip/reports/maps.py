"""The map of a routing plan, on which each route can be told from the others."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from fleetmip.data.plan_units import PlanUnits, Unit
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.sites import coordinates
from fleetmip.data.units import SIZES
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import DISTINCT_ROUTES, legend_above, route_colour, route_style, stop_label
from fleetmip.reports.names import Names
from fleetmip.reports.short_names import short_names
from fleetmip.support.arrays import Floats

_MOST_NAMED_SITES, _MOST_NUMBERED_ROUTES = 60, 150
#: More letters would hide the routes, so the customers' names then go into a key.
_MOST_LETTERS_ON_THE_MAP, _WIDTH_IN_THE_KEY = 450, 32
_STOPS_FOR_TWO_NUMBERS = 8
_ALONG_A_LEG = np.array([0.25, 0.5, 0.75])
_LETTER, _LEGEND_HANDLE = 0.066, 0.62  # inches


def draw_map(area: Axes, instance: RoutingInstance, plan: Plan, first_station: int | None = None) -> None:
    """Draw the routes and the sites. The depot is site 0, and any stations come last."""
    points, end = placed_sites(area, instance, PlanUnits(plan)), first_station or len(instance.sites)
    labels = short_names(instance.ids) if len(points) <= _MOST_NAMED_SITES else {}
    has_key = sum(map(len, labels.values())) > _MOST_LETTERS_ON_THE_MAP
    point_of = dict(zip(instance.ids, points, strict=True))
    numbers = draw_routes(area, point_of, plan["routes"], is_numbered=not has_key)
    x, y = points.T
    area.scatter(x[0], y[0], marker="s", s=70, color="black", zorder=4, label="depot")
    colour = {stop: route_colour(n) for n, route in enumerate(plan["routes"]) for stop in route["stops"]}
    size, colours = (
        26 if end <= 100 else 16 if end <= 400 else 4,
        [colour.get(i, "0.25") for i in instance.ids],
    )
    area.scatter(x[1:end], y[1:end], s=size, color=colours[1:end], zorder=3)
    area.scatter([], [], s=26, color="0.25", label="customer")
    if end < len(x):
        style = {"color": "gold", "edgecolor": "black", "label": "station"}
        area.scatter(x[end:], y[end:], marker="^", s=80, zorder=3, **style)  # type: ignore[arg-type]
    if left := plan.get("unserved"):
        is_left = np.isin(instance.ids, left)
        area.scatter(x[is_left], y[is_left], marker="x", s=70, color="red", zorder=4, label="left out")
    if labels:
        labels |= _draw_key(area, plan["routes"], set(instance.ids[1:end])) if has_key else {}
        area.add_artist(Names(list(labels.values()), points, numbers))
    finish_map(area, has_key)


def _draw_key(area: Axes, routes: Sequence[Plan], customers: Collection[str]) -> dict[str, str]:
    """List the served customers beside the map, and return the label that stands for each on the map."""
    names = short_names(customers, _WIDTH_IN_THE_KEY)
    served = {
        stop: (number, stop_label(number, position))
        for number, route in enumerate(routes)
        for position, stop in enumerate(route["stops"])
        if stop in customers
    }
    if served:
        key = Legend(
            area,
            [
                Line2D([], [], marker="o", markersize=4, color=route_colour(n), lw=0)
                for n, _ in served.values()
            ],
            [f"{label}  {names[stop]}" for stop, (_, label) in served.items()],
            title="route.stop",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=min(8.5, 360 / len(served)),
            labelspacing=0.25,
            handlelength=0.6,
            alignment="left",
            frameon=False,
        )
        area.add_artist(key).set_clip_on(False)
    return {stop: label for stop, (_, label) in served.items()}


def placed_sites(area: Axes, instance: RoutingInstance, units: PlanUnits) -> Floats:
    """Return each site's point in the unit of distance that is shown, and name that unit on the axes."""
    unit = units["distance"]
    if coordinates(instance.sites, "x", "y") is not None:
        titles = ("x", "y")
    elif coordinates(instance.sites, "lon", "lat") is not None:
        name = unit.name if unit.name in SIZES["distance"] else "km"
        titles, unit = ("east", "north"), Unit(name, 1 / SIZES["distance"][name])
    else:  # the points only keep the distances roughly
        area.set(xticks=[], yticks=[])
        return instance.positions
    if unit.name:
        area.set(xlabel=unit.heading(titles[0]), ylabel=unit.heading(titles[1]))
    return instance.positions * unit.factor


def draw_routes(
    area: Axes, point_of: dict[str, Floats], routes: Sequence[Plan], is_numbered: bool = True
) -> Floats:
    """Draw each route with its number, and with an arrow on its longest leg. Return the numbers' points."""
    paths = [np.array([point_of[stop] for stop in route["stops"]]) for route in routes]
    vehicles = short_names(route["vehicle"] for route in routes if "vehicle" in route)
    for number, (route, path) in enumerate(zip(routes, paths, strict=True)):
        name = f"route {number + 1}" + (f": {vehicles[route['vehicle']]}" if "vehicle" in route else "")
        label = name if len(routes) <= DISTINCT_ROUTES else None
        area.plot(*path.T, linewidth=1.5, label=label, **route_style(number))
        leg = int(np.hypot(*np.diff(path, axis=0).T).argmax())
        tail, head = (tuple(path[leg] + share * (path[leg + 1] - path[leg])) for share in (0.62, 0.63))
        arrow = {"arrowstyle": "-|>", "color": route_colour(number), "shrinkA": 0, "shrinkB": 0}
        area.annotate("", head, tail, arrowprops=arrow | {"mutation_scale": 15})
    places = _places_for_numbers(paths) if is_numbered and 1 < len(routes) <= _MOST_NUMBERED_ROUTES else []
    for number, (x, y) in places:
        box = {"boxstyle": "round,pad=0.2", "facecolor": route_colour(number), "edgecolor": "white"}
        text = area.text(x, y, str(number + 1), color="white", size=8.5, weight="bold", bbox=box, zorder=4.5)
        text.set(horizontalalignment="center", verticalalignment="center", in_layout=False)
    return np.array([point for _, point in places]).reshape(-1, 2)


def _places_for_numbers(paths: Sequence[Floats]) -> list[tuple[int, Floats]]:
    """Choose points on each route that are far from other routes, from sites and from other numbers."""
    lines = [_along(path, np.linspace(0, 1, 25)) for path in paths]
    owner = np.repeat(np.arange(len(paths)), [len(line) for line in lines])
    points, sites = np.vstack(lines), KDTree(np.vstack(paths))
    places: list[tuple[int, Floats]] = []
    for number, path in enumerate(paths):
        spots = _along(path, _ALONG_A_LEG)
        others = KDTree(points[owner != number], balanced_tree=False)
        room = np.minimum(others.query(spots)[0], 1.5 * sites.query(spots)[0])
        for _ in range(1 + (len(path) - 2 >= _STOPS_FOR_TWO_NUMBERS and len(paths) <= DISTINCT_ROUTES / 2)):
            for taken, point in places:
                room = np.minimum(room, np.hypot(*(spots - point).T) / (8 if taken == number else 2))
            places.append((number, spots[room.argmax()]))
    return places


def _along(path: Floats, shares: Floats) -> Floats:
    """The points at these shares of each leg."""
    return (path[:-1, None] + shares[:, None] * np.diff(path, axis=0)[:, None]).reshape(-1, 2)


def finish_map(area: Axes, has_key: bool = False) -> None:
    """Give both axes one scale, and put above them a legend with as many columns as fit."""
    area.margins(0.04 if has_key else 0.07)
    area.set_aspect("equal", adjustable="datalim")
    longest = max(map(len, area.get_legend_handles_labels()[1]))
    inches = 1.15 * area.bbox.width / area.figure.dpi
    legend_above(area, max(2, int(inches / (_LEGEND_HANDLE + _LETTER * longest))), is_centred=not has_key)
