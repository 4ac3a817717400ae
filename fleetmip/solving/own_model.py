"""Solving a model that the user may have edited. Every plan must pass the `SolutionCheck` first."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fleetmip.data.verdict import Verdict
from fleetmip.models import values
from fleetmip.models.edits import Edits
from fleetmip.models.formulation import NotAPlan
from fleetmip.models.matrix import Matrix
from fleetmip.models.origin import origin_of
from fleetmip.models.own_arc_rows import OwnArcRows
from fleetmip.models.problem_model import ProblemModel, as_edited
from fleetmip.models.solvers.answer import Answer
from fleetmip.solving import milp
from fleetmip.solving.arc_rules import rules_from
from fleetmip.solving.as_it_stands import solve_as_it_stands
from fleetmip.solving.context import SolveContext
from fleetmip.solving.heuristic import search
from fleetmip.solving.method_choice import pricing_for_model
from fleetmip.solving.model_run import ModelRun
from fleetmip.solving.own_columns import OwnColumns, obstacle
from fleetmip.solving.solution_check import CHECKING_SECONDS
from fleetmip.solving.start_repair import repaired
from fleetmip.solving.state import SolveState
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, SolverFailure, warn
from fleetmip.support.workers import Worker

if TYPE_CHECKING:
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem


def solve(context: SolveContext, start: Verdict | None) -> None:
    milp.announce(context, origin_of(context.model).formulation)
    context.state.begin("building")
    setup_clock = context.clock.part(max(context.clock.remaining, CHECKING_SECONDS))
    edits, problem = Worker(lambda: _read(context, setup_clock)).wait(setup_clock)
    if edits.has_its_objective:
        context.apply_quick_bound()
    else:
        warn("the model's objective was changed, so no bound is given for the problem's own objective")
    layout = edits.origin.formulation.arc_layout()
    own = None if layout is None else OwnArcRows(edits, layout)
    if own is not None and len(own.rows):
        context = replace(context, arc_rules=rules_from(own, float(abs(edits.compiled.matrix.cost).max())))
    if (pricing := _pricing_problem(context, edits, own)) is not None and own is not None:
        OwnColumns(context, edits, own, pricing).solve(problem, start)
        if context.state.is_settled(context.options.gap) or not _may_go_on(context):
            return
        start = context.state.incumbent
        context.stats.method, context.stats.method_reason = "milp", "column generation left a gap"
        milp.announce(context, problem.formulation)
    run = ModelRun(context, problem, setup_clock)
    first = _warm_start(run, start, context.choice.is_automatic)

    if edits.is_weakened:
        first = _solve_weakened(run, edits, first)
        if context.state.is_settled(context.options.gap) or context.clock.expired:
            return
        answer = run.solve(first)
    else:
        answer = run.solve(first)
        run.record(answer if edits.has_its_objective else run.at_true_values(answer), first is not None)
        if answer.x is not None and (point := run.check.of(answer.x).point) is not None:
            shown = point if problem.has_true_cost or not edits.has_its_objective else answer.x
            values.load(edits.compiled, shown if problem.places is None else shown[problem.places])
    run.conclude(answer)

    is_open = not (context.state.is_settled(context.options.gap) or context.clock.expired)
    if is_open and problem.relaxation and problem.has_true_cost and not problem.formulation.restriction:
        relaxed = ModelRun(context, problem.relaxation, context.clock, offers_plans=False)
        answer = relaxed.solve(None)
        relaxed.update_dual_bound(answer.status, relaxed.in_model(answer.bound))


def _pricing_problem(context: SolveContext, edits: Edits, own: OwnArcRows | None) -> "PricingProblem | None":
    """The pricing problem if column generation is to solve the model. The statistics are told why."""
    choice, stats = context.choice, context.stats
    if not (choice.method == "columns" or choice.is_automatic):
        return None
    pricing, reason = pricing_for_model(
        context.problem, context.instance, context.options, edits.origin.formulation
    )
    if pricing is not None and (cause := obstacle(edits, own)) is not None:
        pricing, reason = None, cause
    if choice.is_automatic:
        stats.method, stats.method_reason = choice.method if pricing is None else "columns", reason
    elif pricing is None:
        raise InputError(f"model: {reason}; use the method 'milp' or 'auto'")
    return pricing


def _may_go_on(context: SolveContext) -> bool:
    """Whether the compact model is to have the time that column generation has left."""
    has_time = not context.clock.expired and context.clock.remaining > context.clock.elapsed / 4
    return has_time and context.choice.is_automatic and not origin_of(context.model).formulation.restriction


def _read(context: SolveContext, clock: Clock) -> tuple[Edits, ProblemModel]:
    with origin_of(context.model).formulation.linear(context.model):
        edits = Edits(context.model, clock)
    return edits, as_edited(edits, clock)


def _warm_start(run: ModelRun, start: Verdict | None, improve: bool) -> Floats | None:
    """The heuristic knows little of the user's rows, so its plans are kept apart until checked."""
    context = run.context
    apart = SolveState(context.instance, context.clock, lambda progress: context.state.begin(progress.stage))
    if start is not None:
        apart.update_incumbent(start)
    first = _admitted(run, apart.incumbent)
    given = apart.incumbent
    if context.choice.warm_start and (given is None or improve):
        if context.state.incumbent is None and context.arc_rules is not None:
            apart.drop_incumbent()  # or a start that breaks the rows would hide a dearer plan that keeps them
        search(replace(context, state=apart), milp.START_SHARE, brief=True)
        if (
            apart.incumbent is not given
            and (better := _admitted(run, apart.incumbent, quietly=given is not None)) is not None
        ):
            first = better
    if first is not None:
        run.report["warm_start"] = "unconfirmed"
    if run.problem.has_its_objective:
        milp.apply_lagrangian_bound(context, apart.objective)
    return first


