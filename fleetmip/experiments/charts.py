"""The pictures of one block of an experiment."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetmip.data.tables.sheet import text_of
from fleetmip.experiments.spec import Block
from fleetmip.experiments.summary import measures_in, way_columns
from fleetmip.experiments.table import field_columns
from fleetmip.support.errors import printable

_ACROSS, _MOST_LINES, _MOST_WAYS, _MOST_PANELS = 4, 12, 40, 24


def chart(block: Block, runs: pandas.DataFrame, effects: pandas.DataFrame | None) -> Figure:
    """The effects of a tuning; or curves over the numeric fields that vary; or each way's excess and time."""
    canvas = Figure(layout="constrained")
    canvas.suptitle(block.name)
    varied = [name for name in field_columns(runs) if runs[name].nunique() > 1]
    numeric = [name for name in varied if pandas.api.types.is_numeric_dtype(runs[name])]
    if effects is not None:
        _draw_effects(canvas, effects)
    elif numeric and measures_in(block, runs):
        along = numeric if block.one_at_a_time else [max(numeric, key=lambda name: runs[name].nunique())]
        others = [] if block.one_at_a_time else [name for name in varied if name not in along]
        _draw_curves(canvas, runs, along, measures_in(block, runs), way_columns(block, runs) + others)
    else:
        _draw_ways(canvas, runs, way_columns(block, runs) + varied)
    return canvas


def convergence_chart(block: Block, runs: pandas.DataFrame, progress: Mapping[str, Any]) -> Figure:
    """For each instance, the objective of each run's best plan over time. `progress` has them by `run`."""
    canvas = Figure(layout="constrained")
    canvas.suptitle(block.name)
    subjects = list(runs.groupby(["instance", *field_columns(runs)], sort=False, dropna=False))[:_MOST_PANELS]
    ways = [name for name, _ in _groups(runs, way_columns(block, runs))][:_MOST_LINES]
    lines = {}
    for panel, (key, own) in zip(_panels(canvas, len(subjects), share_y=False), subjects, strict=True):
        for name, way in (group for group in _groups(own, way_columns(block, runs)) if group[0] in ways):
            for run, end in zip(way["run"], way["runtime"], strict=True):
                if points := progress[run]:
                    seconds, best = np.array([*points, (max(end, points[-1][0]), points[-1][1])]).T
                    (lines[name],) = panel.step(
                        np.maximum(seconds, 1e-3), best, where="post", color=f"C{ways.index(name) % 10}"
                    )
        panel.set(xscale="log", xlabel="seconds", ylabel="best objective")
        panel.set_title(printable(", ".join(map(text_of, key)))[:40], fontsize="medium")
    canvas.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=4, frameon=False)
    return canvas


def _panels(canvas: Figure, count: int, share_y: bool) -> list[Axes]:
    across, down = min(count, _ACROSS), math.ceil(count / _ACROSS)
    canvas.set_size_inches(max(7, min(12, 4.5 * across)), 1.2 + 3 * down)
    panels = list(canvas.subplots(down, across, squeeze=False, sharey=share_y).ravel())
    for panel in panels:
        panel.grid(alpha=0.3)
    for panel in panels[count:]:
        panel.set_axis_off()
    return panels[:count]


def _groups(runs: pandas.DataFrame, columns: list[str]) -> Iterator[tuple[str, pandas.DataFrame]]:
    for key, own in runs.groupby(columns or ["block"], sort=False, dropna=False):
        parts = zip(columns or ["variant"], key, strict=True)
        words = (
            str(value) if name == "variant" else f"{_short(name)} {text_of(value)}" for name, value in parts
        )
        yield printable(", ".join(words))[:60], own


def _short(column: str) -> str:
    return printable(column.partition(".")[2] or column)


def _draw_effects(canvas: Figure, effects: pandas.DataFrame) -> None:
    parameters = list(effects.groupby("parameter", sort=False))[:_MOST_PANELS]
    panels = _panels(canvas, len(parameters), share_y=True)
    for panel, (name, own) in zip(panels, parameters, strict=True):
        for variant, line in own.groupby("variant"):
            panel.plot(
                [text_of(level) for level in line["level"]], line["signal_to_noise"], "o-", label=variant
            )
        panel.set_xlabel(printable(name))
    panels[0].set_ylabel("signal to noise, dB; higher is better")
    if effects["variant"].nunique() > 1:
        panels[0].legend(frameon=False)


def _draw_curves(
    canvas: Figure, runs: pandas.DataFrame, along: list[str], measures: list[str], lines: list[str]
) -> None:
    pairs = [(measure, field) for measure in measures for field in along][:_MOST_PANELS]
    panels = _panels(canvas, len(pairs), share_y=len(measures) == 1)
    for number, (panel, (measure, field)) in enumerate(zip(panels, pairs, strict=True)):
        for name, own in list(_groups(runs, lines))[:_MOST_LINES]:
            # Only over the instances that have a plan throughout, or the mean would jump where one drops out.
            values = own.groupby([field, "instance"])[measure].mean().unstack("instance").dropna(how="all")
            panel.plot(values.index, values.dropna(axis=1).mean(axis=1), "o-", markersize=3, label=name)
        panel.set_xlabel(_short(field) + " times" * field.startswith("scale."))
        if len(measures) > 1 or number % _ACROSS == 0:
            panel.set_ylabel(f"mean {_short(measure)}")
    if lines:
        canvas.legend(
            *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
        )


def _draw_ways(canvas: Figure, runs: pandas.DataFrame, columns: list[str]) -> None:
    ways = list(_groups(runs, columns))[:_MOST_WAYS]
    shown = [("excess", 100, "excess, %"), ("gap", 100, "proven gap, %"), ("runtime", 1, "seconds")]
    shown = [entry for entry in shown if entry[0] != "gap" or runs["gap"].notna().any()]
    panels = _panels(canvas, len(shown), share_y=True)
    canvas.set_figheight(1.6 + 0.45 * len(ways))
    for panel, (column, factor, title) in zip(panels, shown, strict=True):
        for row, (_, own) in enumerate(ways):
            spread = np.linspace(-0.2, 0.2, len(own) + 2)[1:-1]
            panel.plot(factor * own[column], row + spread, "o", color=f"C{row % 10}", markersize=4, alpha=0.6)
            panel.plot([factor * own[column].mean()] * 2, [row - 0.35, row + 0.35], color="black")
        panel.set_xlabel(f"{title}; the line is the mean")
    panels[0].set_yticks(range(len(ways)), [name for name, _ in ways])
    panels[0].set_ylim(len(ways) - 0.5, -0.5)
