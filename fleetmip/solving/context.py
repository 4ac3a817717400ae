"""One call of `solve`: what it was given, how it is to be solved, and what has been found so far."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fleetmip.data.instance import Instance
from fleetmip.data.result import BendersCounts, ColumnCounts, CoreSetSize, ModelReport
from fleetmip.data.verdict import Plan
from fleetmip.models.formulation import Formulation, Model, Settings
from fleetmip.problems.base import Problem
from fleetmip.solving.method_choice import MethodChoice
from fleetmip.solving.options import Options
from fleetmip.solving.state import SolveState
from fleetmip.support.clock import Clock
from fleetmip.support.solver_log import Log

if TYPE_CHECKING:
    from fleetmip.heuristics.arc_rules import ArcRules
    from fleetmip.models.solvers.base import Limits, Solver


@dataclass
class SolveStats:
    """The fields of a result that say how it was reached. The methods fill them in as they go."""

    method: str
    method_reason: str | None = None
    stop_reason: str = "completed"
    message: str | None = None
    formulation: str | None = None
    solver: str | None = None
    heuristic: str | None = None
    iterations: int | None = None
    model: ModelReport | None = None
    benders: BendersCounts | None = None
    columns: ColumnCounts | None = None
    core_set: CoreSetSize | None = None


@dataclass(frozen=True)
class SolveContext:
    problem: Problem[Any]
    instance: Instance
    options: Options
    choice: MethodChoice
    clock: Clock
    state: SolveState
    stats: SolveStats
    #: The user's own model, whose rows redefine the problem.
    model: Model | None = None
    log: Log | None = None
    #: What the search is told of those rows.
    arc_rules: "ArcRules | None" = None

    def formulation(self, start: Plan | None = None) -> Formulation:
        """The chosen formulation, or its Benders master. A restricted one makes room for `start`."""
        create = self.problem.master if self.choice.method == "benders" else self.problem.formulation
        return create(self.choice.formulation)(self.instance, Settings(self.options.model_options, start))

    def apply_quick_bound(self) -> float | None:
        if (bound := self.problem.quick_bound(self.instance)) is not None:
            self.state.update_dual_bound(bound)
        return bound

    @cached_property
    def limits(self) -> "Limits":
        return replace(limits_of(self.options, self.choice), log=self.log)

    @cached_property
    def solver(self) -> "Solver":
        from fleetmip.models.solvers.registry import solver_named

        return solver_named(self.choice.solver)


def limits_of(options: Options, choice: MethodChoice) -> "Limits":
    from fleetmip.models.solvers.base import Limits

    return Limits(options.gap, choice.threads, options.seed, options.solver_options)
