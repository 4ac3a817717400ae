"""A value for each pair of sites: from a labelled table, a bare one, or a list of from, to and value."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data.lines import Located
from fleetmip.data.tables import names
from fleetmip.data.tables.records import HEADING_ROWS, Reading, Table, find_heading, has_headings
from fleetmip.data.tables.shapes import NUMBER, TEXT
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.unit_names import is_known
from fleetmip.data.tables.values import TIME_FIELDS, Numbers
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.errors import listing, quote, suggest

_LIST = {"from": TEXT, "to": TEXT, "value": NUMBER, "period": NUMBER._replace(is_required=False)}
_DURATION_LIST = {"from": TEXT, "to": TEXT, "duration": NUMBER, "period": _LIST["period"]}
_BLANK = re.compile(r"|[-\u2013\u2014]|null|none|nan|#?n/?a|inf(inity)?", re.IGNORECASE)
_SUGGESTED_AMONG = 2000


class _Grid(NamedTuple):
    """A labelled table: the site of each column, and of each row."""

    sheet: Sheet
    columns: dict[int, str]
    rows: list[tuple[str, Row]]
    #: What stands above the labels of the rows.
    corner: str = ""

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
    return _Grid(sheet, labels, rows, text_of(heading.at(side)))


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
            if _is_blank(cell := row.at(column)):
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


def _is_blank(cell: Cell) -> bool:
    """Routing services have many ways to say that there is no road."""
    return bool(_BLANK.fullmatch(cell)) if isinstance(cell, str) else cell != cell


def lists_durations(sheet: Sheet, reading: Reading) -> bool:
    """Whether a list of pairs has a column of times beside its distances."""
    heading = find_heading(sheet, _LIST | {"duration": NUMBER}, reading)
    return heading is not None and {"from", "to", "value", "duration"} <= heading.columns.keys()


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
) -> tuple[list[Floats], str]:
    """Read one matrix, or one for each period, in the order of `ids`, and the unit if the table states it.

    A bare table is in the order `listed`. NaN stands for a missing road.
    """
    number = {name: site for site, name in enumerate(ids)}
    found: dict[Any, Floats] = {}
    if has_headings(sheet, _LIST, reading) or has_headings(sheet, _DURATION_LIST, reading):
        found, unit = _of_list(sheet, number, field, reading)
    else:
        grid = _bare(sheet, listed) or _grid(sheet, ids, reading)
        unit = names.unit_of(grid.corner)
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
    periods = sorted(found, key=lambda period: period or 0)
    return [_completed(found[period], sheet, ids, reading) for period in periods], unit if is_known(
        unit
    ) else ""


def _bare(sheet: Sheet, listed: Sequence[str]) -> _Grid | None:
    """Read a table of nothing but numbers, in a square of the right size whose diagonal shows that none is a
    label.
    """
    count = len(listed)
    if len(sheet.rows) != count or max(len(row.cells) for row in sheet.rows) != count:
        return None
    if any(names.key_of(text_of(row.at(at))).strip("0") for at, row in enumerate(sheet.rows)):
        return None
    if sheet.rows[0].cells[0] == "" and all(text_of(cell) in listed for cell in sheet.rows[0].cells[1:]):
        return None  # a labelled table that lacks a site
    return _Grid(sheet, dict(enumerate(listed)), list(zip(listed, sheet.rows, strict=True)))


def _of_list(
    sheet: Sheet, number: dict[str, int], field: str, reading: Reading
) -> tuple[dict[Any, Floats], str]:
    shapes = _LIST | {"duration": NUMBER} if lists_durations(sheet, reading) else _LIST
    shapes = shapes if has_headings(sheet, _LIST, reading) else _DURATION_LIST
    value = (
        "duration" if "duration" in shapes and (field in TIME_FIELDS or "value" not in shapes) else "value"
    )
    optional = {name: shape._replace(is_required=shape.base is str) for name, shape in shapes.items()}
    table, count = Table(sheet, optional, reading, read_as={"value": field, "duration": field}), len(number)
    for row, column in product(
        table.rows, table.heading.columns.get("value", []) + table.heading.columns.get("duration", [])
    ):
        if column < len(row.cells) and _is_blank(row.cells[column]):
            row.cells[column] = ""
    found: dict[Any, Floats] = {}
    spelt = _speller(list(number))
    for record in table.records():
        if id(record.row) in table.refused or value not in record:
            continue
        record["value"] = record[value]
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
            table.refuse(f"should not be negative, got {record['value']:g}", record.row, value)
        elif found[period][at] >= 0 and found[period][at] != record["value"]:
            table.refuse(f"this pair has the value {found[period][at]:g} already", record.row, value)
        found[period][at] = record["value"]
    return found or {None: np.full((count, count), np.nan)}, table.units[value]


def _completed(matrix: Floats, sheet: Sheet, ids: Sequence[str], reading: Reading) -> Floats:
    """Where most pairs are given one way only, as in a triangle, they hold both ways. Other blanks stay."""
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))

    def first(blank: Bools) -> str:
        return "from {} to {}".format(*(quote(ids[site]) for site in np.argwhere(blank)[0]))

    blank, pairs = np.isnan(matrix), ~np.eye(len(matrix), dtype=bool)
    for site in np.flatnonzero(((blank & blank.T) | ~pairs).all(axis=1))[: len(matrix) > 1].tolist():
        raise sheet.error(f"has no value from {quote(ids[site])} to any site, nor the other way")
    one_way, both_ways = blank & ~blank.T, ~blank & ~blank.T & pairs
    if one_way.sum() > both_ways.sum() / 2:
        if both_ways.any():
            reading.note(
                sheet, f"where a value is missing, as {first(one_way)}, that of the other way is used"
            )
        matrix = np.where(blank, matrix.T, matrix)
    if (blank := np.isnan(matrix)).any():
        reading.note(sheet, f"a blank means that there is no road, as {first(blank)} ({blank.sum()} in all)")
    return matrix
