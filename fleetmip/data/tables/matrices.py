"""A value for each pair of sites: from a labelled table, a bare one, or a list of from, to and value."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data.dimensions import DISTANCE, DURATION, PURE_NUMBER
from fleetmip.data.lines import Located
from fleetmip.data.tables import names
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.headings import HEADING_ROWS
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.matching import has_headings, match_of
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.records import Table, note_hidden, units_in_titles
from fleetmip.data.tables.shapes import NUMBER, TEXT, Shape
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.values import Numbers, is_blank, is_number
from fleetmip.data.units import is_unit_of
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.errors import quote

_ENDS = {"from": TEXT, "to": TEXT}
_PERIOD = {"period": NUMBER.optional._replace(dimension=PURE_NUMBER)}
_LENGTH, _DURATION = (NUMBER._replace(dimension=own) for own in (DISTANCE, DURATION))
_NO_ROAD = re.compile(r"na|inf(inity)?", re.IGNORECASE)


class _Grid(NamedTuple):
    """A labelled table: the site of each column, and of each row."""

    sheet: Sheet
    columns: dict[int, str]
    rows: list[tuple[str, Row]]
    #: What stands above the labels of the rows, and above the table.
    titles: Sequence[str] = ()

    def place(self, row: Row, name: str = "", entry: int = 0) -> str:
        return self.sheet.place(row)


def _grid(sheet: Sheet, sites: Labels, reading: Reading) -> _Grid:
    ids, known, spelt = sites.distinct, set(sites.distinct), sites.spelt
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
    remarks = list(takewhile(lambda row: _is_a_remark(row, sites), reversed(below)))
    rows = [(spelt(row.at(side)), row) for row in below[: len(below) - len(remarks)]]
    if totals := {
        own
        for own in (*labels.values(), *dict(rows))
        if own not in known and names.key_of(own) in names.TOTALS
    }:
        reading.leave_unused(
            sheet, f"ignoring {', '.join(map(quote, sorted(totals)))}, which is taken for a total"
        )
        labels = {n: label for n, label in labels.items() if label not in totals}
        rows = [(label, row) for label, row in rows if label not in totals]
    if known <= set(labels.values()) and (spare := [own for own in labels.values() if own not in known]):
        reading.leave_unused(sheet, f"ignoring {', '.join(map(quote, spare))}, since no site has that id")
        labels = {n: label for n, label in labels.items() if label in known}
        rows = [(label, row) for label, row in rows if label not in spare]
    for word, labelled in (("columns", [(label, heading) for label in labels.values()]), ("rows", rows)):
        seen: set[str] = set()
        for label, row in labelled:
            if label not in known or label in seen:
                cause = f"two {word} are labelled {quote(label)}" if label in seen else sites.unknown(label)
                raise sheet.error(cause, row, label if row is heading else None)
            seen.add(label)
    for _, row in rows:
        if (surplus := len(row.cells) - max(len(heading.cells), side + 1)) > 0:
            raise sheet.error(f"has {len(labels) + surplus} values, but there are {len(labels)} columns", row)
    titles = []
    for row in (*sheet.rows[:at], *remarks):
        titles.append(" ".join(map(text_of, row.cells)).strip())
        what = f"{sheet.row_word} {row.position} is taken for a title or a remark: {quote(titles[-1])}"
        reading.leave_unused(sheet, what, warns=False)
    note_hidden(sheet, [row for _, row in rows], labels, reading)
    return _Grid(sheet, labels, rows, [text_of(heading.at(side)), *titles])


def _is_a_remark(row: Row, sites: Labels) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) == 1 and isinstance(filled[0], str) and " " in filled[0] and filled[0] not in sites


def _column(
    grid: _Grid, table: str, field: str, shape: Shape, titles: Sequence[str], reading: Reading
) -> Column:
    """The unit may stand in the user's hint, which is the first title, in the table, or in another title."""
    sheet = grid.sheet
    numbers = Numbers(
        lambda: (row.at(n) for _, row in grid.rows for n in grid.columns),
        reading.hints.decimal,
        sheet.leans_to_commas,
    )
    titles = [titles[0], *grid.titles, *titles[1:]]
    stated = units_in_titles(titles) if shape.powers else []
    fitting = [unit for unit in stated if shape.dimension and is_unit_of(unit, shape.dimension)]
    if shape.dimension == DISTANCE and not stated and any(map(names.speaks_of_miles, titles)):
        reading.note(sheet, "a mileage is taken to be in miles")
        fitting = ["mi"]
    # The unit of another kind of matrix is an error. A title may speak of anything else.
    others = [unit for unit in stated if is_unit_of(unit, DISTANCE) or is_unit_of(unit, DURATION)]
    if fitting and set(others) - set(fitting) and any(re.search("above|below", title) for title in titles):
        raise sheet.error(
            "seems to hold distances in one half and times in the other; give each its own sheet"
        )
    unit = next(iter(fitting or others), "")
    try:
        return Column(table, field, shape, field, sheet.label, numbers, unit)
    except ValueError as error:
        raise sheet.error(
            f"is taken for the {table}, but {error}; --sheet NAME=TABLE reads it as another"
        ) from None


