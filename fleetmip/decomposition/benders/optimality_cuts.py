"""Single, multi and Pareto optimality cuts, and feasibility cuts.

The cuts are those of Benders (1962), and the Pareto-optimal ones those of Magnanti and Wong (1981). The root
is stabilised as in Fischetti, Ljubić and Sinnl, "Redesigning Benders decomposition for large-scale facility
location" (2017).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.decomposition.benders.cut_source import Cuts, CutSource
from fleetmip.models.formulation import CutKind
from fleetmip.support.arrays import Bools, Floats, Ints

#: Beyond so many subproblems, a variable and a cut for each make the master too slow.
MOST_FOR_MULTI = 5000
_TOWARD_LP = 0.2


@dataclass(frozen=True)
class OptimalityCuts:
    """At any decisions z, the cost of subproblem s is at least `(constant + slopes @ z)[s]`."""

    constant: Floats
    slopes: sparse.csr_array

    def at(self, z: Floats) -> Floats:
        return self.constant + self.slopes @ z

    def summed(self) -> "OptimalityCuts":
        return OptimalityCuts(
            self.constant.sum(keepdims=True), sparse.csr_array(self.slopes.sum(axis=0)[None, :])
        )

    def only(self, kept: Bools) -> "OptimalityCuts":
        return OptimalityCuts(self.constant[kept], self.slopes[np.flatnonzero(kept)])

    def where(self, kept: Bools, others: "OptimalityCuts") -> "OptimalityCuts":
        """These cuts where `kept`, and the others elsewhere."""
        if kept.all():
            return self
        both, rows = self.stacked([self, others]), np.arange(len(kept)) + len(kept) * ~kept
        return OptimalityCuts(both.constant[rows], both.slopes[rows])

    @classmethod
    def stacked(cls, parts: Sequence["OptimalityCuts"]) -> "OptimalityCuts":
        if len(parts) == 1:
            return parts[0]
        slopes = sparse.vstack([part.slopes for part in parts], format="csr")
        return cls(np.concatenate([part.constant for part in parts]), slopes)


Aggregate = Callable[[Floats, Floats | None], OptimalityCuts]
#: Given z, one cut that the whole objective keeps.
ObjectiveCut = Callable[[Floats], OptimalityCuts]


class InfeasibleSubproblem(Exception):
    def __init__(self, cuts: OptimalityCuts) -> None:
        #: The feasibility cuts: wherever the subproblems are feasible, `cuts.at(z) <= 0`.
        self.cuts = cuts


class Subproblems(ABC):
    """Linear programmes whose right-hand sides depend on the master's decisions."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        """A cut for each subproblem from duals that are optimal at z. May raise `InfeasibleSubproblem`.

        Given a core point, they are the Pareto-optimal ones, which are the best there.
        """

    def aggregated_cut(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        """The sum of `optimality_cuts`."""
        return self.optimality_cuts(z, core).summed()

    def separating_cut(self, z: Floats, core: Floats | None) -> OptimalityCuts:
        """An aggregated cut for a fractional z, where it need not be quite tight."""
        return self.aggregated_cut(z, core)


class OptimalityCutSource(CutSource):
    """Single, multi or Pareto cuts.

    `decisions` and `recourse` are columns of the master: z, and a variable for each cut.
    """

    def __init__(
        self, subproblems: Subproblems, kind: CutKind, decisions: Ints, recourse: Ints, core: Floats
    ) -> None:
        self._subproblems, self._kind = subproblems, kind
        self._decisions, self._recourse = decisions, recourse
        #: Inside the hull of the master's solutions. It moves halfway to each.
        self.core = core
        self._anchor = core

    def lazy_cuts(self, x: Floats) -> Cuts:
        z = x[self._decisions]
        cuts = self._cuts_at(z, len(x), self._subproblems.aggregated_cut)
        self._move_core(z)
        return cuts

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        """Separate by the in-out method.

        One cut a round sends the LP from corner to corner, so it is first made at a steadier point.
        """
        z, aggregate = x[self._decisions], self._subproblems.separating_cut
        if at_root and len(self._recourse) == 1:
            self._anchor = (self._anchor + z) / 2
            yield self._cuts_at(self._anchor + _TOWARD_LP * (z - self._anchor), len(x), aggregate)
        cuts = self._cuts_at(z, len(x), aggregate)
        self._move_core(z)
        yield cuts

    def _move_core(self, z: Floats) -> None:
        self.core = (self.core + z) / 2

    def _cuts_at(self, z: Floats, width: int, aggregate: Aggregate) -> Cuts:
        try:
            return self._in_master(self._solve(z, aggregate), width)
        except InfeasibleSubproblem as failure:
            return self._in_master(failure.cuts, width, with_recourse=False)

    def _solve(self, z: Floats, aggregate: Aggregate) -> OptimalityCuts:
        """A cut for each recourse variable."""
        self.subproblems += len(self._subproblems)
        if self._kind == "multi":
            return self._subproblems.optimality_cuts(z)
        return aggregate(z, self.core if self._kind == "pareto" else None)

    def _in_master(self, cuts: OptimalityCuts, width: int, with_recourse: bool = True) -> Cuts:
        terms = -cuts.slopes
        if with_recourse:
            terms = sparse.hstack([terms, sparse.eye_array(len(self._recourse), format="csr")], format="csr")
        columns = np.concatenate([self._decisions, self._recourse])[terms.indices]
        return Cuts(
            sparse.csr_array((terms.data, columns, terms.indptr), (terms.shape[0], width)), cuts.constant
        )
