"""A table with a heading for each field, and a record in each row below."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fleetmip.data import units
from fleetmip.data.lines import Located
from fleetmip.data.sites import MAX_DETAIL_LENGTH, MAX_DETAILS
from fleetmip.data.tables import names
from fleetmip.data.tables.body import body_of
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.headings import find_heading
from fleetmip.data.tables.matching import Matcher
from fleetmip.data.tables.reading import Reading, SpareColumn, flag
from fleetmip.data.tables.shapes import DETAILS, ENDS, WINDOW, Shape, with_window
from fleetmip.data.tables.sheet import Cell, Row, Sheet, listed_rows, text_of
from fleetmip.data.tables.values import Numbers, is_blank, is_number, truth_of
from fleetmip.support.errors import quote

_NOTHING = re.compile(r"|0+([.,]0*)?|[-\u2013\u2014/]|#?n/?a|24/7|24 ?h(ou)?r?s?|any ?time", re.IGNORECASE)


class Table:
    def __init__(
        self,
        name: str,
        sheet: Sheet,
        shapes: Mapping[str, Shape],
        reading: Reading,
        *,
        keeps_details: bool = False,
        forced: Mapping[int, str] | None = None,
        titles: Sequence[str] = (),
    ) -> None:
        """With `keeps_details`, the columns that are no field go into each record's details.

        `forced` gives the field of some columns. A unit in the `titles` holds like one above the headings.
        """
        if not sheet.rows:
            raise sheet.error("is empty")
        self.sheet, self._shapes, self._reading = sheet, with_window(shapes), reading
        self._records: list[Located] = []
        #: The `id` of each row that has a fault.
        self.refused: set[int] = set()
        #: By field, the rows in which a blank may be a gap, and takes the default.
        self._blanks: dict[str, list[Row]] = {}
        self.heading = find_heading(sheet, self._shapes, reading)
        self.rows, texts, captions = body_of(sheet, self.heading, reading)
        self.match = Matcher(texts, self._cells_of, self._shapes, reading, forced).match()
        self._take_units_beside()
        #: By field, the column that says how many pieces there are, where its values are for each piece.
        self._pieces = self._find_pieces()
        self._report_headings()
        self._details = self._report_unused(keeps_details)
        self._report_layout()
        used = self.match.columns
        numeric = [
            at
            for field, own in used.items()
            if self._shapes[field].is_number and not self._shapes[field].is_time_of_day
            for at in own
        ]
        self._numbers = Numbers(
            lambda: (row.at(at) for row in self.rows for at in numeric),
            reading.hints.decimal,
            sheet.leans_to_commas,
        )
        self.columns = {field: self._column(name, field, [*titles, *captions]) for field in used}
        self._blank_means_no = {field for field in used if self._has_marks(field)}

    def cell(self, row: Row, name: str) -> Cell:
        return row.at(self.match.columns[name][0]) if name in self.match.columns else ""

    def records(self) -> list[Located]:
        records = [self.record(row) for row in self.rows]
        self.finish()
        return records

    def record(self, row: Row, wanted: Mapping[str, Shape] | None = None, owner: str = "") -> Located:
        """The `wanted` fields, or all. Another must be empty, for an `owner` has no such thing."""
        record, wanted = Located(self, row), wanted and with_window(wanted)
        self._records.append(record)
        if len(row.cells) > len(self.heading.texts) and self.sheet.row_word == "line":
            self.refuse(
                f"has {len(row.cells)} values, but the heading has {len(self.heading.texts)} columns", row
            )
            return record
        for name, places in self.match.columns.items():
            cells = [row.at(at) for at in places]
            if wanted is not None and name not in wanted:
                if name != "type" and not all(_NOTHING.fullmatch(text_of(cell)) for cell in cells):
                    self.refuse(f"a {owner} has no {name}, but this is {quote(cells[0])}", row, name)
            elif (owner, name) == ("depot", "earliest") and _NOTHING.fullmatch(text_of(cells[0])):
                continue  # a table may fill the cell of a depot that has no opening
            elif not all(self._is_empty(cell, name) for cell in cells):
                self._read_into(record, name, cells, (wanted or self._shapes)[name])
            elif name in self._blank_means_no:
                record[name] = False
            elif (wanted or self._shapes)[name].is_required:
                self.refuse("is empty, but is required", row, name)
            elif (owner, name) == ("customer", "demand") or self._shapes[name].base is bool:
                self._blanks.setdefault(name, []).append(row)
        if details := {
            text: text_of(row.at(at))[:MAX_DETAIL_LENGTH]
            for text, at in self._details.items()
            if row.at(at) != ""
        }:
            record[DETAILS] = details
        return record

    def place(self, row: Row, name: str = "", entry: int = 0) -> str:
        name = WINDOW if name in ENDS and WINDOW in self.match.columns else name
        if name and name not in self.match.columns:
            return f"{self.sheet.place(row)}: {name}"
        return self.sheet.place(row, self.match.text(name, entry) if name else None)

    def refuse(self, cause: str, row: Row, name: str = "", entry: int = 0) -> None:
        self.refused.add(id(row))
        self._reading.refuse(f"{self.place(row, name, entry)}: {cause}")

    def finish(self, is_kept: bool = True) -> None:
        """If the records are kept as they are, their columns go on to the conversion of units."""
        self._reading.note(self.sheet, *self._numbers.notes.values())
        # Who spells a heading as the manual does will know its default, and needs no warning.
        for name, rows in self._blanks.items():
            where = listed_rows(rows, self.sheet.row_word)
            said = f"{quote(self.match.text(name))} is blank in {where}, and so has its default"
            self._reading.note(self.sheet, said, warns=self.match.text(name) != name)
        for column in self.columns.values():
            column.records = self._records
            self._reading.columns += [column] * is_kept
            try:
                column.require_one_unit()
                if column.shape.is_number and column.field not in ("x", "y", "lat", "lon"):
                    self._numbers.require_plain_thousands(self._cells_of(self.match.columns[column.field][0]))
            except ValueError as error:
                self._reading.refuse(f"{column.place}: {error}")

    def _is_empty(self, cell: Cell, name: str) -> bool:
        """A dash among times or optional costs says that there is none. Among loads it may hide a gap."""
        shape = self._shapes[name]
        may_have_dash = shape.dimension is not None and (shape.dimension.time or shape.dimension.money)
        return cell == "" or bool(may_have_dash and is_blank(cell) and not text_of(cell).startswith("#"))

    def _read_into(self, record: Located, name: str, cells: list[Cell], shape: Shape) -> None:
        values, column = [], self.columns[name]
        for entry, cell in enumerate(cells):
            try:
                if name == WINDOW:
                    record.update(column.window(cell))
                    return
                # Numbered columns may differ in their units, and so each lends its own to its cells.
                unit = self.match.units[self.match.columns[name][entry]]
                differs = entry and unit != self.match.units[self.match.columns[name][0]] and is_number(cell)
                values.append(column.read(f"{text_of(cell)} {unit}" if differs else cell, shape))
            except ValueError as error:
                self.refuse(str(error), record.row, name, entry)
                return
        if name in self._pieces:
            try:
                values = [self._numbers.read(record.row.at(self._pieces[name])) * value for value in values]
            except ValueError as error:
                self.refuse(
                    f"is for each piece, and {quote(self.match.texts[self._pieces[name]])} {error}",
                    record.row,
                    name,
                )
        record[name] = values if name in self.match.spread else values[0]

    def _cells_of(self, column: int) -> Iterator[Cell]:
        return (row.at(column) for row in self.rows)

    def _take_units_beside(self) -> None:
        """A column of nothing but units, such as kg and t, gives those of the numbers before it."""
        match = self.match
        fields = {
            own[0]: self._shapes[name] for name, own in match.columns.items() if self._shapes[name].powers
        }
        for at in (at for at in match.unused if at - 1 in fields and not match.units[at - 1]):
            rows, dimension = [row for row in self.rows if row.at(at) != ""], fields[at - 1].dimension
            are_units = all(dimension and units.is_unit_of(text_of(row.at(at)), dimension) for row in rows)
            if rows and are_units and not any(is_number(row.at(at)) for row in rows):
                for row in (row for row in rows if row.at(at - 1) != ""):
                    row.cells[at - 1] = f"{text_of(row.at(at - 1))} {row.at(at)}"
                match.accounted.add(at)
                self._reading.note(
                    self.sheet,
                    f"taking {quote(match.texts[at])} for the unit of {quote(match.texts[at - 1])}",
                )

    def _find_pieces(self) -> dict[str, int]:
        match, pieces = self.match, dict[str, int]()
        for name in (name for name in ("demand", "service") if name in match.columns):
            if not names.is_per_piece(heading := match.text(name)):
                continue
            counts = [
                at for at, text in enumerate(match.texts) if names.counts_pieces(text) and text != heading
            ]
            if len(counts := [at for at in counts if any(map(is_number, self._cells_of(at)))]) == 1:
                pieces[name] = counts[0]
                match.accounted.add(counts[0])
                self._reading.note(
                    self.sheet, f"{quote(heading)} is multiplied by {quote(match.texts[counts[0]])}"
                )
            else:
                cause = f"is for each piece, but no single column says how many; give the {name} of the stop"
                self._reading.refuse(self.sheet.error(cause, self.heading.row, heading))
        return pieces

    def _report_headings(self) -> None:
        sheet, match, reading, row = self.sheet, self.match, self._reading, self.heading.row
        reading.mapped |= match.mapped
        reading.note(sheet, *match.notes)
        for column, cause in match.faults:
            reading.refuse(sheet.error(cause, row, None if column is None else match.texts[column]))
        for at in (at for at in match.unused if match.texts[at] and at not in match.outranked):
            example = next(filter(is_number, self._cells_of(at)), None)
            if (
                example is not None
                and not reading.is_native
                and (match.units[at] or at in match.may_be_loads)
            ):
                text = match.texts[at]
                reading.spare_columns.append(
                    SpareColumn(sheet.place(row, text), text, match.units[at], text_of(example))
                )
        for name, shape in self._shapes.items():
            if shape.is_required and name not in match.columns:
                found = ", ".join(map(quote, filter(None, match.texts[:50])))
                error = sheet.error(
                    f"the column {name!r} is missing; found {found}; --column HEADING={name} names it", row
                )
                if shape.base is str or not match.columns:
                    raise error
                if name not in match.disputed:
                    reading.refuse(error)
        if WINDOW in match.columns and match.columns.keys() & set(ENDS):
            ends = " and ".join(quote(match.text(end)) for end in ENDS if end in match.columns)
            cause = f"has a column for the whole window, {quote(match.text(WINDOW))}, and also {ends}"
            reading.refuse(sheet.error(f"{cause}; --column HEADING= leaves one out", row))
            match.accounted.update(match.columns.pop(WINDOW))

    def _report_unused(self, keeps_details: bool) -> dict[str, int]:
        """Name the columns that are no field, and return those that go into the details."""
        sheet, match, reading = self.sheet, self.match, self._reading
        for at in sorted(match.left_out):
            reading.leave_unused(sheet, f"column {quote(match.texts[at])} is left out, as asked", warns=False)
        for at in (at for at in match.unused if not match.texts[at]):
            cells = [text_of(cell) for cell in self._cells_of(at)]
            if any(cells):
                is_a_count = cells in ([str(n + start) for n in range(len(cells))] for start in (0, 1))
                example = quote(next(filter(None, cells)))
                what = f"ignoring column {at + 1}, which has no heading and holds {example}"
                reading.leave_unused(sheet, what, warns=not is_a_count)
        if not (headed := [at for at in match.unused if match.texts[at]]):
            return {}
        kept = " in the model, but showing it with each stop" * keeps_details
        ignored = ", ".join(quote(match.texts[at]) for at in headed)
        reading.leave_unused(
            sheet, f"ignoring {ignored}{kept}; the known columns are {', '.join(self._shapes)}"
        )
        return {match.texts[at][:200]: at for at in headed[:MAX_DETAILS] if keeps_details}

    def _report_layout(self) -> None:
        """Name what is read although the sheet hides it, and fill the cells that are merged along a row."""
        sheet, used = self.sheet, {at for own in self.match.columns.values() for at in own}
        merged = []
        for row in self.rows if sheet.merged else ():
            for first, last in sheet.merged.get(row.position, ()):
                if reached := used & set(range(first, last + 1)):
                    merged.append(row)
                    row.cells.extend([""] * (max(reached) + 1 - len(row.cells)))
                    for at in reached:
                        row.cells[at] = row.cells[first]
        if merged:
            self._reading.note(
                sheet, f"a merged cell holds for every cell that it covers, in {listed_rows(merged)}"
            )
        note_hidden(sheet, self.rows, {at: self.match.texts[at] for at in used}, self._reading)

    def _column(self, table: str, field: str, titles: Sequence[str]) -> Column:
        shape, heading = self._shapes[field], self.match.text(field)
        unit = self.match.units[self.match.columns[field][0]]
        if not unit and field not in ("x", "y") and shape.dimension is not None and not shape.is_time_of_day:
            unit = next(
                (own for own in units_in_titles(titles) if units.is_unit_of(own, shape.dimension)), ""
            )
        place = self.sheet.place(None, heading)
        try:
            return Column(table, field, shape, heading, place, self._numbers, unit)
        except ValueError as error:
            self._reading.refuse(
                f"{place}: {error}; correct the heading, or leave it out with {flag('column', heading)}"
            )
            return Column(table, field, shape, heading, place, self._numbers)

    def _has_marks(self, field: str) -> bool:
        """Whether a yes-or-no column has nothing but marks and blanks, so that a blank is no."""
        if self._shapes[field].base is not bool:
            return False
        cells = list(self._cells_of(self.match.columns[field][0]))
        return set(map(truth_of, cells)) - {None} == {True}


def units_in_titles(titles: Iterable[str]) -> list[str]:
    """The known units that titles such as "All weights in tonnes" state. "7.5t lorries" states none."""
    clauses = (clause.strip(" .") for title in titles for clause in re.split(r"[,;]| and ", title[:500]))
    stated = (units.stated_in(own) for own in clauses if not re.search(r"\d ?[a-z]", own.partition("/")[0]))
    return list(filter(units.is_known, stated))


def note_hidden(sheet: Sheet, rows: Sequence[Row], columns: Mapping[int, str], reading: Reading) -> None:
    """Name the rows and columns that are read, although they are hidden or struck through."""
    for word, positions in sheet.marked_rows.items():
        if marked := [row for row in rows if row.position in positions]:
            reading.note(
                sheet,
                f"what is {word} is read like the rest: {listed_rows(marked)}; delete it to leave it out",
            )
    if hidden := [quote(text) for at, text in sorted(columns.items()) if at in sheet.hidden_columns]:
        reading.note(sheet, f"what is hidden is read like the rest: column {', '.join(hidden)}")


def require_unique_ids(records: Iterable[Located], reading: Reading) -> None:
    first: dict[str, Located] = {}
    for record in records:
        if "id" in record and (other := first.setdefault(record["id"], record)) is not record:
            reading.refuse(
                f"{record.place('id')}: the id {quote(record['id'])} is used already, in {other.place()}"
            )
