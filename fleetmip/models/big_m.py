"""Shrinking big Ms, which is also known as coefficient tightening.

A solver accepts 1e-7 as the integer 0, and so `flow <= 1e9 * open` lets 100 units pass a closed site. Such
rows also lead it to cut off true solutions. If the bounds of the other variables let the row be broken by at
most E, then E switches it off just as well.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fleetmip.models.inequalities import Box, Inequalities
from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Bools, Floats

_NEEDLESS = 100  # a coefficient is left alone unless it is so many times what its row needs
_TOLERANCE = 2e-6  # twice that within which a row counts as kept


def tightened(matrix: Matrix, box: Box | None = None) -> Matrix:
    """The matrix with its big Ms shrunk to suit the box. It is the same object if none is too big.

    It has no new solutions, and keeps those within the box. By default the box is the one that the rows
    imply, and so holds them all.
    """
    is_one_sided = np.isinf(matrix.row_lower) != np.isinf(matrix.row_upper)
    if not (matrix.integer.any() and is_one_sided.any()):
        return matrix
    part, box = matrix.only_rows(is_one_sided), box or matrix.implied_bounds
    new, is_changed = tightened_rows(part.inequalities, matrix, box)
    new, has_a_sum = _with_sums_shrunk(new, matrix, box)
    if not (is_changed := is_changed | has_a_sum).any():
        return matrix
    places = np.flatnonzero(is_one_sided)[np.argsort(np.isinf(part.row_upper), kind="stable")]
    order = np.arange(len(is_one_sided))
    order[places[is_changed]] = len(order) + np.flatnonzero(is_changed)
    both = matrix.with_rows(new.rows, np.full(len(new.sides), -np.inf), new.sides)
    is_boxed = ~matrix.integer & (has_a_sum @ abs(new.rows) > 0)
    return replace(
        matrix,
        lower=np.where(is_boxed, box[0], matrix.lower),
        upper=np.where(is_boxed, box[1], matrix.upper),
        rows=both.rows[order],
        row_lower=both.row_lower[order],
        row_upper=both.row_upper[order],
    )


def tightened_rows(given: Inequalities, matrix: Matrix, box: Box) -> tuple[Inequalities, Bools]:
    """Shrink each M by which one integer variable switches a row off, and tell which rows have changed.

    The new rows imply the old ones at whole numbers, and the reverse is true within the box.
    """
    data, row, is_whole = given.rows.data, given.row_of_entry, matrix.integer[given.rows.indices]
    terms = given.terms(*_with_own_integer_bounds(matrix, box)[::-1])
    excess = given.totals(terms) - given.sides
    # With twice the excess, the row does not come near binding while it is switched off.
    base = np.clip(0.0, *box)
    enough = np.maximum(
        2 * excess, given.largest(np.where(is_whole, 0.0, abs(terms - given.terms(base, base))))
    )
    # A row that can be broken only within the tolerance must not be magnified.
    noise = 10 * given.rounding(terms) + _TOLERANCE * np.minimum(given.smallest(abs(data)), 1.0)
    is_big = is_whole & (abs(data) > _NEEDLESS * enough[row]) & (enough > noise)[row]
    is_changed = given.totals(is_big) > 0
    if not is_big.any():
        return given, is_changed
    share = np.where(is_big, enough[row] / abs(data), 1.0)
    # The big terms leave the side before the small ones enter it, so that these are not lost in rounding.
    removed = np.where(is_big, terms, 0.0)
    sides = given.sides - given.totals(removed) + given.totals(share * removed)
    return _with_data(given, share * data, sides), is_changed


def _with_sums_shrunk(given: Inequalities, matrix: Matrix, box: Box) -> tuple[Inequalities, Bools]:
    """Shrink each M that several integer variables share, as in `M * (1 - x - y)`.

    Such a row is M times a whole number, plus a rest. Within the box, any M that outweighs the rest gives
    the same solutions.
    """
    data, row, is_whole = given.rows.data, given.row_of_entry, matrix.integer[given.rows.indices]
    big = given.largest(is_whole * abs(data))
    big[big == 0] = 1.0
    counts, side_counts = is_whole * np.round(data / big[row]), np.round(given.sides / big)
    rest, side_rest = data - counts * big[row], given.sides - side_counts * big
    is_changed = (given.totals(counts != 0) > 1) & (given.totals(counts == 0) > 0)
    lower, upper = (
        np.where(rest, bound[given.rows.indices], 0.0) for bound in _with_own_integer_bounds(matrix, box)
    )
    least, most = (given.totals(pick(rest * lower, rest * upper)) for pick in (np.minimum, np.maximum))
    extent = np.maximum(most - side_rest, side_rest - least)
    is_changed &= (big > _NEEDLESS * extent) & (extent > 10 * given.rounding(data))
    if not is_changed.any():
        return given, is_changed
    enough = np.where(is_changed, 2 * extent, 0.0)
    sides = np.where(is_changed, side_rest + side_counts * enough, given.sides)
    return _with_data(given, np.where(is_changed[row], rest + counts * enough[row], data), sides), is_changed


def _with_own_integer_bounds(matrix: Matrix, box: Box) -> Box:
    """A solver is not told the box, so an integer variable may take any value within its own bounds."""
    lower = np.where(matrix.integer, matrix.lower, box[0])
    return matrix.rounded_inwards((lower, np.where(matrix.integer, matrix.upper, box[1])))


def _with_data(given: Inequalities, data: Floats, sides: Floats) -> Inequalities:
    return Inequalities(
        sparse.csr_array((data, given.rows.indices, given.rows.indptr), given.rows.shape), sides
    )
