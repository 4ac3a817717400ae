"""Branch and price for a model that the user has edited, where all their rows are rows on arcs."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.models import values
from fleetmip.models.edits import Edits
from fleetmip.models.formulation import DoesNotFit
from fleetmip.models.own_arc_rows import OwnArcRows
from fleetmip.models.problem_model import ProblemModel
from fleetmip.solving.context import SolveContext
from fleetmip.solving.solution_check import SolutionCheck, solve_for_the_rest
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import listing, warn

if TYPE_CHECKING:  # the method `milp` needs no Numba
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem


def obstacle(edits: Edits, own: OwnArcRows | None) -> str | None:
    """What in the model keeps it from column generation, if anything."""
    formulation = edits.origin.formulation
    if own is None or formulation.is_master:
        return f"column generation does not take this {formulation.name} model"
    if not edits.has_its_objective:
        return "the model's objective was changed"
    if edits.is_weakened:
        return "some of the model's own rows or bounds are gone"
    reductions = formulation.reductions() if len(edits.rows) else []
    names = [
        name
        for row, name in enumerate(edits.rows.names)
        if not own.is_on_arcs[row]
        or any(r.is_touched_by(terms) for terms in edits.terms(row) for r in reductions)
    ]
    verb = "depends" if len(names) == 1 else "depend"
    return f"{listing(names, 3)} {verb} on more than arcs and vehicle types" if names else None


class OwnColumns:
    def __init__(
        self, context: SolveContext, edits: Edits, own: OwnArcRows, pricing: "PricingProblem"
    ) -> None:
        self._context, self._edits, self._own, self._pricing = context, edits, own, pricing

    def solve(self, problem: ProblemModel, start: Verdict | None) -> None:
        from fleetmip.solving import columns

        context, pricing = self._context, self._pricing
        pricing.arc_rows = self._own.rows
        pricing.allowed = pricing.allowed & self._own.exists
        context.state.admits = lambda plan: self._point(plan) is not None
        try:
            if start is not None:
                context.state.update_incumbent(start)
                if context.state.incumbent is None:
                    warn("the warm start is dropped: it breaks the model's rows")
            columns.solve(replace(context, choice=replace(context.choice, method="columns", pricing=pricing)))
        finally:
            context.state.admits = lambda plan: True
            context.stats.formulation = problem.formulation.name
            if (incumbent := context.state.incumbent) is not None and incumbent.plan is not None:
                self._load(problem, incumbent.plan)

    def _point(self, plan: Plan) -> Floats | None:
        """The plan's arcs as columns, with values for the user's variables; None if it breaks their rows."""
        routes, rows, is_ours = self._pricing.routes_of(plan), self._edits.rows, self._edits.is_ours
        flows = Routes.of(routes).flows(np.ones(len(routes)), self._own.shape)
        if len(routes) != len(plan["routes"]) or flows[~self._own.exists].any():
            return None
        x: Floats | None = self._own.point(flows)
        if x is not None and not is_ours.all():
            x = solve_for_the_rest(self._context, rows.matrix, is_ours, x).x
        return None if x is None or rows.broken_by(x, is_ours | rows.matrix.integer) else x

    def _load(self, problem: ProblemModel, plan: Plan) -> None:
        """Leave the plan in the model. If that lacks one of its routes, then only the arcs have values."""
        check, edits = SolutionCheck(self._context, problem), self._edits
        with suppress(DoesNotFit):
            if (point := check.of(check.columns(problem.formulation.write(plan))).point) is not None:
                values.load(edits.compiled, point)
                return
        if (point := self._point(plan)) is not None:
            values.load(edits.compiled, np.where(self._own.is_foreign, np.nan, point))
