"""A plan's tables as CSV and as a workbook. No id can become a formula."""

import csv
import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fleetmip.problems import problem_named
from fleetmip.support import workbooks
from fleetmip.support.files import PathLike, write_text
from fleetmip.support.text import printable
from fleetmip.support.workbooks import Table

if TYPE_CHECKING:
    from fleetmip.result import Result

_FORMULA = re.compile(r"\s*(?![-+]\d+(\.\d+)?$)[-+=@]")


def tables_of(result: "Result") -> Iterator[tuple[str, Table]]:
    for name, part in problem_named(result.problem).tables.items() if result.plan else ():
        rows = part.load()(result.plan)
        columns = list(rows[0]) if rows else []
        yield name, (columns, [[_flat(row.get(column)) for column in columns] for row in rows])


def facts_of(result: "Result") -> dict[str, Any]:
    """The result's single values that apply."""
    fields = {name: getattr(result, name) for name in type(result).model_fields if name != "format"}
    return {name: value for name, value in fields.items() if isinstance(value, str | int | float)}


def _flat(value: Any) -> Any:
    value = " > ".join(map(str, value)) if isinstance(value, list) else value
    return printable(value) if isinstance(value, str) else value


def write_csv(result: "Result", path: PathLike) -> None:
    """The first table."""
    write_table(next(tables_of(result))[1], path)


def write_table(table: Table, path: PathLike) -> None:
    """A spreadsheet takes a leading apostrophe as the mark of text."""
    (columns, rows), text = table, io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in (columns, *rows)
    )
    # Without a byte-order mark, Excel would read other letters than ASCII in a local code page.
    write_text(path, "\ufeff" * (not text.getvalue().isascii()) + text.getvalue())


def write_workbook(result: "Result", path: PathLike) -> None:
    """A summary, and a sheet for each table."""
    parts = [[f"breakdown: {name}", value] for name, value in (result.breakdown or {}).items()]
    summary = ["name", "value"], [[name, _flat(value)] for name, value in facts_of(result).items()] + parts
    workbooks.write_workbook(path, [("summary", summary), *tables_of(result)])
