"""A table with a heading for each field: finding the headings, and reading the rows below."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pydantic import Field

from fleetmip.data.documents import value_from
from fleetmip.data.lines import Located
from fleetmip.data.sites import MAX_DETAILS
from fleetmip.data.tables import names
from fleetmip.data.tables.shapes import DETAILS, TEXT, Shape, shapes_of
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.unit_names import is_known
from fleetmip.data.tables.units import Quantity
from fleetmip.data.tables.values import DecimalMark, Numbers, truth
from fleetmip.support.errors import InputError, listing, quote
from fleetmip.support.schema import Record

HEADING_ROWS = 50  # a title may be so long
WINDOW, _ENDS = "window", ("earliest", "latest")
_MOST_FAULTS = 30
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015\u2212]|\bto\b|\buntil\b)\s*", re.IGNORECASE)
_ANY_TIME = re.compile(r"-|any ?(time)?|all day|24/7", re.IGNORECASE)
_TOTALS = ("total", "totals", "grandtotal", "sum", "جمع")
_NOTHING = re.compile(r"|0+([.,]0*)?|[-\u2013\u2014/]|#?n/?a", re.IGNORECASE)


class TableHints(Record):
    """How the headings and numbers of tables are to be read, as a user gives it."""

    columns: dict[str, str | None] = Field(default_factory=dict)
    decimal: DecimalMark | None = None


@dataclass
class Reading:
    """What the user said of the tables, and what is to be told in return."""

    #: From a heading to its field; to "" if the column is to be left out.
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: DecimalMark | None = None
    mapped: set[str] = field(default_factory=set)
    quantities: list[Quantity] = field(default_factory=list)
    #: Whether a window came as clock times.
    has_clock: bool = False
    notes: list[str] = field(default_factory=list)
    #: They are gathered over all tables, so that one run names them all.
    faults: list[str] = field(default_factory=list)

    def refuse(self, fault: object) -> None:
        self.faults.append(str(fault))
        if len(self.faults) > _MOST_FAULTS:
            raise InputError(_listed(self.faults[:_MOST_FAULTS]) + " and many more")

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note an error that ends the reading of one table, and go on."""
        try:
            yield
        except InputError as error:
            if len(self.faults) > _MOST_FAULTS:
                raise
            self.refuse(error)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(_listed(self.faults))

    def note(self, sheet: Sheet, *notes: str) -> None:
        self.notes += [": ".join(filter(None, [sheet.label, note])) for note in notes]

    def mapping_for(self, heading: str) -> str | None:
        """The user's own spelling of it."""
        alike = [given for given in self.columns if names.key_of(given) == names.key_of(heading)]
        return heading if heading in self.columns else next(iter(alike), None)


def _listed(faults: Sequence[str]) -> str:
    return "; ".join(faults) if len(faults) < 3 else "\n  ".join(["these need mending:", *faults])


