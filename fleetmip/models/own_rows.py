"""The rows that a user has put on a model, and the test that a solution keeps them."""

from dataclasses import dataclass

import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.sizes import origins, typical_sizes
from fleetmip.support.arrays import Bools, Floats

_SOLVER_TOLERANCE, _ROUNDING = 1e-6, 1e-14
_DIGITS = 1e-12  # a row may always be off by this share of its inexact terms
_CANCELLING = 1e4  # times the side: terms beyond this cancel each other, and widen the tolerance no further
_GENEROUS = 10  # times a variable's typical size


def broken_rows(matrix: Matrix, x: Floats, is_exact: Bools) -> Bools:
    """Which rows x breaks, in the matrix's own units.

    Only the values that are not exact get the benefit of a solver's tolerance.

    So a big M on a binary, or a clock that counts from 1970, does not widen the tolerance of its row.
    """
    sizes, activity = abs(matrix.rows), matrix.rows @ x
    excess = np.maximum(matrix.row_lower - activity, activity - matrix.row_upper) - _ROUNDING * (
        sizes @ abs(x)
    )
    inexact = sizes @ np.where(is_exact, 0.0, abs(x))
    if (excess <= _DIGITS * inexact).all():
        return np.zeros(len(excess), dtype=bool)
    # Large values whose difference is what matters, such as two times since 1970, count only as that.
    typical = typical_sizes(matrix)
    free = sizes @ np.where(is_exact, 0.0, abs(x - origins(matrix, typical)))
    side = np.where(activity < matrix.row_lower, matrix.row_lower, matrix.row_upper)
    asked = abs(side - matrix.rows @ np.where(is_exact, x, 0.0))
    free = np.where(asked > 100 * _DIGITS * inexact, np.minimum(free, _CANCELLING * asked), free)
    # A row whose terms are all near 0 may be off by the tolerance of a unit, or less if its units are tiny.
    span = np.fmin(np.maximum(abs(matrix.lower), abs(matrix.upper)), 1.0)
    span = np.fmin(np.where(span > 0, span, 1.0), _GENEROUS * typical)
    of_continuous = sizes @ np.where(matrix.integer, 0.0, span)
    unit = np.minimum(np.where(of_continuous > 0, of_continuous, sizes @ span), 1.0)
    return ~(excess <= _SOLVER_TOLERANCE * np.maximum(unit, free) + _DIGITS * inexact + 1e-12 * (unit == 0))


@dataclass(frozen=True)
class OwnRows:
    """The user's rows over the columns of a model. Bounds and fixings on our variables are rows here too."""

    #: Its bounds and whole numbers are those of the whole model.
    matrix: Matrix
    names: list[str]

    def __len__(self) -> int:
        return len(self.names)

    @property
    def columns(self) -> Bools:
        """Whether each column occurs in one of the rows."""
        return abs(self.matrix.rows).sum(axis=0) > 0

    def only(self, kept: Bools) -> "OwnRows":
        return OwnRows(self.matrix.only_rows(kept), [self.names[row] for row in np.flatnonzero(kept)])

    def broken_by(self, x: Floats, is_exact: Bools) -> list[str]:
        fractional = self.matrix.integer & (abs(x - np.round(x)) > _SOLVER_TOLERANCE)
        # A variable that the user has made integer has a row of its own, without sides.
        is_domain = np.isinf(self.matrix.row_lower) & np.isinf(self.matrix.row_upper)
        broken = broken_rows(self.matrix, x, is_exact) | (
            is_domain & (abs(self.matrix.rows) @ fractional > 0)
        )
        return [self.names[row] for row in np.flatnonzero(broken)]
