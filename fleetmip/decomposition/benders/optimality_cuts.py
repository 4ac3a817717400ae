"""Single, multi and Pareto optimality cuts, for subproblems that are feasible whatever the master decides.

The cuts are those of Benders (1962), and the Pareto-optimal ones those of Magnanti and Wong (1981). The root
is stabilised as in Fischetti, Ljubić and Sinnl, "Redesigning Benders decomposition for large-scale facility
location" (2017).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.decomposition.benders.cut_source import Cuts, CutSource
from fleetmip.models.formulation import CutKind
from fleetmip.support.arrays import Floats, Ints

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


class Subproblems(ABC):
    """Linear programmes whose right-hand sides depend on the master's decisions."""

    #: The greatest cost of each; the least is 0.
    most: Floats

    @abstractmethod
    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        """A cut for each subproblem from duals that are optimal at z.

        Given a core point, they are the Pareto-optimal ones, which are the best there.
        """

    def aggregated_cut(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        """The sum of `optimality_cuts`."""
        return self.optimality_cuts(z, core).summed()

    def costs(self, z: Floats, kind: CutKind) -> Floats:
        """The true value of each recourse variable."""
        return np.maximum((self.optimality_cuts(z) if kind == "multi" else self.aggregated_cut(z)).at(z), 0.0)


class OptimalityCutSource(CutSource):
    """Single, multi or Pareto cuts.

    `decisions` and `recourse` are columns of the master: z, and a variable for each cut.
    """

    def __init__(
        self,
        subproblems: Subproblems,
        kind: CutKind,
        decisions: Ints,
        recourse: Ints,
        core: Floats,
        rounded: Callable[[Floats], Floats],
    ) -> None:
        self._subproblems, self._kind, self._rounded = subproblems, kind, rounded
        self._decisions, self._recourse = decisions, recourse
        #: Inside the hull of the master's solutions. It moves halfway to each.
        self.core = core
        self._anchor = core
        self._tried: set[int] = set()

    def lazy_cuts(self, x: Floats) -> Cuts:
        z = x[self._decisions]
        cuts = self._cuts_at(z, len(x))
        self.core = (self.core + z) / 2
        return cuts

    def sizes(self, columns: int) -> Floats:
        most, sizes = self._subproblems.most, np.full(columns, np.nan)
        sizes[self._recourse] = most if self._kind == "multi" else most.sum()
        return sizes

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        """Separate by the in-out method.

        One cut a round sends the LP from corner to corner, so it is first made at a steadier point.
        """
        if at_root and self._kind != "multi":
            z = x[self._decisions]
            self._anchor = (self._anchor + z) / 2
            yield self._cuts_at(self._anchor + _TOWARD_LP * (z - self._anchor), len(x))
        yield self.lazy_cuts(x)

    def solution_near(self, x: Floats, relaxed: bool) -> Floats | None:
        z = x[self._decisions] if relaxed else self._rounded(x[self._decisions])
        if (key := hash(z.tobytes())) in self._tried:
            return None
        self._tried.add(key)
        self.subproblems += len(self._subproblems.most)
        near = x.copy()
        near[self._decisions], near[self._recourse] = z, self._subproblems.costs(z, self._kind)
        return near

    def _cuts_at(self, z: Floats, width: int) -> Cuts:
        self.subproblems += len(self._subproblems.most)
        if self._kind == "multi":
            optimality_cuts = self._subproblems.optimality_cuts(z)
        else:
            optimality_cuts = self._subproblems.aggregated_cut(
                z, self.core if self._kind == "pareto" else None
            )
        terms = sparse.hstack(
            [-optimality_cuts.slopes, sparse.eye_array(len(self._recourse), format="csr")], format="csr"
        )
        columns = np.concatenate([self._decisions, self._recourse])[terms.indices]
        return Cuts(
            sparse.csr_array((terms.data, columns, terms.indptr), (terms.shape[0], width)),
            optimality_cuts.constant,
        )
