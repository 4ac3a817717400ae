"""What branch and cut asks of a source of cuts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from scipy import sparse

from fleetmip.support.arrays import Floats


@dataclass(frozen=True)
class Cuts:
    """The cuts `rows @ x >= lower`, over the columns of the master."""

    rows: sparse.csr_array
    lower: Floats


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
