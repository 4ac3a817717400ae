"""What branch and cut asks of a source of cuts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.models.solvers.scaling import Scaling
from fleetmip.support.arrays import Floats

_MOST_COEFFICIENT = 1e4


@dataclass(frozen=True)
class Cuts:
    """The cuts `rows @ x >= lower`, over the columns of the master."""

    rows: sparse.csr_array
    lower: Floats

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(sparse.vstack([self.rows, other.rows], format="csr"), np.append(self.lower, other.lower))

    def broken_by(self, x: Floats, scaling: Scaling, margin: float) -> "Cuts":
        """The cuts that a point of the scaled master breaks by a relative margin, scaled likewise."""
        rows = self.rows @ sparse.diags_array(scaling.columns)
        largest = abs(rows).max(axis=1).toarray().ravel() if rows.nnz else np.zeros(len(self.lower))
        largest[largest == 0] = 1
        factor = np.clip(largest, 1, _MOST_COEFFICIENT) / largest
        activity, lower = factor * (rows @ x), factor * (self.lower - self.rows @ scaling.shift)
        size = np.maximum(1.0, np.maximum(abs(activity), abs(lower)))
        broken = np.flatnonzero(lower - activity > margin * size)
        return Cuts(sparse.csr_array(rows[broken] * factor[broken, None]), lower[broken])


class CutSource(ABC):
    """Every cut must hold at every point that the source accepts. Cuts that a point keeps are ignored."""

    #: How many subproblems it has solved.
    subproblems = 0

    @abstractmethod
    def lazy_cuts(self, x: Floats) -> Cuts:
        """The cuts at a point that keeps the master's rows and integrality.

        It is accepted if it keeps these too.
        """

    def sizes(self, columns: int) -> Floats | None:
        """How large the variables get that only the cuts speak of, if known, with NaN for the others."""
        return None

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        """Yield cuts at a fractional point.

        Each batch is asked for only if the point keeps the one before.
        """
        return iter(())

    def solution_near(self, x: Floats, relaxed: bool) -> Floats | None:
        """A point for the solver to try. It may be fractional if the master is relaxed."""
        return None
