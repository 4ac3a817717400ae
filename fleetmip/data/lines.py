"""Lines of a file that know where they came from, for errors that name the place."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fleetmip.support.errors import InputError, quote


@dataclass(frozen=True)
class Line:
    source: object
    position: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: line {self.position}: {cause}")

    def words(self, *columns: str) -> list[str]:
        """The line's words, which must be one for each named column."""
        words = self.text.split()
        if len(words) != len(columns):
            raise self.error(f"expected {len(columns)} values ({', '.join(columns)}), found {len(words)}")
        return words

    def number(self, word: str, meaning: str, least: float = -math.inf) -> float:
        try:
            value = math.nan if "_" in word else float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"{meaning} should be a number, got {quote(word)}")
        if value < least:
            raise self.error(f"{meaning} should be at least {least:g}, got {word}")
        return value

    def whole(self, word: str, meaning: str) -> int:
        if not (value := self.number(word, meaning, least=0)).is_integer():
            raise self.error(f"{meaning} should be a whole number, got {word}")
        return int(value)


def lines_of(text: str, source: object) -> Iterator[Line]:
    """The lines that are not blank, stripped."""
    for position, line in enumerate(text.split("\n"), 1):
        if line.strip():
            yield Line(source, position, line.strip())


class Rows(list[dict[str, Any]]):
    """A list of an instance that remembers the file and the lines that it was read from."""

    def __init__(self, source: object) -> None:
        self.source = source
        self.positions: list[int] = []

    def add(self, position: int, row: dict[str, Any]) -> None:
        self.positions.append(position)
        self.append(row)


def with_lines(message: str, document: Mapping[str, Any]) -> str:
    """Turn a place such as `edges[3].to` in a message into `edges.csv: line 5: to`."""

    def located(place: re.Match[str]) -> str:
        rows = document.get(place[1])
        if not isinstance(rows, Rows) or int(place[2]) >= len(rows):
            return place[0]
        return f"{Path(str(rows.source)).name}: line {rows.positions[int(place[2])]}{': ' * bool(place[3])}"

    return re.sub(r"(?<=[:;] )(\w+)\[(\d+)\](\.?)", located, message)
