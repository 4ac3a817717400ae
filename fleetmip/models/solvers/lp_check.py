"""Checking that a solution and its duals are optimal for an LP, whatever its units."""

import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.sizes import typical_sizes
from fleetmip.support.arrays import Floats

_TOLERANCE = 1e-5  # some solvers hand over their values with few digits
_REACH = 1e4  # times its size: so far a variable is taken to be able to move, if nothing bounds it


def is_optimal(lp: Matrix, x: Floats, duals: Floats) -> bool:
    """Whether x keeps the rows, and the duals show that no move from it would gain anything."""
    if broken_rows(lp, x, lp.integer).any():
        return False
    sizes = np.fmax(abs(x), np.nan_to_num(typical_sizes(lp), nan=1.0))
    activity, row_sizes = lp.rows @ x, abs(lp.rows) @ sizes
    reduced = lp.cost - duals @ lp.rows
    reduced[abs(reduced) <= _TOLERANCE * (abs(lp.cost) + abs(duals) @ abs(lp.rows))] = 0
    duality_gap = _gain(reduced, x, *lp.implied_bounds, _REACH * sizes) + _gain(
        duals, activity, lp.row_lower, lp.row_upper, row_sizes
    )
    scale = (
        abs(lp.cost) @ abs(x) + np.median((abs(lp.cost) * sizes)[lp.cost != 0]) if lp.cost.any() else np.inf
    )
    return bool(duality_gap <= _TOLERANCE * scale)


def _gain(prices: Floats, values: Floats, lower: Floats, upper: Floats, reach: Floats) -> float:
    """What the prices promise for moving each value to its better side."""
    distances = np.where(prices > 0, values - lower, upper - values)
    return float(abs(prices) @ np.clip(distances, 0.0, np.where(np.isinf(distances), reach, np.inf)))