def with_window(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    """One cell may hold both ends of a window."""
    return {**shapes, **({WINDOW: TEXT._replace(is_required=False)} if "latest" in shapes else {})}


class Heading(NamedTuple):
    row: Row
    #: By field: its column, or one for each entry of a list.
    columns: dict[str, list[int]]
    #: The fields that have numbered columns.
    spread: set[str]

    def text(self, name: str, entry: int = 0) -> str:
        own = self.columns.get(name)
        return text_of(self.row.cells[own[min(entry, len(own) - 1)]]) if own else name


def _heading_in(row: Row, shapes: Mapping[str, Shape], reading: Reading) -> tuple[Heading, list[str]]:
    """The row read as a heading, and what is wrong with it."""
    lists = [name for name, shape in shapes.items() if shape.is_list and shape.is_number]
    claims: dict[str, list[tuple[int, int, int]]] = {}  # rank, number in a list, column
    for column, cell in enumerate(row.cells):
        text = text_of(cell)
        given = reading.mapping_for(text)
        if given is not None and (
            not reading.columns[given]
            or names.key_of(reading.columns[given]) in map(names.key_of, shapes)
            or names.numbered(reading.columns[given], lists)
        ):
            text = reading.columns[given]
        if found := names.field_called(text, shapes):
            claims.setdefault(found[1], []).append((-1 if text != text_of(cell) else found[0], 0, column))
        elif entry := names.numbered(text, lists):
            claims.setdefault(entry[1], []).append((entry[0], 1 + entry[2], column))
    heading, faults = Heading(row, {}, set()), []
    for name, own in claims.items():
        best = sorted(claim[1:] for claim in own if claim[0] == min(own)[0])
        numbers = [number for number, _ in best]
        if len(set(numbers)) < len(numbers) or (len(numbers) > 1 and not numbers[0]):
            faults.append(f"there are {len(best)} columns named {name!r}; rename all but one")
        elif numbers[0] > 2 or numbers[-1] - numbers[0] >= len(numbers):
            faults.append(f"the columns for {name!r} should be numbered 1, 2 and so on, without a gap")
        heading.columns[name] = [column for _, column in best]
        heading.spread.update([name] if numbers[0] else [])
    return heading, faults


def find_heading(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading) -> Heading | None:
    """The row near the top that names the most fields. It may lack a required one."""
    found = (_heading_in(row, shapes, reading)[0] for row in sheet.rows[:HEADING_ROWS])
    required = {name for name, shape in shapes.items() if shape.is_required}
    best = max(found, key=lambda own: (required <= own.columns.keys(), len(own.columns)), default=None)
    return best if best is not None and best.columns else None


def has_headings(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading) -> bool:
    heading = find_heading(sheet, shapes, reading)
    return heading is not None and all(name in heading.columns for name, s in shapes.items() if s.is_required)


class Table:
    def __init__(
        self,
        sheet: Sheet,
        shapes: Mapping[str, Shape],
        reading: Reading,
        read_as: Mapping[str, str] | None = None,
        keeps_details: bool = False,
    ) -> None:
        """`read_as` names the fields whose cells are written like those of another, such as times.

        With `keeps_details`, the columns that are no field go into each record's details.
        """
        shapes = with_window(shapes)
        self.sheet, self._shapes, self._reading, self._read_as = sheet, shapes, reading, read_as or {}
        self._details: dict[str, int] | None = {} if keeps_details else None
        self._records: list[Located] = []
        if not sheet.rows:
            raise sheet.error("is empty")
        self.heading = find_heading(sheet, shapes, reading) or Heading(sheet.rows[0], {}, set())
        self._vet_heading()
        self.rows = sheet.rows[sheet.rows.index(self.heading.row) + 1 :]
        #: By field, the unit that its heading or the row below states.
        self.units = {name: names.unit_of(self.heading.text(name)) for name in self.heading.columns}
        if self.rows and self._states_units(self.rows[0]):
            below = self.rows.pop(0)
            self.units |= {
                name: _unit_in(cell) for name in self.units if (cell := self.cell(below, name)) != ""
            }
        if (
            len(self.rows) > 1
            and names.key_of(text_of(next(c for c in self.rows[-1].cells if c != ""))) in _TOTALS
        ):
            reading.note(
                sheet, f"{sheet.row_word} {self.rows.pop().position} is taken for a total, and left out"
            )
        numeric = [at for name, own in self.heading.columns.items() if shapes[name].is_number for at in own]
        self._numbers = Numbers(
            lambda: (row.at(at) for row in self.rows for at in numeric),
            reading.decimal,
            sheet.leans_to_commas,
        )
        self._clocked: set[str] = set()
        #: The `id` of each row that has a fault.
        self.refused: set[int] = set()

    def _states_units(self, row: Row) -> bool:
        """Whether the row has a known unit below a column of numbers, and no number."""
        cells = [self.cell(row, name) for name in self.heading.columns if self._shapes[name].is_number]
        is_wordy = all(isinstance(cell, str) and not re.match(r"[-+.]?\d", cell) for cell in cells)
        return is_wordy and any(is_known(_unit_in(cell)) for cell in cells)

    def _vet_heading(self) -> None:
        sheet, heading, reading = self.sheet, self.heading, self._reading
        for fault in _heading_in(heading.row, self._shapes, reading)[1]:
            raise sheet.error(fault, heading.row)
        texts, taken = (
            [text_of(cell) for cell in heading.row.cells],
            {at for own in heading.columns.values() for at in own},
        )
        absent, ignored = [name for name in self._shapes if name not in heading.columns], []
        for at, text in enumerate(texts):
            if (given := reading.mapping_for(text)) is not None and (
                at in taken or not reading.columns[given]
            ):
                reading.mapped.add(given)
            elif text and at not in taken:
                if meant := names.misspelling_of(text, absent):
                    cause = f"is not known; did you mean {meant!r}? If so rename it"
                    how = f"if not, --column {quote(f'{text}=')} leaves it out"
                    reading.refuse(sheet.error(f"{cause}; {how}", heading.row, text))
                    absent.remove(meant)
                    continue
                ignored.append(quote(text))
                if self._details is not None and len(self._details) < MAX_DETAILS:
                    self._details.setdefault(text[:200], at)
        for name in (name for name in absent if self._shapes[name].is_required):
            found = f"found {listing(map(quote, filter(None, texts)), 10)}"
            cause = f"the column {name!r} is missing; {found}; --column HEADING={name} names it"
            if name == "id" or not heading.columns:
                raise sheet.error(cause, heading.row)
            reading.refuse(sheet.error(cause, heading.row))
        if WINDOW in heading.columns and heading.columns.keys() & set(_ENDS):
            reading.refuse(
                sheet.error("has a column for the whole window, and one for an end of it", heading.row)
            )
        if ignored:
            kept = "" if self._details is None else " in the model, but showing it with each stop"
            reading.note(
                sheet, f"ignoring {listing(ignored)}{kept}; the known columns are {', '.join(self._shapes)}"
            )

    def cell(self, row: Row, name: str) -> Cell:
        return row.at(self.heading.columns[name][0]) if name in self.heading.columns else ""

    def record(self, row: Row, wanted: Mapping[str, Shape] | None = None, owner: str = "") -> Located:
        """The `wanted` fields, or all. Another must be empty, for an `owner` has no such thing."""
        record, wanted = Located(self, row), wanted and with_window(wanted)
        self._records.append(record)
        if len(row.cells) > len(self.heading.row.cells):
            self.refuse(
                f"has {len(row.cells)} values, but the heading has {len(self.heading.row.cells)} columns", row
            )
            return record
        for name, columns in self.heading.columns.items():
            cells = [row.at(column) for column in columns]
            if wanted is not None and name not in wanted:
                if name != "type" and not all(_NOTHING.fullmatch(text_of(cell)) for cell in cells):
                    self.refuse(f"a {owner} has no {name}, but this is {quote(cells[0])}", row, name)
            elif name == WINDOW:
                record |= self._window(cells[0], row)
            elif (owner, name) == ("depot", "earliest") and _NOTHING.fullmatch(text_of(cells[0])):
                continue  # a table may fill the cell of a depot that has no opening
            elif any(cell != "" for cell in cells):
                shape, values, clocks = (wanted or self._shapes)[name], [], self._numbers.clock_times
                for entry, cell in enumerate(cells):
                    try:
                        values.append(
                            value_of(
                                cell, self._read_as.get(name, name), shape, self._numbers, self.units[name]
                            )
                        )
                    except ValueError as error:
                        self.refuse(str(error), row, name, entry)
                record[name] = values if name in self.heading.spread or not values else values[0]
                self._clocked.update([name] * (self._numbers.clock_times > clocks))
            elif (wanted or self._shapes)[name].is_required:
                self.refuse("is empty, but is required", row, name)
        if details := {
            text: text_of(row.at(at))[:2000] for text, at in (self._details or {}).items() if row.at(at) != ""
        }:
            record[DETAILS] = details
        return record

    def _window(self, cell: Cell, row: Row) -> dict[str, float]:
        """Either end may be left out, as in "-12:00"."""
        if cell == "" or _ANY_TIME.fullmatch(text := text_of(cell)):
            return {}
        clocks = self._numbers.clock_times
        try:
            if len(ends := _DASH.split(text)) != 2:
                raise ValueError(f"should be one window, such as 08:00-12:00, got {quote(cell)}")
            window = {
                name: self._numbers.read(end, name, self.units[WINDOW])
                for name, end in zip(_ENDS, ends, strict=True)
                if end
            }
        except ValueError as error:
            self.refuse(str(error), row, WINDOW)
            return {}
        self._clocked.update([WINDOW] * (self._numbers.clock_times > clocks))
        return window

    def records(self) -> list[Located]:
        records = [self.record(row) for row in self.rows]
        self.finish()
        return records

    def place(self, row: Row, name: str = "", entry: int = 0) -> str:
        name = WINDOW if name in _ENDS and WINDOW in self.heading.columns else name
        if name and name not in self.heading.columns:
            return f"{self.sheet.place(row)}: {name}"
        return self.sheet.place(row, self.heading.text(name, entry) if name else None)

    def refuse(self, cause: str, row: Row, name: str = "", entry: int = 0) -> None:
        self.refused.add(id(row))
        self._reading.refuse(f"{self.place(row, name, entry)}: {cause}")

    def finish(self) -> None:
        reading = self._reading
        reading.note(self.sheet, *self._numbers.notes.values())
        reading.has_clock |= bool(self._clocked & {WINDOW, *_ENDS})
        for name, unit in self.units.items():
            self.units[name] = unit = unit or "min" * (name in self._clocked)
            fields = (
                _ENDS
                if name == WINDOW
                else [name] * (self._shapes[name].is_number and name not in self._read_as)
            )
            reading.quantities += [
                Quantity(own, unit, self.heading.text(name), self._records) for own in fields
            ]


def _unit_in(cell: Cell) -> str:
    return text_of(cell).strip("()[] ").casefold()


def value_of(cell: Cell, name: str, shape: Shape, numbers: Numbers, unit: str = "") -> Any:
    """Read a cell as its field's type, or raise `ValueError` with the cause."""
    if shape.is_list and (parts := _parts(cell, shape)) is not None:
        single = shape._replace(depths=frozenset({0}))
        return [value_of(part, name, single, numbers, unit) for part in parts]
    if shape.is_record:  # such as an item, written 2 x 3
        fields = shapes_of(shape.base)
        if isinstance(cell, dict):
            return cell
        if len(sides := re.split(r"\s*[x*\u00d7]\s*", text_of(cell).lower())) != len(fields):
            raise ValueError(f"should be written {' x '.join(fields)}, got {quote(cell)}")
        return dict(zip(fields, map(numbers.read, sides), strict=True))
    if shape.is_number:
        return numbers.read(cell, name, unit)
    if shape.base is bool:
        return truth(cell)
    return text_of(cell).casefold() if shape.base is Literal else text_of(cell)


def _parts(cell: Cell, shape: Shape) -> Iterable[Cell] | None:
    """The entries of a list in one cell; None for a single value that may stand for a list."""
    listed = value_from(cell) if isinstance(cell, str) and cell.startswith("[") else cell
    if isinstance(listed, list):
        return listed
    text = text_of(cell)
    if shape.base is str:
        return [part.strip() for part in text.split(">" if ">" in text else None)]
    if isinstance(cell, str) and ";" in text:
        return [part.strip() for part in text.split(";") if part.strip()]
    return None if 0 in shape.depths else [cell]


def require_unique_ids(records: Iterable[Located], reading: Reading) -> None:
    first: dict[str, Located] = {}
    for record in records:
        if "id" in record and (other := first.setdefault(record["id"], record)) is not record:
            reading.refuse(
                f"{record.place('id')}: the id {quote(record['id'])} is used already, in {other.place()}"
            )
