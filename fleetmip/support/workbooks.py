"""Writing tables as an xlsx workbook, in which text stays text and no digit is lost."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from fleetmip.support.files import PathLike, atomic_path

#: The names of the columns, and the rows.
Table = tuple[list[str], list[list[Any]]]

_WIDEST = 40  # characters


class Styled(NamedTuple):
    """The value of a cell, with the format that shows a number, or with a note."""

    value: Any
    number_format: str = "General"
    note: str = ""


def write_workbook(
    path: PathLike, tables: Iterable[tuple[str, tuple[Sequence[str | Styled], list[list[Any]]]]]
) -> None:
    """Write a sheet for each table. A heading or a cell may be `Styled`."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, is_heading: bool = False) -> Any:
        if isinstance(value, Styled):
            styled = cell(sheet, value.value, is_heading)
            styled = styled if isinstance(styled, Cell) else WriteOnlyCell(sheet, styled)
            styled.number_format = value.number_format
            if value.note:
                styled.comment = Comment(value.note, "fleetmip", height=90, width=260)
            return styled
        # openpyxl would make a formula of `=1+1`, and keep 16 of a number's 17 digits.
        if not isinstance(value, str) and not (isinstance(value, float) and float(f"{value:.16g}") != value):
            return value
        exact = WriteOnlyCell(sheet, str(value))
        exact.data_type = "s" if isinstance(value, str) else "n"
        if is_heading:
            exact.font = Font(bold=True)
        return exact

    book = Workbook(write_only=True)
    with atomic_path(path) as scratch:
        for name, (columns, rows) in tables:
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for number, sample in enumerate(zip_longest(columns, *rows[:200]), 1):
                width = max(map(_width, sample))
                sheet.column_dimensions[get_column_letter(number)].width = min(width + 2, _WIDEST)
            sheet.append([cell(sheet, column, is_heading=True) for column in columns])
            for row in rows:
                sheet.append([cell(sheet, value) for value in row])
        book.save(scratch)


def _width(value: Any) -> int:
    """In characters. A spreadsheet shows ### for a formatted number that does not fit."""
    if not isinstance(value, Styled):
        return len(value) if isinstance(value, str) else 10
    if isinstance(value.value, str):
        return len(value.value)
    return len(f"{value.value:,.0f}") + len(value.number_format.replace("#,##0", "").replace('"', ""))
