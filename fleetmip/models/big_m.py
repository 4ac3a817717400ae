"""Shrinking big Ms, which is also known as coefficient tightening.

A solver takes 1e-7 for a whole 0, and so `flow <= 1e9 * open` lets 100 units pass a closed site. Such rows
also lead it to cut off true solutions. If the bounds of the other variables let the row be broken by at most
E, then E switches it off just as well.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fleetmip.models.inequalities import Box, Inequalities
from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Bools

_NEEDLESS = 100  # a coefficient is left alone unless it is so many times what its row needs


def tightened_rows(given: Inequalities, matrix: Matrix, box: Box) -> tuple[Inequalities, Bools]:
    """Shrink the big Ms in rows over the matrix's columns, and tell which rows have changed.

    The new rows imply the old ones at whole numbers, and the reverse is true within the box.
    """
    integer, data = matrix.integer, given.rows.data
    lower = np.where(integer, np.ceil(matrix.lower - 1e-6), box[0])
    upper = np.where(integer, np.floor(matrix.upper + 1e-6), box[1])
    terms, is_whole = given.terms(upper, lower), integer[given.rows.indices]
    excess = given.totals(terms) - given.sides
    # With twice the excess, the row does not come near binding while it is switched off.
    enough = np.maximum(2 * excess, given.largest(np.where(is_whole, 0.0, abs(terms))))[given.row_of_entry]
    is_big = is_whole & (abs(data) > _NEEDLESS * enough)
    is_changed = given.totals(is_big) > 0
    if not is_big.any():
        return given, is_changed
    share = np.where(is_big, enough / abs(data), 1.0)
    # The big terms leave the side before the small ones enter it, so that these are not lost in rounding.
    removed = np.where(is_big, terms, 0.0)
    sides = given.sides - given.totals(removed) + given.totals(share * removed)
    rows = sparse.csr_array(
        (share * data, given.rows.indices.copy(), given.rows.indptr.copy()), given.rows.shape
    )
    rows.eliminate_zeros()
    return Inequalities(rows, sides), is_changed


def tightened(matrix: Matrix, box: Box | None = None) -> Matrix:
    """The matrix with its big Ms shrunk to suit the box. It is the same object if none is too big.

    By default the box is the one that the rows imply, and then the solutions stay the same.
    """
    is_one_sided = np.isinf(matrix.row_lower) != np.isinf(matrix.row_upper)
    if not (matrix.integer.any() and is_one_sided.any()):
        return matrix
    part = matrix.only_rows(is_one_sided)
    given = Inequalities.of(part.rows, part.row_lower, part.row_upper)
    new, is_changed = tightened_rows(given, matrix, box or matrix.implied_bounds)
    if not is_changed.any():
        return matrix
    places = np.flatnonzero(is_one_sided)[np.argsort(np.isinf(part.row_upper), kind="stable")]
    order = np.arange(len(is_one_sided))
    order[places[is_changed]] = len(order) + np.flatnonzero(is_changed)
    both = matrix.with_rows(new.rows, np.full(len(new.sides), -np.inf), new.sides)
    return replace(
        matrix, rows=both.rows[order], row_lower=both.row_lower[order], row_upper=both.row_upper[order]
    )
