"""Which column is which field.

A column is a field by the user's word, by the field's name or a usual synonym, or, with a warning, by the
words of its heading, its unit and its cells. A column that may be a field is never passed over in silence.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION, LOAD, PURE_NUMBER
from fleetmip.data.tables import names, times
from fleetmip.data.tables.reading import Reading, flag, hint_for
from fleetmip.data.tables.shapes import ENDS, WINDOW, Shape
from fleetmip.data.tables.sheet import Cell, Row, Sheet, text_of
from fleetmip.data.tables.values import is_blank, is_number, split_unit, truth_of
from fleetmip.support.errors import quote

HEADING_ROWS = 50  # a title may be so long
_SAMPLE = 40  # cells that tell what a column holds
_BY_THE_USER, _GUESSED = -1, 1000


class Claim(NamedTuple):
    """A column that may be a field."""

    #: 0 for the field's own name, and higher for a less usual one.
    rank: int
    #: For a numbered column, 1 more than its number; otherwise 0.
    number: int
    column: int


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
    #: The columns that the user has left out.
    left_out: set[int] = field(default_factory=set)
    #: The user's hints that apply.
    mapped: set[str] = field(default_factory=set)
    #: The fields that are told by a guess.
    guessed: list[str] = field(default_factory=list)
    #: The unused columns of bare numbers, in a table that lacks the demand.
    may_be_loads: list[int] = field(default_factory=list)
    #: Each cause, with its column or None.
    faults: list[tuple[int | None, str]] = field(default_factory=list)
    #: The fields and the columns of which a fault speaks.
    disputed: set[str | int] = field(default_factory=set)

    @property
    def unused(self) -> list[int]:
        taken = {at for own in self.columns.values() for at in own} | self.left_out | self.disputed
        return [at for at in range(len(self.texts)) if at not in taken]

    @property
    def notes(self) -> list[str]:
        said = [f"{quote(self.text(name))} for {name}" for name in self.guessed]
        return [f"taking {', '.join(said)}"] if said else []

    def text(self, name: str, entry: int = 0) -> str:
        own = self.columns.get(name)
        return self.texts[own[min(entry, len(own) - 1)]] if own else name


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
        self._cells_of, self._shapes, self._reading, self._forced = cells_of, shapes, reading, forced or {}
        self._claims: dict[str, list[Claim]] = {}
        self._samples: dict[int, list[Cell]] = {}
        self._match = Match(texts, list(map(_unit_of, texts)))

    def match(self, needs_ids: bool = True) -> Match:
        """If it `needs_ids`, a required column of names is the first one of text that is no other field."""
        match = self._match
        for column in range(len(match.texts)):
            self._claim_by_name(column)
        if not self._reading.is_native:
            claimed = {claim.column for own in self._claims.values() for claim in own}
            for column in (at for at in match.unused if at not in claimed and self._sample(at)):
                if not names.misspelling_of(match.texts[column], self._shapes):
                    self._claim_by_guess(column)
        for name, claims in self._claims.items():
            self._settle(name, claims)
        if needs_ids:
            self._take_names()
        for column in match.unused:
            self._question(column)
        return match

    def _sample(self, column: int) -> list[Cell]:
        if column not in self._samples:
            filled = (cell for cell in self._cells_of(column) if not is_blank(cell))
            self._samples[column] = list(islice(filled, _SAMPLE))
        return self._samples[column]

    def _claim_by_name(self, column: int) -> None:
        match, hints = self._match, self._reading.hints.columns
        given = hint_for(match.texts[column], hints)
        if given is not None and not hints[given]:
            match.left_out.add(column)
            match.mapped.add(given)
        elif given is not None and (found := named(wanted := hints[given] or "", self._shapes)):
            match.mapped.add(given)
            match.units[column] = _unit_of(wanted) or match.units[column]
            self._claims.setdefault(found[1], []).append(Claim(_BY_THE_USER, found[2], column))
        elif column in self._forced:
            self._claims.setdefault(self._forced[column], []).append(Claim(_BY_THE_USER, 0, column))
        elif found := named(match.texts[column], self._shapes):
            rank, name, number = found
            # "Open" may head whole windows, and "Capacity (kWh)" is a battery's.
            if self._suits(column, name) or self._reading.is_native or not self._guesses(column, name):
                self._claims.setdefault(name, []).append(Claim(rank, number, column))

    def _guesses(self, column: int, but: str = "") -> list[str]:
        """The fields that the words of the heading, its unit or its cells speak for."""
        text, unit, shapes = self._match.texts[column], self._unit(column), self._shapes
        by_unit = [
            name
            for name in self._measured_in(unit)
            if len(_powers(shapes[name])) > 1
            or shapes[name].is_required
            or not names.key_of(units.split_off(text)[0])
        ]
        hinted = names.fields_hinted(text, shapes)
        if WINDOW in shapes and any(
            re.search(r"\d(:| ?[ap]m)", text_of(c).lower()) for c in self._sample(column)
        ):
            hinted.append(WINDOW)
        by_unit = [name for name in by_unit if "fuel" not in _powers(shapes[name])] or by_unit
        hinted += by_unit if len(by_unit) == 1 else []
        # A heading such as "Cost per km" is no fixed cost, and "Minutes per stop" no distance.
        return [name for name in hinted if name != but and self._suits(column, name, is_guess=True)]

    def _claim_by_guess(self, column: int) -> None:
        """A guess rivals a known name only if it has the unit that the other lacks, unique ids, or a load."""
        for name in self._guesses(column):
            rivals = [claim for claim in self._claims.get(name, []) if claim.rank != _GUESSED]
            kin = set(ENDS) if name == WINDOW else {WINDOW} if name in ENDS else set()
            is_better = (name == "id" and names.names_an_order(self._match.texts[column])) or (
                self._has_unit(column, name) and not any(self._has_unit(own.column, name) for own in rivals)
            )
            is_a_load = self._shapes[name].dimension == LOAD and not any(claim.number for claim in rivals)
            if not (kin & self._claims.keys()) and (not rivals or is_better or is_a_load):
                self._claims.setdefault(name, []).append(Claim(_GUESSED, 0, column))
                return

    def _measured_in(self, unit: str) -> list[str]:
        """The fields that a column in this unit may be, apart from coordinates and times of day."""
        return [
            name
            for name, shape in self._shapes.items()
            if name not in ("x", "y") and shape.is_number and not shape.is_time_of_day
            if shape.dimension is not None and units.is_unit_of(unit, shape.dimension)
        ]

    def _unit(self, column: int) -> str:
        """The unit of the heading, or else a known one that a cell states."""
        in_cells = (split_unit(cell)[1] for cell in self._sample(column))
        return self._match.units[column] or next(filter(units.is_known, in_cells), "")

    def _has_unit(self, column: int, name: str) -> bool:
        dimension = self._shapes[name].dimension
        return dimension is not None and units.is_unit_of(self._unit(column), dimension)

    def _suits(self, column: int, name: str, is_guess: bool = False) -> bool:
        """Whether the column's unit and most of its cells are of the field's kind."""
        shape, unit, cells = self._shapes[name], self._unit(column), self._sample(column)
        if shape.dimension is not None and name != WINDOW and units.is_known(unit):
            is_fit = units.fits(unit, shape.dimension) if _powers(shape) else "per" in unit or "/" in unit
            if not is_fit and (is_guess or _powers(shape) or shape.base is int):
                return False
        if shape.base is bool:
            return all(truth_of(cell) is not None for cell in cells)
        if shape.base is Literal:
            return not any(map(is_number, cells))
        if name == WINDOW:
            return 2 * sum(map(times.is_window, cells)) >= len(cells)
        if not shape.is_number:
            is_measure = shape.is_record and not all(re.search(r"\d ?[x*\u00d7]", text_of(c)) for c in cells)
            return not is_guess or not (is_measure or units.is_known(unit))

        def is_value(cell: Cell) -> bool:
            if isinstance(cell, list):
                return all(map(is_value, cell))
            if shape.is_time_of_day and times.is_clock_time(cell):
                return True
            if shape.dimension == DURATION and (minutes := times.duration_of(cell)) is not None:
                return not is_guess or name == "max_duration" or minutes < 240
            # Minutes under such a heading as "Time to unload (min)" are no time of day.
            is_duration = is_guess and shape.is_time_of_day and self._has_unit(column, name)
            return (is_number(cell) and not is_duration) or (name in ("lat", "lon") and "°" in text_of(cell))

        return 2 * sum(map(is_value, cells)) >= len(cells)

    def _settle(self, name: str, claims: list[Claim]) -> None:
        """Choose among the columns that claim a field, or note a fault that names them."""
        match = self._match
        claims = sorted(claims)
        if all(claim.number for claim in claims):
            claims = [claim for claim in claims if claim.rank == claims[0].rank]
            numbers = [claim.number for claim in claims]
            if numbers[0] > 2 or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
                match.faults.append(
                    (None, f"the columns for {name!r} should be numbered 1, 2 and so on, without a gap")
                )
            match.spread.add(name)
        elif len(claims := self._strongest(name, claims)) > 1:
            texts = [match.texts[claim.column] for claim in claims]
            how = f"give {' or '.join(flag('column', text, name) for text in texts)}"
            cause = f"{' and '.join(map(quote, texts))} could each be the {name}; {how}"
            if len(set(texts)) < len(texts):
                cause = f"there are {len(texts)} columns named {quote(texts[0])}; rename all but one"
            match.faults.append((None, cause))
            match.disputed |= {name, *(claim.column for claim in claims)}
            return
        match.columns[name] = [claim.column for claim in claims]
        if claims[0].rank == _GUESSED and names.key_of(units.split_off(match.texts[claims[0].column])[0]):
            match.guessed.append(name)

    def _strongest(self, name: str, claims: list[Claim]) -> list[Claim]:
        """The claims that remain when the certain reasons to prefer one have been applied."""
        match, shape = self._match, self._shapes[name]

        def narrowed(among: list[Claim], is_kept: Callable[[Claim], object]) -> list[Claim]:
            return [claim for claim in among if is_kept(claim)] or among

        claims = narrowed(claims, lambda claim: claim.rank == _BY_THE_USER)
        if self._reading.is_native:
            claims = narrowed(claims, lambda claim: match.texts[claim.column].partition(" (")[0] == name)
        if len(claims) > 1 and shape.base is str and name != WINDOW:
            if name == "id":
                claims = narrowed(claims, lambda claim: self._is_unique(claim.column))
            return (
                claims[:1]
                if claims[0].rank == _GUESSED
                else narrowed(claims, lambda c: c.rank == claims[0].rank)
            )
        claims = narrowed(
            claims, lambda claim: self._sample(claim.column) and self._suits(claim.column, name)
        )
        claims = narrowed(claims, lambda claim: self._has_unit(claim.column, name))
        if len(claims) > 1 and not any(self._has_unit(claim.column, name) for claim in claims):
            claims = narrowed(claims, lambda claim: match.texts[claim.column] == name)  # as the manual has it
        first = list(self._cells_of(claims[0].column)) if len(claims) > 1 else []
        are_alike = all(
            match.units[claim.column] == match.units[claims[0].column]
            and list(self._cells_of(claim.column)) == first
            for claim in claims[1:]
        )
        return claims[:1] if are_alike else claims

    def _is_unique(self, column: int) -> bool:
        cells = [text_of(cell) for cell in self._cells_of(column)]
        return len(set(cells) - {""}) == len(cells)

    def _take_names(self) -> None:
        match = self._match
        for name, shape in self._shapes.items():
            if (
                shape.is_required
                and shape.base is str
                and name != "type"
                and self._is_absent(name)
                and match.columns
            ):
                spare = (
                    at
                    for at in match.unused
                    if self._sample(at) and not all(map(is_number, self._sample(at)))
                )
                for column in islice((at for at in spare if name != "id" or self._is_unique(at)), 1):
                    match.columns[name] = [column]
                    match.guessed.append(name)

    def _is_absent(self, name: str) -> bool:
        kin = {name, WINDOW} if name in ENDS else {name, *ENDS} if name == WINDOW else {name}
        return not kin & (self._match.columns.keys() | self._match.disputed)

    def _question(self, column: int) -> None:
        """Refuse an unused column that may well hold a field for which a default would stand in."""
        match, shapes, cells = self._match, self._shapes, self._sample(column)
        text, unit = match.texts[column], self._unit(column)
        absent = [name for name in shapes if self._is_absent(name)]
        leave_out = f"if not, {flag('column', text)} leaves it out"
        if meant := names.misspelling_of(text, absent):
            match.faults.append(
                (column, f"is not known; did you mean {meant!r}? If so rename it; {leave_out}")
            )
            match.disputed |= {meant, column}
            return
        if not cells or self._reading.is_native:
            return
        wanted = [name for name in absent if shapes[name].if_absent or shapes[name].is_required]
        likely = [name for name in self._measured_in(unit) if name in wanted and self._suits(column, name)]
        if all(map(times.is_clock_time, cells)) and not all(
            times.time_of(cell, float).date for cell in cells
        ):
            likely += [
                name for name in wanted if shapes[name].is_time_of_day or shapes[name].dimension == DURATION
            ]
        for name in self._measured_in(unit):  # a weight beside a count that has no unit
            if (
                shapes[name].dimension == LOAD
                and name in match.columns
                and not self._unit(match.columns[name][0])
            ):
                is_chosen = any(claim.rank == _BY_THE_USER for claim in self._claims.get(name, []))
                likely += [] if is_chosen else [name]
        if "demand" in wanted and all(map(is_number, cells)) and not unit and not names.names_a_code(text):
            match.may_be_loads.append(column)
        if likely:
            rival = f", as may {quote(match.text(likely[0]))}" * (likely[0] in match.columns)
            how = f"if so, give {flag('column', text, likely[0])}"
            match.faults.append(
                (column, f"is not used, but may be the {' or '.join(likely)}{rival}; {how}; {leave_out}")
            )
            match.disputed |= {column, *(name for name in likely[:1] if shapes[name].is_required)}


def named(text: str, shapes: Mapping[str, Shape]) -> tuple[int, str, int] | None:
    """The rank and the field that a heading names, and its `Claim.number`."""
    if found := names.field_called(text, shapes):
        return *found, 0
    entry = names.numbered(
        text, [name for name, shape in shapes.items() if shape.is_list and shape.is_number]
    )
    return None if entry is None else (entry[0], entry[1], 1 + entry[2])


def _powers(shape: Shape) -> dict[str, int]:
    return (shape.dimension or PURE_NUMBER).powers


def _unit_of(heading: str) -> str:
    """The "hours" of "Opening hours" and "Working hours" are no unit."""
    is_window = re.fullmatch(
        r"((open|work|shift|deliver|business|trad|depot|receiv)\w*[ _])?hours", heading.casefold()
    )
    return "" if is_window else units.stated_in(heading)


class Heading(NamedTuple):
    """The headings of a sheet, which may stand in two rows."""

    row: Row
    texts: list[str]
    #: How many rows of the sheet stand above the headings, and how many above the data.
    first: int
    end: int


def find_heading(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading) -> Heading:
    """The row near the top, or the pair of rows, that names the most fields."""
    hints, required = reading.hints.columns, {name for name, shape in shapes.items() if shape.is_required}

    def merit(texts: Sequence[str]) -> float:
        fields, lists = set(), 0
        for text in filter(None, texts[:200]):
            given = hint_for(text, hints)
            if found := (given is not None and named(hints[given] or "", shapes)) or named(text, shapes):
                fields.add(found[1])
                lists += bool(found[2])
            elif not is_number(text):
                fields.update(names.fields_hinted(text, shapes)[:1])
        numbers = sum(is_number(text) or times.is_clock_time(text) for text in texts[:200])
        return len(fields) + (required <= fields) / 2 + lists / 100 - min(numbers, len(fields) / 2)

    top = [[text_of(cell) for cell in row.cells] for row in sheet.rows[:HEADING_ROWS]]
    at = max(range(len(top)), key=lambda at: merit(top[at]))
    options = [Heading(sheet.rows[at], top[at], at, at + 1)]
    for upper in (at - 1, at):
        if 0 <= upper < len(top) - 1 and (texts := _stacked(top[upper], top[upper + 1], shapes)):
            options.append(Heading(sheet.rows[upper], texts, upper, upper + 2))
    return max(options, key=lambda option: merit(option.texts) + (option.end - option.first) / 1000)


def _stacked(upper: list[str], lower: list[str], shapes: Mapping[str, Shape]) -> list[str] | None:
    """Two rows as one heading, if a cell of the upper row spans several of the lower one."""
    width = max(len(upper), len(lower))
    upper, lower = upper + [""] * (width - len(upper)), lower + [""] * (width - len(lower))
    first = next(at for at in range(width) if upper[at] or lower[at])
    is_title = sum(map(bool, upper)) == 1 and upper[first]
    spans = [at for at in range(first + 1, width) if lower[at] and lower[at - 1] and not upper[at]]
    is_data = any(is_number(text) and not re.fullmatch(r"\d\d?", text) for text in lower) or (
        lower[first] and upper[first] and lower[first] != upper[first] and any(map(is_number, lower))
    )
    if is_title or is_data or not spans or any(map(times.is_clock_time, lower)):
        return None
    texts, above = [], ""
    for own, below in zip(upper, lower, strict=True):
        above = own or (above if below else "")
        if not below or below == above:
            texts.append(above)
        elif re.fullmatch(r"\(.*\)", below) or not names.key_of(units.split_off(below)[0]):
            texts.append(f"{above} ({below.strip('()')})")
        elif named(joined := f"{above} {below}".strip(), shapes) or not named(below, shapes):
            texts.append(joined)
        else:
            unit = "" if units.stated_in(below) else _unit_of(above)
            texts.append(f"{below} ({unit})" if unit else below)
    return texts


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
    found = match.columns.keys() | match.disputed
    return bool(match.columns) and all(name in found for name, shape in shapes.items() if shape.is_required)
