"""Outer approximation: tangents to the concave revenue are added until a true profit meets the bound.

The method is that of Duran and Grossmann, "An outer-approximation algorithm for a class of mixed-integer
nonlinear programs" (1986).

Tangents lie above their curves, so the bound is valid in every round.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from fleetmip.models.curves import Curves
from fleetmip.models.matrix import Compiled, Matrix
from fleetmip.models.solvers.answer import Answer
from fleetmip.support.arrays import Floats

_MOST_ROUNDS = 200
_NEGLIGIBLE = 1e-10  # of a height


class OuterApproximation:
    def __init__(self, curves: Curves, compiled: Compiled) -> None:
        self._curves = curves
        self._arguments, self._heights = (
            np.array([compiled.column[id(variable)] for variable in variables], dtype=int)
            for variables in (curves.arguments, curves.heights)
        )

    def solve(
        self,
        matrix: Matrix,
        solve: Callable[[Matrix, Floats | None], Answer],
        polish: Callable[[Floats], Floats | None],
        passes: Callable[[Floats], bool],
        start: Floats | None,
        gap: float,
    ) -> Answer:
        """The answer's `x` lies on the curves.

        `polish` may give the best point with the same integers. The tangents there make the model exact for
        those integers, so that few rounds are needed. `passes` has the last word on a point that keeps the
        matrix. `solve` should work to less than `gap`.
        """
        bounds: list[float] = []
        best, start_statuses = None, []
        points = [] if start is None else [start]
        answer, is_stuck = Answer("gap"), False
        for _ in range(_MOST_ROUNDS):
            points += [better for x in points if (better := polish(x)) is not None]
            true = [x for x in map(self._on_curves, points) if matrix.admits(x) and passes(x)]
            best = min(true if best is None else [*true, best], key=matrix.objective, default=None)
            is_close = (
                best is not None
                and bounds
                and matrix.objective(best) - max(bounds) <= gap * abs(matrix.objective(best))
            )
            if is_close or answer.stop_reason != "gap":
                stop_reason = "gap" if is_close else answer.stop_reason
                break
            # What is left then is the solver's own gap, or its tolerance.
            if is_stuck or (answer.x is not None and not self._is_above(answer.x).any()):
                is_reached = answer.x is not None and passes(self._on_curves(answer.x))
                stop_reason = "gap" if is_reached and best is not None else "solver_limit"
                break
            for x in points:
                matrix = self._with_tangents(matrix, x)
            before, answer = answer.x, solve(matrix, best)
            is_stuck = (
                before is not None and answer.x is not None and np.allclose(before, answer.x, 1e-9, 1e-9)
            )
            bounds += [] if answer.bound is None else [answer.bound]
            start_statuses.append(answer.start)
            points = [] if answer.x is None else [answer.x]
        else:
            stop_reason = "solver_limit"
        bound = None if stop_reason == "infeasible" else max(bounds, default=None)
        return replace(answer, stop_reason=stop_reason, x=best, bound=bound, start=start_statuses[0])

    def _on_curves(self, x: Floats) -> Floats:
        x = x.copy()
        x[self._heights] = self._curves.value(x[self._arguments])
        return x

    def _is_above(self, x: Floats) -> Floats:
        return x[self._heights] > self._curves.value(x[self._arguments]) * (1 + _NEGLIGIBLE)

    def _with_tangents(self, matrix: Matrix, x: Floats) -> Matrix:
        slopes, intercepts = self._curves.tangents(x[self._arguments])
        rows, columns = np.tile(np.arange(len(slopes)), 2), np.concatenate([self._heights, self._arguments])
        added = sparse.csr_array(
            (np.append(np.ones(len(slopes)), -slopes), (rows, columns)), (len(slopes), len(x))
        )
        return matrix.with_rows(added, np.full(len(slopes), -np.inf), intercepts)
