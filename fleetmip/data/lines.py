"""Lines of a benchmark file that know where they came from, for errors that name the place."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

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


def lines_of(text: str, source: object) -> Iterator[Line]:
    """The lines that are not blank, stripped."""
    for position, line in enumerate(text.split("\n"), 1):
        if line.strip():
            yield Line(source, position, line.strip())
