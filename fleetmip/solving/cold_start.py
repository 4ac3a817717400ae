"""A small instance does not wait for the compiler: on a new install, its compact model is tried alone."""

from dataclasses import replace

from fleetmip.data.routing import RoutingInstance
from fleetmip.solving.context import SolveContext
from fleetmip.solving.heuristic import chosen_heuristic
from fleetmip.solving.method_choice import names_a_solver

_MOST_CUSTOMERS = 12
_SHARE, _MOST_SECONDS, _LEAST_SECONDS = 0.5, 15.0, 1.0
REASON = "the search is not compiled yet, and the model is small enough to solve without it"


def without_the_search(context: SolveContext) -> SolveContext | None:
    """The context for that try, or None if the search is at hand, was asked for, or is needed."""
    options, instance, seconds = context.options, context.instance, _SHARE * context.clock.remaining
    is_small = (
        isinstance(instance, RoutingInstance) and len(getattr(instance, "customers", ())) <= _MOST_CUSTOMERS
    )
    names_the_search = options.heuristic or options.heuristic_options or options.iterations is not None
    if not (is_small and context.choice.warm_start) or names_the_search or seconds < _LEAST_SECONDS:
        return None
    if (
        options.method != "auto"
        or "warm_start" in options.model_fields_set
        or context.choice.formulation == "routes"
    ):
        return None
    from fleetmip.support.jit import is_compiled  # Numba is loaded only if it is needed

    warm_up = chosen_heuristic(context.problem, instance, options)[0].warm_up
    if warm_up is None or is_compiled(warm_up):
        return None
    # Without a start, SCIP proves the usual formulation sooner than HiGHS does.
    is_free = not (names_a_solver(options) or options.threads)
    is_usual = context.choice.formulation == context.problem.formulation_names[0]
    solver = "scip" if is_free and is_usual else options.solver
    return replace(
        context,
        options=options.model_copy(update={"warm_start": False, "solver": solver}),
        choice=replace(context.choice, warm_start=False),
        clock=context.clock.part(min(seconds, _MOST_SECONDS), within=True),
    )


def is_answered(attempt: SolveContext) -> bool:
    """Whether the search could add nothing. A user's model is the same with it, so its optimum will do."""
    is_solved = attempt.stats.model is not None and attempt.stats.stop_reason in ("gap", "infeasible")
    return attempt.state.is_settled(attempt.options.gap) or (attempt.model is not None and is_solved)
