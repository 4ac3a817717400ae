"""How one table refers to the sites of another: by their ids, or by another column, such as their names."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, islice
from typing import Any

from fleetmip.data.tables.shapes import DETAILS
from fleetmip.data.tables.sheet import Cell, Sheet, text_of
from fleetmip.data.tables.values import is_number
from fleetmip.support.errors import quote, suggest

_SUGGESTED_AMONG = 2000
_SAMPLE = 20_000  # cells
_SAMPLED_COLUMNS = 20


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


class Labels:
    """A label for each site. Two orders for one shop share a label."""

    def __init__(self, labels: Sequence[str], heading: str = "") -> None:
        self.labels = list(labels)
        #: The column that they come from, unless they are the ids.
        self.heading = heading
        self.distinct = list(dict.fromkeys(labels))
        self._known = set(labels)
        alike: dict[str, list[str]] = {}
        for label in self.distinct:
            alike.setdefault(_folded(label), []).append(label)
        self._only = {folded: own[0] for folded, own in alike.items() if len(own) == 1}

    @classmethod
    def used_in(cls, sheet: Sheet, sites: Sequence[Mapping[str, Any]]) -> "Labels":
        """The ids of the sites, or else their column of text of which the sheet has the most."""
        options = [cls([text_of(site.get("id", "")) for site in sites])]
        for heading in dict.fromkeys(heading for site in sites[:5] for heading in site.get(DETAILS) or ()):
            own = [(site.get(DETAILS) or {}).get(heading) or text_of(site.get("id", "")) for site in sites]
            options += (
                []
                if any(label[:1].isdigit() and label.replace(".", "").isdigit() for label in own)
                else [cls(own, heading)]
            )
        cells = (cell for row in sheet.rows for cell in row.cells if isinstance(cell, str))
        texts = set(islice(cells, _SAMPLE)) if len(options) > 1 else set()
        has_ids = options[0].count(
            cell for row in sheet.rows[:50] for cell in row.cells[:50] if isinstance(cell, str)
        )
        best = max(options, key=lambda option: option.count(texts))
        return best if best.count(texts) > 1 or not has_ids else options[0]

    def spelt(self, cell: Cell) -> str:
        """A cell's text, in the spelling of the one label that differs only in letter case or spaces."""
        text = text_of(cell)
        return text if text in self._known else self._only.get(_folded(text), text)

    def __contains__(self, cell: Cell) -> bool:
        return self.spelt(cell) in self._known

    def count(self, cells: Iterable[Cell]) -> int:
        """How many different labels are among the cells."""
        return len({self.spelt(cell) for cell in cells if cell != ""} & self._known)

    def unknown(self, name: str, kind: str = "site") -> str:
        advice = suggest(name, self.distinct) if len(self.distinct) <= _SUGGESTED_AMONG else ""
        return f"there is no {kind} {quote(name)}" + f"; {advice}" * advice.startswith("did")


def end_columns(sheet: Sheet, labels: Labels) -> tuple[int, ...]:
    """The two columns that name the ends of roads: by their labels, or by the names that they share."""
    width = min(max((len(row.cells) for row in sheet.rows), default=0), _SAMPLED_COLUMNS)
    texts = [
        {cell for row in sheet.rows if isinstance(cell := row.at(at), str) and cell and not is_number(cell)}
        for at in range(width)
    ]

    def merit(pair: tuple[int, ...]) -> int:
        first, second = (texts[at] for at in pair)
        return min(labels.count(first), labels.count(second)) if labels.labels else len(first & second)

    best = max(combinations(range(width), 2), key=merit, default=())
    return best if best and merit(best) else ()
