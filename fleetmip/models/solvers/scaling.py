"""Bringing a matrix in extreme units (joules, grams, millions) into the range that solvers' tolerances suit.

Factors are powers of two, so nothing is rounded, and whatever is of ordinary size is left alone. Only the
coefficients can show that a variable is large, for its bound may be a generous guess.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Floats

_LOW, _TARGET, _HIGH = 0.5, 100.0, 2e4
_LEAST_COEFFICIENT = 2.0**-10  # scaling a row down stops before one of its coefficients falls below this
_FAR = 1000  # times its range: a variable that lies so far from zero is counted from its lower bound
_ROUNDS = 10


def _excess(size: Floats) -> Floats:
    """The power of two by which to divide each size."""
    extreme = np.isfinite(size) & (size > 0) & ((size < _LOW) | (size > _HIGH))
    return np.exp2(np.round(np.log2(np.where(extreme, size, _TARGET) / _TARGET)))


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
        span = matrix.upper - matrix.lower
        is_far = ~matrix.integer & (abs(matrix.lower) > np.maximum(_HIGH, _FAR * span))
        shift = np.where(is_far, matrix.lower, 0.0)
        size = np.where(matrix.integer, 1.0, np.maximum(abs(matrix.lower - shift), abs(matrix.upper - shift)))
        if (is_large := np.isfinite(size) & (size > _HIGH)).any():
            implied = _TARGET * _implied_sizes(matrix, shift)
            if known_sizes is not None:
                implied = np.where(np.isnan(known_sizes), implied, known_sizes)
            size = np.where(is_large, np.minimum(size, np.fmax(implied, _TARGET)), size)
        costs = np.abs(
            matrix.cost * np.where(matrix.integer | np.isinf(span), 1.0, np.minimum(span, 2 * size))
        )
        # Not the largest cost: a huge one is mostly a way to forbid something.
        typical = np.median(costs[costs > 0]) if costs.any() else _TARGET
        return cls(_excess(size), shift, float(_excess(np.array([typical]))[0]))

    def apply(self, matrix: Matrix) -> Matrix:
        rows = sparse.csr_array(matrix.rows @ sparse.diags_array(self.columns))
        divisors, moved = _row_divisors(rows), matrix.rows @ self.shift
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
        return (
            duals
            * self.cost
            / _row_divisors(sparse.csr_array(matrix.rows @ sparse.diags_array(self.columns)))
        )

    def original_cost(self, value: float | None) -> float | None:
        return None if value is None else value * self.cost


def _row_divisors(rows: sparse.csr_array) -> Floats:
    smallest, largest = _extremes(rows)
    most = np.exp2(np.floor(np.log2(np.maximum(smallest / _LEAST_COEFFICIENT, 1.0))))
    return np.minimum(_excess(largest), most)


def _extremes(rows: sparse.csr_array) -> tuple[Floats, Floats]:
    """The least and the greatest nonzero size in each row, and 0 for a row without any."""
    sizes = abs(rows)
    sizes.eliminate_zeros()
    smallest, largest = np.zeros((2, rows.shape[0]))
    filled = np.flatnonzero(np.diff(sizes.indptr))
    smallest[filled] = np.minimum.reduceat(sizes.data, sizes.indptr[filled])
    largest[filled] = np.maximum.reduceat(sizes.data, sizes.indptr[filled])
    return smallest, largest


def _implied_sizes(matrix: Matrix, shift: Floats) -> Floats:
    """The least value at which a variable weighs as much as the rest of one of its rows; NaN if none tells.

    Whole numbers and the sides of the rows are known first. The rest follows from row to row.
    """
    sizes = abs(matrix.rows)
    sizes.eliminate_zeros()
    entries, sides = sizes.tocoo(), abs(np.array([matrix.row_lower, matrix.row_upper]) - matrix.rows @ shift)
    side = np.where(np.isfinite(sides), sides, 0.0).max(axis=0)
    implied = np.where(matrix.integer, 1.0, np.nan)
    for _ in range(_ROUNDS):
        weight = side.copy()
        np.maximum.at(weight, entries.row, entries.data * np.nan_to_num(implied)[entries.col])
        tells = np.isnan(implied)[entries.col] & (weight[entries.row] > 0)
        if not tells.any():
            break
        np.fmin.at(implied, entries.col[tells], weight[entries.row[tells]] / entries.data[tells])
    return implied
