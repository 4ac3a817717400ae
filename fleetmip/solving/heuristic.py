"""The method `heuristic`, which also gives the other methods their start."""

from collections.abc import Callable
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.heuristics.task import Heuristic, HeuristicTask, SolutionCallback
from fleetmip.problems.base import Problem
from fleetmip.solving.context import SolveContext
from fleetmip.solving.options import Options
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, require_among, warn
from fleetmip.support.progress import ignore
from fleetmip.support.schema import Record, validate


def heuristic_name(problem: Problem[Any], options: Options) -> str:
    name = options.heuristic or next(iter(problem.heuristic_names), "")
    return require_among(name, problem.heuristic_names, "heuristic")


def chosen_heuristic(problem: Problem[Any], instance: Instance, options: Options) -> tuple[Heuristic, Record]:
    """The heuristic that the options name, and its validated parameters."""
    heuristic = problem.heuristic(name := heuristic_name(problem, options)).suited_to(instance)
    for extension in heuristic.refuses:
        if (phrase := instance.extensions.get(extension)) is not None:
            raise InputError(f"heuristic: {name} cannot honour {phrase}; use {problem.heuristic_names[0]!r}")
    return heuristic, validate(heuristic.parameters, options.heuristic_options, "heuristic_options")


def solve(context: SolveContext, share: float = 1.0, when_ready: Callable[[], None] = lambda: None) -> None:
    search(context, share, when_ready=when_ready)
    if context.state.incumbent is None:
        name = context.stats.heuristic
        context.stats.message = f"{name} found no plan, which does not prove that there is none"


def search(
    context: SolveContext,
    share: float = 1.0,
    brief: bool = False,
    when_ready: Callable[[], None] = lambda: None,
    on_solution: SolutionCallback | None = None,
) -> None:
    """Improve on the incumbent, in a share of the time that is left once the heuristic is compiled."""
    if (
        warm_up := chosen_heuristic(context.problem, context.instance, context.options)[0].warm_up
    ) is not None:
        from fleetmip.support.jit import compile_first  # Numba is loaded only if it is needed

        context.state.begin("compiling")
        compile_first(warm_up, context.clock)
    context.state.begin(heuristic_name(context.problem, context.options))
    when_ready()
    # A count of iterations is not cut short to save time for a later step, or runs would not repeat.
    improve(
        context,
        context.clock if context.options.iterations else context.clock.part(share * context.clock.remaining),
        brief,
        on_solution,
    )


def improve(
    context: SolveContext,
    clock: Clock,
    brief: bool = False,
    on_solution: SolutionCallback | None = None,
    helper: int = 0,
) -> None:
    """Run the heuristic, which is compiled. A helper has another seed, and starts afresh."""
    options, state, name = context.options, context.state, heuristic_name(context.problem, context.options)
    heuristic, parameters = chosen_heuristic(context.problem, context.instance, options)
    start = None if helper or state.incumbent is None else state.incumbent.plan
    report = state.report if context.model is None else ignore  # its plan may break the user's rows
    seed = options.seed + 104_729 * helper
    task = HeuristicTask(
        clock, seed, options.iterations, start, brief, report, on_solution, context.arc_rules
    )
    found = heuristic.run(context.instance, parameters, task)
    if not helper:
        stats = context.stats
        stats.heuristic, stats.iterations, stats.stop_reason = name, found.iterations, found.stop_reason
    if found.plan is not None:
        verdict = state.check(found.plan)
        state.update_incumbent(verdict)
        if not verdict.valid:
            warn(f"the checker refused the plan from {name}: {verdict.violations[0]}")
