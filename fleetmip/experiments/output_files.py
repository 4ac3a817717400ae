"""The files that sum an experiment up. They are written anew from the saved runs each time."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas
from matplotlib import rc_context

from fleetmip.experiments import summary, taguchi
from fleetmip.experiments.charts import chart, convergence_chart
from fleetmip.experiments.paper_tables import PaperTable
from fleetmip.experiments.spec import ExperimentSpec
from fleetmip.reports import pictures
from fleetmip.reports.sheets import write_table
from fleetmip.support.errors import printable, quote, suggest, warn
from fleetmip.support.files import write_text

SUMMARY = "summary.txt"


def write_findings(
    plan: ExperimentSpec, table: pandas.DataFrame, out: Path, progress: Callable[[str], Any]
) -> None:
    """`progress` gives the times and values of the plans of a run, by its key."""
    _write_csv(table, out / "results.csv")
    parts: dict[str, list[pandas.DataFrame]] = {"summary": [], "tests": [], "taguchi": []}
    text = [printable(plan.title)] * bool(plan.title)
    for block in plan.blocks:
        if (runs := table[table["block"] == block.name]).empty:
            continue
        for name in set(block.measures) - set(summary.measures_in(block, runs)):
            warn(
                f"{plan.label}: measures: no run has the figure {quote(name)}; {suggest(name, table.columns)}"
            )
        own = {"summary": summary.totals(block, runs)}
        if block.compare:
            own["tests"] = summary.paired_tests(block, runs)
        if block.taguchi:
            own["taguchi"] = taguchi.effects(runs, list(block.taguchi)).assign(block=block.name)
        for name, frame in own.items():
            parts[name].append(frame)
        text.append("\n\n".join([f"[{block.name}]", *map(_as_text, own.values())]))
        by_instance = PaperTable.of(block, runs)
        write_text(out / f"{block.name}.md", by_instance.markdown())
        write_text(out / f"{block.name}.tex", by_instance.latex())
        with rc_context({"text.parse_math": False}):
            pictures.save(chart(block, runs, own.get("taguchi")), out / f"{block.name}.png")
            if block.convergence:
                curves = convergence_chart(block, runs, {key: progress(key) for key in runs["run"]})
                pictures.save(curves, out / f"{block.name}.convergence.png")
    for name, frames in parts.items():
        if frames:
            _write_csv(pandas.concat(frames, ignore_index=True), out / f"{name}.csv")
    write_text(out / SUMMARY, "\n\n".join(text) + "\n")


def _write_csv(frame: pandas.DataFrame, path: Path) -> None:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    write_table((list(frame.columns), rows), path)


def _as_text(frame: pandas.DataFrame) -> str:
    frame = frame.drop(columns="block").dropna(axis=1, how="all")
    frame = frame.drop(
        columns=[name for name in ("variant", "failed") if name in frame and not frame[name].any()]
    )
    frame = frame.map(lambda cell: printable(cell) if isinstance(cell, str) else cell)
    frame.columns = [printable(name.removeprefix("heuristic_options.")) for name in frame.columns]
    return frame.to_string(
        index=False,
        na_rep="-",
        float_format=lambda value: f"{round(value, 9) + 0:.{4 if abs(value) < 100 else 7}g}",
    )
