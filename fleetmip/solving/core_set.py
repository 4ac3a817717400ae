"""The option `core_set`: solve the LP relaxation, and then the problem narrowed to what that favours."""

from collections.abc import Callable
from dataclasses import replace

from fleetmip.models import values
from fleetmip.solving import milp
from fleetmip.solving.context import SolveContext
from fleetmip.solving.state import SolveState
from fleetmip.support.progress import Progress

_RELAXATION_SHARE = 0.5


def solve(context: SolveContext, threshold: float) -> None:
    """Solve over the core set. Only the relaxation's bound holds for the whole problem."""
    state, stats, clock = context.state, context.stats, context.clock
    milp.prepare(context)
    state.begin("relaxing")
    relaxation = milp.run_for(context, context.formulation())
    answer = relaxation.solve_relaxed(clock.part(_RELAXATION_SHARE * clock.remaining))
    if answer.x is None:
        stats.stop_reason, stats.message = answer.stop_reason, "the LP for the core set was not solved"
        return
    relaxed = values.to_values(relaxation.compiled, answer.x)
    instance, size = context.problem.core_set(context.instance, relaxed, threshold)
    stats.core_set, sites = size, len(list(relaxation.formulation.labels()))
    kept = f"{size['sites']} of {sites} sites"

    narrowed = SolveState(instance, clock, _plans_only(state))
    if state.incumbent is not None:
        narrowed.update_incumbent(narrowed.check(state.incumbent.plan or {}))
    try:
        milp.solve(replace(context, instance=instance, state=narrowed))
    finally:
        if narrowed.incumbent is not None:
            state.update_incumbent(state.check(narrowed.incumbent.plan or {}))
    stats.message = f"the core set keeps {kept}, so only the LP's bound holds for the whole problem"


def _plans_only(state: SolveState) -> Callable[[Progress], None]:
    def watcher(progress: Progress) -> None:
        state.begin(progress.stage)
        state.report(best=progress.best)

    return watcher
