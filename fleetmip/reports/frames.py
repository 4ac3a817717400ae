"""The tables of the tools for models, as text, as HTML and as JSON data."""

import math
from collections.abc import Iterator
from typing import Any

import pandas

from fleetmip.support.errors import printable
from fleetmip.support.html import as_text

_MOST_ROWS = 40


def as_records(frame: pandas.DataFrame) -> list[dict[str, Any]]:
    """A dict for each row. JSON has no NaN and no infinity, so those become null."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return [{name: plain(value) for name, value in row.items()} for row in frame.to_dict("records")]


def as_lines(frame: pandas.DataFrame, most: int = _MOST_ROWS) -> Iterator[str]:
    """Yield the heading and the first rows, with numbers aligned to the right and text to the left."""
    rows = [list(frame.columns), *(list(map(_cell, row)) for row in frame.head(most).itertuples(index=False))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligners = [str.rjust if kind.kind in "if" else str.ljust for kind in frame.dtypes]
    for row in rows:
        yield "  ".join(
            align(cell, width) for align, cell, width in zip(aligners, row, widths, strict=True)
        ).rstrip()
    if len(frame) > most:
        yield f"and {len(frame) - most} more"


def as_html(frame: pandas.DataFrame) -> str:
    if frame.empty:
        return ""
    heading = "".join(f"<th>{as_text(name)}</th>" for name in frame.columns)
    cells = (
        "".join(f"<td>{as_text(_cell(value))}</td>" for value in row)
        for row in frame.head(_MOST_ROWS).itertuples(index=False)
    )
    rest = f"<p>and {len(frame) - _MOST_ROWS} more</p>" * (len(frame) > _MOST_ROWS)
    return f"<table><tr>{heading}</tr>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>{rest}"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    return printable(
        ", ".join(map(str, value)) if isinstance(value, tuple) else "" if value is None else str(value)
    )
