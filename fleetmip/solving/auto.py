"""The method `auto`: the exact model where it can pay, and else the search beside a relaxation."""

from contextlib import suppress

from fleetmip.modelling import formulation_for
from fleetmip.models.building import MAX_SIZE, build_model
from fleetmip.models.matrix import compile_model
from fleetmip.options import Options
from fleetmip.solving import heuristic, milp
from fleetmip.solving.job import Job
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import warn
from fleetmip.support.workers import Worker

# In variables plus rows. Past the first, branching gains less than a longer search does; past the
# second, the LP can take more than a minute.
_EXACT_SIZE = 12_000
_RELAXATION_SIZE = 250_000

_SIZING_SHARE = 0.05
_BOUND_SHARE = 0.4  # of the time, when there is only one thread for both


def solve(job: Job) -> None:
    if job.model is not None or _suits_exact_model(job):
        milp.solve(job, improve_start=True)
        return
    job.facts["method"] = "heuristic"
    job.standing.prove(job.problem.quick_bound.load()(job.instance))
    if job.problem.relaxation.load()(job.instance).size(_RELAXATION_SIZE, job.clock) > _RELAXATION_SIZE:
        heuristic.solve(job)
    elif job.options.threads == 1:
        heuristic.solve(job, share=1 - _BOUND_SHARE)
        job.standing.begin("bounding")
        _relax(job)
    else:
        workers: list[Worker[None]] = []
        heuristic.solve(job, when_ready=lambda: workers.append(Worker(lambda: _relax(job))))
        job.standing.begin("bounding")
        with suppress(OutOfTime):
            workers[0].wait(job.clock)


def _suits_exact_model(job: Job) -> bool:
    """Naming another formulation, or forgoing the heuristic, asks for the model if it can be built."""
    options = job.options
    is_asked_for = options.formulation != Options().formulation or not options.warm_start
    limit = MAX_SIZE if is_asked_for else _EXACT_SIZE
    try:
        clock = job.clock.part(max(_SIZING_SHARE * job.clock.remaining, 0.5))
        suits = formulation_for(job.instance, options).size(limit, clock) <= limit
    except OutOfTime:
        suits = False  # a model that is slow even to size
    if is_asked_for and not suits:
        warn(f"the {options.formulation} model is too large to build, so the heuristic is used instead")
    return suits


def _relax(job: Job) -> None:
    clock = job.clock
    with suppress(OutOfTime):
        compiled = compile_model(build_model(job.problem.relaxation.load()(job.instance), clock), clock)
        answer = job.solver.solve(compiled.matrix.relaxed(), job.limits, clock)
        job.facts["solver"] = job.solver.name
        if answer.bound is not None:
            job.standing.prove(compiled.sign * answer.bound)
        elif answer.stop_reason == "infeasible":
            job.standing.infeasible = True
