"""What every heuristic is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from fleetmip.data.verdict import Plan
from fleetmip.support.clock import Clock
from fleetmip.support.progress import Report, ignore
from fleetmip.support.schema import Record

if TYPE_CHECKING:
    from fleetmip.heuristics.arc_rules import ArcRules

StopReason = Literal["time_limit", "interrupt", "iterations", "completed"]
SolutionCallback = Callable[[Sequence[Any]], None]


@dataclass(frozen=True)
class HeuristicTask:
    """What a heuristic is given. It should end once `stop_reason` gives one."""

    clock: Clock = field(default_factory=Clock)
    seed: int = 0
    iterations: int | None = None
    #: A valid plan to improve on.
    start: Plan | None = None
    #: An exact method follows, so a good plan soon is worth more than the last small gain.
    brief: bool = False
    report: Report = ignore
    #: Is shown good solutions along the way, if the heuristic has routes.
    on_solution: SolutionCallback | None = None
    #: The user's rows on arcs, for the built-in searches. Other heuristics may ignore them.
    arc_rules: "ArcRules | None" = None

    def stop_reason(self, done: int, is_stale: bool) -> StopReason | None:
        """Why to end after so many iterations, if at all. A count that was asked for overrules staleness."""
        if self.clock.expired:
            return self.clock.stop_reason
        if self.iterations is not None:
            return "iterations" if done >= self.iterations else None
        return "completed" if is_stale else None


@dataclass(frozen=True)
class HeuristicResult:
    """A heuristic's best plan, or None if it found none. The checker has yet to see it."""

    plan: Plan | None
    stop_reason: StopReason = "completed"
    iterations: int = 0


@dataclass(frozen=True)
class Heuristic:
    """A heuristic, as a `Problem` returns it."""

    #: `run(instance, parameters, task)` should return a first plan however little time it is given.
    run: Callable[[Any, Any, HeuristicTask], HeuristicResult]
    #: The schema of its `heuristic_options`, which `run` receives. By default it has none.
    parameters: type[Record] = Record
    #: Runs any compiled code once, so that compiling is over before the time is shared out.
    warm_up: Callable[[], object] | None = None
    #: The instance's extensions that it cannot honour, such as "penalty".
    refuses: tuple[str, ...] = ()
    #: Gives another heuristic for the instances that need one, and otherwise None.
    variant_for: Callable[[Any], "Heuristic | None"] | None = None

    def suited_to(self, instance: Any) -> "Heuristic":
        return (self.variant_for and self.variant_for(instance)) or self
