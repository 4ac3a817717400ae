"""Small HTML tables, for notebooks. Users' text stays text in them."""

from collections.abc import Mapping
from html import escape

from fleetmip.support.errors import printable

_LONGEST_CELL = 300


def as_text(value: object) -> str:
    text = "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    # A notebook would take the text between two dollar signs for a formula.
    return escape(printable(text)).replace("$", "<span>$</span>")


def table_of_values(title: str, values: Mapping[str, object]) -> str:
    """A table with a row for each value that is not None."""
    cells = (
        (as_text(name), as_text(value[:_LONGEST_CELL] if isinstance(value, str) else value))
        for name, value in values.items()
        if value is not None
    )
    left = ' style="text-align:left"'
    rows = "".join(f"<tr><th{left}>{name}</th><td{left}>{value}</td></tr>" for name, value in cells)
    return f"<p><b>{as_text(title)}</b></p><table>{rows}</table>"
