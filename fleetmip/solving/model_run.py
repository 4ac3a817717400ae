"""One built model in one solver: its start going in, and its plan and bound coming out."""

from dataclasses import replace

import numpy as np

from fleetmip.data.geometry import Bools, Floats
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.checked import solve_checked
from fleetmip.decomposition.master import Master
from fleetmip.decomposition.tangents import Tangents
from fleetmip.models import values
from fleetmip.models.building import origin_of
from fleetmip.models.formulation import DoesNotFit, Model, NotAPlan
from fleetmip.models.matrix import Matrix, compile_model
from fleetmip.models.solvers.base import Answer, Limits
from fleetmip.solving.job import Job
from fleetmip.solving.standing import SOLVER_TOLERANCE
from fleetmip.support.clock import Clock
from fleetmip.support.errors import listing, warn
from fleetmip.support.workers import Worker

START_SHARE = 0.25  # of the time, at most, goes to making a start
VETTING_SECONDS = 1.0  # even under a tiny limit, a start is tested against the user's rows


class ModelRun:
    def __init__(self, job: Job, model: Model, setup_clock: Clock) -> None:
        self.job, self.model, self.setup_clock = job, model, setup_clock
        self.origin = origin_of(model)
        self.formulation = self.origin.formulation
        with self.formulation.linear(model):
            self.compiled = Worker(lambda: compile_model(model, setup_clock)).wait(setup_clock)
        self.curves = self.formulation.curves(model)
        self.matrix = self.compiled.matrix
        self.has_true_cost = self.formulation.has_true_cost and self.origin.has_its_objective(model)
        self.refusal: str | None = None
        self.limits = replace(
            job.limits,
            plain_branching=len(self.matrix.cost) <= self.formulation.plain_branching_columns,
            default_gap=self.formulation.default_gap,
        )
        self.solver = job.solver
        if isinstance(self.formulation, Master):
            counts = job.facts.setdefault("benders", {})
            counts["kind"] = self.formulation.cuts(setup_clock)
            self.solver = self.formulation.solver(model, self.compiled, counts, setup_clock)
            self.solver.require(self.limits)

    def solve_relaxed(self, clock: Clock) -> Answer:
        answer = self.solver.solve(self.matrix.relaxed(), replace(self.limits, gap=None), clock)
        if answer.bound is not None:
            self.job.standing.prove(self.compiled.sign * answer.bound)
        return answer

    def solve(self, start: Verdict | None) -> None:
        job, standing = self.job, self.job.standing
        first = None if start is None else self._start_columns(start)
        if first is not None:
            standing.offer(self._verdict(first))
        elif start is not None:
            job.facts["model"]["warm_start"] = "dropped"
            if self.formulation.restriction:
                standing.forget_plan()  # whoever restricts a model wants that model's answer

        standing.begin(job.solver.name)
        if self.curves is None:
            answer = self._solve_linear(self.matrix, first)
            points = [x for x in (answer.x, first) if x is not None]
            answer = replace(answer, x=min(points, key=self.matrix.objective, default=None))
        else:
            gap = self.limits.relative_gap  # half of it is left for the tangents' error
            self.limits = replace(self.limits, gap=self.limits.gap and gap / 2, default_gap=gap / 2)
            tangents = Tangents(self.curves, self.compiled)
            answer = tangents.solve(self.matrix, self._solve_linear, self._polished, first, gap)
        if first is not None:
            job.facts["model"]["warm_start"] = answer.start
        self._conclude(answer)

    def _solve_linear(self, matrix: Matrix, first: Floats | None) -> Answer:
        def run(matrix: Matrix) -> Answer:
            return self.solver.solve(matrix, self.limits, self.job.clock, first, self._report)

        return solve_checked(matrix, run, self._to_blame)

    def _columns(self, plan: Plan) -> Floats:
        return values.to_columns(
            self.model, self.compiled, self.formulation.write(plan), self.origin.variables
        )

    def _polished(self, x: Floats) -> Floats | None:
        """It may break the user's rows. Their variables keep their values."""
        verdict = self._verdict(x)
        if not verdict.valid or verdict.plan is None:
            return None
        better = self._columns(self.formulation.polished(verdict.plan))
        return np.where(np.isnan(better), x, better)

    def _start_columns(self, start: Verdict) -> Floats | None:
        """A value for every column, or None if the model has no room for this plan."""
        assert start.plan is not None
        matrix = self.matrix
        try:
            x = self._columns(start.plan)
        except DoesNotFit as reason:
            warn(f"the warm start is dropped: {reason}")
            return None
        known = ~np.isnan(x)
        if known.all() and matrix.admits(x):
            return x
        # The user's variables need values, or their rows need other charges or loads along the same routes.
        clock = self.setup_clock.part(max(START_SHARE * self.setup_clock.remaining, VETTING_SECONDS))
        fixed = matrix.with_fixed(known & matrix.integer, x)
        if (fixed.lower <= fixed.upper).all():
            completed = self.solver.solve(fixed, Limits(threads=self.job.options.threads), clock).x
            if completed is not None and matrix.admits(completed):
                return completed
        broken = [self.compiled.constraints[row].name for row in matrix.broken_rows(x)]
        broken += [
            f"the bounds of {self.compiled.variables[k].name}" for k in matrix.broken_columns(x) if known[k]
        ]
        warn(f"the warm start is dropped: it breaks {listing(broken, 3) or 'a row with added variables'}")
        return None

    def _verdict(self, x: Floats) -> Verdict:
        try:
            return self.job.standing.check(self.formulation.read(values.to_values(self.compiled, x)))
        except NotAPlan as fault:
            return Verdict(None, [str(fault)])

    def _to_blame(self, x: Floats) -> Bools | None:
        violations = self._verdict(x).violations
        self.refusal = violations[0] if violations else None
        if violations:
            return np.ones(len(x), dtype=bool)
        if (name := self.formulation.misprices(values.to_values(self.compiled, x))) is None:
            return None
        if self.job.model is None:  # it is a plan all the same, and time may run out before there is another
            self.job.standing.offer(self._verdict(x))
        return np.isin(np.arange(len(x)), self.compiled.columns_of(self.model.component(name)))

    def _report(self, best: float | None = None, bound: float | None = None) -> None:
        if self.has_true_cost:
            self.job.standing.report(
                None if self.curves else self._signed(best),  # under tangents it is no plan's profit
                None if self.formulation.restriction else self._signed(bound),
            )

    def _signed(self, value: float | None) -> float | None:
        return None if value is None else self.compiled.sign * value

    def _conclude(self, answer: Answer) -> None:
        job, standing, restriction, x = self.job, self.job.standing, self.formulation.restriction, answer.x
        objective, bound = (
            None if x is None else self._signed(self.matrix.objective(x)),
            self._signed(answer.bound),
        )
        status = answer.status
        job.facts["model"] |= {"status": status, "objective": objective, "bound": bound}
        job.facts["stop_reason"] = answer.stop_reason
        if x is not None:
            if not self.has_true_cost:
                standing.forget_plan()  # the user's objective decides, not the checker's price
            verdict = self._verdict(x)
            standing.offer(verdict)
            values.load(self.compiled, x)
            if objective is not None and bound is not None and verdict.objective is not None:
                # The solver's tolerances shift its objective and its bound alike.
                drift = verdict.objective - objective
                bound += drift if abs(drift) <= SOLVER_TOLERANCE * abs(objective) else 0.0

        if self.refusal is not None:
            job.facts["message"] = f"the checker refused the solver's last solution: {self.refusal}"
        if restriction is None:
            standing.infeasible = answer.stop_reason == "infeasible"
            if standing.infeasible:
                rows = "" if job.model is None else " that keeps the model's rows"
                job.facts["message"] = f"{job.solver.name} proved that there is no plan{rows}"
            elif bound is not None and self.has_true_cost:
                standing.prove(bound)
        elif status in ("optimal", "infeasible"):
            job.facts["stop_reason"] = "completed"
            job.facts["message"] = (
                f"{status} in the {self.formulation.name} model, but that model {restriction}, "
                "so this is no proof for the whole problem"
            )
