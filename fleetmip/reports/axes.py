"""What the pictures of all problems do alike: their panels, the routes' styles, legends and time axes."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MultipleLocator

from fleetmip.data.plan_tables import SECONDS, time_text
from fleetmip.data.plan_units import PlanUnits

#: Ten colours that are dark enough for a thin line, and for a white number on them.
_COLOURS = (
    *("#1f6fc4", "#e8710a", "#1e9632", "#d41f26", "#8a4fc8"),
    *("#7a4a21", "#e0479e", "#3d3d3d", "#94940a", "#0aa5b5"),
)
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (9, 3)), (0, (3, 1, 1, 1, 1, 1)))
#: So many routes have a pair of colour and dashes of their own.
DISTINCT_ROUTES = len(_COLOURS) * len(_DASHES)

_PAGE_WIDTH, _MAP_HEIGHT = 10.0, 9.0  # inches


def route_colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def route_style(number: int) -> dict[str, Any]:
    return {"color": route_colour(number), "linestyle": _DASHES[number // len(_COLOURS) % len(_DASHES)]}


def stop_label(number: int, position: int) -> str:
    """Such as "2.7" for the stop that has the number 7 on the sheet of route 2, whose `number` is 1."""
    return f"{number + 1}.{position}"


def is_small(names: Sequence[str], routes: int) -> bool:
    """Whether a map of the sites with these names is clear at half the width of the picture."""
    return len(names) <= 16 and sum(map(len, names)) <= 200 and routes <= 6


def map_above(canvas: Figure, *heights: float) -> list[SubFigure]:
    """Divide the picture into a map of its whole width, and below it panels of these heights in inches."""
    canvas.set_size_inches(_PAGE_WIDTH, _MAP_HEIGHT + sum(heights))
    return list(
        canvas.subfigures(1 + len(heights), squeeze=False, height_ratios=(_MAP_HEIGHT, *heights)).flat
    )


def legend_above(axes: Axes, columns: int = 4, is_centred: bool = True) -> None:
    place: dict[str, Any] = {
        "loc": "lower center" if is_centred else "lower left",
        "bbox_to_anchor": (0.5 * is_centred, 1),
    }
    axes.legend(ncols=columns, frameon=False, fontsize=9, handlelength=2.8, columnspacing=1.2, **place)


def route_axis(axes: Axes, count: int, title: str = "route") -> None:
    """Let the vertical axis list the routes from the top, at 1, 2 and so on."""
    axes.set(ylabel=title, ylim=(count + 0.7, 0.3))
    axes.locator_params(axis="y", integer=True, min_n_ticks=1, nbins=min(count + 1, 31))


def time_axis(axes: Axes, units: PlanUnits, first: float, last: float) -> None:
    """Let the horizontal axis run over the day. The data stay in the plan's unit, and the ticks convert."""
    unit, span = units["arrival"], last - first
    axes.set(xlabel="time", xlim=(first, last + 0.03 * span if span > 0 else first + 1))
    if (clock := units.clock) is not None:
        hours = span * SECONDS[clock] / 3600
        step = next((own for own in (0.25, 0.5, 1, 2, 4) if hours <= 8 * own), 6 * math.ceil(hours / 48))
        axes.xaxis.set_major_locator(MultipleLocator(step * 3600 / SECONDS[clock]))
        axes.xaxis.set_major_formatter(lambda value, _: time_text(value, clock))
    elif unit.name:
        axes.set_xlabel(unit.heading("time"))
        ticks = axes.xaxis.get_major_locator().tick_values(*(end * unit.factor for end in axes.get_xlim()))
        low, high = axes.get_xlim()
        shown = [tick for tick in ticks if low <= tick / unit.factor <= high]
        axes.set_xticks([tick / unit.factor for tick in shown], [f"{tick:.10g}" for tick in shown])
