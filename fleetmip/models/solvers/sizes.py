"""Estimating how large the variables of a matrix get, whatever its units.

A bound may be a generous guess, and so may a big M. So the best evidence is what the rows demand, as in
`made + bought >= 300`, and limits count only for the variables that no demand reaches.
"""

import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Floats, Ints

_MOST_ROUNDS, _BALANCING_ROUNDS = 30, 3
_OUTWEIGHS = 3
_FAR = 1000  # times its size or its range
_SLIVER = 1e-7  # a range or a term below this share of its row is only a margin around 0


def typical_sizes(matrix: Matrix) -> Floats:
    """How far each variable is likely to be from its value nearest to zero; NaN if nothing tells."""
    given, integer, (lower, upper) = matrix.inequalities, matrix.integer, matrix.implied_bounds
    row, column, data = given.row_of_entry, given.rows.indices, given.rows.data
    base, span, is_whole = matrix.nearest_zero, upper - lower, integer[column]
    sizes = np.where(integer, 1.0, np.nan)

    def settle(estimates: Floats) -> None:
        """Take estimates for the variables that have none, and pass them on from row to row."""
        for _ in range(_MOST_ROUNDS):
            if not (is_new := np.isnan(sizes) & np.isfinite(estimates) & (estimates > 0)).any():
                break
            sizes[is_new] = np.where(span > _SLIVER * estimates, np.minimum(estimates, span), estimates)[
                is_new
            ]
            if not np.isnan(sizes).any():
                break
            weight = given.largest(np.where(is_whole, 0.0, np.nan_to_num(abs(data) * sizes[column])))
            estimates = _geometric_means(column, weight[row] / abs(data), len(sizes))

    lack = _demands(matrix, base)
    can_help = np.where(data < 0, (upper > base)[column], (lower < base)[column])
    settle(_geometric_means(column, can_help * lack[row] / abs(data), len(sizes)))
    settle(abs(base))
    if np.isnan(sizes).any():
        room = np.where(given.totals(is_whole) > 0, 0.0, -lack)
        settle(_least(column, room[row] / abs(data), len(sizes)))
        switched = _least(column, given.largest(is_whole * abs(data))[row] / abs(data), len(sizes))
        limits = np.minimum(switched, np.where(span > 0, span, np.inf))
        settle(np.minimum(limits, _to_matter(matrix.cost, sizes)))
        settle(limits)

    # No term can far outweigh the rest of a row that holds it back, nor the usual terms of all its rows.
    # The second rule is the weaker evidence, so it makes no variable smaller than of ordinary size.
    is_held = ~is_whole & np.where(data > 0, (upper > base)[column], (lower < base)[column])
    origin = origins(matrix, sizes)
    for _ in range(_BALANCING_ROUNDS):
        terms = abs(data) * np.nan_to_num(sizes + abs(base - origin))[column]
        rest = (given.totals(terms) + abs(given.sides - given.rows @ origin))[row] - terms
        terms[is_whole] = 0.0
        usual = _geometric_means(row, terms * (terms > _SLIVER * given.largest(terms)[row]), len(lack))[row]
        most = np.fmin(
            _least(column, is_held * rest / abs(data), len(sizes)),
            np.maximum(_geometric_means(column, ~is_whole * usual / abs(data), len(sizes)), 1.0),
        )
        if not (sizes > _OUTWEIGHS * most).any():
            break
        sizes = np.minimum(sizes, _OUTWEIGHS * most)

    # A variable that earns something goes as far as it takes to matter, if a bound lets it.
    gain = np.where(matrix.cost < 0, upper - base, base - lower)
    is_drawn = ~integer & np.isfinite(gain) & (gain > 0)
    return np.where(is_drawn, np.fmax(sizes, np.minimum(gain, _to_matter(matrix.cost, sizes))), sizes)


def origins(matrix: Matrix, sizes: Floats) -> Floats:
    """From where to count each variable: 0, or the bound of one that lies far off, like a time since 1970."""
    (lower, upper), base = matrix.implied_bounds, matrix.nearest_zero
    is_far = (abs(base) > _FAR * sizes) | (abs(base) > _FAR * np.maximum(upper - lower, 20))
    return np.where(is_far & ~matrix.integer, base, 0.0)


def _demands(matrix: Matrix, base: Floats) -> Floats:
    """By how much each inequality is broken at the base. It is negative where there is room.

    If it holds there, the least amount counts by which a step of one whole number breaks it, or else the
    amount for a step of all of them.
    """
    given, integer = matrix.inequalities, matrix.integer
    at_base = np.where(integer, np.round(base), base)
    stepped = np.where(integer, np.clip(at_base + np.array([[1], [-1]]), matrix.lower, matrix.upper), base)
    before, after = given.terms(at_base, at_base), given.terms(*stepped)
    noise, row = 4 * given.rounding(abs(before) + abs(after)), given.row_of_entry
    lack, after_all = given.totals(before) - given.sides, given.totals(after) - given.sides
    after_one = lack[row] + after - before
    least = _least(row, np.where(after_one > noise[row], after_one, 0.0), len(lack))
    lack = np.where(lack > noise, lack, np.where(np.isfinite(least), least, after_all))
    return np.where(abs(lack) > noise, lack, 0.0)


def _to_matter(cost: Floats, sizes: Floats) -> Floats:
    """The value at which each variable would cost as much as the median of those with a size; or NaN."""
    prices = np.where(cost == 0, np.nan, abs(cost))
    known = (prices * sizes)[~np.isnan(prices * sizes)]
    return (np.median(known) if len(known) else np.nan) / prices


def _geometric_means(groups: Ints, values: Floats, count: int) -> Floats:
    """The mean of each group's positive values, or NaN."""
    groups, logs = groups[values > 0], np.log(values[values > 0])
    counts = np.bincount(groups, minlength=count)
    return np.exp(np.bincount(groups, logs, count) / np.where(counts > 0, counts, np.nan))


def _least(groups: Ints, values: Floats, count: int) -> Floats:
    """The least of each group's positive values, or infinity."""
    least = np.full(count, np.inf)
    np.minimum.at(least, groups[values > 0], values[values > 0])
    return least
