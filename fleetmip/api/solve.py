"""`fleetmip.solve`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fleetmip.api.check import verdict_on
from fleetmip.api.result import Result, result_for
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Verdict
from fleetmip.models.formulation import CutKind, Formulation, Model
from fleetmip.problems.registry import problem_of
from fleetmip.solving import dispatch
from fleetmip.solving.context import SolveContext, SolveStats
from fleetmip.solving.method_choice import requested_method
from fleetmip.solving.options import Config, FormulationName, Method, Options, SolverName, configure
from fleetmip.solving.state import SolveState
from fleetmip.solving.validation import validate_options
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.errors import InputError, warn
from fleetmip.support.files import PathLike
from fleetmip.support.progress import Progress
from fleetmip.support.solver_log import opened_log


def solve(
    instance: Instance,
    *,
    method: Method | None = None,
    formulation: FormulationName | None = None,
    solver: SolverName | None = None,
    heuristic: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    warm_start: bool | None = None,
    start: Mapping[str, Any] | Result | PathLike | None = None,
    station_copies: int | None = None,
    cuts: CutKind | None = None,
    plain_cuts: bool | None = None,
    master_loop: bool | None = None,
    core_set: float | None = None,
    without: str | Sequence[str] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    heuristic_options: Mapping[str, Any] | None = None,
    log: PathLike | None = None,
    config: PathLike | None = None,
    model: Model | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a checked plan, and a bound on the optimum.

    An option that is None comes from the `config` file, or else has the default that is given here. Ctrl-C
    ends the solve and returns the best plan so far, with the stop reason "interrupt".

    Args:
        instance: What `read` or `generate` returned.
        method: "milp" solves one formulation, "benders" its decomposition, "columns" generates routes, and
            "heuristic" gives a plan alone. `Result.method_reason` says why "auto" chose as it did.
            Default: "auto".
        formulation: "strong" or "paper"; also "routes" for `evrp` and `fuelvrp`, and "frlm" for `bifuel`.
            Default: "strong".
        solver: Any of `solvers()`. The method "benders" always uses "scip". Default: "highs".
        heuristic: One of the problem's heuristics. Default: "search", or for `bifuel` "greedy".
        time_limit: Seconds of wall time for the whole call, apart from compiling. Default: 60.
        gap: The relative gap within which a plan is called optimal. Default: 1e-06.
        seed: The seed of the heuristic, of HiGHS and of SCIP. Default: 0.
        iterations: Stops the heuristic by count, so that the same seed gives the same plan. By default the
            time limit stops it, or a long stretch without gain.
        threads: How many threads may be used. By default the solver chooses.
        warm_start: Whether the heuristic's plan is given to the solver. Default: True.
        start: A plan to start from, in any form that `check` takes, a solved model included. An invalid one
            is dropped with a warning.
        station_copies: How often the `paper` model of `evrp` may visit each station. Default: 2, or as
            often as the warm start does.
        cuts: The kind of Benders cuts, which implies the method "benders". By default it suits the size.
        plain_cuts: For the `paper` model of `bifuel`, take the cuts straight from the duals, without
            strengthening them. Default: False.
        master_loop: For `bifuel`, solve the master again after each round of cuts, and stop as the paper
            does: after 100 rounds, or 3 without a better plan. Default: False.
        core_set: For `bifuel`, keep only the sites whose value in the LP relaxation is above this.
        without: Rows to deactivate, as for `build`. `Result.model` then shows what that does.
        solver_options: Passed to the solver as they are, after our own settings.
        heuristic_options: The heuristic's parameters, as the problem's page lists them.
        log: A file for the logs of the solver and the decomposition, or "-" for standard error.
        config: A TOML file of these options.
        model: A model that `build` returned, perhaps edited. The result then speaks of the problem with the
            rows that were added.
        progress: Called with a `Progress` whenever a figure improves, possibly from another thread.

    Raises:
        InputError: If an option or the model cannot be used.
        SolverError: If the solver is missing, refuses an option, or fails before there is a plan.
    """
    problem_of(instance)
    options = configure(
        config,
        method=method,
        formulation=formulation,
        solver=solver,
        heuristic=heuristic,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        iterations=iterations,
        threads=threads,
        warm_start=warm_start,
        start=start,
        station_copies=station_copies,
        cuts=cuts,
        plain_cuts=plain_cuts,
        master_loop=master_loop,
        core_set=core_set,
        without=without,
        log=log,
        solver_options=solver_options,
        heuristic_options=heuristic_options,
    )
    if options.problem not in (None, instance.problem):
        raise InputError(
            f"{config}: problem: is {options.problem!r}, but the instance is {instance.problem!r}"
        )
    clock = Clock(options.time_limit)
    with clock.catching_ctrl_c(), collector_paused():
        instance = instance.replace(**options.set) if options.set else instance
        return solve_with(instance, options, clock, model, progress)


def solve_with(
    instance: Instance,
    options: Config,
    clock: Clock,
    model: Model | None = None,
    watcher: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve under options that are read already, on a clock that may have started earlier."""
    problem, built = problem_of(instance), _formulation_of(model)
    validate_options(problem, instance, options, built)
    choice, start = requested_method(problem, options, built), _valid_start(instance, options)
    stats = SolveStats(method=choice.method if choice.method == "benders" else options.method)
    with opened_log(options.log) as log:
        state = SolveState(instance, clock, watcher, log)
        context = SolveContext(problem, instance, options, choice, clock, state, stats, model, log)
        if options.without:
            from fleetmip.api.build import editable_model

            built = context.formulation(None if start is None else start.plan)
            context = replace(context, model=editable_model(built, options.without, Clock()))
        return result_for(instance, dispatch.run(context, built, start), state.history)


def _formulation_of(model: Model | None) -> Formulation | None:
    if model is None:
        return None
    from fleetmip.models.origin import origin_of  # the method `heuristic` needs no Pyomo

    return origin_of(model).formulation


def _valid_start(instance: Instance, options: Options) -> Verdict | None:
    if options.start is None:
        return None
    verdict = verdict_on(instance, options.start)
    if not verdict.valid:
        warn(f"the start is dropped: {verdict.violations[0]}")
    return verdict if verdict.valid else None