def _admitted(run: ModelRun, start: Verdict | None, quietly: bool = False) -> Floats | None:
    """The columns for a start, which is repaired if it breaks the rows and no other plan has kept them."""
    state = run.context.state
    if start is not None and start.plan is not None and state.incumbent is None:
        if (first := run.admit(start, quietly=True)) is not None:
            return first
        start = (state.incumbent is None and repaired(run, start.plan)) or start
    return run.admit(start, quietly)


def _solve_weakened(run: ModelRun, edits: Edits, first: Floats | None) -> Floats | None:
    """Solve the user's model with no cut of ours, for `result.model`.

    Returns the best start for the restored model.
    """
    context, problem, compiled = run.context, run.problem, edits.compiled
    formulation, matrix = edits.origin.formulation, run.without_origin(compiled.matrix)
    start = None if first is None else first[problem.places]
    start = start if start is not None and matrix.admits(start) else None

    def solve(matrix: Matrix, start: Floats | None) -> Answer:
        return run.counted(context.solver.solve(matrix, run.limits, context.clock, start))

    context.state.begin(context.solver.name)
    try:
        curves = None if formulation.is_linear else formulation.curves(edits.model)
        answer = solve_as_it_stands(compiled, matrix, solve, start, curves, run.limits.relative_gap)
    except SolverFailure as failure:  # without our rows it may well be unbounded
        warn(f"the model as it stands was not solved: {failure}")
        return first
    bound = run.in_model(answer.bound)
    context.stats.stop_reason = answer.stop_reason
    run.record(answer, had_start=True, matrix=matrix)
    if not problem.restriction and problem.formulation.settings == formulation.settings:
        run.update_dual_bound(answer.status, bound)
    if answer.x is None:
        return first

    values.load(compiled, answer.x)
    try:
        solution = values.to_values(compiled, np.where(edits.is_ours, answer.x, 0.0))
        verdict = context.state.check(formulation.read(solution))
    except NotAPlan as fault:
        verdict = Verdict(None, [f"the solution is not a plan: {fault}"])
    run.report["checker"] = {
        "valid": verdict.valid,
        "objective": verdict.objective,
        "violations": verdict.violations,
    }
    points = [
        x for x in (first, run.admit(verdict, quietly=True) if verdict.valid else None) if x is not None
    ]
    return min(points, key=run.matrix.objective, default=None)
