"""What a column shows of its field, and whether that suits a given field."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal

from fleetmip.data import units
from fleetmip.data.dimensions import DURATION
from fleetmip.data.tables import names, times
from fleetmip.data.tables.shapes import WINDOW, Shape
from fleetmip.data.tables.sheet import Cell, text_of
from fleetmip.data.tables.values import is_blank, is_number, split_unit, truth_of

_SAMPLE = 40  # cells that tell what a column holds
_LONGEST_STOP = 240  # minutes; a longer time cell is more likely a time of day


@dataclass
class Evidence:
    """A column's heading, its unit and its first cells."""

    at: int
    text: str
    stated: str
    cells: Callable[[], Iterator[Cell]]

    @cached_property
    def sample(self) -> list[Cell]:
        return list(islice((cell for cell in self.cells() if not is_blank(cell)), _SAMPLE))

    @property
    def unit(self) -> str:
        """The unit of the heading, or else a known one that a cell states."""
        return self.stated or next(filter(units.is_known, (split_unit(cell)[1] for cell in self.sample)), "")

    @property
    def is_only_a_unit(self) -> bool:
        """Whether the heading is nothing but a unit, as "Miles" is."""
        return len(self.text) > 1 and not names.key_of(units.split_off(self.text)[0])

    @property
    def has_clock_times(self) -> bool:
        """Whether all cells are times of day. Dates and time stamps are not."""
        return all(times.is_clock_time(cell) and not times.time_of(cell, float).date for cell in self.sample)

    @property
    def has_roles(self) -> bool:
        """Whether the cells tell the depot from stations, as "Depot" and "Rapid charger" do."""
        texts = [text_of(cell) for cell in self.sample]
        is_a_name = any(re.search(r"\d", text) for text in texts)
        return not is_a_name and set(map(names.role_hinted, texts)) == {"depot", "station"}

    @property
    def is_unique(self) -> bool:
        texts = [text_of(cell) for cell in self.cells()]
        return len(set(texts) - {""}) == len(texts)

    def has_unit_of(self, shape: Shape) -> bool:
        return shape.dimension is not None and units.is_unit_of(self.unit, shape.dimension)

    def suits(self, name: str, shape: Shape, is_guess: bool = False) -> bool:
        """Whether the unit and most cells are of the field's kind. A guess must suit more closely."""
        cells = self.sample
        if name != WINDOW and not self._unit_suits(shape, is_guess):
            return False
        if shape.base is bool:
            return all(truth_of(cell) is not None for cell in cells)
        if shape.base is Literal:
            return not any(map(is_number, cells))
        if shape.is_record:
            return not is_guess or all(
                re.search(r"\d ?[x*\u00d7] ?\d", text_of(cell).lower()) for cell in cells
            )
        if name == WINDOW:
            return 2 * sum(map(times.is_window, cells)) >= len(cells)
        if not shape.is_number:
            return not (is_guess and units.is_known(self.unit))
        return 2 * sum(self._is_value(cell, name, shape, is_guess) for cell in cells) >= len(cells)

    def _unit_suits(self, shape: Shape, is_guess: bool) -> bool:
        unit, powers = self.unit, shape.powers
        if shape.dimension is None or not units.is_known(unit):
            return not (is_guess and powers and unit == "%")
        if not powers:  # a flow may be for each hour
            return bool(re.search("/|per", unit)) or not (is_guess or shape.base is int)
        is_partial = len(powers) > 1 and not self.has_unit_of(shape) and not re.search("/|per", unit)
        is_doubtful = is_partial and not units.is_currency(unit)
        return units.fits(unit, shape.dimension) and not (is_guess and is_doubtful)

    def _is_value(self, cell: Cell, name: str, shape: Shape, is_guess: bool) -> bool:
        if isinstance(cell, list):
            return all(self._is_value(entry, name, shape, is_guess) for entry in cell)
        if shape.is_time_of_day and times.is_clock_time(cell):
            return not (is_guess and times.is_a_date(cell))
        if shape.dimension == DURATION and (minutes := times.duration_of(cell)) is not None:
            return not is_guess or name == "max_duration" or minutes < _LONGEST_STOP
        if is_guess and shape.is_time_of_day and self.has_unit_of(shape):
            return False  # "Time to unload (min)" is no time of day
        return is_number(cell) or (name in ("lat", "lon") and "°" in text_of(cell))
