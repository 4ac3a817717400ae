"""A plan's tables as rows of plain cells, and as CSV. No id can become a formula."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fleetmip.data.result import ResultRecord
from fleetmip.support.errors import printable
from fleetmip.support.files import PathLike, write_text
from fleetmip.support.workbooks import Table

_FORMULA = re.compile(r"\s*(?![-+]\d+(\.\d+)?$)[-+=@]")


#: By name, the rows of each of a plan's tables.
PlanTables = Mapping[str, Sequence[Mapping[str, Any]]]


def flattened(tables: PlanTables) -> Iterator[tuple[str, Table]]:
    for name, rows in tables.items():
        columns = list(rows[0]) if rows else []
        yield name, (columns, [[_flat(row.get(column)) for column in columns] for row in rows])


def single_values(result: ResultRecord) -> dict[str, Any]:
    """The result's single values that apply."""
    fields = {name: getattr(result, name) for name in type(result).model_fields if name != "format"}
    return {name: value for name, value in fields.items() if isinstance(value, str | int | float)}


def _flat(value: Any) -> Any:
    value = " > ".join(map(str, value)) if isinstance(value, list) else value
    return printable(value) if isinstance(value, str) else value


def write_csv(tables: PlanTables, path: PathLike) -> None:
    """Write the first table alone."""
    write_table(next(flattened(tables))[1], path)


def write_table(table: Table, path: PathLike) -> None:
    """A spreadsheet takes a leading apostrophe as the mark of text."""
    (columns, rows), text = table, io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in (columns, *rows)
    )
    # Without a byte-order mark, Excel would read other letters than ASCII in a local code page.
    write_text(path, "\ufeff" * (not text.getvalue().isascii()) + text.getvalue())
