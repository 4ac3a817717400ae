"""The table of single values: a name and a value on each row, or the names above their values."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from fleetmip.data.lines import Located
from fleetmip.data.tables import names
from fleetmip.data.tables.records import Reading, value_of
from fleetmip.data.tables.shapes import Shape
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.unit_names import split_off
from fleetmip.data.tables.units import Quantity
from fleetmip.data.tables.values import Numbers
from fleetmip.support.errors import quote, suggest

_VALUE_HEADINGS = ("value", "values")
#: Stands for a value that was refused.
UNREAD = object()


class Entry(NamedTuple):
    row: Row
    name: str
    cells: list[Cell]
    unit: str = ""


class _Places(NamedTuple):
    sheet: Sheet
    rows: dict[str, Row]

    def place(self, row: Any, name: str = "", entry: int = 0) -> str:
        return f"{self.sheet.place(self.rows[name])}: {name}" if name in self.rows else name


def field_of(text: str, fields: Collection[str]) -> str | None:
    keys = [names.key_of(spelling) for spelling in (text, split_off(text[:200])[0])]
    return next((name for key in keys for name in fields if names.key_of(name) == key), None)


def entries(sheet: Sheet, fields: Collection[str]) -> Iterator[Entry]:
    """A title and a heading are left out, and so are the columns that a heading gives to something else."""
    has_begun, end, unit_column = False, None, None
    for at, row in enumerate(sheet.rows):
        first = next(n for n, cell in enumerate(row.cells) if cell != "")
        texts = [text_of(cell) for cell in row.cells[first:]]
        if not has_begun and len(texts) > 1 and names.key_of(texts[1]) in _VALUE_HEADINGS:
            end = first + 2 if len(texts) > 2 else None
            unit_column = next(
                (n for n, text in enumerate(texts, first) if names.key_of(text) in ("unit", "units")), None
            )
        elif not has_begun and len(texts) == 2 and names.key_of(texts[0]) in _VALUE_HEADINGS:
            below = sheet.rows[at + 1 :]
            yield from (Entry(own, text_of(own.at(first + 1)), [own.at(first)]) for own in below)
            return
        elif (
            not has_begun
            and at + 2 == len(sheet.rows)
            and len(texts) > 1
            and all(field_of(t, fields) for t in texts)
        ):
            last = sheet.rows[-1]
            yield from (Entry(last, text, [last.at(n)]) for n, text in enumerate(texts, first))
            return
        elif has_begun or len(texts) > 1 or field_of(texts[0], fields):
            has_begun = True
            yield Entry(
                row,
                texts[0],
                row.cells[first + 1 : end],
                "" if unit_column is None else text_of(row.at(unit_column)),
            )


def settings(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading) -> Located:
    given = list(entries(sheet, shapes))
    rows: dict[str, Row] = {}
    numbers = Numbers(
        lambda: (cell for entry in given for cell in entry.cells), reading.decimal, sheet.leans_to_commas
    )
    values = Located(_Places(sheet, rows), None)

    def take(row: Row, text: str, cells: list[Cell], unit: str) -> None:
        if (name := field_of(text, shapes)) is None:
            raise sheet.error(f"unknown field {quote(text)}; {suggest(text, shapes)}", row)
        if rows.setdefault(name, row) is not row:
            raise sheet.error(f"{quote(text)} is set twice", row)
        shape, unit, clocks = shapes[name], unit.casefold() or names.unit_of(text), numbers.clock_times
        if len(cells) > 1 and not shape.is_list:
            raise sheet.error(f"expected a name and one value, found {len(cells)} values", row)
        if cells in ([], [""], ["null"]):
            return
        try:
            if name == "format":
                values[name] = int(numbers.read(cells[0]))
            else:
                values[name] = value_of(cells if len(cells) > 1 else cells[0], name, shape, numbers, unit)
        except ValueError as error:
            values[name] = UNREAD
            raise sheet.error(f"{name}: {error}", row) from None
        if shape.is_number:
            reading.quantities.append(
                Quantity(name, unit or "min" * (numbers.clock_times > clocks), text, [values])
            )

    for entry in given:
        with reading.gathering():
            take(*entry)
    reading.note(sheet, *numbers.notes.values())
    return values
