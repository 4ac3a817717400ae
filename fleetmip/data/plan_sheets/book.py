"""A plan's workbook or CSV file, as tables whose columns are found by their headings."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from fleetmip.data.tables import files, values
from fleetmip.data.tables.names import key_of
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.support.errors import InputError, quote, warn

Unit = TypeVar("Unit")

_SUMMARY = "summary"
#: Every table of a plan has one of these columns.
_MARKS = {"stop", "station", "origin", "route", "period"}
#: A unit; or in a solver's solution the ids in a variable's name, which may be any of those words.
_BRACKETED = re.compile(r"[(\[][^\n()\[\]]*[)\]]")
_TOP_LINES = 20
_TITLE_CELLS = 2  # a row above the headings with more cells than this is no title


def is_plan_table(text: str) -> bool:
    """Whether a text has the headings of a plan's CSV file."""
    with suppress(InputError):
        top = "\n".join(text[:20_000].replace('"', "").split("\n")[:_TOP_LINES])
        rows = files.sheet_of_text(_BRACKETED.sub("", top)).rows
        return any(key_of(cell) in _MARKS for row in rows for cell in row.cells)
    return False


class PlanTable:
    """The rows below the headings. Of two columns with one heading, the first is the plan's own."""

    def __init__(self, sheet: Sheet, source: str, heading: str) -> None:
        """The row of headings is the first that has `heading`."""
        self._sheet, self._source = sheet, source
        self._columns: dict[str, int] = {}
        self.rows: list[Row] = []
        for at, row in enumerate(sheet.rows):
            keys = [key_of(text_of(cell)) for cell in row.cells]
            if heading in keys:
                self._columns = {key: column for column, key in reversed(list(enumerate(keys)))}
                self.rows = [below for below in sheet.rows[at:] if below.cells != row.cells]
                for above in (above for above in sheet.rows[:at] if len(above.cells) > _TITLE_CELLS):
                    raise self.error("stands above the headings; move those back to the top", above)
                return
        if sheet.rows:
            raise self.error(f"has no column {quote(heading)}")

    def has(self, heading: str) -> bool:
        return heading in self._columns

    def cell(self, row: Row, heading: str) -> Cell:
        return row.at(self._columns[heading]) if self.has(heading) else ""

    def text(self, row: Row, heading: str) -> str:
        return text_of(self.cell(row, heading))

    def number(self, row: Row, heading: str) -> float | None:
        """The number in a cell, or None if the cell is blank."""
        if (cell := self.cell(row, heading)) == "":
            return None

        def cells() -> list[Cell]:
            return [self.cell(other, name) for other in self.rows for name in (heading, "load")]

        try:
            return values.Numbers(cells, None, self._sheet.leans_to_commas).read(cell)
        except ValueError as error:  # its advice on --decimal is for instances
            raise self.error(str(error).partition("; give ")[0], row, heading) from None

    def required_number(self, row: Row, heading: str) -> float:
        if (number := self.number(row, heading)) is None:
            raise self.error("is required", row, heading)
        return number

    def figure(self, row: Row, heading: str) -> float | None:
        """A number that is no part of the plan, so that whatever else the cell holds is no fault."""
        with suppress(InputError):
            return self.number(row, heading)
        return None

    def error(self, cause: str, row: Row | None = None, heading: str | None = None) -> InputError:
        return InputError(f"{self._source}: {self._sheet.error(cause, row, heading)}")

    def warn(self, text: str, row: Row | None = None) -> None:
        warn(": ".join(filter(None, [self._source, self._sheet.place(row), text])))


class PlanBook:
    """The sheets of a workbook, or the one table of a CSV file whose `text` is given."""

    def __init__(self, source: str, text: str | None = None) -> None:
        self.source, self.is_workbook = source, text is None
        self._sheets: dict[str, Callable[[], Sheet]]
        if text is None:
            with self._naming_the_file():
                self._sheets = dict(files.book_of_file(source))
        else:
            self._sheets = {"": lambda: files.sheet_of_text(text)}

    @property
    def has_only_a_summary(self) -> bool:
        """Whether it is the workbook of a result without a plan."""
        return [key_of(name) for name in self._sheets] == [_SUMMARY]

    def holds_only(self, heading: str) -> bool:
        """Whether the file is a single table that begins with this heading."""
        sheet = self._sheet(key_of(*self._sheets)) if len(self._sheets) == 1 else None
        return sheet is not None and any(key_of(text_of(row.at(0))) == heading for row in sheet.rows[:1])

    def likeliest_first(self, shown: Unit, own: Unit) -> tuple[Unit, Unit]:
        """The user's unit and the instance's, first that in which this kind of file is written.

        A workbook of an earlier release, and a sheet that was saved as CSV, have the other.
        """
        return (shown, own) if self.is_workbook else (own, shown)

    def stated_problem(self) -> str | None:
        rows = [] if (summary := self._sheet(_SUMMARY)) is None else summary.rows
        return next((text_of(row.at(1)) for row in rows if key_of(text_of(row.at(0))) == "problem"), None)

    def table(self, name: str, heading: str) -> PlanTable | None:
        """The sheet of this name, which must have the column `heading`; or None if there is no such sheet."""
        return None if (sheet := self._sheet(name)) is None else PlanTable(sheet, self.source, heading)

    def main_table(self, name: str, heading: str) -> PlanTable:
        """The table that holds the plan. In a file of only one table, that may have any name."""
        if (table := self.table(key_of(*self._sheets) if len(self._sheets) == 1 else name, heading)) is None:
            others = ", ".join(map(quote, self._sheets))
            raise InputError(f"{self.source}: has no sheet {quote(name)} with the plan, only {others}")
        return table

    def _sheet(self, key: str) -> Sheet | None:
        """Of `stops` and a copy called `stops (old)`, the shorter name counts."""
        names = [name for name in self._sheets if key_of(name) == key]
        with self._naming_the_file():
            return self._sheets[min(names, key=len)]() if names else None

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