def _cells(grid: _Grid, column: Column, reading: Reading) -> Iterator[tuple[str, str, float, Row]]:
    """The cells of a matrix that are filled. The diagonal may hold anything."""
    if is_transposed := any(map(names.has_destinations_down, grid.titles)):
        reading.note(grid.sheet, "its rows are taken for the destinations, and its columns for the origins")
    for origin, row in grid.rows:
        for at, destination in grid.columns.items():
            if _is_blank(cell := row.at(at)):
                continue
            try:
                if (value := column.number(cell)) < 0:
                    raise ValueError(f"should not be negative, got {quote(cell)}")
            except ValueError as error:
                if origin == destination:
                    continue
                raise grid.sheet.error(str(error), row, destination) from None
            yield (destination, origin, value, row) if is_transposed else (origin, destination, value, row)
    reading.note(grid.sheet, *column.numbers.notes.values())
    try:
        column.require_one_unit()
    except ValueError as error:
        raise grid.sheet.error(str(error)) from None


def _is_blank(cell: Cell) -> bool:
    """Routing services have many ways to say that there is no road."""
    return is_blank(cell) or (isinstance(cell, str) and bool(_NO_ROAD.fullmatch(cell)))


def is_a_list(sheet: Sheet, sites: Labels, ends: Mapping[str, Shape], reading: Reading) -> bool:
    """Whether the sheet has a column for each end of a pair, by its headings or by the names in its rows."""
    if has_headings(sheet, ends, reading):
        return True
    named = [
        sum(cell in sites and not is_number(cell) for cell in row.cells) for row in sheet.rows[:HEADING_ROWS]
    ]
    return named.count(2) > named.count(1)


def list_shapes(sheet: Sheet, sites: Labels, reading: Reading, dimension: object) -> dict[str, Shape] | None:
    """The columns of a list of pairs, which may have both a `length` and a `duration`; None for a matrix.

    A single column of values has the `dimension` of the table.
    """
    if not is_a_list(sheet, sites, _ENDS, reading):
        return None
    both = _ENDS | {"length": _LENGTH, "duration": _DURATION} | _PERIOD
    match = match_of(sheet, both, reading)
    own = "length" if dimension == DISTANCE else "duration"
    found = match.found & {"length", "duration"}
    if len(found) == 2 or (found == {own} and own == "length"):
        return {
            name: shape for name, shape in both.items() if name in found or name not in ("length", "duration")
        }
    return _ENDS | {"value": both[own]} | _PERIOD


def flows(
    sheet: Sheet, sites: Labels, table: str, shapes: Mapping[str, Shape], reading: Reading
) -> list[Located]:
    """A labelled table as records of an origin, a destination and a flow. It may leave sites out."""
    grid, records = _grid(sheet, sites, reading), []
    column = _column(grid, table, "flow", shapes["flow"], [""], reading)
    for *values, row in _cells(grid, column, reading):
        if values[2]:
            records.append(Located(grid, row))
            records[-1].update(zip(shapes, values, strict=False))
    return records


class Matrices(NamedTuple):
    """One matrix, or one for each period. NaN stands for a missing road."""

    values: list[Floats]
    #: It knows their unit.
    column: Column


def matrices(
    sheet: Sheet,
    sites: Labels,
    listed: Sequence[str],
    shapes: Mapping[str, Shape],
    titles: Sequence[str],
    reading: Reading,
) -> dict[str, Matrices]:
    """Read the first field of `shapes` in the order of `sites`, and a second if a list has a column for it.

    A bare table is in the order `listed`. `titles` are the user's hint and the name of the sheet.
    """
    (field, shape), ids = next(iter(shapes.items())), sites.distinct
    number = {name: site for site, name in enumerate(ids)}
    if (columns := list_shapes(sheet, sites, reading, shape.dimension)) is not None:
        read = _of_list(sheet, sites, columns, shapes, titles, reading)
    else:
        grid = _bare(sheet, listed) if not sites.heading else None
        grid = grid or _grid(sheet, sites, reading)
        for word, labels in (
            ("column", set(grid.columns.values())),
            ("row", {label for label, _ in grid.rows}),
        ):
            for name in (name for name in ids if name not in labels):
                size = f"has {len(grid.rows)} rows and {len(grid.columns)} columns for {len(ids)} sites"
                raise sheet.error(f"{size}: there is no {word} for {quote(name)}")
        matrix, column = (
            np.full((len(ids), len(ids)), np.nan),
            _column(grid, field, field, shape, titles, reading),
        )
        for origin, destination, value, _ in _cells(grid, column, reading):
            matrix[number[origin], number[destination]] = value
        read = {field: Matrices([matrix], column)}
    order = np.ix_(*[[number[label] for label in sites.labels]] * 2)
    return {
        name: Matrices([_completed(matrix, sheet, ids, reading)[order] for matrix in own.values], own.column)
        for name, own in read.items()
    }


