"""One model in one solver: its start going in, and its plan and bound coming out."""

from dataclasses import replace
from typing import Any

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import Verdict
from fleetmip.decomposition.checked import Refusal, solve_checked
from fleetmip.decomposition.master import Master
from fleetmip.decomposition.tangents import Tangents
from fleetmip.models.formulation import DoesNotFit
from fleetmip.models.matrix import Matrix
from fleetmip.models.problem_model import ProblemModel
from fleetmip.models.solvers.base import Answer
from fleetmip.solving.gate import Gate
from fleetmip.solving.job import Job
from fleetmip.solving.standing import SOLVER_TOLERANCE
from fleetmip.support.clock import Clock
from fleetmip.support.errors import warn


class ModelRun:
    def __init__(
        self, job: Job, problem: ProblemModel, setup_clock: Clock, offers_plans: bool = True
    ) -> None:
        """A model that lacks some of the own rows offers no plans, and is solved for its bound alone."""
        self._offers_plans = offers_plans
        self.job, self.problem, self.gate = job, problem, Gate(job, problem)
        self.formulation, self.compiled = problem.formulation, problem.compiled
        self.curves = self.formulation.curves(problem.model)
        self._constant = self.compiled.sign * job.instance.objective_origin * problem.has_true_cost
        self.matrix = self.without_origin(self.compiled.matrix)
        self._refusal: str | None = None
        self.limits = replace(
            job.limits,
            plain_branching=len(self.matrix.cost) <= self.formulation.plain_branching_columns,
            default_gap=self.formulation.default_gap,
        )
        self.solver = job.solver
        if isinstance(self.formulation, Master):
            counts = job.facts.setdefault("benders", {})
            counts["kind"] = self.formulation.cuts(setup_clock)
            self.solver = self.formulation.solver(problem.model, self.compiled, counts, setup_clock)
            self.solver.require(self.limits)

    def solve_relaxed(self, clock: Clock) -> Answer:
        answer = self.solver.solve(self.matrix.relaxed(), replace(self.limits, gap=None), clock)
        if (bound := self.in_model(answer.bound)) is not None:
            self.job.standing.prove(bound)
        return answer

    def admit(self, start: Verdict | None, quietly: bool = False) -> Floats | None:
        """Offer a plan if the model has room for it, and return a value for every column."""
        if start is None or start.plan is None:
            return None
        try:
            x = self.gate.columns(self.formulation.write(start.plan))
        except DoesNotFit as reason:
            fault: str | None = str(reason)
        else:
            ruling = self.gate.rule(x)
            breaks_a_row = ruling.point is None and ruling.verdict.valid
            if breaks_a_row and not isinstance(repaired := self.gate.repaired(x, ruling), Refusal):
                x, ruling = repaired, self.gate.rule(repaired)
            if ruling.point is not None:
                self.job.standing.offer(ruling.verdict)
                # On a shortened clock the true times are not the model's.
                first = np.where(np.isnan(x), ruling.point, x)
                return next((y for y in (ruling.point, first) if self.matrix.admits(y)), None)
            fault = ruling.fault
        if not quietly:
            warn(f"the warm start is dropped: {fault}")
            self.job.facts["model"]["warm_start"] = "dropped"
        if self.formulation.restriction:
            self.job.standing.forget_plan()  # whoever restricts a model wants that model's answer
        return None

    def solve(self, first: Floats | None) -> Answer:
        """The answer's `x`, if any, passes the gate."""
        self.job.standing.begin(self.job.solver.name)
        if self.curves is None:
            answer = self._solve_linear(self.matrix, first)
            points = [x for x in (answer.x, first) if x is not None]
            return replace(answer, x=min(points, key=self.matrix.objective, default=None))
        gap = self.limits.relative_gap  # half of it is left for the tangents' error
        self.limits = replace(self.limits, gap=self.limits.gap and gap / 2, default_gap=gap / 2)
        tangents = Tangents(self.curves, self.compiled)
        return tangents.solve(self.matrix, self._solve_linear, self._polished, self._passes, first, gap)

    def figures(self, answer: Answer) -> dict[str, Any]:
        objective = None if answer.x is None else self.in_model(self.matrix.objective(answer.x))
        return {"status": answer.status, "objective": objective, "bound": self.in_model(answer.bound)}

    def conclude(self, answer: Answer) -> None:
        """Pass on the plan, and whatever the answer proves of the problem."""
        job, standing, restriction = self.job, self.job.standing, self.problem.restriction
        status, objective, bound = self.figures(answer).values()
        job.facts["stop_reason"] = answer.stop_reason
        if answer.x is not None and (ruling := self.gate.rule(answer.x)).point is not None:
            if not self.problem.has_true_cost:
                standing.forget_plan()  # the user's objective decides, not the checker's price
            standing.offer(ruling.verdict)
            if bound is not None and ruling.verdict.objective is not None:
                # The solver's tolerances shift its objective and its bound alike.
                drift = ruling.verdict.objective - objective
                bound += drift if abs(drift) <= SOLVER_TOLERANCE * standing.size_of(objective) else 0.0

        if self._refusal is not None:
            job.facts["message"] = f"the solver's last solution was refused: {self._refusal}"
        if (doubt := self.solver.doubt(self.limits)) is not None:
            job.facts["message"] = doubt
        if restriction is None:
            self.prove(status, bound)
        elif status in ("optimal", "infeasible"):
            job.facts["stop_reason"] = "completed"
            job.facts["message"] = (
                f"{status} in the {self.formulation.name} model, but that model {restriction}, "
                "so this is no proof for the whole problem"
            )

    def prove(self, status: str, bound: float | None) -> None:
        """For a model that has every plan of the problem."""
        if status == "infeasible":
            self.job.standing.infeasible = True
            rows = "" if self.job.model is None else " that keeps the model's rows"
            self.job.facts["message"] = f"{self.job.solver.name} proved that there is no plan{rows}"
        elif bound is not None and self.problem.has_true_cost:
            self.job.standing.prove(bound)

    def _solve_linear(self, matrix: Matrix, first: Floats | None) -> Answer:
        def run(matrix: Matrix) -> Answer:
            return self.solver.solve(matrix, self.limits, self.job.clock, first, self._report)

        return solve_checked(matrix, run, self._judge)

    def _judge(self, x: Floats) -> Floats | Refusal:
        heights = None
        if self.curves is not None and self.problem.own is not None:
            heights = np.isin(np.arange(len(x)), [self.compiled.column[id(h)] for h in self.curves.heights])
        judged = self.gate.judge(x, heights)
        self._refusal = None
        if isinstance(judged, Refusal):
            ruling = self.gate.rule(x)
            self._refusal = ruling.fault
            if ruling.point is not None and self.problem.has_true_cost and self._offers_plans:
                self.job.standing.offer(ruling.verdict)  # it is a plan at another price, and time may run out
        return judged

    def _passes(self, x: Floats) -> bool:
        return self.problem.own is None or self.gate.rule(x).point is not None

    def _polished(self, x: Floats) -> Floats | None:
        """It may break the user's rows. Their variables keep their values."""
        verdict = self.gate.rule(x).verdict
        if not verdict.valid or verdict.plan is None:
            return None
        plan = self.formulation.polished(verdict.plan)
        if self.problem.own is None:
            return self.gate.columns(self.formulation.write(plan))
        better = self.gate.true_columns(plan, x)
        return np.where(np.isnan(better), x, better)

    def _report(self, best: float | None = None, bound: float | None = None) -> None:
        if self.problem.has_true_cost:
            is_a_plan = self.curves is None and self._offers_plans  # under tangents it is no plan's profit
            self.job.standing.report(
                self.in_model(best) if is_a_plan else None,
                None if self.problem.restriction else self.in_model(bound),
            )

    def without_origin(self, matrix: Matrix) -> Matrix:
        """The solver must not see the constant that the clock's origin adds, or it would count in its gap."""
        return replace(matrix, offset=matrix.offset - self._constant)

    def in_model(self, value: float | None) -> float | None:
        """A solver's objective or bound, as the model counts it."""
        return None if value is None else self.compiled.sign * (value + self._constant)
