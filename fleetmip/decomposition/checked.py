"""Solving with a judge as the source of no-good cuts.

Within its tolerances a solver can return a point that is no solution: a battery short by a millionth, a
big M that leaks. The assignment of its binaries is cut off and the model solved again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fleetmip.data.geometry import Bools, Floats
from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.base import Answer

MOST_ROUNDS, _MOST_UNPROVEN = 50, 5


@dataclass(frozen=True)
class Refusal:
    #: The columns whose binaries are to blame.
    blamed: Bools
    #: Whether it is proven that no solution has their values. If not, later bounds do not count.
    is_proven: bool = True


def solve_checked(
    matrix: Matrix, solve: Callable[[Matrix], Answer], judge: Callable[[Floats], Floats | Refusal]
) -> Answer:
    """`judge` returns the point, or one that it has mended, or a refusal. Only such a point is answered."""
    binary = matrix.integer & (matrix.lower >= 0) & (matrix.upper <= 1)
    bound, unproven = None, 0
    for _ in range(MOST_ROUNDS):
        answer = solve(matrix)
        if not unproven:
            if answer.stop_reason == "infeasible":
                return answer
            bound = max((b for b in (bound, answer.bound) if b is not None), default=None)
        is_finished = answer.stop_reason in ("gap", "infeasible")
        ruling = None if answer.x is None else judge(answer.x)
        if not isinstance(ruling, Refusal):
            is_own_answer = not unproven and (ruling is None or ruling is answer.x)
            stop_reason = "solver_limit" if is_finished and not is_own_answer else answer.stop_reason
            return replace(answer, stop_reason=stop_reason, x=ruling, bound=bound)
        if not is_finished:
            return replace(answer, x=None, bound=bound)
        unproven += not ruling.is_proven
        if unproven > _MOST_UNPROVEN:
            break
        assert answer.x is not None
        blamed = binary & ruling.blamed
        ones = blamed & (answer.x > 0.5)
        matrix = matrix.with_row(np.where(ones, -1.0, blamed), 1.0 - ones.sum(), np.inf)  # one must flip
    return replace(answer, x=None, stop_reason="solver_limit", bound=bound)


def solve_exactly(matrix: Matrix, solve: Callable[[Matrix], Answer], fixed: Bools, x: Floats) -> Answer:
    """The best point with these columns as in x, that keeps every row once its integers are rounded."""

    def judge(point: Floats) -> Floats | Refusal:
        if not broken_rows(rest, point, rest.integer).any():
            return point
        is_binary = bool(((rest.lower >= 0) & (rest.upper <= 1))[rest.integer].all())
        answer = solve(rest.given(rest.integer, point))
        if answer.x is None:
            return Refusal(rest.integer, answer.stop_reason == "infeasible" and is_binary)
        point = point.copy()
        point[~rest.integer] = answer.x
        return Refusal(rest.integer, False) if broken_rows(rest, point, rest.integer).any() else point

    rest = matrix.given(fixed, x)
    answer = solve_checked(rest, solve, judge)
    if answer.x is None:
        return answer
    whole = x.copy()
    whole[~fixed] = answer.x
    return replace(answer, x=whole)
