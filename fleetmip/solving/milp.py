"""The method `milp`: one formulation, one solver, and a warm start. `benders` takes the same steps."""

from contextlib import suppress

from fleetmip.modelling import formulation_for
from fleetmip.models.building import build_model, origin_of, require_buildable
from fleetmip.solving.heuristic import search
from fleetmip.solving.job import Job
from fleetmip.solving.model_run import START_SHARE, VETTING_SECONDS, ModelRun
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import ModelTooLargeError, warn
from fleetmip.support.workers import Worker

_BOUND_SHARE = 0.2
_SIZING_SECONDS = 1.0  # even under a tiny limit, a model that is too large is refused


def solve(job: Job, improve_start: bool = False, brief: bool = True) -> None:
    prepare(job, improve_start, brief)
    start = job.standing.best
    job.standing.begin("building")
    if job.model is not None:
        job.standing.forget_plan()  # until it is known to keep the user's rows
        ModelRun(job, job.model, job.clock.part(max(job.clock.remaining, VETTING_SECONDS))).solve(start)
        return
    formulation = formulation_for(job.instance, job.options, None if start is None else start.plan)
    try:
        model = Worker(lambda: build_model(formulation, job.clock)).wait(job.clock)
    except ModelTooLargeError as error:  # only now, because it had to make room for the start
        job.facts |= {"stop_reason": "completed", "message": str(error)}
        return
    ModelRun(job, model, job.clock).solve(start)


def prepare(job: Job, improve_start: bool = False, brief: bool = True) -> None:
    """Refuse a model that is too large, and get a first bound and a start."""
    options, standing = job.options, job.standing
    origin = None if job.model is None else origin_of(job.model)
    formulation = formulation_for(job.instance, options) if origin is None else origin.formulation
    job.facts |= {"method": options.method, "formulation": formulation.name, "solver": job.solver.name}
    job.facts["model"] = {"status": "unknown", "objective": None, "bound": None, "warm_start": "none"}
    if origin is None:
        with suppress(OutOfTime):  # building will tell
            require_buildable(formulation, job.clock.part(_SIZING_SECONDS))
    if is_bounded := origin is None or origin.has_its_objective(job.model):
        standing.prove(job.problem.quick_bound.load()(job.instance))
    else:
        warn("the model's objective was changed, so no bound is given for the problem's own objective")
    if options.warm_start and (standing.best is None or improve_start):
        search(job, START_SHARE, brief)
    if standing.best is not None:
        job.facts["model"]["warm_start"] = "unconfirmed"
    if is_bounded:
        bound_without_solver(job)


def bound_without_solver(job: Job) -> None:
    """For a solver that may not finish even its first LP."""
    dual_bound, objective = job.problem.dual_bound, job.standing.objective
    if dual_bound is not None and objective is not None:
        job.standing.begin("bounding")
        with suppress(OutOfTime):
            bound = dual_bound.load()(
                job.instance, objective, job.clock.part(_BOUND_SHARE * job.clock.remaining)
            )
            if bound is not None:
                job.standing.prove(bound)
