"""`fleetmip.solve`."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from fleetmip.checking import verdict_on
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Verdict
from fleetmip.instances import problem_of
from fleetmip.models.formulation import Model
from fleetmip.options import Options, configure
from fleetmip.result import Result, result_for
from fleetmip.solving.heuristic import solve as solve_heuristically
from fleetmip.solving.job import Job
from fleetmip.solving.standing import Standing
from fleetmip.solving.vetting import vet
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import InputError, SolverFailure, listing, warn
from fleetmip.support.files import PathLike
from fleetmip.support.memory import collector_paused
from fleetmip.support.progress import DEFAULT_GAP, Progress, relative_gap

_LEAST_SECONDS = 0.2
_MODULES = {"auto": "auto", "milp": "milp", "benders": "milp", "columns": "columns", "heuristic": "heuristic"}


def solve(
    instance: Instance,
    *,
    method: str | None = None,
    formulation: str | None = None,
    solver: str | None = None,
    heuristic: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    warm_start: bool | None = None,
    start: Mapping[str, Any] | Result | PathLike | None = None,
    station_copies: int | None = None,
    cuts: str | None = None,
    core_set: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    heuristic_options: Mapping[str, Any] | None = None,
    config: PathLike | None = None,
    model: Model | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve an instance. An option that is not given comes from the `config` file, or else has its default.

    `model` is one that `build` returned, perhaps with rows added; the result then speaks of the problem
    with those rows. `progress` is called, possibly from another thread, whenever a figure improves.
    Ctrl-C ends the solve and returns the best plan so far, with the stop reason "interrupt".
    """
    given = {name: value for name, value in locals().items() if name in Options.model_fields}
    problem_of(instance)
    options = configure(config, **given)
    if options.problem not in (None, instance.problem):
        raise InputError(
            f"{config}: problem: is {options.problem!r}, but the instance is {instance.problem!r}"
        )
    clock = Clock(options.time_limit)
    with clock.catching_ctrl_c(), collector_paused():
        return run(
            instance.replace(**options.set) if options.set else instance, options, clock, model, progress
        )


def run(
    instance: Instance,
    options: Options,
    clock: Clock,
    model: Model | None = None,
    watcher: Callable[[Progress], object] | None = None,
) -> Result:
    job = Job(instance, options, clock, Standing(instance, clock, watcher), model)
    vet(job)
    job.facts["method"] = job.options.method
    for remark in job.problem.remarks.load()(instance) if job.problem.remarks else ():
        warn(remark)
    if obstacles := job.problem.obstacles.load()(instance):
        job.standing.infeasible = True
        job.facts["message"] = listing(obstacles, separator="; ")
    else:
        start = _given_start(job)
        try:
            if model is not None:
                import_module(f"{__package__}.own_model").solve(job, start)
            else:
                if start is not None:
                    job.standing.offer(start)
                _lay_groundwork(job)
                route = _MODULES[job.options.method] if options.core_set is None else "core_set"
                import_module(f"{__package__}.{route}").solve(job)
        except OutOfTime:
            job.facts["stop_reason"] = clock.stop_reason
        except SolverFailure as failure:
            if job.standing.best is None:
                raise
            warn(f"{failure}; the best plan so far is kept")
            job.facts |= {"stop_reason": "solver_error", "message": str(failure)}
    if job.standing.watcher_error is not None:
        raise job.standing.watcher_error
    return _result(job)


def _lay_groundwork(job: Job) -> None:
    """If even this takes all the time there is, the heuristic makes what plan it can without."""
    if job.problem.groundwork is None:
        return
    try:
        job.problem.groundwork.load()(job.instance, job.clock.part(max(job.clock.remaining, _LEAST_SECONDS)))
    except OutOfTime:
        if job.options.method != "heuristic":
            job.standing.prove(job.problem.quick_bound.load()(job.instance))
        if job.options.method == "heuristic" or job.options.warm_start:
            solve_heuristically(job)
        raise


def _given_start(job: Job) -> Verdict | None:
    if job.options.start is None:
        return None
    verdict = verdict_on(job.instance, job.options.start)
    if not verdict.valid:
        warn(f"the start is dropped: {verdict.violations[0]}")
    return verdict if verdict.valid else None


def _result(job: Job) -> Result:
    standing, facts = job.standing, job.facts
    status, bound = standing.conclude(DEFAULT_GAP if job.options.gap is None else job.options.gap)
    if job.clock.interrupted:
        facts["stop_reason"] = "interrupt"
    elif status == "infeasible":
        facts["stop_reason"] = "infeasible"
    elif status == "optimal":
        facts |= {"stop_reason": "gap", "message": None}
    elif facts["stop_reason"] in ("gap", "infeasible"):  # said of the model, but not true of the problem
        facts["stop_reason"] = "completed"
    stated, objective = job.instance._stated_value, standing.objective
    if stated is not None and objective is not None and (remark := stated.remark_on(objective)):
        warn(remark)
    if standing.best is not None:
        facts |= {"plan": standing.best.plan, "breakdown": standing.best.breakdown}
    return result_for(
        job.instance,
        standing.history,
        status=status,
        objective=standing.objective,
        bound=bound,
        gap=relative_gap(standing.objective, bound, job.instance.objective_origin),
        seed=job.options.seed,
        runtime=round(job.clock.elapsed, 3),
        **facts,
    )
