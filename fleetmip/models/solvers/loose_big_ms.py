"""Solving a matrix with big Ms that the bounds of its variables cannot shrink.

They are first shrunk to suit plausible values of the variables, which gives a true solution. No better one
may cost more, and that often bounds the variables. Where it does not, a solver's claims are trusted only for
the matrix without the rows whose Ms are beyond its tolerances.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fleetmip.models.big_m import tightened
from fleetmip.models.inequalities import Box
from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.sizes import origins, typical_sizes
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.errors import UnboundedModel

#: It solves a matrix from a start, in a share of the time that is left.
Solve = Callable[[Matrix, Floats | None, float], Answer]

# Multiples of a variable's typical size. An M is shrunk if it is 200 times what they call for.
_PLAUSIBLE, _TRUSTED = 200, 5000
_FIRST_SHARE = 0.25
_DOUBT = (
    "a big M is over a million times the other terms of its row; "
    "make it smaller, or bound the variables of that row"
)


@dataclass(frozen=True)
class LooseBigMs:
    matrix: Matrix
    sizes: Floats
    #: The matrix with the big Ms that suit plausible values. Its solutions are true ones.
    narrowed: Matrix

    @classmethod
    def of(cls, matrix: Matrix) -> "LooseBigMs | None":
        """None if the matrix has no such big M."""
        if matrix.integer.all() or not matrix.integer.any():
            return None
        sizes = typical_sizes(matrix)
        narrowed = tightened(matrix, _box(matrix, _PLAUSIBLE * sizes))
        return None if narrowed is matrix else cls(matrix, sizes, narrowed)

    def solve(self, solve: Solve, start: Floats | None, gap: float, has_all_rows: bool) -> Answer:
        matrix = self.matrix
        if start is not None and not self.narrowed.admits(start) and _is_a_solution(matrix, start):
            first = Answer("solver_limit", start, start="accepted")  # its values are not the plausible ones
        else:
            first = solve(self.narrowed, start, _FIRST_SHARE)
        if first.x is not None:
            cutoff = matrix.objective(first.x) + 1e-6 * float(
                abs(matrix.cost) @ abs(first.x - origins(matrix, self.sizes))
            )
            start, needed = first.x, matrix.bounds_below(cutoff, by_cost=has_all_rows)
            if first.stop_reason == "gap" and self._is_plausible(needed):
                return first
            matrix = tightened(matrix, needed)
        if (is_doubtful := _doubtful_rows(matrix, self.sizes)).any():
            relaxed = _solve_relaxed(solve, matrix.only_rows(~is_doubtful), first.x) if has_all_rows else None
            return self._solve_in_doubt(solve, matrix, first, relaxed, gap)
        answer = solve(matrix, start, 1.0)
        return answer if first.x is None else _with_the_better(matrix, answer, first)

    def _solve_in_doubt(
        self, solve: Solve, matrix: Matrix, first: Answer, relaxed: Answer | None, gap: float
    ) -> Answer:
        """`relaxed` is the answer without the doubtful rows, if there is one. Only its bound is trusted."""
        bound, objective = None, np.inf if first.x is None else matrix.objective(first.x)
        if relaxed is not None:
            if relaxed.stop_reason == "infeasible" and first.x is None:
                return relaxed
            bound = None if relaxed.bound is None else min(relaxed.bound, objective)
        if first.x is not None and bound is not None and objective - bound <= gap * abs(objective):
            return replace(first, stop_reason="gap", bound=bound)

        whole = solve(matrix, first.x, 1.0)
        x = whole.x
        is_better = x is not None and matrix.objective(x) + gap * abs(matrix.objective(x)) < objective
        if x is not None and is_better and _is_a_solution(matrix, x):
            if not _doubtful_rows(matrix, np.fmax(self.sizes, abs(x - origins(matrix, self.sizes)))).any():
                return whole  # its values are so large that they call for these Ms
            first = replace(first, x=x)
        stop_reason = "solver_limit" if whole.stop_reason in ("gap", "infeasible") else whole.stop_reason
        return replace(first, stop_reason=stop_reason, bound=bound, doubt=_DOUBT)

    def _is_plausible(self, box: Box) -> bool:
        """Whether the narrowed matrix has every solution in the box."""
        shrunk = self.narrowed.only_rows(_changed_rows(self.matrix, self.narrowed)).inequalities
        lower, upper = _box(self.matrix, _PLAUSIBLE * self.sizes)
        is_within = shrunk.terms(box[1], box[0]) <= shrunk.terms(upper, lower)
        keeps_the_bounds = (box[0] >= self.narrowed.lower) & (box[1] <= self.narrowed.upper)
        return bool((is_within | self.matrix.integer[shrunk.rows.indices]).all() and keeps_the_bounds.all())


def _is_a_solution(matrix: Matrix, x: Floats) -> bool:
    return not (len(matrix.broken_columns(x)) or broken_rows(matrix, x, matrix.integer).any())


def _box(matrix: Matrix, reach: Floats) -> Box:
    """The values within reach of those nearest to zero. A reach of NaN sets no limit."""
    (lower, upper), base = matrix.implied_bounds, matrix.nearest_zero
    return np.fmax(lower, base - reach), np.fmin(upper, base + reach)


def _changed_rows(matrix: Matrix, shrunk: Matrix) -> Bools:
    return abs(abs(shrunk.rows) - abs(matrix.rows)).sum(axis=1) > 0


def _doubtful_rows(matrix: Matrix, sizes: Floats) -> Bools:
    return _changed_rows(matrix, tightened(matrix, _box(matrix, _TRUSTED * sizes)))


def _solve_relaxed(solve: Solve, relaxation: Matrix, start: Floats | None) -> Answer | None:
    try:
        return solve(relaxation, start, _FIRST_SHARE)
    except UnboundedModel:
        return None


def _with_the_better(matrix: Matrix, answer: Answer, first: Answer) -> Answer:
    """The answer, with the first solution unless it has a better one. Not every solver takes a start."""
    assert first.x is not None
    objective = matrix.objective(first.x)
    if answer.x is not None and matrix.objective(answer.x) < objective:
        return replace(answer, start=first.start)
    stop_reason = "solver_limit" if answer.stop_reason == "infeasible" else answer.stop_reason
    bound = None if answer.bound is None else min(answer.bound, objective)
    return replace(first, stop_reason=stop_reason, bound=bound)
