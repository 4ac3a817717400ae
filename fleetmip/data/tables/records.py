"""A table with a heading for each field: finding the headings, and reading the rows below."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pydantic import Field

from fleetmip.data.documents import value_from
from fleetmip.data.lines import Located
from fleetmip.data.tables import names
from fleetmip.data.tables.shapes import Shape, shapes_of
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.values import DecimalMark, Numbers, truth
from fleetmip.support.errors import InputError, listing, quote
from fleetmip.support.schema import Record

HEADING_ROWS = 50  # a title may be so long
_MOST_FAULTS = 5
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
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def note(self, sheet: Sheet, *notes: str) -> None:
        self.notes += [": ".join(filter(None, [sheet.label, note])) for note in notes]

    def mapping_for(self, heading: str) -> str | None:
        """The user's own spelling of it."""
        alike = [given for given in self.columns if names.key_of(given) == names.key_of(heading)]
        return heading if heading in self.columns else next(iter(alike), None)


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
    ) -> None:
        """`read_as` names the fields whose cells are written like those of another, such as times."""
        self.sheet, self._shapes, self._reading, self._read_as = sheet, shapes, reading, read_as or {}
        if not sheet.rows:
            raise sheet.error("is empty")
        self.heading = find_heading(sheet, shapes, reading) or Heading(sheet.rows[0], {}, set())
        self._vet_heading()
        self.rows = sheet.rows[sheet.rows.index(self.heading.row) + 1 :]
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
        self._units = {name: names.unit_of(self.heading.text(name)) for name in self.heading.columns}
        reading.units |= {name: unit for name, unit in self._units.items() if unit}
        self._faults: list[str] = []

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
                    raise sheet.error(f"{cause}; {how}", heading.row, text)
                ignored.append(quote(text))
        for name in (name for name in absent if self._shapes[name].is_required):
            found = f"found {listing(map(quote, filter(None, texts)), 10)}"
            raise sheet.error(
                f"the column {name!r} is missing; {found}; --column HEADING={name} names it", heading.row
            )
        if ignored:
            reading.note(
                sheet, f"ignoring {listing(ignored)}; the known columns are {', '.join(self._shapes)}"
            )

    def cell(self, row: Row, name: str) -> Cell:
        return row.at(self.heading.columns[name][0]) if name in self.heading.columns else ""

    def record(self, row: Row, wanted: Mapping[str, Shape] | None = None, owner: str = "") -> Located:
        """The `wanted` fields, or all. Another must be empty, for an `owner` has no such thing."""
        record = Located(self, row)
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
            elif any(cell != "" for cell in cells):
                shape, values = (wanted or self._shapes)[name], []
                for entry, cell in enumerate(cells):
                    try:
                        values.append(
                            value_of(
                                cell, self._read_as.get(name, name), shape, self._numbers, self._units[name]
                            )
                        )
                    except ValueError as error:
                        self.refuse(str(error), row, name, entry)
                record[name] = values if name in self.heading.spread or not values else values[0]
            elif (wanted or self._shapes)[name].is_required:
                self.refuse("is empty, but is required", row, name)
        return record

    def records(self) -> list[Located]:
        records = [self.record(row) for row in self.rows]
        self.finish()
        return records

    def place(self, row: Row, name: str = "", entry: int = 0) -> str:
        if name and name not in self.heading.columns:
            return f"{self.sheet.place(row)}: {name}"
        return self.sheet.place(row, self.heading.text(name, entry) if name else None)

    def refuse(self, cause: str, row: Row, name: str = "", entry: int = 0) -> None:
        """Note a fault. They are gathered, so that one run names several."""
        self._faults.append(f"{self.place(row, name, entry)}: {cause}")
        if len(self._faults) > 10 * _MOST_FAULTS:
            raise InputError("; ".join(self._faults[:_MOST_FAULTS]) + " and many more")

    def finish(self) -> None:
        if self._faults:
            raise InputError(listing(self._faults, _MOST_FAULTS, "; "))
        self._reading.note(self.sheet, *self._numbers.notes.values())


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


def require_unique_ids(records: Iterable[Located]) -> None:
    first: dict[str, Located] = {}
    for record in records:
        if "id" in record and (other := first.setdefault(record["id"], record)) is not record:
            raise InputError(
                f"{record.place('id')}: the id {quote(record['id'])} is used already, in {other.place()}"
            )
