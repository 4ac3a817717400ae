"""What a running solve tells whoever is watching."""

from dataclasses import dataclass
from typing import Protocol

DEFAULT_GAP = 1e-6


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The one definition of the gap, for every solver and method."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(abs(objective), 1e-9)


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running solve. `best` is the solver's own figure; only the result is checked."""

    stage: str
    elapsed: float
    best: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.best, self.bound)


class Report(Protocol):
    """How a heuristic or a solver passes on a better objective or bound."""

    def __call__(self, best: float | None = None, bound: float | None = None) -> None: ...


def ignore(best: float | None = None, bound: float | None = None) -> None:
    """The report that goes nowhere."""
