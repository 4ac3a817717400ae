"""What branch and cut asks of a source of cuts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.models.big_m import tightened_rows
from fleetmip.models.inequalities import Inequalities
from fleetmip.models.solvers.base import Run
from fleetmip.support.arrays import Floats

_MOST_COEFFICIENT = 1e4


@dataclass(frozen=True)
class Cuts:
    """The cuts `rows @ x >= lower`, over the columns of the master."""

    rows: sparse.csr_array
    lower: Floats

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(sparse.vstack([self.rows, other.rows], format="csr"), np.append(self.lower, other.lower))

    def broken_by(self, x: Floats, run: Run, margin: float) -> "Cuts":
        """The cuts that a point of the run's scaled master breaks by a relative margin, scaled likewise.

        A cut inherits the big Ms of its subproblem, and these are shrunk first.
        """
        master, scaling, rows = run.matrix, run.scaling, self.rows
        rows.eliminate_zeros()
        negated = -rows.data * scaling.columns[rows.indices], rows.indices, rows.indptr
        given = Inequalities(sparse.csr_array(negated, rows.shape), rows @ scaling.shift - self.lower)
        cuts = tightened_rows(given, master, master.implied_bounds)[0]
        largest = cuts.largest(abs(cuts.rows.data))
        largest[largest == 0] = 1
        factor = np.clip(largest, 1, _MOST_COEFFICIENT) / largest
        activity, lower = -factor * (cuts.rows @ x), -factor * cuts.sides
        size = np.maximum(1.0, np.maximum(abs(activity), abs(lower)))
        is_broken = lower - activity > margin * size
        is_kept, counts = is_broken[cuts.row_of_entry], np.diff(cuts.rows.indptr)[is_broken]
        data = (-factor[cuts.row_of_entry] * cuts.rows.data)[is_kept]
        entries = data, cuts.rows.indices[is_kept], np.append(0, np.cumsum(counts))
        return Cuts(sparse.csr_array(entries, (len(counts), len(x))), lower[is_broken])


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
