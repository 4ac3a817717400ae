"""Bringing the times and the units of all columns into agreement."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION
from fleetmip.data.tables import times
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.shapes import ENDS
from fleetmip.data.units import SIZES, STANDARD, Part
from fleetmip.support.errors import quote

#: If the units of any one of these differ, all of them are converted to the standard units.
_PHYSICAL = ("distance", "time", "load", "energy", "size")


class _Use(NamedTuple):
    """A unit of one base quantity, and the column that states or implies it."""

    part: Part
    column: Column | None

    @property
    def is_plain(self) -> bool:
        """Whether it is the unit of a column of that very quantity, and not of a rate or of a matrix."""
        column = self.column
        return column is None or (len(column.parts) == len(_powers(column)) == 1 and not column.is_matrix)

    def __str__(self) -> str:
        return f"{quote(self.column.heading) if self.column else 'the instance'} is in {self.part.name}"


class Conversion:
    """The numbers stay as they are if the stated units agree, and otherwise all get the standard ones.

    `declared` are the units of the numbers that state none. Latitudes and longitudes imply kilometres if
    `is_geographic`. Overrides are converted into whichever units the other numbers then have.
    """

    def __init__(self, reading: Reading, declared: Mapping[str, str], is_geographic: bool) -> None:
        self._reading, self._declared, self._is_geographic = reading, declared, is_geographic
        self._columns = [column for column in reading.columns if _powers(column)]
        #: By base quantity, the unit of the numbers after `convert`.
        self.held: dict[str, str] = {}
        #: By field, the factor of its last column.
        self.factors: dict[str, float] = {}
        #: The columns for which the unit of a base quantity was assumed.
        self.assumed: list[tuple[Column, str]] = []
        self._survey()

    @property
    def shown(self) -> dict[str, str]:
        """The units that the user chose, where they are not the `held` ones."""
        chosen: dict[str, list[str]] = defaultdict(list)
        for column in sorted(self._columns, key=lambda own: (len(_powers(own)) > 1, own.field != "demand")):
            for quantity, part in column.chosen:
                chosen[quantity].append(part.name)
        chosen["distance"] = [name for name in chosen["distance"] if name in ("km", "mi")]
        return {
            quantity: name
            for quantity in ("distance", "load", "energy", "size")
            for name in [self._declared.get(quantity) or next(iter(chosen[quantity]), "")]
            if name in SIZES[quantity] and name != self.held.get(quantity)
        }

    def settle_times(self, shift: Sequence[dict[str, Any]]) -> bool:
        """Turn each time of day into a number, and return whether they are clock times.

        `shift` are the records that may give the depot's hours, the one that counts first.
        """
        reading = self._reading
        columns = [column for column in self._columns if column.shape.is_time_of_day]
        written = {column: list(column.values()) for column in columns}
        for column in columns:
            if len(written[column]) > 1 and all(time.date and not time.value for time in written[column]):
                how = f"{flag('column', column.heading)} leaves it out"
                reading.refuse(f"{column.place}: has dates, but no times of day; {how}")
        example = next((t for own in columns if not own.stated for t in written[own] if t.is_clock), None)
        bare = [
            time
            for column in columns
            if self._is_bare(column, written[column])
            for time in written[column]
            if not time.is_clock
        ]
        hours = [
            next((own[end] for own in shift if isinstance(own.get(end), times.Time)), None) for end in ENDS
        ]
        records = {
            id(record): record
            for column in columns
            for record in column.records
            if not any(record is own for own in shift)
        }
        windows = [
            [record.get(end) for end in ENDS] for record in records.values() if record.keys() & set(ENDS)
        ]
        others = {column.field: written[column] for column in columns if column.fields[0] not in ENDS}
        is_real = "distance" in self._uses or any("distance" in column.parts for column in self._columns)
        is_real &= not reading.is_native
        try:
            notes = times.settle_numbers(
                [hours, *windows, *others.values()], bare, is_real, self.held.get("time") == "h"
            )
            notes += times.settle_dates(time for own in written.values() for time in own)
        except ValueError as error:
            reading.refuse(f"{next(own.place for own in columns if written[own])}: {error}")
            notes = []
        notes += times.settle_days(hours, windows, reading.is_native)
        notes += times.settle_periods(
            next(iter(others.get("start_time", ())), None), others.get("period_ends", [])
        )
        has_clock = any(time.is_clock for own in written.values() for time in own)
        if example is not None and not any(
            column.is_override or ":mm" in column.heading for column in columns
        ):
            notes.insert(
                0, f"clock times count minutes from midnight, so {example.text} is {example.value:g}"
            )
        reading.note(None, *notes)
        for column in columns:
            if any(time.is_clock for time in written[column]):
                column.parts.setdefault("time", Part("min"))
            size = column.parts.get("time", Part("min")).size("time")
            _apply(column, partial(times.Time.number, minutes_per_unit=size))
        if has_clock:
            self._settle_durations(any(times.FRACTIONS in note for note in notes))
        self._survey()
        return has_clock

    def convert(self, overrides: Sequence[str]) -> None:
        """Convert the records in place. `overrides` are the fields that the user set to bare numbers."""
        changed, assumed = [], defaultdict(list)
        self._require_reconcilable()
        given = {column: self._parts_of(column) for column in self._columns if column.has_numbers()}
        for column, parts in given.items():
            factor = 1.0
            for quantity, part in parts.items():
                pool = _pool(quantity, part)
                if column.is_override and not self._admits(pool, part, column):
                    continue
                factor *= (part.size(quantity) / Part(self.held[pool]).size(quantity)) ** _powers(column)[
                    quantity
                ]
            if self._is_worth_saying(column, parts):
                assumed[
                    units.name_of(column.dimension or DURATION, {q: str(p) for q, p in parts.items()})
                ].append(quote(column.heading))
            self.factors[column.field] = factor
            if not math.isclose(factor, 1, rel_tol=1e-14):
                _apply(column, partial(_scaled, factor=factor))
                changed += [] if column.is_override else [quote(column.heading)]
        self._say(changed, assumed, overrides)

    def _say(
        self, changed: Sequence[str], assumed: Mapping[str, list[str]], overrides: Sequence[str]
    ) -> None:
        said = [
            f"{', '.join(dict.fromkeys(own))} is taken to be in {unit}, for lack of a unit"
            for unit, own in assumed.items()
        ]
        standard = ", ".join(dict.fromkeys(self.held.values()))
        if changed and overrides:
            said.append(f"what is set without a unit is taken to be in {standard}: {', '.join(overrides)}")
        if changed:
            said.append(
                f"the units differ, so these are converted to {standard}: {', '.join(dict.fromkeys(changed))}"
            )
        self._reading.note(None, *["; ".join(said)] * bool(said))
        has_costs = "money" in self._uses
        if has_costs and "fuel" in self._uses:
            self._reading.note(
                None, f"the objective counts each {self.held['fuel']} of fuel as 1 {self.held['money']}"
            )
        if has_costs and any("emission" in _powers(column) for column in self._columns):
            self._reading.note(
                None, f"the objective adds the emissions to the costs in {self.held['money']}, one for one"
            )

    def _survey(self) -> None:
        """Find the units that the tables state, and the units into which they are to be converted."""
        uses: dict[str, list[_Use]] = defaultdict(list)
        for quantity, name in self._declared.items():
            uses[quantity].append(_Use(Part(name), None))
        for column in self._columns:
            if not column.is_override and (column.stated or column.has_numbers()):
                for quantity, part in column.parts.items():
                    uses[_pool(quantity, part)].append(_Use(part, column))
        parts = {quantity: {use.part for use in own} for quantity, own in uses.items()}
        if self._is_geographic:
            parts.setdefault("distance", set()).add(Part("km"))
            uses.setdefault("distance", [])
        differing = {
            q
            for q, own in parts.items()
            if len({part.size(q) for part in own}) > 1 or any(p.multiple != 1 for p in own)
        }
        differing |= set(_PHYSICAL) if differing & set(_PHYSICAL) else set()
        self._uses, self._differing, self.held = dict(uses), differing, {}
        for quantity, own in parts.items():
            name = min(
                (part.name for part in own),
                key=lambda name: (name == units.CENT, not units.is_currency(name), name),
            )
            is_converted = quantity in differing and name in SIZES.get(quantity, ())
            self.held[quantity] = STANDARD[quantity] if is_converted else name
        if self.held.get("money") == units.CENT:
            self.held["money"] = "money"

    def _is_bare(self, column: Column, written: Sequence[times.Time]) -> bool:
        """Whether the column's numbers may be clock times. Under "(hrs)", 8.30 may be one beside 09.00."""
        has_clock = any(time.is_clock for time in written)
        if self._reading.is_verbatim and not has_clock:
            return False
        return not column.parts or (column.parts.get("time") == Part("h") and has_clock)

    def _settle_durations(self, among_fractions: bool) -> None:
        """A duration that has lost its format is a fraction of a day, as 0.0208333 is 30 minutes."""
        for column in self._columns:
            if column.dimension != DURATION or column.parts or column.is_matrix or self._reading.is_native:
                continue
            values = list(column.values())
            may_be_hours = all(abs(60 * value - round(60 * value)) < 0.01 for value in values)
            if times.are_fractions_of_days(values, 1 if among_fractions else 0.1) and (
                among_fractions or not may_be_hours
            ):
                _apply(column, lambda value: float(round(times.DAY * value)))
                column.parts["time"] = Part("min")
                self._reading.note(None, f"{quote(column.heading)} is read as {times.FRACTIONS}")

    def _require_reconcilable(self) -> None:
        for quantity, uses in self._uses.items():
            uses = [use for use in uses if quantity != "money" or units.is_currency(use.part.name)]
            uses = sorted(
                uses, key=lambda use: (use.part.name in SIZES.get(quantity, ()), use.part.name == units.CENT)
            )
            for other in (
                use for use in uses if not units.are_convertible(quantity, uses[0].part.name, use.part.name)
            ):
                how = "; --column HEADING=FIELD reads another column in the place of one" * (
                    quantity == "load"
                )
                self._reading.refuse(f"the units cannot be reconciled: {uses[0]}, but {other}{how}")
                break
        periods = {
            own.period: quote(own.heading)
            for own in self._columns
            if own.period and _powers(own) == {"load": 1}
        }
        if len(periods) > 1:
            self._reading.refuse(
                "the units cannot be reconciled: "
                + ", but ".join(f"{own} is for a {period}" for period, own in periods.items())
            )

    def _admits(self, pool: str, part: Part, column: Column) -> bool:
        """Whether an override's unit can be converted. If the instance states no such unit, it gets one."""
        if pool not in self.held:
            self.held[pool] = "min" if pool == "time" else part.name
            if pool in _PHYSICAL:
                self._reading.note(
                    None, f"no unit of {pool} is stated, so {column.field} is converted to {self.held[pool]}"
                )
        if is_convertible := units.are_convertible(pool, part.name, self.held[pool]):
            return is_convertible
        self._reading.refuse(
            f"{column.field}: is set in {part.name}, but the instance is in {self.held[pool]}"
        )
        return False

    def _parts_of(self, column: Column) -> dict[str, Part]:
        """The unit of a column: as it is stated, and for the rest as the other columns suggest."""
        parts = dict(column.parts)
        for quantity in _powers(column) if not column.is_override else ():
            if quantity not in parts and quantity in self.held and quantity != "money":
                parts[quantity] = self._assumed(column, quantity)
                self.assumed += [] if quantity in self._declared else [(column, quantity)]
        if column.parts or len(_powers(column)) < 2 or self._declared:
            return parts
        # Beside a rate of 32 kWh/100km, 38 is in the same unit, but 0.38 is not.
        for other in self._columns:
            if (
                other.dimension == column.dimension
                and other.stated
                and other.has_numbers()
                and not other.is_override
            ):
                sizes = [self._typical(column, own) for own in (parts, parts | other.parts)]
                goal = self._typical(other, other.parts)
                if abs(math.log(sizes[1] / goal)) < abs(math.log(sizes[0] / goal)):
                    return parts | other.parts
        return parts

    @staticmethod
    def _typical(column: Column, parts: Mapping[str, Part]) -> float:
        """The median of a column's values, in the standard units."""
        size = math.prod(part.size(quantity) ** _powers(column)[quantity] for quantity, part in parts.items())
        return size * float(median(abs(value) for value in column.values() if value))

    def _assumed(self, column: Column, quantity: str) -> Part:
        """The unit of the nearest columns that state one. The hours of a speed say nothing of other times."""
        if quantity in self._declared:
            return Part(self._declared[quantity])
        uses = [use for use in self._uses[quantity] if use.column is not None and not use.column.is_matrix]
        plain = [use for use in uses if use.is_plain]
        if quantity not in self._differing or not (uses or self._is_geographic):
            return Part(self.held[quantity])
        if quantity == "time":
            return plain[0].part if len({use.part for use in plain}) == 1 else Part("min")
        if not plain and quantity == "distance" and self._is_geographic:
            return Part("km")
        nearest = (
            [use for use in plain if use.column and use.column.table == column.table != "settings"]
            or plain
            or uses
        )
        if len({use.part.name for use in nearest}) > 1 and column.field not in ("x", "y"):
            first = nearest[0]
            other = next(use for use in nearest if use.part.name != first.part.name)
            example = units.name_of(
                column.dimension or DURATION,
                STANDARD | {"money": self.held.get("money", "EUR")} | {quantity: first.part.name},
            )
            how = flag("column", column.heading, f"{column.field} ({example})")
            self._reading.refuse(
                f"{column.place}: {quote(column.heading)} has no unit of {quantity}, while {first} and {other}; state it in the heading, or as in {how}"
            )
        return Part(
            nearest[0].part.name if len({use.part.name for use in nearest}) == 1 else self.held[quantity]
        )

    def _is_worth_saying(self, column: Column, parts: Mapping[str, Part]) -> bool:
        """An assumed unit is told if it is converted, or if it is not the standard one."""
        assumed = [quantity for quantity in parts if (column, quantity) in self.assumed]
        is_unusual = any(part.size(quantity) != 1 for quantity, part in parts.items() if quantity in assumed)
        is_load = _powers(column) == {"load": 1}
        is_converted = any(quantity in self._differing for quantity in assumed)
        return bool(assumed) and column.field not in ("x", "y") and (is_unusual or is_converted or is_load)


def _powers(column: Column) -> dict[str, int]:
    return {} if column.dimension is None else column.dimension.powers


def _pool(quantity: str, part: Part) -> str:
    """Fuel and emissions that are stated by their cost are money."""
    return "money" if quantity in ("fuel", "emission") and units.is_currency(part.name) else quantity


def _apply(column: Column, change: Callable[[Any], Any]) -> None:
    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(changed, value))
        return (
            {name: changed(own) for name, own in value.items()} if isinstance(value, dict) else change(value)
        )

    for record in column.records:
        for name in (name for name in column.fields if name in record):
            record[name] = changed(record[name])


def _scaled(value: Any, factor: float) -> Any:
    return value * factor if isinstance(value, np.ndarray) else float(f"{value * factor:.15g}")
