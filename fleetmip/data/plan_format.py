"""A foreign file format for plans."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from fleetmip.data.verdict import Plan


class StatedPlan(NamedTuple):
    plan: Plan
    #: What the file says that the plan costs, and the unit of that figure's last digit.
    objective: float | None
    precision: float


@dataclass(frozen=True)
class PlanFormat:
    name: str
    suffix: str
    recognises: Callable[[str], bool]
    #: From the instance, the text and its source.
    parse: Callable[[Any, str, object], StatedPlan]
    #: From the instance, a checked plan and its objective.
    render: Callable[[Any, Plan, float], str]
