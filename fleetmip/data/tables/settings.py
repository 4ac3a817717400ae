"""The table of single values: a name and a value on each row, or the names above their values."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, get_args

from fleetmip.data.dimensions import BaseQuantity
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.tables import names, times
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.matching import Match, Matcher
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.records import note_hidden
from fleetmip.data.tables.shapes import ENDS, TEXT, WINDOW, Shape, shapes_of, shared_fields, with_window
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.values import Numbers, is_number, truth_of
from fleetmip.data.units import WrongDimension, is_known, stated_in
from fleetmip.support.errors import InputError, quote, suggest

SANITY_CHECKS, DEPOT = "sanity_checks", "depot"
#: The settings that name a unit, each with the instance's field and the base quantity that it is for.
UNIT_SETTINGS = {
    f"{prefix}{quantity}_unit": (f"{prefix}units", quantity)
    for prefix in ("", "shown_")
    for quantity in get_args(BaseQuantity)
}
_VALUE_HEADINGS = ("value", "values", "amount", "figure")


class Entry(NamedTuple):
    row: Row
    name: str
    cells: list[Cell]
    unit: str = ""
    remark: str = ""


class Settings(Located):
    """Single values, each of which knows where it stood."""

    __slots__ = ("faulty", "places")

    def __init__(self) -> None:
        self.places: dict[str, str] = {}
        #: The fields that were given, but could not be read.
        self.faulty: set[str] = set()

    def place(self, name: str = "", entry: int = 0) -> str:
        return self.places.get(name, name)


@cache
def setting_shapes(kind: type[Instance]) -> dict[str, Shape]:
    """What a table of settings may name: single fields, columns with one value in all rows, and units."""
    own = shapes_of(kind)
    shapes = {name: shape for name, shape in own.items() if not shape.is_table}
    shapes |= {name: shape for name, (_, shape) in shared_fields(kind).items()}
    labels = [*(UNIT_SETTINGS if kind.LABELS else ()), *[DEPOT] * (DEPOT in own)]
    others = dict.fromkeys(labels, TEXT.optional) | {SANITY_CHECKS: TEXT.optional._replace(base=bool)}
    return others | with_window(shapes)


def entries(sheet: Sheet, fields: Collection[str]) -> Iterator[Entry]:
    """A heading is left out, and so are the columns that a heading gives to something else."""
    has_begun, end, unit_column = False, None, None
    for at, row in enumerate(sheet.rows):
        first = next(n for n, cell in enumerate(row.cells) if cell != "")
        texts = [text_of(cell) for cell in row.cells[first:]]
        keys = list(map(names.key_of, texts))
        if not has_begun and len(texts) > 1 and keys[1] in _VALUE_HEADINGS:
            end = first + 2 if len(texts) > 2 else None
            unit_column = next((n for n, key in enumerate(keys, first) if key in ("unit", "units")), None)
        elif not has_begun and len(texts) == 2 and keys[0] in _VALUE_HEADINGS:
            below = sheet.rows[at + 1 :]
            yield from (Entry(own, text_of(own.at(first + 1)), [own.at(first)]) for own in below)
            return
        elif not has_begun and at + 2 == len(sheet.rows) and _are_names(texts, fields):
            last = sheet.rows[-1]
            yield from (
                Entry(last, text, last.cells[n : n + 1]) for n, text in enumerate(texts, first) if text
            )
            return
        else:
            has_begun |= len(texts) > 1
            cells = [cell for cell in row.cells[first + 1 : end] if cell != ""]
            remarks = [] if end is None else row.cells[end:]
            while len(cells) > 1 and _is_value(cells[0]) and not _is_value(cells[-1]):
                remarks.insert(0, cells.pop())
            unit = "" if unit_column is None else text_of(row.at(unit_column))
            if not unit and not is_known(stated_in(texts[0])):
                unit = next(filter(None, map(_unit_in, remarks)), "")
            unit = _unit_in(unit) or unit
            yield Entry(
                row,
                texts[0],
                cells,
                unit,
                " ".join(text_of(own) for own in remarks if own != "" and not _unit_in(own)),
            )


def _are_names(texts: list[str], fields: Collection[str]) -> bool:
    known = sum(bool(names.field_called(text, fields) or names.fields_hinted(text, fields)) for text in texts)
    return known > 1 and 2 * known > len(texts) and not any(map(is_number, texts))


def _unit_in(remark: Cell) -> str:
    """The unit with which a cell beside a value begins, as "in miles" and "kg, loaded" do."""
    text = text_of(remark).partition(",")[0].strip().removeprefix("in ")
    return text if text == "%" or is_known(text) else ""


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or times.is_clock_time(cell)


def matched(given: list[Entry], shapes: Mapping[str, Shape], reading: Reading) -> Match:
    """Settings are told by the same rules as columns."""
    texts = [f"{entry.name} ({entry.unit})" if entry.unit else entry.name for entry in given]
    return Matcher(texts, lambda at: iter(given[at].cells), shapes, reading).match(needs_ids=False)


def read_settings(
    sheet: Sheet, shapes: Mapping[str, Shape], values: Settings, overridden: Collection[str], reading: Reading
) -> None:
    """Add a sheet's settings to `values`. One that is `overridden` may have any fault."""
    given: list[Entry] = []
    seen: set[tuple[str, str]] = set()
    for entry in entries(sheet, shapes):
        if (entry.name, entry.unit) in seen and entry.cells:
            reading.refuse(sheet.error(f"{quote(entry.name)} is set twice", entry.row))
        elif entry.cells not in ([], [""], ["null"]):
            given.append(entry)
            seen.add((entry.name, entry.unit))
        elif not names.field_called(entry.name, shapes):
            what = f"{sheet.row_word} {entry.row.position} has no value: {quote(entry.name)}"
            reading.leave_unused(sheet, what, warns=False)
    for entry in (entry for entry in given if entry.remark and entry.remark != entry.unit):
        what = f"{sheet.row_word} {entry.row.position} has a remark: {quote(entry.remark)}"
        reading.leave_unused(sheet, what, warns=False)
    match = matched(given, shapes, reading)
    reading.mapped |= match.mapped
    reading.note(sheet, *match.notes)
    note_hidden(sheet, [entry.row for entry in given], {}, reading)
    _report_unknown(sheet, given, match, shapes, reading)
    values.faulty |= match.disputed
    numbers = Numbers(
        lambda: (cell for entry in given for cell in entry.cells),
        reading.hints.decimal,
        sheet.leans_to_commas,
    )
    for name, places in match.columns.items():
        entry, shape = given[places[0]], shapes[name]
        cells, place = [cell for at in places for cell in given[at].cells], sheet.place(entry.row)
        try:
            for own in (own for own in (ENDS if name == WINDOW else [name]) if own in values):
                raise InputError(f"{quote(entry.name)} is set twice, also in {values.place(own)}")
            if len(cells) > 1 and not shape.is_list and any(map(_is_value, cells[1:])):
                raise InputError(f"expected a name and one value, found {len(cells)} values")
            if name == "service" and names.is_per_piece(f"{match.text(name)} {text_of(cells[0])}"):
                raise InputError(
                    "a time for each piece needs a column of its own, beside the number of pieces"
                )
            column = Column("settings", name, shape, entry.name, place, numbers, match.units[places[0]])
            take_setting(column, cells if shape.is_list and len(cells) > 1 else cells[0], values, reading)
        except ValueError as error:
            values.faulty.add(name)
            if name not in overridden:
                reading.refuse(f"{place}: {_cause(error, name, entry)}")
    reading.note(sheet, *numbers.notes.values())