def is_empty_diagonal(cells: Iterable[Cell]) -> bool:
    """Whether the cells hold nothing but zeros, dashes and blanks."""
    return not any(names.key_of(text_of(cell)).strip("0") for cell in cells)


def _bare(sheet: Sheet, listed: Sequence[str]) -> _Grid | None:
    """Read a table of nothing but numbers, in a square of the right size whose diagonal shows that none is a
    label.
    """
    count = len(listed)
    if len(sheet.rows) != count or max(len(row.cells) for row in sheet.rows) != count:
        return None
    if not is_empty_diagonal(row.at(at) for at, row in enumerate(sheet.rows)):
        return None
    if sheet.rows[0].cells[0] == "" and all(text_of(cell) in listed for cell in sheet.rows[0].cells[1:]):
        return None  # a labelled table that lacks a site
    return _Grid(sheet, dict(enumerate(listed)), list(zip(listed, sheet.rows, strict=True)))


def _of_list(
    sheet: Sheet,
    sites: Labels,
    columns: Mapping[str, Shape],
    shapes: Mapping[str, Shape],
    titles: Sequence[str],
    reading: Reading,
) -> dict[str, Matrices]:
    field = next(iter(shapes))
    table = Table(field, sheet, columns, reading, titles=titles)
    measures = [name for name in table.columns if name not in (*_ENDS, *_PERIOD)]
    roads: dict[str, list[Located]] = {name: [] for name in measures}
    optional = {name: shape if name in _ENDS else shape.optional for name, shape in columns.items()}
    for row in table.rows:
        for at in (table.match.columns[name][0] for name in measures):
            if at < len(row.cells) and _is_blank(row.cells[at]):
                row.cells[at] = ""
        record = table.record(row, optional)
        if id(row) not in table.refused:
            record |= {end: sites.spelt(record[end]) for end in _ENDS}
            if unknown := [end for end in _ENDS if record[end] not in sites]:
                table.refuse(sites.unknown(record[unknown[0]]), row, unknown[0])
            for name in (name for name in measures if name in record and not unknown):
                roads[name].append(record)
    table.finish(is_kept=False)
    read = {}
    for name in measures:
        column = table.columns[name]
        if (own := next((own for own in shapes if shapes[own].dimension == column.dimension), None)) is None:
            reading.leave_unused(
                sheet, f"ignoring {quote(column.heading)}", warns=len(shapes) > 1 or field != "travel_times"
            )
            continue
        column.table, column.field, column.shape = own, own, shapes[own]
        read[own] = Matrices(_by_period(table, roads[name], name, sites.distinct), column)
    return read


def _by_period(table: Table, roads: Sequence[Located], name: str, ids: Sequence[str]) -> list[Floats]:
    number, count = {label: site for site, label in enumerate(ids)}, len(ids)
    found: dict[Any, Floats] = {}
    for record in roads:
        if (period := record.get("period")) not in found:
            if (len(found) + 1) * count**2 > 2 * len(table.rows) + count * (len(found) + 1) and found:
                raise table.sheet.error("has too few rows for a full matrix in every period", record.row)
            found[period] = np.full((count, count), np.nan)
        at = number[record["from"]], number[record["to"]]
        if record[name] < 0:
            table.refuse(f"should not be negative, got {record[name]:g}", record.row, name)
        elif found[period][at] >= 0 and found[period][at] != record[name]:
            table.refuse(f"this pair has the value {found[period][at]:g} already", record.row, name)
        found[period][at] = record[name]
    periods = sorted(found, key=lambda period: period or 0)
    return [found[period] for period in periods] or [np.full((count, count), np.nan)]


def _completed(matrix: Floats, sheet: Sheet, ids: Sequence[str], reading: Reading) -> Floats:
    """Where most pairs are given one way only, as in a triangle, they hold both ways. Other blanks stay."""
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))

    def first(blank: Bools) -> str:
        return "from {} to {}".format(*(quote(ids[site]) for site in np.argwhere(blank)[0]))

    blank, pairs = np.isnan(matrix), ~np.eye(len(matrix), dtype=bool)
    for site in np.flatnonzero(((blank & blank.T) | ~pairs).all(axis=1))[: len(matrix) > 1].tolist():
        raise sheet.error(f"has no value from {quote(ids[site])} to any site, nor the other way")
    one_way, both_ways = blank & ~blank.T, ~blank & ~blank.T & pairs
    # `convert` leaves a cell blank only where there is no road.
    if one_way.sum() > both_ways.sum() / 2 and not (reading.is_native and both_ways.any()):
        if both_ways.any():
            reading.note(
                sheet, f"where a value is missing, as {first(one_way)}, that of the other way is used"
            )
        matrix = np.where(blank, matrix.T, matrix)
    if (blank := np.isnan(matrix)).any():
        reading.note(sheet, f"a blank means that there is no road, as {first(blank)} ({blank.sum()} in all)")
    return matrix
