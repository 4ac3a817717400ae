"""What the pictures of all problems do alike."""

from typing import Any

from matplotlib.axes import Axes

from fleetmip.reports.text import printable

MOST_LABELS = 40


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
