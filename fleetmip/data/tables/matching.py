"""Which column is which field.

A column is a field by the user's word, by the field's name or a usual synonym, or, with a warning, by the
words of its heading, its unit and its cells. A column that may be a field is never passed over in silence.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION, LOAD
from fleetmip.data.tables import names
from fleetmip.data.tables.evidence import Evidence
from fleetmip.data.tables.headings import find_heading, named, unit_of
from fleetmip.data.tables.reading import Reading, flag, hint_for
from fleetmip.data.tables.shapes import ENDS, WINDOW, Shape
from fleetmip.data.tables.sheet import Cell, Sheet, text_of
from fleetmip.data.tables.values import is_number
from fleetmip.support.errors import quote

_BY_THE_USER, _OWN_NAME, _GUESSED = -1, 0, 1000


@dataclass
class Match:
    """The fields of some headings."""

    texts: list[str]
    #: The unit that each column states.
    units: list[str]
    #: By field: its column, or one for each entry of a list.
    columns: dict[str, list[int]] = field(default_factory=dict)
    #: The fields that have numbered columns.
    spread: set[str] = field(default_factory=set)
    #: The columns that the user has left out, and those that lost their field to another.
    left_out: set[int] = field(default_factory=set)
    outranked: set[int] = field(default_factory=set)
    #: The user's hints that apply.
    mapped: set[str] = field(default_factory=set)
    #: The fields that are told by a guess.
    guessed: list[str] = field(default_factory=list)
    #: The unused columns of bare numbers, in a table that lacks the demand.
    may_be_loads: list[int] = field(default_factory=list)
    #: Each cause, with its column or None.
    faults: list[tuple[int | None, str]] = field(default_factory=list)
    #: The fields of which a fault speaks.
    disputed: set[str] = field(default_factory=set)
    #: The columns that are no field, but not unused either: a fault speaks of them, or they serve another.
    accounted: set[int] = field(default_factory=set)

    @property
    def found(self) -> set[str]:
        """The fields that the table has, even if it is not yet certain in which column."""
        return self.columns.keys() | self.disputed

    @property
    def unused(self) -> list[int]:
        taken = {at for own in self.columns.values() for at in own} | self.left_out | self.accounted
        return [at for at in range(len(self.texts)) if at not in taken]

    @property
    def notes(self) -> list[str]:
        said = [f"{quote(self.text(name))} for {name}" for name in self.guessed]
        return [f"taking {', '.join(said)}"] if said else []

    def text(self, name: str, entry: int = 0) -> str:
        own = self.columns.get(name)
        return self.texts[own[min(entry, len(own) - 1)]] if own else name


class _Claim(NamedTuple):
    """A column that may be a field."""

    #: 0 for the field's own name, and higher for a less usual one.
    rank: int
    #: For a numbered column, 1 more than its number; otherwise 0.
    number: int
    at: int


class Matcher:
    """Matches headings with fields. `cells_of` gives the cells of a column, and `forced` a column's field."""

    def __init__(
        self,
        texts: list[str],
        cells_of: Callable[[int], Iterator[Cell]],
        shapes: Mapping[str, Shape],
        reading: Reading,
        forced: Mapping[int, str] | None = None,
    ) -> None:
        self._shapes, self._reading, self._forced = shapes, reading, forced or {}
        self._columns = [
            Evidence(at, text, unit_of(text), partial(cells_of, at)) for at, text in enumerate(texts)
        ]
        self._claims: dict[str, list[_Claim]] = {}
        self._match = Match(texts, [column.stated for column in self._columns])

    def match(self, needs_ids: bool = True) -> Match:
        """If it `needs_ids`, a required column of names is the first one of text that is no other field."""
        match = self._match
        unnamed = [column for column in self._columns if not self._claim_by_name(column)]
        for column in unnamed if not self._reading.is_native else ():
            is_misspelt = not named(column.text, self._shapes) and names.misspelling_of(
                column.text, self._shapes
            )
            if column.sample and not is_misspelt:
                self._claim_by_guess(column)
        for name, claims in self._claims.items():
            self._settle(name, sorted(claims))
        if needs_ids and (match.columns or any(map(units.is_known, match.units))):
            self._take_names()
        for at in match.unused:
            self._question(self._columns[at])
        return match

    def _claim(self, name: str, column: Evidence, rank: int, number: int = 0) -> None:
        self._claims.setdefault(name, []).append(_Claim(rank, number, column.at))

    def _claim_by_name(self, column: Evidence) -> bool:
        """Return whether the user's hints or the heading settle what the column is."""
        match, hints = self._match, self._reading.hints.columns
        given = hint_for(column.text, hints, match.texts)
        if given is not None and not hints[given]:
            match.left_out.add(column.at)
            match.mapped.add(given)
        elif given is not None and (found := named(wanted := hints[given] or "", self._shapes)):
            match.mapped.add(given)
            column.stated = match.units[column.at] = unit_of(wanted) or column.stated
            self._claim(found[1], column, _BY_THE_USER, found[2])
        elif column.at in self._forced:
            self._claim(self._forced[column.at], column, _BY_THE_USER)
        elif found := named(column.text, self._shapes):
            rank, name, number = found
            # "Open" may head whole windows, and "Capacity (kWh)" is a battery's.
            others = [] if column.suits(name, self._shapes[name]) else self._guesses(column)
            others = [own for own in others if own != name and (rank or self._shapes[own].is_required)]
            if others and not self._reading.is_native:
                return False
            self._claim(name, column, rank, number)
        else:
            return False
        return True

    def _measured_in(self, column: Evidence) -> list[str]:
        """The fields that have the column's unit, apart from coordinates and times of day."""
        return [
            name
            for name, shape in self._shapes.items()
            if shape.is_number
            and name not in ("x", "y")
            and not shape.is_time_of_day
            and column.has_unit_of(shape)
        ]

    def _guesses(self, column: Evidence) -> list[str]:
        """The fields that the words of the heading, its cells or its unit speak for, the likeliest first."""
        shapes, guesses = self._shapes, names.fields_hinted(column.text, self._shapes)
        if WINDOW in shapes and any(
            re.search(r"\d(:| ?[ap]m)", text_of(cell).lower()) for cell in column.sample
        ):
            guesses.append(WINDOW)
        if "type" in shapes and column.has_roles:
            guesses.insert(0, "type")
        by_unit = [
            name
            for name in self._measured_in(column)
            if len(shapes[name].powers) > 1 or shapes[name].is_required or column.is_only_a_unit
        ]
        by_unit = [name for name in by_unit if "fuel" not in shapes[name].powers] or by_unit
        guesses += by_unit if len(by_unit) == 1 and by_unit[0] not in self._claims else []
        return [
            name
            for name in guesses
            if not names.speaks_against(column.text, name) and column.suits(name, shapes[name], is_guess=True)
        ]

    def _claim_by_guess(self, column: Evidence) -> None:
        """Claim the likeliest field, unless another column has it by name.

        A column under a synonym may still be rivalled: by a second load, or by a column that states the unit.
        Ids that repeat may be rivalled by the numbers of the orders.
        """
        for name in self._guesses(column):
            shape, rivals = (
                self._shapes[name],
                [own for own in self._claims.get(name, []) if own.rank != _GUESSED],
            )
            if name == "id":
                may_rival = names.names_an_order(column.text)
            else:
                may_rival = all(own.rank != _OWN_NAME and not own.number for own in rivals)
                may_rival &= shape.dimension == LOAD or (
                    column.has_unit_of(shape)
                    and not any(self._columns[own.at].has_unit_of(shape) for own in rivals)
                )
            if any(own.rank == _BY_THE_USER for own in rivals):
                self._match.outranked.add(column.at)
            elif not (_kin(name) - {name}) & self._claims.keys() and (may_rival or not rivals):
                self._claim(name, column, _GUESSED)
                return

    def _settle(self, name: str, claims: list[_Claim]) -> None:
        """Choose among the columns that claim a field, or note a fault that names them."""
        match = self._match
        if all(claim.number for claim in claims):
            chosen = [claim for claim in claims if claim.rank == claims[0].rank]
            numbers = [claim.number for claim in chosen]
            if numbers[0] > 2 or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
                match.faults.append(
                    (None, f"the columns for {name!r} should be numbered 1, 2 and so on, without a gap")
                )
            match.spread.add(name)
        elif len(chosen := self._strongest(name, claims)) > 1:
            texts = [match.texts[claim.at] for claim in chosen]
            how = " or ".join(flag("column", text, name) for text in texts)
            cause = f"{' and '.join(map(quote, texts))} could each be the {name}; give {how}"
            if len(set(texts)) < len(texts):
                cause = f"there are {len(texts)} columns named {quote(texts[0])}; rename all but one"
            match.faults.append((None, cause))
            match.disputed.add(name)
            match.accounted.update(claim.at for claim in chosen)
            return
        match.columns[name] = [claim.at for claim in chosen]
        match.outranked |= {claim.at for claim in claims if claim not in chosen}
        is_plain = self._columns[chosen[0].at].is_only_a_unit and len(self._shapes[name].powers) == 1
        if chosen[0].rank == _GUESSED and not is_plain:
            match.guessed.append(name)
        if chosen[0].rank == _GUESSED and self._shapes[name].dimension == LOAD:  # "Pallets" are no kilograms
            match.units[chosen[0].at] = match.units[chosen[0].at] or names.counted_in(match.text(name)) * (
                not self._columns[chosen[0].at].unit
            )

    def _strongest(self, name: str, claims: list[_Claim]) -> list[_Claim]:
        """The claims that remain when the certain reasons to prefer one have been applied."""
        shape, columns = self._shapes[name], self._columns

        def narrowed(is_kept: Callable[[Evidence], object]) -> list[_Claim]:
            return [claim for claim in claims if len(claims) == 1 or is_kept(columns[claim.at])] or claims

        claims = [claim for claim in claims if claim.rank == _BY_THE_USER] or claims
        if self._reading.is_native:
            claims = narrowed(lambda column: column.text.partition(" (")[0] == name)
        if shape.base is str and name != WINDOW:
            claims = narrowed(lambda column: name != "id" or column.is_unique)
            best = [claim for claim in claims if claim.rank == claims[0].rank]
            return best[:1] if best[0].rank == _GUESSED else best
        claims = narrowed(lambda column: column.sample and column.suits(name, shape))
        has_units = any(columns[claim.at].has_unit_of(shape) for claim in claims)
        is_spelt_as_in_the_manual = any(columns[claim.at].text == name for claim in claims)
        if has_units and not is_spelt_as_in_the_manual:
            claims = narrowed(lambda column: column.has_unit_of(shape))
        elif not has_units:
            claims = narrowed(lambda column: column.text == name)
        first, *others = (columns[claim.at] for claim in claims)
        are_alike = all(own.unit == first.unit and list(own.cells()) == list(first.cells()) for own in others)
        return claims[:1] if are_alike else claims

    def _take_names(self) -> None:
        match = self._match
        for name, shape in self._shapes.items():
            if not (shape.is_required and shape.base is str and self._is_absent(name)):
                continue
            for column in (self._columns[at] for at in match.unused):
                if not all(map(is_number, column.sample)) and (name != "id" or column.is_unique):
                    match.columns[name] = [column.at]
                    match.guessed.append(name)
                    break

    def _is_absent(self, name: str) -> bool:
        return not _kin(name) & self._match.found

    def _question(self, column: Evidence) -> None:
        """Refuse an unused column that may well hold a field for which a default would stand in."""
        match, shapes = self._match, self._shapes
        absent = [name for name in shapes if self._is_absent(name)]
        leave_out = f"if not, {flag('column', column.text)} leaves it out"
        if meant := names.misspelling_of(column.text, absent):
            match.faults.append(
                (column.at, f"is not known; did you mean {meant!r}? If so rename it; {leave_out}")
            )
            match.disputed.add(meant)
            match.accounted.add(column.at)
            return
        if not column.sample or self._reading.is_native or column.at in match.outranked:
            return
        wanted = [name for name in absent if shapes[name].if_absent or shapes[name].is_required]
        if likely := self._likely_fields(column, wanted):
            rival = f", as may {quote(match.text(likely[0]))}" * (likely[0] in match.columns)
            how = f"if so, give {flag('column', column.text, likely[0])}"
            if shapes[likely[0]].base is bool:
                how = f"if so, give it the opposite marks and the heading {likely[0]!r}"
            match.faults.append(
                (column.at, f"is not used, but may be the {' or '.join(likely)}{rival}; {how}; {leave_out}")
            )
            match.accounted.add(column.at)
            if shapes[likely[0]].is_required or likely[0] in ENDS:
                match.disputed.add(likely[0])
        elif "demand" in wanted and all(map(is_number, column.sample)) and not column.unit:
            match.may_be_loads += [] if names.names_a_code(column.text) else [column.at]

    def _likely_fields(self, column: Evidence, wanted: list[str]) -> list[str]:
        shapes, measured = self._shapes, self._measured_in(column)
        likely = [name for name in measured if name in wanted and column.suits(name, shapes[name])]
        if column.has_clock_times and not names.speaks_against(column.text, WINDOW):
            likely += [name for name in wanted if shapes[name].powers == DURATION.powers]
        for name in names.fields_hinted(column.text, wanted):  # such as "Station not allowed"
            likely += [name] if shapes[name].base is bool and column.suits(name, shapes[name]) else []
        for name in (
            name for name in measured if shapes[name].dimension == LOAD and name in self._match.columns
        ):
            chosen = self._columns[self._match.columns[name][0]]  # a weight beside a count, such as "Qty"
            is_sure = any(claim.rank <= _OWN_NAME for claim in self._claims[name])
            likely += [] if is_sure or chosen.unit else [name]
        return likely


def _kin(name: str) -> set[str]:
    """The fields that give what this one gives: a window and its ends."""
    return {name, WINDOW} if name in ENDS else {name, *ENDS} if name == WINDOW else {name}


def match_of(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading, needs_ids: bool = False) -> Match:
    """Which fields a sheet would have as a table of this kind. Nothing is noted in `reading`."""
    if not sheet.rows:
        return Match([], [])
    heading = find_heading(sheet, shapes, reading)
    rows = sheet.rows[heading.end :]
    return Matcher(heading.texts, lambda at: (row.at(at) for row in rows), shapes, reading).match(needs_ids)


def has_headings(
    sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading, needs_ids: bool = False
) -> bool:
    match = match_of(sheet, shapes, reading, needs_ids)
    return bool(match.columns) and all(
        name in match.found for name, shape in shapes.items() if shape.is_required
    )
