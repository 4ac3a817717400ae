"""Solving a model exactly as it stands, with no row restored and no cut from the checker."""

from collections.abc import Callable

from fleetmip.decomposition.no_good_cuts import keeping_the_rows, solve_with_no_good_cuts
from fleetmip.decomposition.outer_approximation import OuterApproximation
from fleetmip.models.curves import Curves
from fleetmip.models.matrix import Compiled, Matrix
from fleetmip.models.solvers.answer import Answer
from fleetmip.support.arrays import Floats

Solve = Callable[[Matrix, Floats | None], Answer]


def solve_as_it_stands(
    compiled: Compiled, matrix: Matrix, solve: Solve, start: Floats | None, curves: Curves | None, gap: float
) -> Answer:
    """The solution keeps the rows in their own units. Tangents are added until it lies on any `curves`."""

    def solve_linear(matrix: Matrix, start: Floats | None) -> Answer:
        def again(part: Matrix) -> Answer:
            return solve(part, None)

        return solve_with_no_good_cuts(
            matrix, lambda cut: solve(cut, start), lambda x: keeping_the_rows(matrix, x, again, again), gap
        )

    if curves is None:
        return solve_linear(matrix, start)
    return OuterApproximation(curves, compiled).solve(
        matrix, solve_linear, lambda x: None, lambda x: True, start, gap
    )
