"""Bringing the units of all columns into agreement."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION, MONEY
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.reading import Reading, flag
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
        return column is None or (len(column.parts) == len(column.powers) == 1 and not column.is_matrix)

    def __str__(self) -> str:
        return f"{quote(self.column.heading) if self.column else 'the instance'} is in {self.part.name}"


class Conversion:
    """The numbers stay as they are if the stated units agree, and otherwise all get the standard ones.

    `declared` are the units of the numbers that state none. Latitudes and longitudes imply kilometres if
    `is_geographic`. Overrides are converted into whichever units the other numbers then have.
    """

    def __init__(self, reading: Reading, declared: Mapping[str, str], is_geographic: bool) -> None:
        self._reading, self._declared, self._is_geographic = reading, declared, is_geographic
        self._columns = [column for column in reading.columns if column.powers]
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
        for column in sorted(self._columns, key=lambda own: (len(own.powers) > 1, own.field != "demand")):
            for quantity, part in column.chosen:
                chosen[quantity].append(part.name)
        chosen["distance"] = [name for name in chosen["distance"] if name in ("km", "mi")]
        return {
            quantity: name
            for quantity in ("distance", "load", "energy", "size")
            for name in [self._declared.get(quantity) or next(iter(chosen[quantity]), "")]
            if name in SIZES[quantity] and name != self.held.get(quantity)
        }

    def convert(self, bare: Sequence[str], is_always_said: bool) -> None:
        """Convert the records in place.

        `bare` are the fields that the user set to numbers without a unit. The unit that they are taken to
        have is said if anything is converted, or if it `is_always_said`.
        """
        changed, assumed = [], defaultdict(list)
        self._require_reconcilable()
        for column, parts in {own: self._parts_of(own) for own in self._columns if own.has_numbers()}.items():
            if self._is_worth_saying(column, parts):
                unit = units.name_of(column.dimension or DURATION, {own: str(parts[own]) for own in parts})
                assumed[unit].append(quote(column.heading))
            factor = self.factors[column.field] = self._factor(column, parts)
            if not math.isclose(factor, 1, rel_tol=1e-14):
                column.apply(partial(_scaled, factor=factor))
                changed += [] if column.is_override else [quote(column.heading)]
        said = [
            f"{_listed(own)} is taken to be in {unit}, for lack of a unit" for unit, own in assumed.items()
        ]
        standard = _listed(self.held.values())
        if bare and (changed or is_always_said):
            said.append(f"what is set without a unit is taken to be in {standard}: {_listed(bare)}")
        if changed:
            said.append(f"the units differ, so these are converted to {standard}: {_listed(changed)}")
        if said:
            self._reading.note(None, "; ".join(said))
        self._note_mixed_objective()
        for column in (
            own for own in self._columns if own.powers == MONEY.powers and own.period not in ("", "day")
        ):
            self._reading.note(
                None, f"{quote(column.heading)} is for a {column.period}, but counts in full in the plan"
            )

    def _factor(self, column: Column, parts: Mapping[str, Part]) -> float:
        factor = 1.0
        for quantity, part in parts.items():
            pool = _pool(quantity, part)
            if not column.is_override or self._admits(pool, part, column):
                ratio = part.size(quantity) / Part(self.held[pool]).size(quantity)
                factor *= ratio ** column.powers[quantity]
        return factor

    def _note_mixed_objective(self) -> None:
        if (money := self.held.get("money")) is None:
            return
        costs = [use.part.name for quantity in ("fuel", "money") for use in self._uses.get(quantity, ())]
        if amounts := [name for name in costs if not units.are_convertible("money", name, money)]:
            self._reading.note(None, f"the objective counts each {_listed(amounts)} as 1 {money}")
        if any("emission" in column.powers for column in self._columns):
            self._reading.note(None, f"the objective adds the emissions to the costs in {money}, one for one")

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
            if own.period and own.powers == {"load": 1}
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
        for quantity in column.powers if not column.is_override else ():
            if quantity not in parts and quantity in self.held and quantity != "money":
                parts[quantity] = self._assumed(column, quantity)
                self.assumed += [] if quantity in self._declared else [(column, quantity)]
        if column.parts or len(column.powers) < 2 or self._declared:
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
        size = math.prod(part.size(quantity) ** column.powers[quantity] for quantity, part in parts.items())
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
            cause = f"{quote(column.heading)} has no unit of {quantity}, while {first} and {other}"
            self._reading.refuse(f"{column.place}: {cause}; state it in the heading, or as in {how}")
        return Part(
            nearest[0].part.name if len({use.part.name for use in nearest}) == 1 else self.held[quantity]
        )

    def _is_worth_saying(self, column: Column, parts: Mapping[str, Part]) -> bool:
        """An assumed unit is told if it is converted, or if it is not the standard one."""
        assumed = [quantity for quantity in parts if (column, quantity) in self.assumed]
        is_unusual = any(part.size(quantity) != 1 for quantity, part in parts.items() if quantity in assumed)
        is_load = column.powers == {"load": 1}
        is_converted = any(quantity in self._differing for quantity in assumed)
        return bool(assumed) and column.field not in ("x", "y") and (is_unusual or is_converted or is_load)


def _pool(quantity: str, part: Part) -> str:
    """Fuel and emissions that are stated by their cost are money."""
    return "money" if quantity in ("fuel", "emission") and units.is_currency(part.name) else quantity


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _scaled(value: Any, factor: float) -> Any:
    return value * factor if isinstance(value, np.ndarray) else float(f"{value * factor:.15g}")
