"""The method `milp`: one formulation, one solver, and a warm start. `benders` takes the same steps."""

from contextlib import suppress

from fleetmip.data.result import ModelReport
from fleetmip.models.building import build_model, require_buildable
from fleetmip.models.formulation import Formulation
from fleetmip.models.problem_model import as_built
from fleetmip.solving.context import SolveContext
from fleetmip.solving.heuristic import search
from fleetmip.solving.model_run import ModelRun
from fleetmip.support.clock import OutOfTime
from fleetmip.support.errors import ModelTooLargeError
from fleetmip.support.workers import Worker

START_SHARE = 0.25  # of the time, at most, goes to making a start
_BOUND_SHARE = 0.2
_SIZING_SECONDS = 1.0  # even under a tiny limit, a model that is too large is refused


def solve(context: SolveContext, improve_start: bool = False, brief: bool = True) -> None:
    prepare(context, improve_start, brief)
    start = context.state.incumbent
    context.state.begin("building")
    try:
        run = run_for(context, context.formulation(None if start is None else start.plan))
    except ModelTooLargeError as error:  # only now, because it had to make room for the start
        context.stats.stop_reason, context.stats.message = "completed", str(error)
        return
    answer = run.solve(first := run.admit(start))
    run.record(answer, had_start=first is not None)
    run.conclude(answer)


def run_for(context: SolveContext, formulation: Formulation) -> ModelRun:
    clock = context.clock
    return ModelRun(
        context, Worker(lambda: as_built(build_model(formulation, clock), clock)).wait(clock), clock
    )


def prepare(context: SolveContext, improve_start: bool = False, brief: bool = True) -> None:
    """Refuse a model that is too large, and get a first bound and a start."""
    state, formulation = context.state, context.formulation()
    report = announce(context, formulation)
    with suppress(OutOfTime):  # building will tell
        require_buildable(formulation, context.clock.part(_SIZING_SECONDS))
    context.apply_quick_bound()
    if context.choice.warm_start and (state.incumbent is None or improve_start):
        search(context, START_SHARE, brief)
    if state.incumbent is not None:
        report["warm_start"] = "unconfirmed"
    apply_lagrangian_bound(context, state.objective)


def announce(context: SolveContext, formulation: Formulation) -> ModelReport:
    """Enter the model in the statistics, as one that is not solved yet."""
    stats = context.stats
    stats.formulation, stats.solver = formulation.name, context.solver.name
    stats.model = ModelReport(status="unknown", objective=None, bound=None, warm_start="none")
    return stats.model


def apply_lagrangian_bound(context: SolveContext, objective: float | None) -> None:
    """Bound the problem where a solver may not finish even its first LP. `objective` is that of any plan."""
    if context.problem.has_lagrangian_bound and objective is not None:
        context.state.begin("bounding")
        with suppress(OutOfTime):
            clock = context.clock.part(_BOUND_SHARE * context.clock.remaining)
            if (bound := context.problem.lagrangian_bound(context.instance, objective, clock)) is not None:
                context.state.update_dual_bound(bound)
