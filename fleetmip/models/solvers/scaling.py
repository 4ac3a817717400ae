"""Bringing a matrix in extreme units (joules, grams, millions) into the range that solvers' tolerances suit.

Factors are powers of two, so nothing is rounded, and whatever is of ordinary size is left alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.sizes import origins, typical_sizes
from fleetmip.support.arrays import Bools, Floats

#: What an extreme size is scaled to. Sizes from `_LOW` to `_HIGH` are left alone.
ORDINARY_SIZE = 100.0
_LOW, _HIGH = 0.5, 2e4
_LEAST_COEFFICIENT = 2.0**-10  # scaling a row down stops before one of its coefficients falls below this
_FAINT = 2.0**-7  # a row is scaled up if none of its continuous variables has a greater coefficient
_MOST_COEFFICIENT = 2.0**30  # and that stops before a coefficient exceeds this
_LEAST_SHARE = 1e-5  # of its range: a variable counts as no smaller, however little the rows demand of it


def _excess(size: Floats) -> Floats:
    """The power of two by which to divide each size."""
    extreme = np.isfinite(size) & (size > 0) & ((size < _LOW) | (size > _HIGH))
    return np.exp2(np.round(np.log2(np.where(extreme, size, ORDINARY_SIZE) / ORDINARY_SIZE)))


@dataclass(frozen=True)
class Scaling:
    """An original value is `shift` plus `columns` times the scaled one."""

    columns: Floats
    shift: Floats
    cost: float

    @classmethod
    def of(cls, matrix: Matrix, known_sizes: Floats | None = None) -> "Scaling":
        """Choose the scaling of a matrix.

        `known_sizes` has the size of each variable whose rows are not in the matrix yet, and else NaN.
        """
        if matrix.integer.all():
            return cls(np.ones(len(matrix.cost)), np.zeros(len(matrix.cost)), _cost_divisor(matrix, 1.0))
        (lower, upper), typical = matrix.implied_bounds, typical_sizes(matrix)
        base, shift = matrix.nearest_zero, origins(matrix, typical)
        typical = np.fmax(typical, np.where(base == shift, np.nan, abs(base)))
        if known_sizes is not None:
            typical = np.where(np.isnan(known_sizes), typical, known_sizes / ORDINARY_SIZE)
        least = np.where(np.isinf(upper - lower), 0.0, _LEAST_SHARE * np.minimum(upper - lower, _HIGH))
        typical = np.maximum(np.nan_to_num(typical, nan=1.0), least / ORDINARY_SIZE)
        bound = np.maximum(abs(matrix.lower - shift), abs(matrix.upper - shift))
        size = np.where(matrix.integer, 1.0, np.minimum(bound, ORDINARY_SIZE * typical))
        change = np.where(matrix.integer, 1.0, np.where(size == bound, matrix.upper - matrix.lower, typical))
        return cls(_excess(size), shift, _cost_divisor(matrix, change))

    def apply(self, matrix: Matrix) -> Matrix:
        rows = sparse.csr_array(matrix.rows @ sparse.diags_array(self.columns))
        divisors, moved = _row_divisors(rows, matrix.integer), matrix.rows @ self.shift
        return Matrix(
            cost=matrix.cost * self.columns / self.cost,
            offset=matrix.objective(self.shift) / self.cost,
            lower=self.scaled(matrix.lower),
            upper=self.scaled(matrix.upper),
            integer=matrix.integer,
            rows=sparse.csr_array(sparse.diags_array(1 / divisors) @ rows),
            row_lower=(matrix.row_lower - moved) / divisors,
            row_upper=(matrix.row_upper - moved) / divisors,
        )

    def scaled(self, x: Floats) -> Floats:
        return (x - self.shift) / self.columns

    def original(self, x: Floats) -> Floats:
        return self.shift + x * self.columns

    def original_duals(self, matrix: Matrix, duals: Floats) -> Floats:
        rows = sparse.csr_array(matrix.rows @ sparse.diags_array(self.columns))
        return duals * self.cost / _row_divisors(rows, matrix.integer)

    def original_cost(self, value: float | None) -> float | None:
        return None if value is None else value * self.cost


def _cost_divisor(matrix: Matrix, change: Floats | float) -> float:
    """It goes by the median cost of a typical change, for a huge cost is mostly a way to forbid something."""
    costs = abs(matrix.cost) * change * (matrix.lower < matrix.upper)
    return float(_excess(np.array([np.median(costs[costs > 0]) if costs.any() else ORDINARY_SIZE]))[0])


def _row_divisors(rows: sparse.csr_array, integer: Bools) -> Floats:
    smallest, largest = _extremes(rows)
    most = np.exp2(np.floor(np.log2(np.maximum(smallest / _LEAST_COEFFICIENT, 1.0))))
    divisors = np.minimum(_excess(largest), most)
    # A big M must not hide the rest of its row within the solver's tolerance.
    continuous = _extremes(sparse.csr_array(rows @ sparse.diags_array(1.0 * ~integer)))[1]
    is_faint = (continuous > 0) & (continuous < _FAINT * divisors)
    lifted = np.where(is_faint, np.maximum(continuous, largest / _MOST_COEFFICIENT), divisors)
    return np.minimum(divisors, np.exp2(np.round(np.log2(lifted))))


def _extremes(rows: sparse.csr_array) -> tuple[Floats, Floats]:
    """The least and the greatest nonzero size in each row, and 0 for a row without any."""
    sizes = abs(rows)
    sizes.eliminate_zeros()
    smallest, largest = np.zeros((2, rows.shape[0]))
    filled = np.flatnonzero(np.diff(sizes.indptr))
    smallest[filled] = np.minimum.reduceat(sizes.data, sizes.indptr[filled])
    largest[filled] = np.maximum.reduceat(sizes.data, sizes.indptr[filled])
    return smallest, largest
