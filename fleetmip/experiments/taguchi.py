"""Taguchi's way of tuning: an orthogonal array of trials, judged by their signal-to-noise ratio."""

from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetmip.support.arrays import Ints
from fleetmip.support.errors import InputError

if TYPE_CHECKING:
    import pandas

_FIELDS = (2, 3, 4, 5, 7)  # the numbers of levels that there are arrays for
_MOST_FACTORS = 40
_TIMES_IN_FOUR = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


def orthogonal_array(levels: int, factors: int) -> Ints:
    """A row for each trial. Any two columns hold every pair of levels equally often: L4, L9, L27 and so on.

    Rows and columns are vectors over the field of so many elements, and an entry is their inner product.
    """
    size = 1
    while (levels**size - 1) // (levels - 1) < factors:
        size += 1
    rows = np.array(list(product(range(levels), repeat=size)))
    columns = np.array([row for row in rows if row.any() and row[np.flatnonzero(row)[0]] == 1])
    columns = columns[np.argsort(np.count_nonzero(columns, axis=1), kind="stable")][:factors]
    if levels == 4:
        return np.bitwise_xor.reduce(_TIMES_IN_FOUR[rows[:, None], columns], axis=2)
    return rows @ columns.T % levels


def design(factors: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    """The trials. A factor with fewer levels than the array repeats its first ones."""
    if not factors:
        return [{}]
    most = max(map(len, factors.values()))
    if not 2 <= most <= _FIELDS[-1] or len(factors) > _MOST_FACTORS:
        raise InputError(f"taguchi: takes up to {_MOST_FACTORS} parameters, of 2 to {_FIELDS[-1]} levels")
    array = orthogonal_array(next(size for size in _FIELDS if size >= most), len(factors))
    return [
        {
            name: levels[level % len(levels)]
            for (name, levels), level in zip(factors.items(), row, strict=True)
        }
        for row in array.tolist()
    ]


def effects(runs: "pandas.DataFrame", factors: list[str]) -> "pandas.DataFrame":
    """The mean ratio of the trials with each level; higher is better.

    A run's response is 1 plus its excess, and smaller is better. One without a plan counts 1 above the worst.
    """
    import pandas

    columns, response = [f"heuristic_options.{name}" for name in factors], 1 + runs["excess"]
    squares = response.fillna(1 + response.max()) ** 2
    ratios = -10 * np.log10(squares.groupby([runs[name] for name in ("variant", *columns)]).mean())
    rows = []
    for name, column in zip(factors, columns, strict=True):
        for variant, own in ratios.groupby(level="variant"):
            means = own.groupby(level=column).mean()
            rows += [(variant, name, level, ratio, level == means.idxmax()) for level, ratio in means.items()]
    return pandas.DataFrame(rows, columns=["variant", "parameter", "level", "signal_to_noise", "is_best"])
