"""A solve from its validated options to its result: choose the method, run it, and conclude.

Each method is imported only when it runs, so that `heuristic` needs no Pyomo and `milp` no Numba.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fleetmip.data.measured import units_remark
from fleetmip.data.result import ResultRecord
from fleetmip.data.verdict import Verdict
from fleetmip.data.working_day import DayInstance
from fleetmip.models.formulation import Formulation
from fleetmip.solving import cold_start, heuristic
from fleetmip.solving.context import SolveContext
from fleetmip.solving.method_choice import MethodChoice, choose_compact_method, choose_method
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import SolverFailure, listing, warn
from fleetmip.support.progress import DEFAULT_GAP, relative_gap

_LEAST_SECONDS = 0.2  # for preprocessing, whatever the time limit


def run(context: SolveContext, built: Formulation | None, start: Verdict | None) -> ResultRecord:
    """The context comes with the requested method. `built` is the formulation of its model, if any."""
    problem, instance, state, stats = context.problem, context.instance, context.state, context.stats
    for remark in problem.remarks(instance):
        warn(remark)
    if reasons := problem.infeasibility_reasons(instance):
        cause, units = listing(reasons, separator="; "), units_remark(instance)
        state.infeasible, stats.message = True, f"{cause} ({units})" if units else cause
        return _result(context)
    try:
        if built is None:
            if start is not None:
                state.update_incumbent(start)
            _preprocess(context)
        if not _answers_without_compiling(context, built, start):
            choice = choose_method(problem, instance, context.options, built, context.clock)
            _run_method(_adopting(context, choice), state.incumbent or start)
    except OutOfTime:
        stats.stop_reason = context.clock.stop_reason
    except SolverFailure as failure:
        if state.incumbent is None:
            raise
        warn(f"{failure}; the best plan so far is kept")
        stats.stop_reason, stats.message = "solver_error", str(failure)
    if state.watcher_error is not None:
        raise state.watcher_error
    return _result(context)


def _answers_without_compiling(
    context: SolveContext, built: Formulation | None, start: Verdict | None
) -> bool:
    if (attempt := cold_start.without_the_search(context)) is None:
        return False
    attempt = replace(attempt, stats=replace(context.stats))
    choice = choose_method(context.problem, context.instance, attempt.options, built, attempt.clock)
    with suppress(OutOfTime):
        if choice.method in ("milp", "benders"):
            _run_method(_adopting(attempt, choice), start)
    if not (cold_start.is_answered(attempt) or context.clock.expired):
        return False
    vars(context.stats).update(vars(attempt.stats), method_reason=choice.reason and cold_start.REASON)
    return True


def _adopting(context: SolveContext, choice: MethodChoice) -> SolveContext:
    context.stats.method, context.stats.method_reason = choice.method, choice.reason
    if choice.warning is not None:
        warn(choice.warning)
    return replace(context, choice=choice)


def _run_method(context: SolveContext, start: Verdict | None) -> None:
    choice = context.choice
    if choice.method == "heuristic" and not choice.is_automatic:
        heuristic.solve(context)
        return
    from fleetmip.solving import core_set, milp, own_model, search_and_bound

    if context.model is not None:
        own_model.solve(context, start)
    elif choice.method == "heuristic":
        search_and_bound.solve(context)
    elif choice.method == "columns":
        _run_columns(context)
    elif context.options.core_set is not None:
        core_set.solve(context, context.options.core_set)
    else:
        is_brief = choice.method == "milp" or not choice.is_automatic
        milp.solve(context, improve_start=choice.is_automatic, brief=is_brief)


def _run_columns(context: SolveContext) -> None:
    """If `auto` gets neither a plan nor a proof from column generation, it tries a compact model."""
    from fleetmip.solving import columns, milp

    columns.solve(context)
    pricing, state = context.choice.pricing, context.state
    if pricing is not None and state.incumbent is None and not state.infeasible:
        choice = choose_compact_method(context.problem, context.instance, context.options, context.clock)
        if choice.method != "heuristic":
            milp.solve(_adopting(context, replace(choice, reason="column generation found no plan")))


def _preprocess(context: SolveContext) -> None:
    """Let the problem preprocess the instance.

    If even that takes all the time, the heuristic makes what plan it can.
    """
    clock, is_heuristic = context.clock, context.choice.method == "heuristic"
    try:
        context.problem.preprocess(context.instance, clock.part(max(clock.remaining, _LEAST_SECONDS)))
    except OutOfTime:
        if not is_heuristic:
            context.apply_quick_bound()
        if is_heuristic or context.choice.warm_start:
            context.stats.method = "heuristic"
            heuristic.solve(context)
        raise


def _advice(context: SolveContext, status: str) -> Iterator[str]:
    """What to relax when there is no plan."""
    ways = context.problem.relaxations(context.instance)
    if status == "unknown" and context.stats.stop_reason == "time_limit":
        ways = ["a longer --time-limit", *ways]
    if ways:
        yield f"try {', or '.join(ways)}"
    if _could_serve_some(context):
        yield "--set unserved_penalty=COST plans the rest, and leaves out those who cannot be served"


def _could_serve_some(context: SolveContext) -> bool:
    """Whether a penalty is not set yet, and would leave a plan that visits anybody."""
    instance = context.instance
    if not isinstance(instance, DayInstance) or instance.unserved_penalty is not None:
        return False
    names = [customer.id for customer in instance.customers]
    return len(context.problem.why_left_out(instance, names)) < len(names)


def _result(context: SolveContext) -> ResultRecord:
    instance, state, stats, gap = context.instance, context.state, context.stats, context.options.gap
    status, bound = state.conclude(DEFAULT_GAP if gap is None else gap)
    if context.clock.interrupted:
        stats.stop_reason = "interrupt"
    elif status == "infeasible":
        stats.stop_reason = "infeasible"
    elif status == "optimal":
        stats.stop_reason, stats.message = "gap", None
    elif stats.stop_reason in ("gap", "infeasible"):  # said of the model, but not true of the problem
        stats.stop_reason = "completed"
    if state.incumbent is None and context.model is None and not context.clock.interrupted:
        stats.message = "; ".join(filter(None, [stats.message, *_advice(context, status)])) or None
    stated, objective, incumbent = instance._stated_value, state.objective, state.incumbent
    if stated is not None and objective is not None and (remark := stated.remark_on(objective)):
        warn(remark)
    return ResultRecord(
        problem=instance.problem,
        instance=instance.name,
        status=status,
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound, instance.objective_origin),
        seed=context.options.seed,
        runtime=round(context.clock.elapsed, 3),
        plan=None if incumbent is None else incumbent.plan,
        breakdown=None if incumbent is None else incumbent.breakdown,
        **vars(stats),
    )
