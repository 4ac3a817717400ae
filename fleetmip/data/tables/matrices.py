"""A value for each pair of sites: from a labelled table, a bare one, or a list of from, to and value."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data.lines import Located
from fleetmip.data.tables import names
from fleetmip.data.tables.records import HEADING_ROWS, Reading, Table, has_headings
from fleetmip.data.tables.shapes import NUMBER, TEXT
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.values import Numbers
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import listing, quote, suggest

_LIST = {"from": TEXT, "to": TEXT, "value": NUMBER, "period": NUMBER._replace(is_required=False)}
_SUGGESTED_AMONG = 2000


class _Grid(NamedTuple):
    """A labelled table: the site of each column, and of each row."""

    sheet: Sheet
    columns: dict[int, str]
    rows: list[tuple[str, Row]]

    def place(self, row: Row, name: str = "", entry: int = 0) -> str:
        return self.sheet.place(row)


def unknown_id(name: str, ids: Sequence[str], kind: str = "site") -> str:
    advice = suggest(name, ids) if len(ids) <= _SUGGESTED_AMONG else ""
    return f"there is no {kind} {quote(name)}" + f"; {advice}" * advice.startswith("did")


def _speller(ids: Sequence[str]) -> Callable[[Cell], str]:
    """Give a label the spelling of the one id that differs from it only in letter case or Unicode form."""

    def folded(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    counts = Counter(map(folded, ids))
    only = {folded(name): name for name in ids if counts[folded(name)] == 1}
    return lambda cell: only.get(folded(text_of(cell)), text_of(cell))


def _grid(sheet: Sheet, ids: Sequence[str], reading: Reading) -> _Grid:
    known, spelt = set(ids), _speller(ids)
    for at, heading in enumerate(sheet.rows[:HEADING_ROWS]):
        below, labels = sheet.rows[at + 1 :], dict(enumerate(map(spelt, heading.cells)))
        side = next((n for n, cell in enumerate(below[0].cells) if cell != ""), 0) if below else 0
        if below and labels.get(side) in known:  # the rows may be labelled elsewhere
            others = (n for n in range(len(below[0].cells)) if labels.get(n) not in known)
            side = next((n for n in others if all(spelt(row.at(n)) in known for row in below)), side)
        labels = {n: label for n, label in labels.items() if n != side and (label or n > side)}
        if labels and 2 * sum(label in known for label in labels.values()) >= len(labels):
            break
    else:
        raise sheet.error(
            "expected the sites' ids along the top and down the side, or the columns from, to and a value"
            + f", or {len(ids)} rows of {len(ids)} numbers"
        )
    rows = [(spelt(row.at(side)), row) for row in below]
    if known <= set(labels.values()) and (spare := [own for own in labels.values() if own not in known]):
        reading.note(sheet, f"ignoring {listing(map(quote, spare))}, since no site has that id")
        labels = {n: label for n, label in labels.items() if label in known}
        rows = [(label, row) for label, row in rows if label not in spare]
    for word, labelled in (("columns", [(label, heading) for label in labels.values()]), ("rows", rows)):
        seen: set[str] = set()
        for label, row in labelled:
            if label not in known or label in seen:
                cause = f"two {word} are labelled {quote(label)}" if label in seen else unknown_id(label, ids)
                raise sheet.error(cause, row, label if row is heading else None)
            seen.add(label)
    for _, row in rows:
        if (surplus := len(row.cells) - max(len(heading.cells), side + 1)) > 0:
            raise sheet.error(f"has {len(labels) + surplus} values, but there are {len(labels)} columns", row)
    return _Grid(sheet, labels, rows)


def _cells(grid: _Grid, field: str, reading: Reading) -> Iterator[tuple[str, str, float, Row]]:
    """The cells of a matrix that are filled. The diagonal may hold anything."""
    sheet = grid.sheet
    numbers = Numbers(
        lambda: (row.at(n) for _, row in grid.rows for n in grid.columns),
        reading.decimal,
        sheet.leans_to_commas,
    )
    for origin, row in grid.rows:
        for column, destination in grid.columns.items():
            if (cell := row.at(column)) == "":
                continue
            try:
                if (value := numbers.read(cell, field)) < 0:
                    raise ValueError(f"should not be negative, got {quote(cell)}")
            except ValueError as error:
                if origin == destination:
                    continue
                raise sheet.error(str(error), row, destination) from None
            yield origin, destination, value, row
    reading.note(sheet, *numbers.notes.values())


def flows(sheet: Sheet, ids: Sequence[str], fields: Sequence[str], reading: Reading) -> list[Located]:
    """A labelled table as records of an origin, a destination and a flow. It may leave sites out."""
    grid, records = _grid(sheet, ids, reading), []
    for *values, row in _cells(grid, "", reading):
        if values[2]:
            records.append(Located(grid, row))
            records[-1].update(zip(fields, values, strict=False))
    return records


def matrices(
    sheet: Sheet, ids: Sequence[str], listed: Sequence[str], field: str, reading: Reading
) -> list[Floats]:
    """Read one matrix, or one for each period, in the order of `ids`.

    A bare table is in the order `listed`.
    """
    number, found = {name: site for site, name in enumerate(ids)}, {}
    if has_headings(sheet, _LIST, reading):
        found = _of_list(sheet, number, field, reading)
    else:
        grid = _bare(sheet, listed) or _grid(sheet, ids, reading)
        for word, labels in (
            ("column", set(grid.columns.values())),
            ("row", {label for label, _ in grid.rows}),
        ):
            for name in (name for name in ids if name not in labels):
                shape = f"has {len(grid.rows)} rows and {len(grid.columns)} columns for {len(ids)} sites"
                raise sheet.error(f"{shape}: there is no {word} for {quote(name)}")
        matrix = found[None] = np.full((len(ids), len(ids)), np.nan)
        for origin, destination, value, _ in _cells(grid, field, reading):
            matrix[number[origin], number[destination]] = value
    return [_completed(found[period], sheet, ids, reading) for period in sorted(found, key=lambda p: p or 0)]


def _bare(sheet: Sheet, listed: Sequence[str]) -> _Grid | None:
    """Read a table of nothing but numbers, in a square of the right size whose diagonal shows that none is a
    label.
    """
    count = len(listed)
    if len(sheet.rows) != count or any(len(row.cells) != count for row in sheet.rows):
        return None
    if any(names.key_of(text_of(row.cells[at])).strip("0") for at, row in enumerate(sheet.rows)):
        return None
    if sheet.rows[0].cells[0] == "" and all(text_of(cell) in listed for cell in sheet.rows[0].cells[1:]):
        return None  # a labelled table that lacks a site
    return _Grid(sheet, dict(enumerate(listed)), list(zip(listed, sheet.rows, strict=True)))


def _of_list(sheet: Sheet, number: dict[str, int], field: str, reading: Reading) -> dict[Any, Floats]:
    table, count = Table(sheet, _LIST, reading, read_as={"value": field}), len(number)
    found: dict[Any, Floats] = {}
    spelt = _speller(list(number))
    for record in table.records():
        record |= {end: spelt(record[end]) for end in ("from", "to")}
        if unknown := [end for end in ("from", "to") if record[end] not in number]:
            table.refuse(unknown_id(record[unknown[0]], list(number)), record.row, unknown[0])
            continue
        if (period := record.get("period")) not in found:
            if (len(found) + 1) * count**2 > 2 * len(table.rows) + count * (len(found) + 1) and found:
                raise sheet.error("has too few rows for a full matrix in every period", record.row)
            found[period] = np.full((count, count), np.nan)
        at = number[record["from"]], number[record["to"]]
        if record["value"] < 0:
            table.refuse(f"should not be negative, got {record['value']:g}", record.row, "value")
        elif found[period][at] >= 0 and found[period][at] != record["value"]:
            table.refuse(f"this pair has the value {found[period][at]:g} already", record.row, "value")
        found[period][at] = record["value"]
    table.finish()
    return found or {None: np.full((count, count), np.nan)}


def _completed(matrix: Floats, sheet: Sheet, ids: Sequence[str], reading: Reading) -> Floats:
    """A pair that is given one way only holds both ways. If others are given twice, that is pointed out."""
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    missing = np.isnan(matrix)
    for i, j in np.argwhere(missing & missing.T)[:1].tolist():
        raise sheet.error(f"has no value from {quote(ids[i])} to {quote(ids[j])}, nor the other way")
    if 0 < 2 * missing.sum() < missing.size - len(matrix):
        i, j = np.argwhere(missing)[0].tolist()
        first = f"from {quote(ids[i])} to {quote(ids[j])}"
        reading.note(sheet, f"where a value is missing, as {first}, that of the other way is used")
    return np.where(missing, matrix.T, matrix)
