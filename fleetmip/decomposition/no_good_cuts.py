"""No-good cuts, after Balas and Jeroslow, "Canonical cuts on the unit hypercube" (1972).

Within its tolerances a solver can return a point that is no solution: a battery short by a millionth, a
big M that leaks. The assignment of its binaries is cut off and the model solved again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.answer import Answer
from fleetmip.support.arrays import Bools, Floats

MOST_ROUNDS, _MOST_UNPROVEN = 50, 5
_INEXACT = "the solver's best solutions did not pass the exact check of the rows"


@dataclass(frozen=True)
class NoGood:
    #: The columns whose binaries are to blame.
    columns: Bools
    #: Whether it is proven that no solution has their values. If not, later bounds do not count.
    is_proven: bool = True


def no_good_row(binaries: Bools, x: Floats) -> tuple[Floats, float]:
    """The coefficients and the lower side of the row by which one of these binaries must differ from x."""
    ones = binaries & (x > 0.5)
    return np.where(ones, -1.0, binaries), 1.0 - ones.sum()


def solve_with_no_good_cuts(
    matrix: Matrix,
    solve: Callable[[Matrix], Answer],
    accept_or_cut: Callable[[Floats], Floats | NoGood],
    gap: float = 0.0,
) -> Answer:
    """`accept_or_cut` returns the point, a repaired one, or a `NoGood`. Only its points are answered.

    A repaired point is optimal if it lies within the relative `gap` of the bound.
    """
    binary, bound, unproven = matrix.binary, None, 0
    for _ in range(MOST_ROUNDS):
        answer = solve(matrix)
        if not unproven:
            if answer.stop_reason == "infeasible":
                return answer
            bound = max((b for b in (bound, answer.bound) if b is not None), default=None)
        is_finished = answer.stop_reason in ("gap", "infeasible")
        outcome = None if answer.x is None else accept_or_cut(answer.x)
        if not isinstance(outcome, NoGood):
            is_own_answer = not unproven and (outcome is None or outcome is answer.x)
            is_proven = is_own_answer or _is_within(matrix, outcome, bound, gap)
            if is_finished and not is_proven:
                answer = replace(answer, stop_reason="solver_limit", doubt=answer.doubt or _INEXACT)
            return replace(answer, x=outcome, bound=bound)
        if not is_finished:
            return replace(answer, x=None, bound=bound)
        unproven += not outcome.is_proven
        if unproven > _MOST_UNPROVEN:
            break
        assert answer.x is not None
        matrix = matrix.with_row(*no_good_row(binary & outcome.columns, answer.x), np.inf)
    return replace(answer, x=None, stop_reason="solver_limit", bound=bound, doubt=answer.doubt or _INEXACT)


def _is_within(matrix: Matrix, x: Floats | None, bound: float | None, gap: float) -> bool:
    if x is None or bound is None:
        return False
    return abs(matrix.objective(x) - bound) < gap * abs(matrix.objective(x))


def solve_exactly(matrix: Matrix, solve: Callable[[Matrix], Answer], fixed: Bools, x: Floats) -> Answer:
    """The best point with these columns as in x, that keeps every row once its integers are rounded."""

    def accept_or_cut(point: Floats) -> Floats | NoGood:
        if not broken_rows(rest, point, rest.integer).any():
            return point
        is_binary = bool(rest.binary[rest.integer].all())
        answer = solve(rest.given(rest.integer, point))
        if answer.x is None:
            return NoGood(rest.integer, answer.stop_reason == "infeasible" and is_binary)
        point = point.copy()
        point[~rest.integer] = answer.x
        return NoGood(rest.integer, False) if broken_rows(rest, point, rest.integer).any() else point

    rest = matrix.given(fixed, x)
    answer = solve_with_no_good_cuts(rest, solve, accept_or_cut)
    if answer.x is None:
        return answer
    whole = x.copy()
    whole[~fixed] = answer.x
    return replace(answer, x=whole)


def keeping_the_rows(
    matrix: Matrix, x: Floats, solve: Callable[[Matrix], Answer], solve_rows_alone: Callable[[Matrix], Answer]
) -> Floats | NoGood:
    """Accept a rounded point that keeps the rows in their own units, or repair it, or cut it off.

    `solve` may add cuts of its own, and so is given every column. `solve_rows_alone` adds none.
    """
    if not broken_rows(matrix, x, matrix.integer).any():
        return x
    answer = solve(matrix.with_fixed(matrix.integer, x))
    if answer.x is not None and not broken_rows(matrix, answer.x, matrix.integer).any():
        return answer.x
    rest = solve_rows_alone(matrix.given(matrix.integer, x))
    is_proven = matrix.binary[matrix.integer].all() and "infeasible" in (answer.stop_reason, rest.stop_reason)
    return NoGood(matrix.integer, bool(is_proven))
