"""The check between a model's solution and a result: its plan's true values must keep the user's rows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.no_good_cuts import NoGood, solve_exactly
from fleetmip.models import values
from fleetmip.models.formulation import DoesNotFit, NotAPlan, Values
from fleetmip.models.matrix import Matrix
from fleetmip.models.origin import origin_of
from fleetmip.models.problem_model import ProblemModel
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.registry import solver_named
from fleetmip.solving.context import SolveContext
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import SolverFailure, listing

CHECKING_SECONDS = 1.0  # even under a tiny limit or after Ctrl-C, a plan is tested against the user's rows
_COMPLETION_SHARE = 0.25


@dataclass(frozen=True)
class CheckedSolution:
    verdict: Verdict
    #: If the plan passes: its true values, and values for the user's variables.
    point: Floats | None = None
    #: If it does not, why.
    fault: str | None = None
    #: Whether it is certain that no values of the open variables would let this very plan pass.
    is_certain: bool = True


class SolutionCheck:
    def __init__(self, context: SolveContext, problem: ProblemModel) -> None:
        self._job, self._problem, self._formulation = context, problem, problem.formulation
        self._matrix = problem.compiled.matrix
        self._last: tuple[bytes, CheckedSolution] | None = None

    def columns(self, solution: Values) -> Floats:
        """A solution as a value for each column, with NaN for the user's variables."""
        problem = self._problem
        x = values.to_columns(problem.model, problem.compiled, solution, origin_of(problem.model).variables)
        return np.where(problem.is_ours, x, np.nan)

    def true_columns(self, plan: Plan, x: Floats) -> Floats:
        """The true value of each column under a plan that has the whole numbers of x."""
        return self.columns(self._formulation.true_values(plan, self._values(x)))

    def of(self, x: Floats) -> CheckedSolution:
        """Check a solution, which may hold NaN for the user's variables.

        The same point often comes by several times running.
        """
        if self._last is None or self._last[0] != x.tobytes():
            self._last = x.tobytes(), self._of(x)
        return self._last[1]

    def accept_or_cut(self, x: Floats, heights: Bools | None = None) -> Floats | NoGood:
        """Accept a point, repair it or give its no-good cut.

        `heights` are columns that count at the solver's values for now.
        """
        checked = self.of(x) if heights is None else self._of(x, heights)
        if not checked.verdict.valid:
            return NoGood(self._problem.is_ours, not self._could_be_mended(checked.verdict))
        if checked.point is not None:
            blamed = self._formulation.miscosted_by(self._values(x))
            return x if blamed is None else NoGood(self._named([blamed]))
        return self.repaired(x, checked, heights)

    def completed(self, x: Floats) -> Floats | NoGood:
        """The true values of a solution's plan, with the best values for the user's variables."""
        checked = self.of(self.columns(self._formulation.write(self._formulation.read(self._values(x)))))
        return NoGood(self._problem.is_ours, checked.is_certain) if checked.point is None else checked.point

    def repaired(self, x: Floats, checked: CheckedSolution, heights: Bools | None = None) -> Floats | NoGood:
        """A plan that breaks the user's rows may keep them on the same routes, at other prices or places."""
        assert self._problem.own is not None
        choices = self._named(self._formulation.continuous_choices)
        decisions = self._named(self._formulation.decisions) & self._matrix.integer & ~choices
        if not (self._problem.own.columns & choices).any():
            return NoGood(decisions, checked.is_certain)
        answer = solve_for_the_rest(self._job, self._matrix, decisions, x)
        if answer.x is not None and self._of(answer.x, heights).point is not None:
            return answer.x
        return NoGood(decisions, answer.stop_reason == "infeasible")

    def _of(self, x: Floats, heights: Bools | None = None) -> CheckedSolution:
        solution, formulation = self._values(x), self._formulation
        try:
            plan = formulation.read(solution)
        except NotAPlan as fault:
            return CheckedSolution(Verdict(None, [str(fault)]), fault=str(fault))
        checked = self._of_plan(plan, solution, x, heights)
        if checked.point is not None or not checked.verdict.valid:
            return checked
        literal = formulation.read_literally(solution)
        return checked if literal == plan else self._of_plan(literal, solution, x, heights)

    def _of_plan(self, plan: Plan, solution: Values, x: Floats, heights: Bools | None) -> CheckedSolution:
        verdict, own = self._job.state.check(plan), self._problem.own
        if not verdict.valid or verdict.plan is None:
            return CheckedSolution(verdict, fault=verdict.violations[0])
        if own is None:
            return CheckedSolution(verdict, x)
        try:
            true = self.columns(self._formulation.true_values(verdict.plan, solution))
        except DoesNotFit as reason:
            return CheckedSolution(verdict, fault=str(reason), is_certain=False)
        if heights is not None:
            true[heights] = x[heights]
        is_open = np.isnan(true) | self._named(self._formulation.auxiliaries)
        is_exact = self._matrix.integer | ~(is_open | self._named(self._formulation.continuous_choices))
        point = np.where(is_open, x, true)
        if not np.isnan(point).any() and not own.broken_by(point, is_exact):
            return CheckedSolution(verdict, point)

        is_settled = abs(own.matrix.rows) @ is_open == 0
        if broken := own.only(is_settled).broken_by(np.nan_to_num(point), is_exact):
            return CheckedSolution(verdict, fault=f"it breaks {listing(broken, 3)}")
        answer = self._completed(point, is_open)
        if answer.x is not None and not own.broken_by(answer.x, is_exact):
            return CheckedSolution(verdict, answer.x)
        fault = f"it breaks {listing(own.only(~is_settled).names, 3, ' or ')}"
        return CheckedSolution(verdict, fault=fault, is_certain=answer.stop_reason == "infeasible")

    def _completed(self, point: Floats, is_open: Bools) -> Answer:
        """Find values for the user's variables, and for those of ours that the plan leaves open."""
        assert self._problem.own is not None
        own, is_ours = self._problem.own, self._problem.is_ours
        if (own.columns & is_open & is_ours).any():
            return solve_for_the_rest(self._job, self._matrix, ~is_open, point)
        return solve_for_the_rest(self._job, own.matrix, is_ours, point)

    def _could_be_mended(self, verdict: Verdict) -> bool:
        """Whether other quantities would make a plan of the same whole numbers."""
        if verdict.plan is None or self._formulation.curves(self._problem.model) is None:
            return False
        return self._job.state.check(self._formulation.polished(verdict.plan)).valid

    def _values(self, x: Floats) -> Values:
        return values.to_values(self._problem.compiled, np.where(self._problem.is_ours, x, 0.0))

    def _named(self, names: Iterable[str]) -> Bools:
        is_named = np.zeros(len(self._matrix.cost), dtype=bool)
        for name in names:
            if name in origin_of(self._problem.model).variables:
                is_named[self._problem.compiled.columns_of(self._problem.model.component(name))] = True
        return is_named


def solve_for_the_rest(context: SolveContext, matrix: Matrix, fixed: Bools, x: Floats) -> Answer:
    """Solve for the columns that are not fixed. Rows that hold fixed columns alone are left out."""
    seconds = max(_COMPLETION_SHARE * context.clock.remaining, CHECKING_SECONDS)
    clock = Clock(CHECKING_SECONDS) if context.clock.interrupted else context.clock.part(seconds)
    solver, limits = solver_named("highs"), Limits(threads=context.options.threads)
    matrix = matrix.only_rows(abs(matrix.rows) @ ~fixed > 0)
    try:
        return solve_exactly(matrix, lambda rest: solver.solve(rest, limits, clock), fixed, x)
    except SolverFailure:  # as when the user's objective is unbounded
        if not matrix.cost.any():
            return Answer("solver_limit")
        return solve_for_the_rest(context, matrix.without_cost(), fixed, x)
