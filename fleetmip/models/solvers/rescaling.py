"""Solving a scaled matrix, and solving it again if the outcome shows that its numbers misled the solver."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetmip.models.big_m import tightened
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import SolverFailure, UnboundedModel

#: It solves a matrix under a scaling, from a start.
Solve = Callable[[Matrix, Scaling, Floats | None], Answer]

_HUGE = 1e6  # a scaled bound
_FAINT_COST, _COST_ERROR = 1e-2, 1e-5  # in the scaled objective


def solve_despite_huge_bounds(solve: Solve, matrix: Matrix, scaling: Scaling, start: Floats | None) -> Answer:
    """If the solver breaks down, try without the generous bounds, which mostly do not bind."""
    try:
        return solve(matrix, scaling, start)
    except SolverFailure as failure:
        is_low, is_high = scaling.scaled(matrix.lower) < -_HUGE, scaling.scaled(matrix.upper) > _HUGE
        has_any = np.isfinite(matrix.lower[is_low]).any() or np.isfinite(matrix.upper[is_high]).any()
        if isinstance(failure, UnboundedModel) or not has_any:
            raise
        lower, upper = np.where(is_low, -np.inf, matrix.lower), np.where(is_high, np.inf, matrix.upper)
        try:
            answer = solve(replace(matrix, lower=lower, upper=upper), scaling, start)
        except UnboundedModel:
            raise failure from None
        if answer.x is not None and len(matrix.broken_columns(answer.x)):
            raise
        return answer


def refined(solve: Solve, matrix: Matrix, scaling: Scaling, answer: Answer) -> Answer:
    """Solve again with the objective rescaled, if the solution costs so little that tolerances could hide it.

    That happens where huge numbers forbid something, and have set the scale. The cost of the solution
    bounds their variables.
    """
    if answer.x is None or answer.bound is None:
        return answer
    objective, size = matrix.objective(answer.x), float(abs(matrix.cost) @ abs(answer.x - scaling.shift))
    if size >= _FAINT_COST * scaling.cost or objective <= matrix.least_objective:
        return answer
    error = _COST_ERROR * scaling.cost
    lower, upper = matrix.rounded_inwards(matrix.bounds_below(objective + size + error))
    narrower = tightened(replace(matrix, lower=lower, upper=upper))
    if narrower.has_crossed_sides or (finer := Scaling.of(narrower)).cost >= scaling.cost:
        return answer
    again = solve(narrower, finer, answer.x)
    if again.x is not None:
        return replace(again, start=answer.start)
    stop_reason = "solver_limit" if again.stop_reason == "infeasible" else again.stop_reason
    return replace(answer, stop_reason=stop_reason, bound=answer.bound - error)
