"""One call of solve: what it was given, and what the methods have made of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fleetmip.data.instance import Instance
from fleetmip.instances import problem_of
from fleetmip.models.formulation import Model
from fleetmip.options import Options
from fleetmip.problems import Problem
from fleetmip.solving.standing import Standing
from fleetmip.support.clock import Clock

if TYPE_CHECKING:
    from fleetmip.models.solvers.base import Limits, Solver


@dataclass
class Job:
    instance: Instance
    options: Options
    clock: Clock
    standing: Standing
    #: The user's own model, whose rows redefine the problem.
    model: Model | None = None
    #: Fields of the result, filled in by the methods as they go.
    facts: dict[str, Any] = field(default_factory=dict)

    def change(self, **options: Any) -> None:
        self.options = self.options.model_copy(update=options)
        for derived in ("limits", "solver"):
            vars(self).pop(derived, None)

    @property
    def problem(self) -> Problem:
        return problem_of(self.instance)

    @property
    def heuristic_name(self) -> str:
        return self.options.heuristic or next(iter(self.problem.heuristics))

    @cached_property
    def limits(self) -> "Limits":
        from fleetmip.models.solvers.base import Limits

        options = self.options
        return Limits(options.gap, options.threads, options.seed, options.solver_options)

    @cached_property
    def solver(self) -> "Solver":
        """Raises unless the solver is there and can honour every option."""
        from fleetmip.models.solvers.registry import solver_named

        solver = solver_named(self.options.solver)
        solver.require(self.limits)
        return solver
