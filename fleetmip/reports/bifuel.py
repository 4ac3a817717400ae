"""The picture of a station plan: the roads, shaded by their share of clean fuel, and each station's sales."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fleetmip.data import geometry
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.sites import in_the_plane
from fleetmip.data.verdict import Plan
from fleetmip.reports.maps import finish_map
from fleetmip.reports.names import Names
from fleetmip.reports.short_names import short_names
from fleetmip.reports.traffic import traffic_of
from fleetmip.support.arrays import Floats

_MOST_NAMED = 25
_CROWDED = 300  # nodes
_PIVOTS = 100
_NEW, _EXISTING = "crimson", "white"


def draw(instance: BifuelInstance, plan: Plan, canvas: Figure) -> None:
    area, sales = canvas.subplots(1, 2, width_ratios=(2, 1))
    points, is_open = _positions(instance), open_nodes(instance, plan)
    short = short_names(instance.ids)
    shaded = _draw_roads(instance, plan, points, area)
    canvas.colorbar(shaded, ax=area, label="distance on clean fuel, %", shrink=0.8, pad=0.02)
    area.scatter(*points.T, s=8 if len(points) < _CROWDED else 1, color="0.3", zorder=3, label="node")
    for kind, colour, name in (
        (~instance.is_existing, _NEW, "new"),
        (instance.is_existing, _EXISTING, "existing"),
    ):
        if (some := is_open & kind).any():
            style = {"marker": "^", "color": colour, "edgecolor": "black", "label": f"{name} station"}
            area.scatter(*points[some].T, s=70, zorder=4, **style)
    if is_open.sum() <= _MOST_NAMED and len(points) < _CROWDED:
        area.add_artist(Names([short[name] for name in plan["stations"]], points[is_open]))
    area.set(xticks=[], yticks=[])
    finish_map(area)
    _draw_sales(plan, short, sales)


def _draw_roads(instance: BifuelInstance, plan: Plan, points: Floats, area: Axes) -> LineCollection:
    """Draw both directions of a road as one line, as wide as its traffic is heavy."""
    ends, flow, clean_percent, used = traffic_of(instance, plan)
    area.add_collection(
        LineCollection(list(points[ends[~used]]), colors="0.8", linewidths=0.6, linestyles=":")
    )
    widths = 0.6 + 4.5 * np.sqrt(flow[used] / flow[used].max(initial=0))
    shaded = LineCollection(list(points[ends[used]]), linewidths=widths, cmap="viridis", capstyle="round")
    shaded.set(array=clean_percent[used], clim=(0, 100))
    area.add_collection(shaded)
    return shaded


def _draw_sales(plan: Plan, short: dict[str, str], sales: Axes) -> None:
    unit = PlanUnits(plan)["fuel_sold"]
    sites = sorted(plan["sites"], key=lambda site: site["fuel_sold"])
    colours = [_EXISTING if site["existing"] else _NEW for site in sites]
    sales.barh(
        range(len(sites)),
        [unit.factor * site["fuel_sold"] for site in sites],
        color=colours,
        edgecolor="0.2",
        lw=0.5,
    )
    named = sites if len(sites) <= _MOST_NAMED else []
    sales.set_yticks(range(len(named)), [short[site["station"]] for site in named], fontsize=8)
    sales.set(xlabel=unit.heading("fuel sold, as distance"), ylabel="station", xlim=(0, None))
    sales.locator_params(axis="x", nbins=4)
    cut, covered = plan["emission_cut_percent"], plan["covered_flow_percent"]
    sales.set_title(f"emissions cut {cut:.1f} %, flow covered {covered:.1f} %", fontsize=9)


def _positions(instance: BifuelInstance) -> Floats:
    if (points := in_the_plane(instance.nodes)) is not None:
        return points
    count = len(instance.nodes)
    distances = instance.roads.distances_from(np.linspace(0, count - 1, min(count, _PIVOTS)).astype(int))
    return geometry.embedded_by_pivots(np.minimum(distances, distances[np.isfinite(distances)].max()))
