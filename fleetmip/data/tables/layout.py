"""Sheets that must be rearranged before they are read: two tables on one, or two values in one cell."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from fleetmip.data.tables import names
from fleetmip.data.tables.headings import HEADING_ROWS
from fleetmip.data.tables.sheet import Row, Sheet, text_of

_POINT = re.compile(r"\(?([-+]?\d+\.\d+)[,; ] *([-+]?\d+\.\d+)\)?")
_WIDEST_SETTING = 4  # cells: a name, a value, a unit and a remark


def split_coordinates(sheet: Sheet) -> str | None:
    """Turn a column of cells such as "48.80, 9.20" into two, and return its heading."""
    for at, heading in enumerate(sheet.rows[:HEADING_ROWS]):
        for column, text in enumerate(heading.cells):
            if not isinstance(text, str) or (order := names.coordinates_named(text)) is None:
                continue
            found = [(row, _POINT.fullmatch(text_of(row.at(column)))) for row in sheet.rows[at + 1 :]]
            points = [(row, point.groups()) for row, point in found if point]
            if points and 2 * len(points) >= sum(row.at(column) != "" for row, _ in found):
                width = max(len(row.cells) for row in sheet.rows[at:])
                for row, (first, second) in [(heading, order), *points]:
                    row.cells[column] = first
                    row.cells.extend([*[""] * (width - len(row.cells)), second])
                return text
    return None


def cut_out_settings(sheet: Sheet, heading: Row, are_settings: Callable[[Sheet], object]) -> Sheet | None:
    """Take out the settings that stand above the table's `heading`, or below the table and an empty row."""
    at = sheet.rows.index(heading)
    numbered = enumerate(sheet.rows[at:])
    below = [[row for _, row in block] for _, block in groupby(numbered, lambda own: _offset(*own))][1:]
    cut: list[Row] = []
    for block in (sheet.rows[:at], *below):
        is_narrow = all(sum(cell != "" for cell in row.cells) <= _WIDEST_SETTING for row in block)
        if block and is_narrow and are_settings(replace(sheet, rows=block)):
            cut += block
    taken = set(map(id, cut))
    sheet.rows = [row for row in sheet.rows if id(row) not in taken]
    return replace(sheet, rows=cut) if cut else None


def _offset(number: int, row: Row) -> int:
    """It stays the same along rows that have no empty row between them."""
    return row.position - number if isinstance(row.position, int) else 0
