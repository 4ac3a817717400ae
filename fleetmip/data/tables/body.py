"""The rows of a table that hold records, told from its title, its units, its remarks and its total."""

import re
from itertools import pairwise, zip_longest
from typing import NamedTuple

from fleetmip.data import units
from fleetmip.data.tables import names
from fleetmip.data.tables.headings import Heading
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.sheet import Row, Sheet, text_of
from fleetmip.data.tables.values import is_blank, is_number
from fleetmip.support.errors import quote


class Body(NamedTuple):
    rows: list[Row]
    #: The headings, with the units of a row below them, and with a blank for a column that has none.
    texts: list[str]
    #: The text above and below the table, which may state a unit.
    captions: list[str]


def body_of(sheet: Sheet, heading: Heading, reading: Reading) -> Body:
    """Each row that is left out is named in `reading`."""
    above, rows = sheet.rows[: heading.first], sheet.rows[heading.end :]
    captions = [text_of(cell) for row in above for cell in row.cells]

    def leave_out(row: Row, meaning: str) -> None:
        rows.remove(row)
        reading.leave_unused(sheet, f"{sheet.row_word} {row.position} is taken for {meaning}, and left out")

    for row in above:
        text = " ".join(text_of(cell) for cell in row.cells if cell != "")
        what = f"{sheet.row_word} {row.position} is above the headings, and taken for a title: {quote(text)}"
        has_values = len(row.cells) > 1 and any(is_number(cell) and not is_blank(cell) for cell in row.cells)
        reading.leave_unused(sheet, what, warns=has_values)
    # In a narrow table, a row with one cell may well be a record.
    if sum(map(bool, heading.texts)) > 2 and not reading.is_verbatim:
        for row in [row for row in rows if row.cells == heading.row.cells or _is_banner(sheet, row)]:
            leave_out(row, "a heading")
        for row in _remarks(sheet, rows):
            captions.append(" ".join(map(text_of, row.cells)))
            leave_out(row, "a remark")
    if len(rows) > 1 and names.key_of(text_of(next(c for c in rows[-1].cells if c != ""))) in names.TOTALS:
        leave_out(rows[-1], "a total")
    texts = heading.texts + [""] * (max((len(row.cells) for row in rows), default=0) - len(heading.texts))
    if (with_units := _with_units(texts, rows)) is not None:
        return Body(rows[1:], with_units, captions)
    return Body(rows, texts, captions)


def _has_one_cell(row: Row) -> bool:
    return sum(cell != "" for cell in row.cells) == 1


def _is_banner(sheet: Sheet, row: Row) -> bool:
    """Whether the row is one cell that is merged across the table."""
    return any(last - first > 1 for first, last in sheet.merged.get(row.position, ())) and _has_one_cell(row)


def _remarks(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """The last rows of a worksheet, if each has one cell and an empty row sets them apart."""
    start = len(rows)
    while start > 1 and _has_one_cell(rows[start - 1]):
        start -= 1
    for at, (before, row) in enumerate(pairwise(rows[start - 1 :]), start):
        if sheet.row_word == "row" and isinstance(row.position, int) and row.position - 1 != before.position:
            return rows[at:]
    return []


def _with_units(texts: list[str], rows: list[Row]) -> list[str] | None:
    """The headings joined with the first row, if that row states their units."""
    below = [text_of(cell).strip("()[] ") for cell in rows[0].cells] if rows else []
    below = ["" if text == texts[at] else text for at, text in enumerate(below)]
    stated = [at for at, text in enumerate(below) if units.is_known(text) and not is_number(text)]
    heads_numbers = any(is_number(row.at(at)) for at in stated for row in rows[1:20])
    if not heads_numbers or any(re.match(r"[-+.]?\d", text) for text in below):
        return None
    return [f"{text} ({unit})" if unit and text else text for text, unit in zip_longest(texts, below)]
