"""Numbers as people write them: in any digits, with either decimal mark, as clock times and as angles."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal

from fleetmip.data.plan_tables import SECONDS
from fleetmip.data.tables.sheet import Cell
from fleetmip.data.tables.unit_names import Factor, factors_of
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE

DecimalMark = Literal[".", ","]

TIME_FIELDS = {
    "service",
    "earliest",
    "latest",
    "max_duration",
    "start_time",
    "period_ends",
    "travel_times",
    "durations",
}

# Arabic separators, dashes, primes and quotation marks, and what stands in for a degree sign.
_SIGNS = str.maketrans("\u066b\u066c\u060c\u2212\u2013\u2019\u2032\u2033\u201d\xba\u02da", ". ,--''\"\"°°")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+|[0-9]*\.(?:[0-9]{1,2}|[0-9]{4,})|0\.[0-9]+)")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?:[ '{other}]\d{{2,3}})*[ '{other}]\d{{3}})([{mark}]\d*)?(e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,4})(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]\.?m)) ?(?:([ap])\.?m\.?)?")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([-+nsew]?) ?{_PART}(?:[ °d:]+(?:{_PART}(?:[ 'm:]+(?:{_PART} ?(?:"|'')?)?)?)?)? ?([nsew]?)"""
)
_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "on", "1", "x", "wahr", "ja", "vrai", "oui", "بله"), True)
_TRUTH |= dict.fromkeys(("false", "no", "n", "f", "off", "0", "falsch", "nein", "faux", "non", "خیر"), False)


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100].translate(_SIGNS)).casefold()
    return "".join(str(unicodedata.decimal(c, c)) for c in text if unicodedata.category(c) != "Cf")


def _marks(text: str) -> list[str]:
    """The decimal marks under which it is a number."""
    return [
        mark
        for mark, pattern in _WRITTEN.items()
        if (found := pattern.fullmatch(text)) and re.search(r"\d", found[1] + (found[2] or ""))
    ]


def truth(cell: Cell) -> bool:
    if (known := _TRUTH.get(_tidy(str(cell)).removesuffix(".0"))) is None:
        raise ValueError(f"should be yes or no, got {quote(cell)}")
    return known


class Numbers:
    """Reads the numbers of one sheet, and raises `ValueError` with the cause. `notes` say what it assumed."""

    def __init__(
        self, cells: Callable[[], Iterable[Cell]], decimal: DecimalMark | None, leans_to_commas: bool
    ) -> None:
        self._cells, self._decimal, self._leans_to_commas = cells, decimal, leans_to_commas
        self.notes: dict[str, str] = {}
        #: How many clock times it has read.
        self.clock_times = 0

    def read(self, cell: Cell, field: str = "", unit: str = "") -> float:
        if isinstance(cell, str):
            value = (
                float(cell)
                if self._decimal != "," and _PLAIN.fullmatch(cell)
                else self._of_text(cell, field, unit)
            )
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = cell
        elif field in TIME_FIELDS and (seconds := _seconds(cell)) is not None:
            value = self._of_clock(seconds, cell, unit)
        else:
            raise ValueError(f"should be a number, got {quote(str(cell))}")
        if not abs(value) <= MAX_MAGNITUDE:
            raise ValueError(
                f"should be a finite number within the limit of {MAX_MAGNITUDE:g}, got {quote(cell)}"
            )
        return float(value)

    def _of_text(self, cell: str, field: str, unit: str) -> float:
        text = _tidy(cell) if len(cell) <= 100 else ""
        if field == "initial_fuel" and text.endswith("%"):
            return self._of_text(text[:-1].strip(), "", unit) / 100
        if marks := _marks(text):
            is_angle = field in ("lat", "lon")  # it has no thousands
            mark = (
                self._mark_for(text, marks, cell) if not (is_angle and _EITHER.fullmatch(text)) else text[-4]
            )
            return float(re.sub(r"[ '.,]", lambda found: "." * (found[0] == mark), text))
        if field in TIME_FIELDS and (clock := _CLOCK.fullmatch(text)):
            hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
            return self._of_clock(3600 * hours + 60 * int(clock[2] or 0) + int(clock[3] or 0), cell, unit)
        if field in ("lat", "lon") and (angle := _ANGLE.fullmatch(text)):
            return _degrees(angle, field, cell)
        raise ValueError(f"should be a number, got {quote(cell)}")

    def _mark_for(self, text: str, marks: list[str], cell: str) -> str:
        if self._decimal is not None:
            if self._decimal not in marks:
                raise ValueError(f"{quote(cell)} is no number with the decimal mark {self._decimal!r}")
            return self._decimal
        if not _EITHER.fullmatch(text) or "\u066b" in cell:
            return marks[0]
        shown, whole = self._marks_shown, text[:-4] + text[-3:]
        how = "give the decimal mark, as --decimal . or --decimal ,"
        if len(shown) == 1:
            [mark] = shown
            if mark != text[-4]:
                self.notes.setdefault(
                    "mark", f"{quote(cell)} is read as {whole}, since the decimal mark elsewhere is {mark!r}"
                )
            return mark
        if text[-4] == "," or shown:
            raise ValueError(f"{quote(cell)} is ambiguous: {text[:-4]}.{text[-3:]} or {whole}; {how}")
        if self._leans_to_commas:
            self.notes.setdefault(
                "mark", f"{quote(cell)} is read as a decimal, not as {whole}; to be sure, {how}"
            )
        return "."

    @cached_property
    def _marks_shown(self) -> set[str]:
        """The decimal marks that are shown by the numbers that can be read in one way only."""
        texts = {cell for cell in self._cells() if isinstance(cell, str) and ("." in cell or "," in cell)}
        return {marks[0] for text in texts if len(marks := _marks(_tidy(text))) == 1}

    def _of_clock(self, seconds: float, cell: Cell, unit: str) -> float:
        value = seconds / SECONDS.get(next(iter(factors_of(unit)), Factor("", 1, 1)).name, 60)
        self.clock_times += 1
        if not unit:
            self.notes.setdefault(
                "clock",
                f"clock times count minutes from midnight, so {cell} is {value:g}; "
                "a heading that ends in (min), (h) or (s) says the unit",
            )
        return value


def _seconds(cell: Cell) -> float | None:
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6
        )
    return cell.total_seconds() if isinstance(cell, datetime.timedelta) else None


def _degrees(angle: re.Match[str], field: str, cell: str) -> float:
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups()[1:4])
    side = angle[1] + angle[5]
    if side not in ("", "-", "+", *("ns" if field == "lat" else "ew")) or max(minutes, seconds) > 60:
        raise ValueError(f"{quote(cell)} is not a {'latitude' if field == 'lat' else 'longitude'}")
    return math.copysign(degrees + minutes / 60 + seconds / 3600, -1 if side in ("-", "s", "w") else 1)
