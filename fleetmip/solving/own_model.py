"""Solving a model that the user may have edited. No plan reaches the result but through the gate."""

from dataclasses import replace

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import Verdict
from fleetmip.decomposition.tangents import Tangents
from fleetmip.models import values
from fleetmip.models.edits import Edits
from fleetmip.models.formulation import NotAPlan
from fleetmip.models.matrix import Matrix
from fleetmip.models.origin import origin_of
from fleetmip.models.problem_model import ProblemModel, as_edited
from fleetmip.models.solvers.base import Answer
from fleetmip.solving import milp
from fleetmip.solving.gate import VETTING_SECONDS
from fleetmip.solving.heuristic import search
from fleetmip.solving.job import Job
from fleetmip.solving.model_run import ModelRun
from fleetmip.solving.standing import Standing
from fleetmip.support.clock import Clock
from fleetmip.support.errors import SolverFailure, warn
from fleetmip.support.workers import Worker


def solve(job: Job, start: Verdict | None) -> None:
    improve_start = job.options.method == "auto"
    if improve_start:
        job.change(method="milp")
    milp.announce(job, origin_of(job.model).formulation)
    job.standing.begin("building")
    setup_clock = job.clock.part(max(job.clock.remaining, VETTING_SECONDS))
    edits, problem = Worker(lambda: _read(job, setup_clock)).wait(setup_clock)
    if edits.has_its_objective:
        job.standing.prove(job.problem.quick_bound.load()(job.instance))
    else:
        warn("the model's objective was changed, so no bound is given for the problem's own objective")
    run = ModelRun(job, problem, setup_clock)
    first = _warm_start(run, start, improve_start)

    if edits.is_weakened:
        first = _solve_as_it_stands(run, edits, first)
        if job.standing.is_settled(job.options.gap) or job.clock.expired:
            return
        answer = run.solve(first)
    else:
        answer = run.solve(first)
        job.facts["model"] |= run.figures(answer) | ({} if first is None else {"warm_start": answer.start})
        if answer.x is not None and (point := run.gate.rule(answer.x).point) is not None:
            shown = point if problem.has_true_cost else answer.x
            values.load(edits.compiled, shown if problem.places is None else shown[problem.places])
    run.conclude(answer)

    is_open = not (job.standing.is_settled(job.options.gap) or job.clock.expired)
    if is_open and problem.relaxation and problem.has_true_cost and not problem.formulation.restriction:
        relaxed = ModelRun(job, problem.relaxation, job.clock, offers_plans=False)
        figures = relaxed.figures(relaxed.solve(None))
        relaxed.prove(figures["status"], figures["bound"])


def _read(job: Job, clock: Clock) -> tuple[Edits, ProblemModel]:
    with origin_of(job.model).formulation.linear(job.model):
        edits = Edits(job.model, clock)
    return edits, as_edited(edits, clock)


def _warm_start(run: ModelRun, start: Verdict | None, improve: bool) -> Floats | None:
    """The heuristic knows nothing of the own rows, so its plans are kept apart until they pass the gate."""
    job = run.job
    apart = Standing(job.instance, job.clock, lambda progress: job.standing.begin(progress.stage))
    if start is not None:
        apart.offer(start)
    first = run.admit(apart.best)
    given = apart.best
    if job.options.warm_start and (given is None or improve):
        search(replace(job, standing=apart), milp.START_SHARE, brief=True)
        if (
            apart.best is not given
            and (better := run.admit(apart.best, quietly=given is not None)) is not None
        ):
            first = better
    if first is not None:
        job.facts["model"]["warm_start"] = "unconfirmed"
    if run.problem.has_its_objective:
        milp.bound_without_solver(job, apart.objective)
    return first


def _solve_as_it_stands(run: ModelRun, edits: Edits, first: Floats | None) -> Floats | None:
    """For `result.model`, with no cut of ours. Returns the best start for the restored model."""
    job, problem, compiled = run.job, run.problem, edits.compiled
    formulation, matrix = edits.origin.formulation, run.without_origin(compiled.matrix)
    start = None if first is None else first[problem.places]
    start = start if start is not None and matrix.admits(start) else None

    def solve(matrix: Matrix, start: Floats | None) -> Answer:
        return job.solver.solve(matrix, run.limits, job.clock, start)

    job.standing.begin(job.solver.name)
    try:
        if formulation.settings.quadratic and (curves := formulation.curves(edits.model)) is not None:
            answer = Tangents(curves, compiled).solve(
                matrix, solve, lambda x: None, lambda x: True, start, run.limits.relative_gap
            )
        else:
            answer = solve(matrix, start)
    except SolverFailure as failure:  # without our rows it may well be unbounded
        warn(f"the model as it stands was not solved: {failure}")
        return first
    bound = run.in_model(answer.bound)
    job.facts["stop_reason"] = answer.stop_reason
    job.facts["model"] |= {"status": answer.status, "bound": bound, "warm_start": answer.start}
    if not problem.restriction and problem.formulation.settings == formulation.settings:
        run.prove(answer.status, bound)
    if answer.x is None:
        return first

    values.load(compiled, answer.x)
    try:
        solution = values.to_values(compiled, np.where(edits.is_ours, answer.x, 0.0))
        verdict = job.standing.check(formulation.read(solution))
    except NotAPlan as fault:
        verdict = Verdict(None, [f"the solution is not a plan: {fault}"])
    job.facts["model"] |= {
        "objective": run.in_model(matrix.objective(answer.x)),
        "checker": {"valid": verdict.valid, "objective": verdict.objective, "violations": verdict.violations},
    }
    points = [
        x for x in (first, run.admit(verdict, quietly=True) if verdict.valid else None) if x is not None
    ]
    return min(points, key=run.matrix.objective, default=None)
