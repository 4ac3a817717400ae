"""Work counted as if it were time, for choices that must come out the same on every run."""

from dataclasses import dataclass

#: Rough rates: steps of labelling, and cells of the dynamic programme, in a second.
STEPS_PER_SECOND, CELLS_PER_SECOND = 7e7, 1.5e8


@dataclass
class Effort:
    """It reads like a `Clock`, but never quite runs out."""

    limit: float
    elapsed: float = 0.0

    @property
    def remaining(self) -> float:
        return max(self.limit - self.elapsed, 0.1 * self.limit)
