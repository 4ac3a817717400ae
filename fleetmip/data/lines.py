"""Lines of a file that know where they came from, for errors that name the place."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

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


class Origin(Protocol):
    def place(self, row: Any, name: str = "", entry: int = 0) -> str: ...


class Located(dict[str, Any]):
    """A record that can say where in a table each of its fields stood."""

    __slots__ = ("_origin", "row")

    def __init__(self, origin: Origin, row: Any) -> None:
        self._origin, self.row = origin, row

    def place(self, name: str = "", entry: int = 0) -> str:
        return self._origin.place(self.row, name, entry)


def with_lines(message: str, document: Mapping[str, Any], overridden: Collection[str]) -> str:
    """Turn a place such as `edges[3].to` in a message into `edges.csv: line 5, column 'To'`."""

    def located(path: re.Match[str]) -> str:
        steps: list[Any] = [int(step) if step.isdigit() else step for step in re.findall(r"\w+", path[0])]
        place, value = path[0], document
        for at, step in enumerate([*steps, ""] if steps[0] not in overridden else ()):
            rest = steps[at + 1 :]
            if isinstance(value, Located) and (at or step in value):
                place = value.place(step, *(entry for entry in rest[:1] if isinstance(entry, int)))
            elif isinstance(value, Rows) and step in range(len(value)):
                place = ": ".join(
                    [Path(str(value.source)).name, f"line {value.positions[step]}", *map(str, rest)]
                )
            try:
                value = value[step]
            except (LookupError, TypeError):
                break
        return path[0] if place == steps[0] else place

    return re.sub(r"(?<=[:;] )[a-z_]+(?:\[[0-9]+\]|\.[a-z_]+)*(?=:| \(id )", located, message)
