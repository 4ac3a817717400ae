"""Numbers and truth values as people write them: in any digits, with either decimal mark, and as angles."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal

from fleetmip.data.tables.sheet import Cell, Formatted, text_of
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE

DecimalMark = Literal[".", ","]

#: A cell that says that there is no value.
BLANK = re.compile(r"|[-\u2013\u2014]|null|none|nan|#?n/a|#na", re.IGNORECASE)

# Arabic separators, dashes, primes and quotation marks, and what stands in for a degree sign.
_SIGNS = str.maketrans("\u066b\u066c\u060c\u2212\u2013\u2019\u2032\u2033\u201d\xba\u02da", ". ,--''\"\"°°")
_HOW = "give the decimal mark, as --decimal . or --decimal ,"
_PLAIN = re.compile(r"[-+]?(?:[0-9]+|[0-9]*\.(?:[0-9]{1,2}|[0-9]{4,})|0\.[0-9]+)")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?:[ '{other}]\d{{2,3}})*[ '{other}]\d{{3}})([{mark}]\d*)?(e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(
    r"([^\w\s.,+-]|[a-z]{3} |us\$)? ?([-+]?[.,]?\d(?:[\d .,']*\d)?(?:e[-+]?\d+)?) ?([^\d\s.,:'+-].*)?"
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([-+nsew]?) ?{_PART}(?:[ °d:]+(?:{_PART}(?:[ 'm:]+(?:{_PART} ?(?:"|'')?)?)?)?)? ?([nsew]?)"""
)
_TRUTH = dict.fromkeys(
    ["true", "yes", "y", "t", "on", "1", "x", "wahr", "ja", "vrai", "oui", "بله", *"✓✔☑✅√*•"], True
)
_TRUTH |= dict.fromkeys(
    ["false", "no", "n", "f", "off", "0", "falsch", "nein", "faux", "non", "خیر", *"-☐"], False
)


def tidy(text: str) -> str:
    """Text in lower case and Latin digits. Text that is too long for any value becomes "?"."""
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold() if len(text) <= 100 else "?"
    return "".join(str(unicodedata.decimal(c, c)) for c in text if unicodedata.category(c) != "Cf")


def is_blank(cell: Cell) -> bool:
    return bool(BLANK.fullmatch(cell)) if isinstance(cell, str) else cell is None or cell != cell


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, perhaps with a unit."""
    if isinstance(cell, str):
        return bool(_PLAIN.fullmatch(cell)) or bool(_marks(split_unit(cell)[0]))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Split a cell such as "10 min" or "£0.55" into the number, still as it is written, and the unit."""
    if not isinstance(cell, str):
        return cell, cell.unit if isinstance(cell, Formatted) else ""
    if _PLAIN.fullmatch(cell):
        return cell, ""
    found = _WITH_UNIT.fullmatch(text := tidy(cell))
    if found is None or not (found[1] or found[3]):
        return text, ""
    return found[2], " ".join(filter(None, [(found[1] or "").strip(), found[3]]))


def truth_of(cell: Cell) -> bool | None:
    return _TRUTH.get(tidy(str(cell)).removesuffix(".0").rstrip("\ufe0f"))


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [
        mark
        for mark, pattern in _WRITTEN.items()
        if (found := pattern.fullmatch(text)) and re.search(r"\d", found[1] + (found[2] or ""))
    ]


class Numbers:
    """Reads the numbers of one sheet, and raises `ValueError` with the cause. `notes` say what it assumed."""

    def __init__(
        self, cells: Callable[[], Iterable[Cell]], decimal: DecimalMark | None, leans_to_commas: bool
    ) -> None:
        self._cells, self._decimal, self._leans_to_commas = cells, decimal, leans_to_commas
        self.notes: dict[str, str] = {}

    def read(self, cell: Cell) -> float:
        """Read a number without a unit."""
        if isinstance(cell, str):
            value = float(cell) if self._decimal != "," and _PLAIN.fullmatch(cell) else self._of_text(cell)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = cell
        else:
            raise ValueError(f"should be a number, got {quote(str(cell))}")
        if not abs(value) <= MAX_MAGNITUDE:
            raise ValueError(
                f"should be a finite number within the limit of {MAX_MAGNITUDE:g}, got {quote(cell)}"
            )
        return float(value)

    def angle(self, cell: Cell, is_latitude: bool) -> float:
        """Read degrees, which have no thousands, and may come with minutes, seconds and a compass point."""
        if isinstance(cell, str) and _EITHER.fullmatch(text := tidy(cell)):
            return float(text.replace(",", "."))
        if not isinstance(cell, str) or _marks(text) or not (angle := _ANGLE.fullmatch(text)):
            return self.read(cell)
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups()[1:4])
        side = angle[1] + angle[5]
        if side not in ("", "-", "+", *("ns" if is_latitude else "ew")) or max(minutes, seconds) > 60:
            raise ValueError(f"{quote(cell)} is not a {'latitude' if is_latitude else 'longitude'}")
        return math.copysign(degrees + minutes / 60 + seconds / 3600, -1 if side in ("-", "s", "w") else 1)

    def require_plain_thousands(self, cells: Iterable[Cell]) -> None:
        """In one column with 950, "1.200" is hardly 1.2."""
        texts = [text_of(cell) for cell in cells]
        doubtful = [text for text in texts if _EITHER.fullmatch(text) and text[-4] == "." and text[-1] == "0"]
        has_whole = any(text.isdecimal() and len(text) in (2, 3) for text in texts)
        if doubtful and has_whole and self._decimal is None and self._marks_shown != {","}:
            text = doubtful[0]
            raise ValueError(
                f"{quote(text)} is ambiguous: {float(text):g} or {text.replace('.', '')}; {_HOW}"
            )

    def _of_text(self, cell: str) -> float:
        if not (marks := _marks(text := tidy(cell))):
            raise ValueError(f"should be a number, got {quote(cell)}")
        mark = self._mark_for(text, marks, cell)
        return float(re.sub(r"[ '.,]", lambda found: "." * (found[0] == mark), text))

    def _mark_for(self, text: str, marks: list[str], cell: str) -> str:
        if self._decimal is not None:
            if self._decimal not in marks:
                raise ValueError(f"{quote(cell)} is no number with the decimal mark {self._decimal!r}")
            return self._decimal
        if not _EITHER.fullmatch(text) or "\u066b" in cell:
            return marks[0]
        shown, whole = self._marks_shown, text[:-4] + text[-3:]
        if len(shown) == 1:
            [mark] = shown
            if mark != text[-4]:
                self.notes.setdefault(
                    "mark", f"{quote(cell)} is read as {whole}, since the decimal mark elsewhere is {mark!r}"
                )
            return mark
        if text[-4] == "," or shown:
            raise ValueError(f"{quote(cell)} is ambiguous: {text[:-4]}.{text[-3:]} or {whole}; {_HOW}")
        if self._leans_to_commas:
            self.notes.setdefault(
                "mark", f"{quote(cell)} is read as a decimal, not as {whole}; to be sure, {_HOW}"
            )
        return "."

    @cached_property
    def _marks_shown(self) -> set[str]:
        """The decimal marks that are shown by the numbers that can be read in one way only."""
        texts = {cell for cell in self._cells() if isinstance(cell, str) and ("." in cell or "," in cell)}
        return {marks[0] for text in texts if len(marks := _marks(split_unit(text)[0])) == 1}
