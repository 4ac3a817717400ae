"""The best objective that a benchmark file states for itself."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

#: The key under which a reader passes it on in a document. No JSON file can hold such a value.
KEY = "stated_value"


@dataclass(frozen=True)
class StatedValue:
    value: float
    #: The digits after the point.
    decimals: int
    #: Why a plan might beat it, with the setting to try.
    likely_cause: str = "either that value is not the optimum, or the file is meant to be read in another way"

    @classmethod
    def at_start_of(cls, text: str) -> "StatedValue | None":
        found = re.match(r"\s*(\d{1,15}(?:\.(\d{1,15}))?)(?![\w.])", text)
        return cls(float(found[1]), len(found[2] or "")) if found else None

    def under(self, settings: Iterable[str]) -> "StatedValue":
        """The same value for the instance with some fields replaced, which are then the likely cause."""
        if not (names := ", ".join(settings)):
            return self
        return replace(self, likely_cause=f"the likely cause is your setting of {names}")

    def remark_on(self, objective: float) -> str | None:
        """A warning if a cost is lower by more than the rounding of the stated one, and else None."""
        if objective >= self.value - max(0.5 * 10.0**-self.decimals, 1e-6 * self.value):
            return None
        stated = f"{self.value:.{self.decimals}f}"
        return (
            f"the objective {objective:.10g} is below the {stated} that the file states; {self.likely_cause}"
        )
