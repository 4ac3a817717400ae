"""The method `auto`: an exact method where it can pay, and else the search beside a relaxation."""

from contextlib import suppress

from fleetmip.modelling import formulation_for
from fleetmip.models.building import MAX_SIZE, build_model
from fleetmip.models.formulation import Blueprint, Formulation, Settings
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.registry import solver_named
from fleetmip.options import Options
from fleetmip.solving import heuristic, milp
from fleetmip.solving.job import Job
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import warn
from fleetmip.support.workers import Worker

_RELAXATION_SIZE = 250_000  # variables plus rows; a larger LP can take more than a minute

_SIZING_SHARE = 0.05
_BOUND_SHARE = 0.4  # of the time, when there is only one thread for both


def solve(job: Job) -> None:
    if adopt_exact_method(job):
        milp.solve(job, improve_start=True, brief=job.options.method == "milp")
    else:
        search_and_relax(job)


def search_and_relax(job: Job) -> None:
    job.facts["method"] = "heuristic"
    job.standing.prove(job.problem.quick_bound.load()(job.instance))
    if job.problem.relaxation is None:
        heuristic.solve(job, share=1 - _BOUND_SHARE)
        milp.bound_without_solver(job)
        return
    relaxation = job.problem.relaxation.load()(job.instance)
    if relaxation.size(_RELAXATION_SIZE, job.clock) > _RELAXATION_SIZE:
        heuristic.solve(job)
    elif job.options.threads == 1:
        heuristic.solve(job, share=1 - _BOUND_SHARE)
        job.standing.begin("bounding")
        _relax(job, relaxation)
    else:
        workers: list[Worker[None]] = []
        heuristic.solve(job, when_ready=lambda: workers.append(Worker(lambda: _relax(job, relaxation))))
        job.standing.begin("bounding")
        with suppress(OutOfTime):
            workers[0].wait(job.clock)


def adopt_exact_method(job: Job) -> bool:
    """Make the job one for `milp` or `benders`, if either can pay."""
    options, problem, usual = job.options, job.problem, Options().formulation
    master = None
    if problem.masters and _leaves_room_for_scip(options):
        master = problem.masters[usual].load()(job.instance, Settings())
    # Whoever names another formulation, or leaves no other way to a bound, gets any model that can be built.
    is_asked_for = options.formulation != usual or (
        master is None and (not options.warm_start or problem.relaxation is None)
    )
    whole = formulation_for(job.instance, options)
    is_settled = job.model is not None or not whole.has_true_cost  # no other method would answer its question
    is_considered = is_asked_for or master is None or not master.is_preferred
    if is_settled or (is_considered and _fits(job, whole, is_asked_for)):
        job.change(method="milp")
        return True
    decomposes = master is not None and not job.clock.expired and _fits(job, master, not options.warm_start)
    if is_asked_for:
        other = f"benders on {usual}" if decomposes else "the heuristic"
        warn(f"the {options.formulation} model is too large to build, so {other} is used instead")
    if decomposes:
        job.change(method="benders", formulation=usual, solver="scip", threads=None)
    return decomposes


def _fits(job: Job, formulation: Formulation, is_asked_for: bool) -> bool:
    limit = MAX_SIZE if is_asked_for else min(formulation.exact_size, MAX_SIZE)
    try:
        return formulation.size(limit, job.clock.part(max(_SIZING_SHARE * job.clock.remaining, 0.5))) <= limit
    except OutOfTime:
        return False  # a model that is slow even to size


def _leaves_room_for_scip(options: Options) -> bool:
    is_settled = "solver" in options.model_fields_set or options.solver_options
    return not is_settled or solver_named(options.solver).name == "scip"


def _relax(job: Job, relaxation: Blueprint) -> None:
    clock = job.clock
    with suppress(OutOfTime):
        compiled = compile_model(build_model(relaxation, clock), clock)
        answer = job.solver.solve(compiled.matrix.relaxed(), job.limits, clock)
        job.facts["solver"] = job.solver.name
        if answer.bound is not None:
            job.standing.prove(compiled.sign * answer.bound)
        elif answer.stop_reason == "infeasible":
            job.standing.infeasible = True
