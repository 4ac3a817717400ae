"""The cells of one field: a column, a setting or a matrix. Every value of a table is read here."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal

import numpy as np

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION, PURE_NUMBER
from fleetmip.data.documents import value_from
from fleetmip.data.tables import names, times
from fleetmip.data.tables.shapes import ENDS, WINDOW, Shape, shapes_of
from fleetmip.data.tables.sheet import Cell, Formatted, text_of
from fleetmip.data.tables.values import Numbers, is_number, split_unit, truth_of
from fleetmip.data.units import Part, Unit
from fleetmip.support.errors import quote

_ANGLES = ("lat", "lon")


class Column:
    """Reads cells into the unit of their heading, and raises `ValueError` with the cause.

    Where only the cells state a unit, the values are read into the standard one. A time of day is read as a
    `Time`, which becomes a number once all times are known.
    """

    def __init__(
        self, table: str, field: str, shape: Shape, heading: str, place: str, numbers: Numbers, unit: str = ""
    ) -> None:
        self.table, self.field, self.shape, self.heading, self.place = table, field, shape, heading, place
        #: The records that hold its values.
        self.records: Sequence[dict[str, Any]] = []
        #: Whether it is an override, as `--set` gives, and not part of the tables.
        self.is_override = False
        #: Whether a duration was written like a clock time.
        self.has_clock_cells = False
        #: The units as they were written.
        self.stated = dict.fromkeys([unit] if unit else [])
        #: The units that the user chose, by base quantity.
        self.chosen: list[tuple[str, Part]] = []
        self.numbers, self._has_bare_cells = numbers, False
        self._inner = shapes_of(shape.base) if shape.is_record else {}
        self.dimension = next(iter(self._inner.values()), shape).dimension
        self._scale, unit = units.split_scale(unit)
        self._unit = self._fitted(unit) if self._is_measured else Unit({})
        #: By base quantity, the unit of the values that `read` returns.
        self.parts, self.period = dict(self._unit.parts), self._unit.period
        self._is_percentage = unit == "%"
        words = heading.casefold()
        self._is_west_or_south = bool(re.search(r"[(\[] ?(°|deg\w* )? ?(w|west|s|south) ?[)\]]", words))
        self._has_minutes_first = "mm:ss" in words and "h:mm" not in words
        self._has_hours_first = bool(re.search(r"h[.:]mm", words))
        if shape.base is int and units.is_known(unit) and not re.search("/|per", unit):
            raise ValueError(f"should be a count, and not in {unit}")

    @property
    def fields(self) -> tuple[str, ...]:
        return ENDS if self.field == WINDOW else (self.field,)

    @property
    def powers(self) -> dict[str, int]:
        return {} if self.dimension is None else self.dimension.powers

    @property
    def is_matrix(self) -> bool:
        return max(self.shape.depths) > 1

    @property
    def _is_measured(self) -> bool:
        return self.dimension is not None and self.dimension != PURE_NUMBER

    def values(self) -> Iterator[Any]:
        """Each single value of its records; a matrix counts as one."""
        for record in self.records:
            for name in self.fields:
                yield from leaves(record.get(name))

    def apply(self, change: Callable[[Any], Any]) -> None:
        """Replace each single value of its records."""

        def changed(value: Any) -> Any:
            if isinstance(value, dict):
                return {name: changed(own) for name, own in value.items()}
            return list(map(changed, value)) if isinstance(value, list) else change(value)

        for record in self.records:
            record.update({name: changed(record[name]) for name in self.fields if name in record})

    def has_numbers(self) -> bool:
        """Whether any value is not 0, so that the unit matters."""
        return any(
            np.nan_to_num(value).any() if isinstance(value, np.ndarray) else value for value in self.values()
        )

    def read(self, cell: Cell, shape: Shape | None = None) -> Any:
        shape = shape or self.shape
        if shape.is_list and (entries := _entries(cell, shape)) is not None:
            return [self.read(entry, shape._replace(depths=frozenset({0}))) for entry in entries]
        if shape.is_record:
            return self._record(cell)
        if shape.is_number:
            return self._time(cell) if shape.is_time_of_day else self.number(cell)
        if shape.base is bool:
            if (truth := truth_of(cell)) is None:
                raise ValueError(f"should be yes or no, got {quote(cell)}")
            return truth
        text = text_of(cell)
        return names.VALUES.get(text.casefold(), text.casefold()) if shape.base is Literal else text

    def window(self, cell: Cell) -> dict[str, times.Time]:
        ends = times.window_of(cell, self.numbers.read)
        return {name: end for name, end in zip(ENDS, ends, strict=True) if end is not None}

    def number(self, cell: Cell) -> float:
        if self.field in _ANGLES:
            angle = self.numbers.angle(cell, is_latitude=self.field == "lat")
            return -abs(angle) if self._is_west_or_south else angle
        if (
            self.field == "count"
            and isinstance(cell, str | bool)
            and not is_number(cell)
            and truth_of(cell) is not None
        ):
            return float(bool(truth_of(cell)))  # under such a heading as "Available"
        written, text = split_unit(cell)
        if self.dimension == DURATION and (minutes := self._minutes(cell, has_unit=bool(text))) is not None:
            return self._converted(minutes, "min")
        if isinstance(cell, Formatted) and not (self.dimension and units.is_unit_of(text, self.dimension)):
            return float(cell) if text == "%" else self._converted(self.numbers.read(cell), "")
        if self.dimension == PURE_NUMBER and (text == "%" or (self._is_percentage and not text)):
            return self.numbers.read(written) / 100
        is_a_count = (
            self.dimension is not None and self.dimension.load and re.fullmatch(r"[^\W\d]{3,}|m3", text)
        )
        if not text or not self._is_measured or not (units.is_known(text) or is_a_count):
            return self._converted(self.numbers.read(cell), "")
        return self._converted(self.numbers.read(written), text)

    def require_one_unit(self) -> None:
        """Refuse bare numbers beside cells that state a unit, unless that unit is the standard one."""
        for quantity, part in self.chosen if self._has_bare_cells else ():
            if quantity not in self._unit.parts and part.size(quantity) != 1:
                raise ValueError(
                    f"some cells are in {part}, and some have no unit; put a unit in the heading"
                )

    def _minutes(self, cell: Cell, has_unit: bool) -> float | None:
        """The minutes of a duration that is written in two parts, as 1:30 is; None for any other cell."""
        if (minutes := times.duration_of(cell)) is not None:
            self.has_clock_cells = True
            return minutes / 60 if self._has_minutes_first else minutes
        # Under "(h:mm)", 0.30 is half an hour, but 15 can only be minutes.
        if self._has_hours_first and not has_unit and (hours := self.numbers.read(cell)) % 1:
            return times.as_hours(times.Time(hours, ""), is_dotted=True)
        return None

    def _fitted(self, text: str) -> Unit:
        assert self.dimension is not None
        unit = units.fitted(text, self.dimension)
        self.chosen += [own for own in unit.parts.items() if own not in self.chosen]
        return unit

    def _converted(self, value: float, text: str) -> float:
        """A number in the cell's own unit, or else in the heading's, as a value of the column."""
        unit, value = (self._fitted(text), value) if text else (self._unit, value * self._scale)
        if unit.is_inverse and not value:
            raise ValueError(f"should not be 0 in {text or next(iter(self.stated))}")
        value = 1 / value if unit.is_inverse else value
        if not text:
            self._has_bare_cells |= bool(value)
            return value
        assert self.dimension is not None
        self.stated[text], self.period = None, self.period or unit.period
        for quantity, part in unit.parts.items():
            sizes = units.SIZES.get(quantity, {})
            held = self.parts.setdefault(
                quantity, Part(units.STANDARD[quantity] if part.name in sizes else part.name)
            )
            if not units.are_convertible(quantity, part.name, held.name):
                raise ValueError(f"is in {part.name}, but the column is in {held.name}")
            value *= (part.size(quantity) / held.size(quantity)) ** self.dimension.powers[quantity]
        return float(f"{value:.15g}")

    def _time(self, cell: Cell) -> times.Time:
        try:
            return times.time_of(cell, self.numbers.read)
        except ValueError:
            written, text = split_unit(cell)
            if not units.is_unit_of(text, DURATION):
                raise ValueError(
                    f"should be a number or a time such as 08:30, got {quote(str(cell))}"
                ) from None
        minutes = self.numbers.read(written) * units.fitted(text, DURATION).parts["time"].size("time")
        return times.Time(minutes, text_of(cell), is_clock=True)

    def _record(self, cell: Cell) -> dict[str, Any]:
        """Read a record such as an item, written 2 x 3. A unit at the end holds for both sides."""
        if isinstance(cell, dict):
            return cell
        if len(sides := re.split(r"\s*[x*\u00d7]\s*", text_of(cell).lower())) != len(self._inner):
            raise ValueError(f"should be written {' x '.join(self._inner)}, got {quote(cell)}")
        unit = split_unit(sides[-1])[1]
        sides = [side if split_unit(side)[1] else f"{side} {unit}".strip() for side in sides]
        sides = sides[::-1] if names.has_length_first(self.heading) else sides
        return dict(zip(self._inner, map(self.number, sides), strict=True))


def leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple | dict):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from leaves(entry)
    elif value is not None:
        yield value


def _entries(cell: Cell, shape: Shape) -> Iterable[Cell] | None:
    """The entries of a list in one cell; None for a single value that may stand for a list."""
    listed = value_from(cell) if isinstance(cell, str) and cell.startswith("[") else cell
    if isinstance(listed, list | tuple):
        return listed
    text = text_of(cell)
    if shape.base is str:
        return [part.strip() for part in text.split(">" if ">" in text else None)]
    if isinstance(cell, str) and re.search(separator := r";|, |(?<=:\d\d),|(?<=[a-z]),", text):
        return [part.strip() for part in re.split(separator, text) if part.strip()]
    return None if 0 in shape.depths else [cell]
