"""Benders optimality cuts of three kinds, for subproblems that are feasible whatever the master decides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.data.geometry import Floats, Ints
from fleetmip.decomposition.cuts import Cuts, CutSource
from fleetmip.models.formulation import CutKind

_TOWARD_LP = 0.2


@dataclass(frozen=True)
class Planes:
    """At any decisions z, the cost of subproblem s is at least `(constant + slopes @ z)[s]`."""

    constant: Floats
    slopes: sparse.csr_array

    def at(self, z: Floats) -> Floats:
        return self.constant + self.slopes @ z

    def summed(self) -> "Planes":
        return Planes(self.constant.sum(keepdims=True), sparse.csr_array(self.slopes.sum(axis=0)[None, :]))


class Subproblems(ABC):
    """Linear programmes whose right-hand sides depend on the master's decisions."""

    #: The greatest cost of each; the least is 0.
    most: Floats

    @abstractmethod
    def planes(self, z: Floats, core: Floats | None = None) -> Planes:
        """From duals that are optimal at z. Given a core point, from those that are the best there."""

    def plane(self, z: Floats, core: Floats | None = None) -> Planes:
        """The sum of `planes`."""
        return self.planes(z, core).summed()

    def costs(self, z: Floats, kind: CutKind) -> Floats:
        """The true value of each recourse variable."""
        return np.maximum((self.planes(z) if kind == "multi" else self.plane(z)).at(z), 0.0)


class Recourse(CutSource):
    """`decisions` and `recourse` are columns of the master: z, and a variable for each plane."""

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

    def judge(self, x: Floats) -> Cuts:
        z = x[self._decisions]
        cuts = self._cuts_at(z, len(x))
        self.core = (self.core + z) / 2
        return cuts

    def sizes(self, columns: int) -> Floats:
        most, sizes = self._subproblems.most, np.full(columns, np.nan)
        sizes[self._recourse] = most if self._kind == "multi" else most.sum()
        return sizes

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        """One cut a round sends the LP from corner to corner, so it is first made at a steadier point."""
        if at_root and self._kind != "multi":
            z = x[self._decisions]
            self._anchor = (self._anchor + z) / 2
            yield self._cuts_at(self._anchor + _TOWARD_LP * (z - self._anchor), len(x))
        yield self.judge(x)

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
            planes = self._subproblems.planes(z)
        else:
            planes = self._subproblems.plane(z, self.core if self._kind == "pareto" else None)
        terms = sparse.hstack(
            [-planes.slopes, sparse.eye_array(len(self._recourse), format="csr")], format="csr"
        )
        columns = np.concatenate([self._decisions, self._recourse])[terms.indices]
        return Cuts(
            sparse.csr_array((terms.data, columns, terms.indptr), (terms.shape[0], width)), planes.constant
        )
