"""The bounds of second-stage variables, as functions of the first stage.

A row such as `serve[i, j] <= open[i]` has one variable of its block. As a bound it costs the LP no row.
"""

import numpy as np
from scipy import sparse

from fleetmip.support.arrays import Floats, Ints


def extreme(slopes: sparse.csr_array, if_rising: Floats, if_falling: Floats) -> Floats:
    """Each row's value with every column at one of two points, by the sign of its slope."""
    entries = slopes.tocoo()
    is_set = entries.data != 0
    row, column, slope = entries.row[is_set], entries.col[is_set], entries.data[is_set]
    terms = slope * np.where(slope > 0, if_rising[column], if_falling[column])
    return np.bincount(row, terms, slopes.shape[0]).astype(float)


class UpperBounds:
    """For each variable, the least of some candidates `constant + slopes @ z`.

    Lower bounds are the upper bounds of the negated variables.
    """

    def __init__(
        self,
        own: Floats,
        columns: Ints,
        constant: Floats,
        slopes: sparse.csr_array,
        box: tuple[Floats, Floats],
    ) -> None:
        """`own` are the variables' own bounds, and `box` those of z. Candidate k bounds `columns[k]`."""
        most = np.full(len(own), np.inf)
        np.minimum.at(most, columns, constant + extreme(slopes, box[1], box[0]))
        is_needed = (own < most) | (np.bincount(columns, minlength=len(own)) == 0)
        columns = np.concatenate([columns, np.flatnonzero(is_needed)])
        order = np.argsort(columns, kind="stable")
        flat = sparse.csr_array((int(is_needed.sum()), slopes.shape[1]))
        self.constant = np.concatenate([constant, own[is_needed]])[order]
        self.slopes = sparse.vstack([slopes, flat], format="csr")[order]
        #: Whether a candidate can add to a cut: it is finite, and not always 0.
        self.counts = np.isfinite(self.constant) & ((self.constant != 0) | (np.diff(self.slopes.indptr) > 0))
        #: The greatest value of each bound.
        self.most = np.minimum(own, most)
        self._columns, self._starts = columns[order], np.searchsorted(columns[order], np.arange(len(own)))

    def at(self, z: Floats) -> tuple[Floats, Ints]:
        """The bounds, and the candidate that gives each.

        In a tie a row goes before a variable's own bound.
        """
        values = self.constant + self.slopes @ z if self.slopes.nnz else self.constant
        if len(values) == len(self._starts):
            return values, self._starts
        least = np.minimum.reduceat(values, self._starts)
        places = np.where(values <= least[self._columns], np.arange(len(values)), len(values))
        return least, np.minimum.reduceat(places, self._starts)
