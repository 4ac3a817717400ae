"""What `auto` does where no exact method suits: the heuristic, and a bound from a relaxation."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from fleetmip.models.building import build_model
from fleetmip.models.formulation import ModelBuilder
from fleetmip.models.matrix import compile_model
from fleetmip.solving import heuristic, milp
from fleetmip.solving.context import SolveContext
from fleetmip.support.clock import OutOfTime
from fleetmip.support.workers import Worker

_RELAXATION_SIZE = 250_000  # variables plus rows; a larger LP can take more than a minute
_BOUND_SHARE = 0.4  # of the time, when there is only one thread for both
_HELPER_SHARE = 0.1  # of the time must be left for a second search to be worth starting


def solve(context: SolveContext) -> None:
    problem, options = context.problem, context.options
    context.apply_quick_bound()
    if not problem.heuristic_names:
        context.stats.message = f"{problem.key} has no heuristic, so there is no plan"
        return
    if problem.has_lagrangian_bound:
        heuristic.solve(context, share=1 - _BOUND_SHARE)
        milp.apply_lagrangian_bound(context, context.state.objective)
        return
    bounding = _bounding(context)
    if options.threads == 1:
        heuristic.solve(context, share=1.0 if bounding is None else 1 - _BOUND_SHARE)
        if bounding is not None:
            context.state.begin("bounding")
            bounding()
        return
    helping, workers = context.clock.part(float("inf"), within=True), []

    def beside_the_search() -> None:
        if bounding is not None:
            bounding()
        if options.iterations is None and helping.remaining > _HELPER_SHARE * options.time_limit:
            heuristic.improve(context, helping, helper=1)

    try:
        heuristic.solve(context, when_ready=lambda: workers.append(Worker(beside_the_search)))
    finally:
        helping.cut_short()
    context.state.begin("bounding")
    with suppress(OutOfTime):
        workers[0].wait(context.clock)


def _bounding(context: SolveContext) -> Callable[[], None] | None:
    """The work that gives a better bound than the one that needs no solver, if any suits the instance."""
    problem, instance = context.problem, context.instance
    if problem.has_relaxation:
        relaxation = problem.relaxation(instance)
        fits = relaxation.size(_RELAXATION_SIZE, context.clock) <= _RELAXATION_SIZE
        return partial(_solve_relaxation, context, relaxation) if fits else None
    if not problem.has_pricing_problem:
        return None
    from fleetmip.decomposition.column_generation import lagrangian  # Numba is loaded only if it is needed
    from fleetmip.decomposition.column_generation.pricing import q_routes
    from fleetmip.support.jit import compile_first

    if not (pricing := problem.pricing_problem(instance)).is_within(lagrangian.MOST_CUSTOMERS):
        return None
    compile_first(q_routes.warm_up, context.clock, "the Lagrangian bound")

    def ascend() -> None:
        with suppress(OutOfTime):
            context.clock.check()
            lagrangian.Lagrangian(pricing).ascend(context.clock, context.state.update_dual_bound)

    return ascend


def _solve_relaxation(context: SolveContext, relaxation: ModelBuilder) -> None:
    clock = context.clock
    with suppress(OutOfTime):
        compiled = compile_model(build_model(relaxation, clock), clock)
        answer = context.solver.solve(compiled.matrix.relaxed(), context.limits, clock)
        context.stats.solver = context.solver.name
        if answer.bound is not None:
            context.state.update_dual_bound(compiled.sign * answer.bound)
        elif answer.stop_reason == "infeasible":
            context.state.infeasible = True
