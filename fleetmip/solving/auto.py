"""The method `auto`: a compact model or column generation where they pay, and else the search and an LP."""

from contextlib import suppress
from typing import Any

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

_FEW_CUSTOMERS = 8  # up to so many, the compact model is as quick as column generation
_MOST_FOR_COLUMNS = 400

_SIZING_SHARE = 0.05
_BOUND_SHARE = 0.4  # of the time, when there is only one thread for both
_HELPER_SHARE = 0.1  # of the time must be left for a second search to be worth starting


def solve(job: Job) -> None:
    space: Any = None if job.problem.route_space is None else job.problem.route_space.load()(job.instance)
    has_columns = space is not None and space.is_within(_MOST_FOR_COLUMNS)
    if has_columns and space.is_exact and space.sites - 1 > _FEW_CUSTOMERS and not _asks_for_a_model(job):
        _by_columns(job)
        if job.standing.best is None and not job.standing.infeasible and adopt_exact_method(job):
            milp.solve(job)
    elif adopt_exact_method(job):
        milp.solve(job, improve_start=True, brief=job.options.method == "milp")
    elif has_columns:
        _by_columns(job)
    else:
        search_and_relax(job)


def _asks_for_a_model(job: Job) -> bool:
    """Whoever names a formulation or a solver, or wants no heuristic, means it for a compact model."""
    options = job.options
    is_named = options.model_fields_set & {"formulation", "solver"} or options.solver_options
    return bool(is_named) or not options.warm_start


def _by_columns(job: Job) -> None:
    from fleetmip.solving import columns

    job.change(warm_start=True)
    columns.solve(job)


def search_and_relax(job: Job) -> None:
    job.facts["method"] = "heuristic"
    job.standing.prove(job.problem.quick_bound.load()(job.instance))
    if job.problem.relaxation is None:
        heuristic.solve(job, share=1 - _BOUND_SHARE)
        milp.bound_without_solver(job, job.standing.objective)
        return
    relaxation = job.problem.relaxation.load()(job.instance)
    is_relaxed = relaxation.size(_RELAXATION_SIZE, job.clock) <= _RELAXATION_SIZE
    if job.options.threads == 1:
        heuristic.solve(job, share=1 - _BOUND_SHARE * is_relaxed)
        if is_relaxed:
            job.standing.begin("bounding")
            _relax(job, relaxation)
        return
    helping, workers = job.clock.part(float("inf"), within=True), []

    def beside_the_search() -> None:
        if is_relaxed:
            _relax(job, relaxation)
        if job.options.iterations is None and helping.remaining > _HELPER_SHARE * job.options.time_limit:
            heuristic.improve(job, helping, helper=1)

    try:
        heuristic.solve(job, when_ready=lambda: workers.append(Worker(beside_the_search)))
    finally:
        helping.cut_short()
    job.standing.begin("bounding")
    with suppress(OutOfTime):
        workers[0].wait(job.clock)


def adopt_exact_method(job: Job) -> bool:
    """Make the job one for `milp` or `benders`, if either can pay."""
    options, problem, usual = job.options, job.problem, Options().formulation
    whole, master = formulation_for(job.instance, options), None
    if problem.masters and _leaves_room_for_scip(options):
        master = problem.masters[usual].load()(job.instance, Settings())
    # Whoever names another formulation, or leaves no other way to a bound, gets any model that can be built.
    is_asked_for = options.formulation != usual or (
        master is None and (not options.warm_start or problem.relaxation is None)
    )
    is_settled = not whole.has_true_cost  # no other method would answer its question
    if is_settled or (
        (is_asked_for or not (master and master.is_preferred)) and _fits(job, whole, is_asked_for)
    ):
        job.change(method="milp")
    elif master is not None and not job.clock.expired and _fits(job, master, not options.warm_start):
        job.change(method="benders", formulation=usual, solver="scip", threads=None)
    if is_asked_for and job.options.method != "milp":
        other = f"benders on {usual}" if job.options.method == "benders" else "the search"
        warn(f"the {options.formulation} model is too large to build, so {other} is used instead")
    return job.options.method != "auto"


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
