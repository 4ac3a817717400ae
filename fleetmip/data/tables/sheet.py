"""A grid of cells that knows where it came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fleetmip.support.errors import InputError, quote

MAX_CELLS = 10_000_000
MAX_COLUMNS = 16_384

_INVISIBLE = " \t\n\r\xa0\u200b\u200e\u200f\u202a\u202b\u202c\u202f\u3000\ufeff"

#: Stripped text, or what a workbook or a data frame holds. An empty cell is "".
Cell = Any


class Formatted(float):
    """A number whose format in a workbook shows a unit, such as £0.55, 12 kg or 50%."""

    unit: str


@dataclass(frozen=True)
class Row:
    position: object
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    #: Such as `edges.csv` or `sheet 'edges'`. Errors put the instance's own source before it.
    label: str
    row_word: str = "row"
    #: Whether its origin suggests decimal commas, as semicolons between the values do.
    leans_to_commas: bool = False
    rows: list[Row] = field(default_factory=list)
    #: The positions of the rows that are hidden or struck through, under the word for it.
    marked_rows: dict[str, set[object]] = field(default_factory=dict)
    hidden_columns: set[int] = field(default_factory=set)
    #: By the position of a row, the first and last column of each merged cell that reaches into it.
    merged: dict[object, list[tuple[int, int]]] = field(default_factory=dict)

    def filled(self, rows: Iterable[tuple[object, Sequence[Cell]]]) -> "Sheet":
        """Make a sheet without the empty rows, and without the empty cells at the end of a row."""
        count = 0
        for position, given in rows:
            cells = [
                cell.strip(_INVISIBLE) if isinstance(cell, str) else "" if cell is None else cell
                for cell in given
            ]
            count += len(cells)
            if count > MAX_CELLS or len(cells) > MAX_COLUMNS:
                raise self.error(f"has more than the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns")
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self.rows.append(Row(position, cells))
        return self

    def place(self, row: Row | None = None, column: Cell = None) -> str:
        """Name a cell for an error message. `column` is a heading."""
        where = [] if row is None else [f"{self.row_word} {row.position}"]
        where += [] if column is None else [f"column {quote(text_of(column))}"]
        return ": ".join(filter(None, [self.label, ", ".join(where)]))

    def error(self, cause: str, row: Row | None = None, column: Cell = None) -> InputError:
        return InputError(": ".join(filter(None, [self.place(row, column), cause])))


@dataclass
class SheetSource:
    """A sheet or a file of a book. Calling it loads the sheet, once."""

    label: str
    load: Callable[[], Sheet]
    #: Why it is not read unless the user asks for it, as a hidden sheet is not.
    set_aside: str = ""
    _sheet: Sheet | None = None

    def __call__(self) -> Sheet:
        if self._sheet is None:
            self._sheet = self.load()
        return self._sheet


#: The sheets of a workbook or the files of a folder, by name.
Book = dict[str, SheetSource]


def text_of(cell: Cell) -> str:
    """A spreadsheet keeps the id 7 as the number 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def listed_rows(rows: Sequence[Row], word: str = "row") -> str:
    """Name rows of a workbook, as in "rows 3 to 9, 12"."""
    runs: list[list[int]] = []
    for position in sorted({row.position for row in rows if isinstance(row.position, int)}):
        if runs and runs[-1][1] == position - 1:
            runs[-1][1] = position
        else:
            runs.append([position, position])
    text = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs)
    text = text or ", ".join(str(row.position) for row in rows)
    return f"{word} {text}" if len(rows) == 1 or text.isdigit() else f"{word}s {text}"
