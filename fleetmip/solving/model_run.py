"""One model in one solver: its start going in, and its plan and bound coming out."""

from dataclasses import replace

import numpy as np

from fleetmip.data.result import ModelReport
from fleetmip.data.verdict import Verdict
from fleetmip.decomposition.no_good_cuts import NoGood, solve_with_no_good_cuts
from fleetmip.decomposition.outer_approximation import OuterApproximation
from fleetmip.models.formulation import DoesNotFit
from fleetmip.models.matrix import Matrix
from fleetmip.models.problem_model import ProblemModel
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.solving.context import SolveContext
from fleetmip.solving.solution_check import SolutionCheck
from fleetmip.solving.state import SOLVER_TOLERANCE
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import warn


class ModelRun:
    def __init__(
        self, context: SolveContext, problem: ProblemModel, setup_clock: Clock, offers_plans: bool = True
    ) -> None:
        """A model that lacks some of the user's rows offers no plans, and is solved for its bound alone."""
        self._offers_plans = offers_plans
        self.context, self.problem, self.check = context, problem, SolutionCheck(context, problem)
        self.formulation, self.compiled = problem.formulation, problem.compiled
        self.curves = self.formulation.curves(problem.model)
        self._constant = self.compiled.sign * context.instance.objective_origin * problem.has_true_cost
        if context.instance.objective_origin and not problem.has_its_objective:
            self._constant = self.compiled.matrix.offset  # it may hold any multiple of the origin
        self.matrix = self.without_origin(self.compiled.matrix)
        self._last_fault: str | None = None
        self.limits = replace(
            context.limits,
            plain_branching=len(self.matrix.cost) <= self.formulation.plain_branching_columns,
            default_gap=self.formulation.default_gap,
        )
        self._gap, self.solver = self.limits.relative_gap, context.solver
        self._nodes: int | None = None
        if context.log is not None and self.compiled.sign < 0:
            context.log("fleetmip: the solver minimises, and so shows the profit with the opposite sign\n")
        if context.choice.method == "benders":
            from fleetmip.solving.benders import benders_solver  # only this method needs SCIP

            self.solver = benders_solver(context, problem, self.check, setup_clock)
            self.solver.require(self.limits)

    def solve_relaxed(self, clock: Clock) -> Answer:
        answer = self.solver.solve(self.matrix.relaxed(), replace(self.limits, gap=None), clock)
        if (bound := self.in_model(answer.bound)) is not None:
            self.context.state.update_dual_bound(bound)
        return answer

    def admit(self, start: Verdict | None, quietly: bool = False) -> Floats | None:
        """Offer a plan if the model has room for it, and return a value for every column."""
        if start is None or start.plan is None:
            return None
        try:
            x = self.check.columns(self.formulation.write(start.plan))
        except DoesNotFit as reason:
            fault: str | None = str(reason)
        else:
            checked = self.check.of(x)
            breaks_a_row = checked.point is None and checked.verdict.valid
            if breaks_a_row and not isinstance(repaired := self.check.repaired(x, checked), NoGood):
                x, checked = repaired, self.check.of(repaired)
            if checked.point is not None:
                self.context.state.update_incumbent(checked.verdict)
                # On a shortened clock the true times are not the model's.
                first = np.where(np.isnan(x), checked.point, x)
                return next((y for y in (checked.point, first) if self.matrix.admits(y)), None)
            fault = checked.fault
        if not quietly:
            warn(f"the warm start is dropped: {fault}")
            self.report["warm_start"] = "dropped"
        if self.formulation.restriction:
            self.context.state.drop_incumbent()  # whoever restricts a model wants that model's answer
        return None

    def solve(self, first: Floats | None) -> Answer:
        """The answer's `x`, if any, has passed the `SolutionCheck`."""
        self.context.state.begin(self.context.solver.name)
        if self.curves is None:
            answer = self._solve_linear(self.matrix, first)
            points = [x for x in (answer.x, first) if x is not None]
            return replace(answer, x=min(points, key=self._value_of, default=None))
        gap = self._gap  # half of it is left for the tangents' error
        self.limits = replace(self.limits, gap=self.limits.gap and gap / 2, default_gap=gap / 2)
        approximation = OuterApproximation(self.curves, self.compiled)
        return approximation.solve(self.matrix, self._solve_linear, self._polished, self._passes, first, gap)

    def at_true_values(self, answer: Answer) -> Answer:
        """What an answer says of the user's objective over all plans, with its solution's true values."""
        x = None if answer.x is None else self.check.of(answer.x).point
        bound = None if self.problem.shortfall else answer.bound
        is_proven = answer.stop_reason == "infeasible" and not self.problem.shortfall
        if x is not None and bound is not None:
            value = self.matrix.objective(x)
            scaling = Scaling.of(self.matrix)
            drift = SOLVER_TOLERANCE * (
                float(abs(self.matrix.cost) @ abs(x - scaling.shift)) + 1e-2 * scaling.cost
            )
            is_proven = abs(value - bound) <= self._gap * abs(value) + drift
            bound = min(bound, value) if is_proven or bound < value else None
        is_refuted = answer.stop_reason in ("gap", "infeasible") and not is_proven
        if is_refuted:
            self.context.stats.message = (
                "there is no proof, since the plan's true values do not meet the bound"
            )
        return replace(
            answer, stop_reason="solver_limit" if is_refuted else answer.stop_reason, x=x, bound=bound
        )

    def _value_of(self, x: Floats) -> float:
        point = None if self.problem.has_its_objective else self.check.of(x).point
        return self.matrix.objective(x if point is None else point)

    @property
    def report(self) -> ModelReport:
        assert self.context.stats.model is not None
        return self.context.stats.model

    def record(self, answer: Answer, had_start: bool, matrix: Matrix | None = None) -> None:
        """Enter the solver's figures in `result.model`. `matrix` is what was solved, if not this run's."""
        solved = matrix or self.matrix
        objective = None if answer.x is None else solved.objective(answer.x)
        self.report["status"] = answer.status
        self.report["objective"], self.report["bound"] = self.in_model(objective), self.in_model(answer.bound)
        self.report["variables"], self.report["binaries"] = len(solved.cost), int(solved.binary.sum())
        self.report["rows"], self.report["nonzeros"] = len(solved.row_lower), int(solved.rows.count_nonzero())
        self.report["nodes"] = self._nodes
        if had_start:
            self.report["warm_start"] = answer.start

    def conclude(self, answer: Answer) -> None:
        """Pass on the plan, and whatever the answer proves of the problem."""
        context, state, restriction = self.context, self.context.state, self.problem.restriction
        status, bound = answer.status, self.in_model(answer.bound)
        context.stats.stop_reason = answer.stop_reason
        if answer.x is not None and (checked := self.check.of(answer.x)).point is not None:
            if not self.problem.has_true_cost:
                state.drop_incumbent()  # the user's objective decides, not the checker's
            state.update_incumbent(checked.verdict)
            objective = self.in_model(self.matrix.objective(answer.x))
            if bound is not None and objective is not None and checked.verdict.objective is not None:
                # The solver's tolerances shift its objective and its bound alike.
                drift = checked.verdict.objective - objective
                bound += drift if abs(drift) <= SOLVER_TOLERANCE * state.size_of(objective) else 0.0

        if self._last_fault is not None:
            context.stats.message = f"the solver's last solution was refused: {self._last_fault}"
        if answer.doubt is not None and status != "optimal":
            refusal = "" if self._last_fault is None else f"; {context.stats.message}"
            context.stats.message = f"there is no proof, since {answer.doubt}{refusal}"
        if (doubt := self.solver.doubt(self.limits)) is not None:
            context.stats.message = doubt
        if restriction is None:
            self.update_dual_bound(status, bound)
        elif status in ("optimal", "infeasible"):
            context.stats.stop_reason = "completed"
            context.stats.message = (
                f"{status} in the {self.formulation.name} model, but that model {restriction}, "
                "so this is no proof for the whole problem"
            )

    def update_dual_bound(self, status: str, bound: float | None) -> None:
        """Pass on a bound or infeasibility, for a model that has every plan of the problem."""
        if status == "infeasible":
            self.context.state.infeasible = True
            rows = "" if self.context.model is None else " that keeps the model's rows"
            self.context.stats.message = f"{self.context.solver.name} proved that there is no plan{rows}"
        elif bound is not None and self.problem.has_true_cost:
            self.context.state.update_dual_bound(bound)

    def counted(self, answer: Answer) -> Answer:
        """Add the answer's nodes to those of the earlier rounds, and return it."""
        if answer.nodes is not None:
            self._nodes = (self._nodes or 0) + answer.nodes
        return answer

    def _solve_linear(self, matrix: Matrix, first: Floats | None) -> Answer:
        def run(matrix: Matrix) -> Answer:
            return self.counted(
                self.solver.solve(matrix, self.limits, self.context.clock, first, self._show_progress)
            )

        return solve_with_no_good_cuts(matrix, run, self._accept_or_cut)

    def _accept_or_cut(self, x: Floats) -> Floats | NoGood:
        heights = None
        if self.curves is not None and self.problem.own is not None:
            heights = np.isin(np.arange(len(x)), [self.compiled.column[id(h)] for h in self.curves.heights])
        judged = self.check.accept_or_cut(x, heights)
        self._last_fault = None
        if isinstance(judged, NoGood):
            checked = self.check.of(x)
            self._last_fault = checked.fault
            if checked.point is not None and self.problem.has_true_cost and self._offers_plans:
                # It is a plan, though at another cost, and time may run out before a better one comes.
                self.context.state.update_incumbent(checked.verdict)
        return judged

    def _passes(self, x: Floats) -> bool:
        return self.problem.own is None or self.check.of(x).point is not None

    def _polished(self, x: Floats) -> Floats | None:
        """The point with the best prices for the same routes.

        It may break the user's rows. Their variables keep their values.
        """
        verdict = self.check.of(x).verdict
        if not verdict.valid or verdict.plan is None:
            return None
        plan = self.formulation.polished(verdict.plan)
        if self.problem.own is None:
            return self.check.columns(self.formulation.write(plan))
        better = self.check.true_columns(plan, x)
        return np.where(np.isnan(better), x, better)

    def _show_progress(self, best: float | None = None, bound: float | None = None) -> None:
        if self.problem.has_true_cost:
            is_a_plan = self.curves is None and self._offers_plans  # under tangents it is no plan's profit
            self.context.state.report(
                self.in_model(best) if is_a_plan else None,
                None if self.problem.restriction else self.in_model(bound),
            )

    def without_origin(self, matrix: Matrix) -> Matrix:
        """The solver must not see the constant that the clock's origin adds, or it would count in its gap."""
        return replace(matrix, offset=matrix.offset - self._constant)

    def in_model(self, value: float | None) -> float | None:
        """A solver's objective or bound, as the model counts it."""
        return None if value is None else self.compiled.sign * (value + self._constant)
