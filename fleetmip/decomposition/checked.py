"""Solving with the checker as a source of lazy cuts.

Within its tolerances a solver can return a point that is not a plan: a battery short by a millionth, a
big-M that leaks. Such a point is cut off and the model solved again, which keeps the bound valid.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetmip.data.geometry import Bools, Floats
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.base import Answer

MOST_ROUNDS = 50


def solve_checked(
    matrix: Matrix, solve: Callable[[Matrix], Answer], to_blame: Callable[[Floats], Bools | None]
) -> Answer:
    """`to_blame` gives None for a plan, and else the columns whose binaries settle that it is not.

    The answer's `x` is a plan or None.
    """
    binary = matrix.integer & (matrix.lower >= 0) & (matrix.upper <= 1)
    bounds: list[float] = []
    for _ in range(MOST_ROUNDS):
        answer = solve(matrix)
        if answer.stop_reason == "infeasible":
            return answer
        bounds += [] if answer.bound is None else [answer.bound]
        answer = replace(answer, bound=max(bounds, default=None))
        if answer.x is None or (blamed := to_blame(answer.x)) is None:
            return answer
        if answer.stop_reason != "gap":
            return replace(answer, x=None)
        ones = binary & blamed & (answer.x > 0.5)
        matrix = matrix.with_row(
            np.where(ones, -1.0, binary & blamed), 1.0 - ones.sum(), np.inf
        )  # one must flip
    return replace(answer, x=None, stop_reason="solver_limit")
