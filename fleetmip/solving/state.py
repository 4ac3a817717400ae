"""The best plan and bound of a solve so far. Every plan enters through the checker."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from fleetmip.data.instance import Instance
from fleetmip.data.result import Status
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.problems.registry import problem_of
from fleetmip.support.clock import Clock
from fleetmip.support.errors import warn
from fleetmip.support.progress import DEFAULT_GAP, Progress, relative_gap
from fleetmip.support.solver_log import Log

#: How far, relatively, a solver's figures may be from exact ones.
SOLVER_TOLERANCE = 1e-6


class SolveState:
    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        watcher: Callable[[Progress], object] | None,
        log: Log | None = None,
    ) -> None:
        problem = problem_of(instance)
        self._instance, self._clock, self._watcher = instance, clock, watcher
        self._log = log
        self._checker = problem.check
        self._sign = -1 if problem.maximises else 1
        self._lock = threading.RLock()
        self._bounds: list[float] = []
        self._shown = Progress("starting", 0.0, origin=instance.objective_origin)
        self._checked: tuple[Plan, Verdict] | None = None
        self.incumbent: Verdict | None = None
        self.infeasible = False
        #: A further test that a valid plan must pass, such as the user's rows.
        self.admits: Callable[[Plan], bool] = lambda plan: True
        #: Every figure that was shown.
        self.history: list[Progress] = []
        #: Raised by the watcher, perhaps inside a solver's callback, where it would be lost.
        self.watcher_error: BaseException | None = None

    def check(self, plan: Plan) -> Verdict:
        """Run the checker.

        Its last verdict is kept, since the same plan often comes by several times running.
        """
        if (checked := self._checked) is None or checked[0] != plan:
            checked = self._checked = plan, self._checker(self._instance, plan)
        return checked[1]

    def update_incumbent(self, verdict: Verdict) -> None:
        """Keep a plan if it is valid and the best so far."""
        if not (verdict.valid and self._improves(verdict.objective, self.objective)):
            return
        is_admitted = verdict.plan is None or self.admits(verdict.plan)
        with self._lock:
            if is_admitted and self._improves(verdict.objective, self.objective):
                self.incumbent = verdict
                self._write(f"a checked plan of {verdict.objective:.10g}")
                self.report(best=verdict.objective)

    def drop_incumbent(self) -> None:
        self.incumbent = None
        self._show(replace(self._shown, best=None))

    def update_dual_bound(self, bound: float) -> None:
        """Note a bound that holds for the whole problem."""
        self._bounds.append(bound)
        self.report(bound=bound)

    @property
    def objective(self) -> float | None:
        return None if self.incumbent is None else self.incumbent.objective

    def size_of(self, objective: float) -> float:
        """What tolerances on this objective are relative to."""
        return abs(objective - self._instance.objective_origin)

    def is_settled(self, gap: float | None) -> bool:
        """Whether the plan is proven optimal, or the problem infeasible."""
        if (objective := self.objective) is None:
            return self.infeasible
        allowed = (DEFAULT_GAP if gap is None else gap) * self.size_of(objective)
        return any(abs(objective - bound) <= allowed for bound in self._bounds)

    def conclude(self, gap: float) -> tuple[Status, float | None]:
        """The status and the bound. A claim that the checked plan refutes is not passed on."""
        sign, objective = self._sign, self.objective
        bounds = sorted(self._bounds, key=lambda bound: sign * bound)
        if objective is None:
            return ("infeasible", None) if self.infeasible else ("unknown", bounds[-1] if bounds else None)
        if self.infeasible:
            warn("the solver called the model infeasible, but the plan is valid; check the scale of the data")
        size, origin = self.size_of(objective), self._instance.objective_origin
        rounding = 1e-12 * size + 4 * math.ulp(origin)
        while bounds and sign * (bounds[-1] - objective) > SOLVER_TOLERANCE * size + rounding + 1e-12:
            warn(f"the bound {bounds.pop():.10g} is dropped, since the checked plan is better than it")
        if not bounds:
            return "feasible", None
        bound = objective if sign * (objective - bounds[-1]) <= rounding else bounds[-1]
        return "optimal" if (
            relative_gap(objective, bound, origin) or 0.0
        ) <= gap + 1e-12 else "feasible", bound

    def begin(self, stage: str) -> None:
        with self._lock:
            self._show(replace(self._shown, stage=stage))
            self._write(stage)

    def report(self, best: float | None = None, bound: float | None = None) -> None:
        """Show a figure to the watcher. Nothing reported here reaches the result."""
        with self._lock:
            if self._improves(best, self._shown.best):
                self._show(replace(self._shown, best=best))
            if bound is not None and (self._shown.bound is None or self._improves(self._shown.bound, bound)):
                self._show(replace(self._shown, bound=bound))

    def _write(self, event: str) -> None:
        if self._log is not None:
            self._log(f"fleetmip: {self._clock.elapsed:.2f} s: {event}\n")

    def _improves(self, value: float | None, other: float | None) -> bool:
        return value is not None and (other is None or self._sign * value < self._sign * other)

    def _show(self, progress: Progress) -> None:
        self._shown = replace(progress, elapsed=self._clock.elapsed)
        self.history.append(self._shown)
        if self._watcher is not None and self.watcher_error is None:
            try:
                self._watcher(self._shown)
            except BaseException as error:
                self.watcher_error = error
                self._clock.interrupt()
