"""What a checker says of a plan."""

from dataclasses import dataclass, field
from typing import Any

from fleetmip.support.html import table_of_values

#: A plan is plain JSON data; each problem's page in the docs gives its keys.
Plan = dict[str, Any]

#: A limit may be passed by this share of itself, which covers rounding in floating point.
TOLERANCE = 1e-9

#: Models, bounds and proofs widen a limit by this factor, to cover whatever the checker allows.
SLACK = 1 + 2 * TOLERANCE


@dataclass(frozen=True)
class Verdict:
    """The objective of a plan and every rule that it breaks.

    `plan` is the checked plan with its details filled in. It and `objective` are None where there is
    nothing to evaluate, as when a stop is not in the instance.
    """

    objective: float | None
    violations: list[str]
    breakdown: dict[str, float] = field(default_factory=dict)
    plan: Plan | None = field(default=None, repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def _repr_html_(self) -> str:
        faults = {f"violation {number}": text for number, text in enumerate(self.violations[:10], 1)}
        title = "valid" if self.valid else f"invalid: {len(self.violations)} violation(s)"
        return table_of_values(title, {"objective": self.objective, **self.breakdown, **faults})

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "objective": self.objective,
            "violations": self.violations,
            "breakdown": self.breakdown,
            "plan": self.plan,
        }
