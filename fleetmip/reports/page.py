"""The report: one HTML page that needs no network and runs no script."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from fleetmip import __version__
from fleetmip.data.instance import Instance
from fleetmip.data.plan_tables import time_text
from fleetmip.data.plan_units import PlanUnits, Unit
from fleetmip.data.result import ResultRecord
from fleetmip.data.tables.explanation import explanation
from fleetmip.reports import pictures
from fleetmip.reports.columns import Column, columns_of
from fleetmip.reports.explanation import as_html
from fleetmip.reports.progress import progress_chart
from fleetmip.reports.sheets import PlanTables, flattened, single_values
from fleetmip.reports.text import STOPPED, figure, percent
from fleetmip.support.errors import printable
from fleetmip.support.files import PathLike, write_text
from fleetmip.support.html import table_of_values
from fleetmip.support.progress import Progress
from fleetmip.support.workbooks import Table

_MOST_ROWS, _OPEN_ROWS = 2000, 40
_MOST_VECTOR_SITES = 1500
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write(
    instance: Instance,
    result: ResultRecord,
    notes: Sequence[str],
    plan_tables: PlanTables,
    draw: Callable[[Figure], None],
    history: Sequence[Progress],
    sheets: Iterable[str],
    path: PathLike,
) -> None:
    name, units = _text(result.instance or result.problem), PlanUnits(result.plan)
    parts = [f"<h1>{name}</h1>", _verdict(result, notes, units["objective"])]
    if result.plan is not None:
        kind = "svg" if len(getattr(instance, "ids", ())) <= _MOST_VECTOR_SITES else "png"
        panels = pictures.rendered_panels(pictures.drawing(draw), kind)
        parts += ["<h2>Plan</h2>", *(_image(panel, kind, "The plan") for panel in panels)]
        parts += [
            "<h2>Breakdown</h2>",
            _breakdown(result.breakdown or {}, result.objective, units["objective"]),
        ]
    parts += [*sheets, '<div class="for-planners">']
    if (chart := progress_chart(history, result)) is not None:
        content = pictures.rendered(chart, "svg", for_browser=True)
        parts += ["<h2>Progress</h2>", _image(content, "svg", "The best plan and the bound over time")]
    if tables := [_table(title, table, units) for title, table in flattened(plan_tables) if table[1]]:
        parts += ["<h2>Tables</h2>", *tables]
    parts += ["<h2>How the input was read</h2>", as_html(explanation(instance))]
    parts += ["<h2>Run</h2>", _run(result), "</div>", f"<footer>fleetmip {__version__}</footer>"]
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<link rel="icon" href="data:,"><title>{name}</title>\n'
        f"<style>\n{Path(__file__).with_suffix('.css').read_text()}</style>"
    )
    body = "\n".join(parts)
    write_text(
        path,
        f'<!doctype html>\n<html lang="en">\n<head>\n{head}\n</head>\n<body>\n{body}\n</body>\n</html>\n',
    )


def compact(result: ResultRecord, notes: Sequence[str], draw: Callable[[Figure], None] | None) -> str:
    """A piece of HTML for a notebook."""
    used = ", ".join(
        name for name in (result.method, result.formulation, result.solver, result.heuristic) if name
    )
    unit = PlanUnits(result.plan)["objective"]
    values = {
        **{
            name: unit.text(value) if unit.name and value is not None else value
            for name, value in (("objective", result.objective), ("bound", result.bound))
        },
        "gap": None if result.gap is None else percent(result.gap),
        "method": used,
        "seconds": result.runtime,
        "note": "; ".join(note for note in (STOPPED.get(result.stop_reason), *notes) if note) or None,
    }
    table = table_of_values(f"{result.instance or result.problem}: {result.status}", values)
    if draw is None:
        return table
    data = base64.b64encode(pictures.rendered(pictures.drawing(draw), "png")).decode()
    return f'{table}<img alt="The plan" style="max-width:min(100%,900px)" src="data:image/png;base64,{data}">'


def _text(value: object) -> str:
    return escape(printable(str(value)))


def _verdict(result: ResultRecord, notes: Sequence[str], unit: Unit) -> str:
    meaning = {
        "optimal": "The plan passed the checker, and is proven optimal, to within the gap shown.",
        "feasible": "The plan passed the checker. "
        + (
            "There is no bound."
            if result.gap is None
            else f"No plan is better by more than {percent(result.gap)}."
        ),
        "infeasible": "It is proven that there is no plan.",
        "unknown": "No plan was found, which does not prove that there is none.",
    }[result.status]
    sentences = [
        note[0].upper() + note[1:] + "." for note in (STOPPED.get(result.stop_reason), *notes) if note
    ]
    figures = {
        "objective": figure(result.objective, unit),
        "bound": figure(result.bound, unit),
        "gap": percent(result.gap),
    }
    cards = "".join(f"<div><dt>{name}</dt><dd>{_text(value)}</dd></div>" for name, value in figures.items())
    status = f'<div class="{result.status}"><dt>status</dt><dd>{result.status}</dd></div>'
    return f'<dl class="verdict">{status}{cards}</dl>\n<p>{_text(" ".join([meaning, *sentences]))}</p>'


def _image(content: bytes, kind: str, meaning: str) -> str:
    data = base64.b64encode(content).decode()
    return f'<img alt="{meaning}" src="data:image/{"svg+xml" if kind == "svg" else kind};base64,{data}">'


def _breakdown(parts: Mapping[str, float], total: float | None, unit: Unit) -> str:
    largest = max(map(abs, parts.values()), default=0) or 1.0
    rows = [
        f'<tr><th>{_text(name)}</th><td class="number">{_text(figure(value, unit))}</td><td class="bar">'
        f'<span class="{"minus" if value < 0 else "plus"}" '
        f'style="width:{100 * abs(value) / largest:.1f}%"></span></td></tr>'
        for name, value in parts.items()
    ]
    objective = _text(figure(total, unit))
    last = f'<tr class="total"><th>objective</th><td class="number">{objective}</td><td></td></tr>'
    return f'<table class="breakdown">{"".join(rows)}{last}</table>'


def _table(title: str, table: Table, units: PlanUnits) -> str:
    rows = table[1][:_MOST_ROWS]
    columns = columns_of((table[0], rows), units)
    classes = ["" if column.decimals is None else ' class="number"' for column in columns]
    head = "".join(
        f"<th{kind}>{_text(column.title)}</th>" for column, kind in zip(columns, classes, strict=True)
    )
    lines = (
        "".join(
            f"<td{kind}>{_cell(value, column)}</td>"
            for value, column, kind in zip(row, columns, classes, strict=True)
        )
        for row in rows
    )
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    count = (
        f"{len(rows):,}" if len(rows) == len(table[1]) else f"the first {len(rows):,} of {len(table[1]):,}"
    )
    return (
        f"<details{' open' * (len(rows) <= _OPEN_ROWS)}><summary>{title} ({count})</summary>"
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>\n{body}\n</tbody></table></div></details>"
    )


def _cell(value: Any, column: Column) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "yes", False: "no"}[value]
    if column.decimals is None:
        return f"<bdi>{_text(value)}</bdi>"
    if column.clock:
        return time_text(value, column.clock)
    return f"{value * column.unit.factor:,.{column.decimals}f}"


def _run(result: ResultRecord) -> str:
    shown = {"instance", "status", "objective", "bound", "gap", "message"}
    facts = {name: value for name, value in single_values(result).items() if name not in shown}
    if "runtime" in facts:
        facts["runtime"] = f"{facts['runtime']:.2f} s"
    rows = (
        f"<tr><th>{name.replace('_', ' ')}</th><td>{_text(value)}</td></tr>" for name, value in facts.items()
    )
    return f'<table class="facts">{"".join(rows)}</table>'
