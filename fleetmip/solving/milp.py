"""The method `milp`: one formulation, one solver, and a warm start. `benders` takes the same steps."""

from contextlib import suppress

from fleetmip.modelling import formulation_for
from fleetmip.models.building import build_model, require_buildable
from fleetmip.models.formulation import Formulation
from fleetmip.models.problem_model import as_built
from fleetmip.solving.heuristic import search
from fleetmip.solving.job import Job
from fleetmip.solving.model_run import ModelRun
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import ModelTooLargeError
from fleetmip.support.workers import Worker

START_SHARE = 0.25  # of the time, at most, goes to making a start
_BOUND_SHARE = 0.2
_SIZING_SECONDS = 1.0  # even under a tiny limit, a model that is too large is refused


def solve(job: Job, improve_start: bool = False, brief: bool = True) -> None:
    prepare(job, improve_start, brief)
    start = job.standing.best
    job.standing.begin("building")
    try:
        run = run_for(job, formulation_for(job.instance, job.options, None if start is None else start.plan))
    except ModelTooLargeError as error:  # only now, because it had to make room for the start
        job.facts |= {"stop_reason": "completed", "message": str(error)}
        return
    answer = run.solve(first := run.admit(start))
    job.facts["model"] |= run.figures(answer) | ({} if first is None else {"warm_start": answer.start})
    run.conclude(answer)


def run_for(job: Job, formulation: Formulation) -> ModelRun:
    clock = job.clock
    return ModelRun(job, Worker(lambda: as_built(build_model(formulation, clock), clock)).wait(clock), clock)


def prepare(job: Job, improve_start: bool = False, brief: bool = True) -> None:
    """Refuse a model that is too large, and get a first bound and a start."""
    standing, formulation = job.standing, formulation_for(job.instance, job.options)
    announce(job, formulation)
    with suppress(OutOfTime):  # building will tell
        require_buildable(formulation, job.clock.part(_SIZING_SECONDS))
    standing.prove(job.problem.quick_bound.load()(job.instance))
    if job.options.warm_start and (standing.best is None or improve_start):
        search(job, START_SHARE, brief)
    if standing.best is not None:
        job.facts["model"]["warm_start"] = "unconfirmed"
    bound_without_solver(job, standing.objective)


def announce(job: Job, formulation: Formulation) -> None:
    job.facts |= {"method": job.options.method, "formulation": formulation.name, "solver": job.solver.name}
    job.facts["model"] = {"status": "unknown", "objective": None, "bound": None, "warm_start": "none"}


def bound_without_solver(job: Job, objective: float | None) -> None:
    """For a solver that may not finish even its first LP. `objective` is that of any plan."""
    if job.problem.dual_bound is not None and objective is not None:
        job.standing.begin("bounding")
        with suppress(OutOfTime):
            clock = job.clock.part(_BOUND_SHARE * job.clock.remaining)
            if (bound := job.problem.dual_bound.load()(job.instance, objective, clock)) is not None:
                job.standing.prove(bound)
