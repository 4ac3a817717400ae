"""Bringing a matrix in extreme units (joules, grams, millions) into the range that solvers' tolerances suit.

Factors are powers of two, so nothing is rounded, and whatever is of ordinary size is left alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.data.geometry import Floats
from fleetmip.models.matrix import Matrix

_LOW, _TARGET, _HIGH = 0.5, 100.0, 2e4


def _excess(size: Floats) -> Floats:
    """The power of two by which to divide each size."""
    extreme = np.isfinite(size) & (size > 0) & ((size < _LOW) | (size > _HIGH))
    return np.exp2(np.round(np.log2(np.where(extreme, size, _TARGET) / _TARGET)))


@dataclass(frozen=True)
class Scaling:
    columns: Floats  # an original value is the scaled one times this
    cost: float

    @classmethod
    def of(cls, matrix: Matrix) -> "Scaling":
        columns = np.where(matrix.integer, 1.0, _excess(np.maximum(abs(matrix.lower), abs(matrix.upper))))
        span = np.where(
            matrix.integer | np.isinf(matrix.upper - matrix.lower), 1.0, matrix.upper - matrix.lower
        )
        costs = np.abs(matrix.cost * span)
        # Not the largest cost: a huge one is mostly a way to forbid something.
        typical = np.median(costs[costs > 0]) if costs.any() else _TARGET
        return cls(columns, float(_excess(np.array([typical]))[0]))

    def apply(self, matrix: Matrix) -> Matrix:
        rows = matrix.rows @ sparse.diags_array(self.columns)
        divisors = _excess(abs(rows).max(axis=1).toarray().ravel())
        return Matrix(
            cost=matrix.cost * self.columns / self.cost,
            offset=matrix.offset / self.cost,
            lower=matrix.lower / self.columns,
            upper=matrix.upper / self.columns,
            integer=matrix.integer,
            rows=sparse.csr_array(sparse.diags_array(1 / divisors) @ rows),
            row_lower=matrix.row_lower / divisors,
            row_upper=matrix.row_upper / divisors,
        )

    def original_cost(self, value: float | None) -> float | None:
        return None if value is None else value * self.cost
