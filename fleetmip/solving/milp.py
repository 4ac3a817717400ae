"""The method `milp`: one formulation, one solver, and a warm start."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import Verdict
from fleetmip.decomposition.checked import solve_checked
from fleetmip.modelling import formulation_for
from fleetmip.models import values
from fleetmip.models.building import build_model, origin_of, require_buildable
from fleetmip.models.formulation import DoesNotFit, Model, NotAPlan
from fleetmip.models.matrix import Matrix, compile_model
from fleetmip.models.solvers.base import Answer, Limits
from fleetmip.solving.job import Job
from fleetmip.solving.standing import SOLVER_TOLERANCE
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import ModelTooLargeError, listing, warn
from fleetmip.support.workers import Worker

_START_SHARE = 0.25  # of the time, at most, goes to the heuristic
_SIZING_SECONDS = 1.0  # even under a tiny limit, a model that is too large is refused
_VETTING_SECONDS = 1.0  # and a start is tested against the user's rows


def solve(job: Job, improve_start: bool = False) -> None:
    options, standing = job.options, job.standing
    origin = None if job.model is None else origin_of(job.model)
    formulation = formulation_for(job.instance, options) if origin is None else origin.formulation
    job.facts |= {"method": "milp", "formulation": formulation.name, "solver": job.solver.name}
    job.facts["model"] = {"status": "unknown", "objective": None, "bound": None, "warm_start": "none"}
    if origin is None:
        with suppress(OutOfTime):  # building will tell
            require_buildable(formulation, job.clock.part(_SIZING_SECONDS))
    if origin is None or origin.has_its_objective(job.model):
        standing.prove(job.problem.quick_bound.load()(job.instance))
    else:
        warn("the model's objective was changed, so no bound is given for the problem's own objective")
    if options.warm_start and (standing.best is None or improve_start):
        from fleetmip.solving.heuristic import search  # Numba is not loaded unless it is needed

        search(job, _START_SHARE, brief=True)

    start = standing.best
    if start is not None:
        job.facts["model"]["warm_start"] = "unconfirmed"
    standing.begin("building")
    if job.model is not None:
        standing.forget_plan()  # until it is known to keep the user's rows
        clock = job.clock.part(max(job.clock.remaining, _VETTING_SECONDS))
        _Milp(job, job.model, clock).solve(start)
        return
    formulation = formulation_for(job.instance, options, None if start is None else start.plan)
    try:
        model = Worker(lambda: build_model(formulation, job.clock)).wait(job.clock)
    except ModelTooLargeError as error:  # only now, because it had to make room for the start
        job.facts |= {"stop_reason": "completed", "message": str(error)}
        return
    _Milp(job, model, job.clock).solve(start)


class _Milp:
    def __init__(self, job: Job, model: Model, setup_clock: Clock) -> None:
        self.job, self.model, self.setup_clock = job, model, setup_clock
        self.origin = origin_of(model)
        self.formulation = self.origin.formulation
        self.compiled = Worker(lambda: compile_model(model, setup_clock)).wait(setup_clock)
        self.matrix = self.compiled.matrix
        self.has_true_cost = self.origin.has_its_objective(model)
        self.refusal: str | None = None

    def solve(self, start: Verdict | None) -> None:
        job, standing = self.job, self.job.standing
        first = None if start is None else self._start_columns(start)
        if first is not None:
            standing.offer(self._verdict(first))
        elif start is not None:
            job.facts["model"]["warm_start"] = "dropped"
            if self.formulation.restriction:
                standing.forget_plan()  # whoever restricts a model wants that model's answer

        limits = replace(
            job.limits, plain_branching=len(self.matrix.cost) <= self.formulation.plain_branching_columns
        )

        def run(matrix: Matrix) -> Answer:
            return job.solver.solve(matrix, limits, job.clock, first, self._report)

        standing.begin(job.solver.name)
        answer = solve_checked(self.matrix, run, self._is_plan)
        if first is not None:
            job.facts["model"]["warm_start"] = answer.start
        points = [x for x in (answer.x, first) if x is not None]
        self._conclude(answer, min(points, key=self.matrix.objective, default=None))

    def _start_columns(self, start: Verdict) -> Floats | None:
        """A value for every column, or None if the model has no room for this plan."""
        assert start.plan is not None
        matrix = self.matrix
        try:
            x = values.to_columns(
                self.model, self.compiled, self.formulation.write(start.plan), self.origin.variables
            )
        except DoesNotFit as reason:
            warn(f"the warm start is dropped: {reason}")
            return None
        known = ~np.isnan(x)
        if known.all() and matrix.admits(x):
            return x
        # The user's variables need values, or their rows need other charges or loads along the same routes.
        clock = self.setup_clock.part(max(_START_SHARE * self.setup_clock.remaining, _VETTING_SECONDS))
        fixed = matrix.with_fixed(known & matrix.integer, x)
        if (fixed.lower <= fixed.upper).all():
            completed = self.job.solver.solve(fixed, Limits(threads=self.job.options.threads), clock).x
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

    def _is_plan(self, x: Floats) -> bool:
        violations = self._verdict(x).violations
        self.refusal = violations[0] if violations else None
        return not violations

    def _report(self, best: float | None = None, bound: float | None = None) -> None:
        if self.has_true_cost:
            self.job.standing.report(
                self._signed(best), None if self.formulation.restriction else self._signed(bound)
            )

    def _signed(self, value: float | None) -> float | None:
        return None if value is None else self.compiled.sign * value

    def _conclude(self, answer: Answer, x: Floats | None) -> None:
        job, standing, restriction = self.job, self.job.standing, self.formulation.restriction
        objective, bound = (
            None if x is None else self._signed(self.matrix.objective(x)),
            self._signed(answer.bound),
        )
        status = {"gap": "optimal", "infeasible": "infeasible"}.get(
            answer.stop_reason, "unknown" if x is None else "feasible"
        )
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
