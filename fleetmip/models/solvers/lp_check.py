"""Checking that a solution and its duals are optimal for an LP, whatever its units."""

import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.sizes import origins, typical_sizes
from fleetmip.support.arrays import Floats

_TOLERANCE = 1e-5  # some solvers hand over their values with few digits
_REACH = 1e4  # times its size: so far a variable is taken to be able to move, if nothing bounds it


def is_optimal(lp: Matrix, x: Floats, duals: Floats) -> bool:
    """Whether x keeps the rows, and the duals show that no move from it would gain anything."""
    if broken_rows(lp, x, lp.integer).any():
        return False
    typical = typical_sizes(lp)
    moved = abs(x - origins(lp, typical))
    sizes, prices = np.fmax(moved, np.nan_to_num(typical, nan=1.0)), abs(lp.cost)
    duals = duals * np.isfinite(np.where(duals > 0, lp.row_lower, lp.row_upper))
    reduced = lp.cost - duals @ lp.rows
    reduced[abs(reduced) <= _TOLERANCE * (prices + abs(duals) @ abs(lp.rows))] = 0
    # Without a cost to compare it with, a reduced cost may be no more than the rounding error of a dual.
    reach = np.where(prices > 0, np.inf, _REACH * sizes)
    gain = _gain(reduced, x, *lp.implied_bounds, reach) + _gain(
        duals, lp.rows @ x, lp.row_lower, lp.row_upper, 0.0
    )
    return not prices.any() or bool(
        gain <= _TOLERANCE * (prices @ moved + np.median((prices * sizes)[prices > 0]))
    )


def _gain(prices: Floats, values: Floats, lower: Floats, upper: Floats, reach: Floats | float) -> float:
    """What the prices promise for moving each value to its better bound, or by `reach` if it has none."""
    distances = np.maximum(np.where(prices > 0, values - lower, upper - values), 0.0)
    return float(abs(prices) @ np.where(prices == 0, 0.0, np.where(np.isinf(distances), reach, distances)))
