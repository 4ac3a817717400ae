"""What a running solve tells whoever is watching."""

from dataclasses import dataclass
from typing import Protocol

DEFAULT_GAP = 1e-6


def relative_gap(objective: float | None, bound: float | None, origin: float = 0.0) -> float | None:
    """The one definition of the gap, for every solver and method. The objective counts from `origin`."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(abs(objective - origin), 1e-9)


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running solve. `best` is the solver's own figure; only the result is checked."""

    stage: str
    elapsed: float
    best: float | None = None
    bound: float | None = None
    #: What the origin of the clock adds to both figures.
    origin: float = 0.0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.best, self.bound, self.origin)


class Report(Protocol):
    """How a heuristic or a solver passes on a better objective or bound."""

    def __call__(self, best: float | None = None, bound: float | None = None) -> None: ...


def ignore(best: float | None = None, bound: float | None = None) -> None:
    """The report that goes nowhere."""