def _cause(error: ValueError, name: str, entry: Entry) -> str:
    """An `InputError` speaks of the whole row, and any other error of its value."""
    if isinstance(error, WrongDimension):
        how = f"give --set {name}=VALUE in such a unit, or leave it out with {flag('column', entry.name)}"
        return f"{name}: {error}; {how}"
    return str(error) if isinstance(error, InputError) else f"{name}: {error}"


def take_setting(column: Column, cell: Cell, values: Settings, reading: Reading) -> None:
    """Read a cell into `values`, or raise `ValueError`."""
    name, read = column.field, dict[str, Any]()
    if name == "format":
        read[name] = int(column.numbers.read(cell))
    else:
        read |= column.window(cell) if name == WINDOW else {name: column.read(cell)}
    column.require_one_unit()
    values.update(read)
    values.places |= {own: f"{column.place}: {own}".removeprefix(": ") for own in column.fields}
    column.records = [values]
    reading.columns.append(column)


def _report_unknown(
    sheet: Sheet, given: list[Entry], match: Match, shapes: Mapping[str, Shape], reading: Reading
) -> None:
    """A number, a time or a yes that is no setting is an error, since a default may stand in for it."""
    known = [name for name in shapes if name not in (*UNIT_SETTINGS, *ENDS, SANITY_CHECKS, "format")]

    def refuse_unknown(entry: Entry) -> None:
        how = f"--column NAME=FIELD names its field, and {flag('column', entry.name)} leaves it out"
        advice = suggest(entry.name, known)
        for name in (
            name for name in names.fields_hinted(entry.name, known) if names.speaks_against(entry.name, name)
        ):
            advice = f"it is not taken for {name!r}, which may mean something else; see the problem's page"
        cause = f"unknown field {quote(entry.name)}; {advice} ({how})"
        reading.refuse(sheet.error(cause, entry.row), is_a_question=True)

    for at, cause in match.faults:
        if at is None:
            reading.refuse(sheet.error(cause))
        elif names.misspelling_of(given[at].name, shapes):
            refuse_unknown(given[at])
        else:
            reading.refuse(sheet.error(f"{quote(given[at].name)} {cause}", given[at].row))
    for at in [*match.unused, *sorted(match.left_out)]:
        cell = given[at].cells[0]
        has_value = _is_value(cell) or times.is_window(cell) or truth_of(cell) is not None
        if has_value and at not in match.left_out | match.outranked and not hasattr(cell, "year"):
            refuse_unknown(given[at])
        else:
            what = f"ignoring {quote(given[at].name)} in {sheet.row_word} {given[at].row.position}"
            reading.leave_unused(sheet, what, warns=at not in match.left_out)
