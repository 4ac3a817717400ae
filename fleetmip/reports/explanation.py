"""How an instance was read, as text for the terminal and as a section of the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from fleetmip.data.plan_tables import time_text
from fleetmip.support.errors import printable
from fleetmip.support.html import as_text

_HEADINGS = ["field", "column", "given in", "converted to", "least", "greatest"]

Explanation = Mapping[str, Any]


def as_lines(explanation: Explanation) -> Iterator[str]:
    yield printable(f"{explanation['name']}: {explanation['problem']}".removeprefix(": "))
    for title, rows in _tables(explanation):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from ("", printable(title))
        for row in rows:
            yield printable("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
    for title, entries in _lists(explanation):
        yield from ("", title, *(f"  {printable(entry)}" for entry in entries))


def as_html(explanation: Explanation) -> str:
    parts = []
    for title, rows in _tables(explanation):
        head = "".join(f"<th>{heading}</th>" for heading in rows[0])
        body = "".join(
            "<tr>" + "".join(f"<td><bdi>{as_text(cell)}</bdi></td>" for cell in row) + "</tr>"
            for row in rows[1:]
        )
        table = (
            f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
        )
        parts.append(f"<details open><summary>{as_text(title)}</summary>{table}</details>")
    for title, entries in _lists(explanation):
        items = "".join(f"<li>{as_text(entry)}</li>" for entry in entries)
        parts.append(f"<details open><summary>{title}</summary><ul>{items}</ul></details>")
    return "\n".join(parts)


def _tables(explanation: Explanation) -> Iterator[tuple[str, list[list[str]]]]:
    """The title of each table, and its rows below their headings. A column that is empty is left out."""
    for table in explanation["tables"]:
        count = "" if table["rows"] is None else f": {table['rows']:,} row" + "s" * (table["rows"] != 1)
        source = f", from {' and '.join(table['source'])}" if table["source"] else ""
        rows = [
            [
                field["field"],
                "(set)" if field["is_set"] else field["column"] or "",
                field["unit_given"] or "",
                field["unit"] or "",
                *(_shown(field[end], field, explanation["clock"]) for end in ("least", "greatest")),
            ]
            for field in table["fields"]
        ]
        kept = [at for at in range(len(_HEADINGS)) if any(row[at] for row in rows)]
        yield f"{table['table']}{count}{source}", [[row[at] for at in kept] for row in (_HEADINGS, *rows)]


def _shown(value: Any, field: Mapping[str, Any], clock: str | None) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "yes", False: "no"}[value]
    if isinstance(value, str):
        return value
    if clock and field["is_time_of_day"]:
        return f"{value:.6g} ({time_text(value, clock)})"
    if field["unit"] == "km/min":
        return f"{value:.6g} ({60 * value:.4g} km/h)"
    return f"{value:.{6 if abs(value) < 1e6 else 13}g}"


def _lists(explanation: Explanation) -> Iterator[tuple[str, list[str]]]:
    defaults = [
        (
            own["field"]
            if own["table"] in ("settings", own["field"])
            else f"{own['field']} of the {own['table']}"
        )
        + (
            f" is {_shown(own['value'], {'unit': None}, None)}"
            if own["value"] is not None
            else " is not given"
        )
        + f": {own['consequence']}"
        for own in explanation["defaults"]
    ]
    for title, entries in (
        ("defaults", defaults),
        ("assumed", explanation["assumed"]),
        ("unused", explanation["unused"]),
    ):
        if entries:
            yield title, entries
