"""What the subproblems of station siting share, and their source of cuts."""

import numpy as np

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.decomposition.benders.optimality_cuts import OptimalityCutSource, Subproblems
from fleetmip.models.formulation import CutKind
from fleetmip.support.arrays import Floats, Ints


class SitingSubproblems(Subproblems):
    """They are feasible whatever sites are open."""

    #: The emissions when no subproblem costs anything.
    least: float
    #: The greatest cost of each; the least is 0.
    most: Floats

    def __len__(self) -> int:
        return len(self.most)

    def costs(self, z: Floats, kind: CutKind) -> Floats:
        """The true value of each recourse variable."""
        return np.maximum((self.optimality_cuts(z) if kind == "multi" else self.aggregated_cut(z)).at(z), 0.0)


class SitingCutSource(OptimalityCutSource):
    def __init__(
        self,
        instance: BifuelInstance,
        subproblems: SitingSubproblems,
        kind: CutKind,
        decisions: Ints,
        recourse: Ints,
    ) -> None:
        super().__init__(subproblems, kind, decisions, recourse, first_core_point(instance))
        self._siting, self._stations = subproblems, instance.stations
        self._tried: set[int] = set()

    def sizes(self, columns: int) -> Floats:
        most, sizes = self._siting.most, np.full(columns, np.nan)
        sizes[self._recourse] = most if self._kind == "multi" else most.sum()
        return sizes

    def solution_near(self, x: Floats, relaxed: bool) -> Floats | None:
        """Open the sites of the highest values."""
        z = x[self._decisions]
        if not relaxed:
            z = np.isin(np.arange(len(z)), np.argsort(-z, kind="stable")[: self._stations]).astype(float)
        if (key := hash(z.tobytes())) in self._tried:
            return None
        self._tried.add(key)
        self.subproblems += len(self._siting)
        near = x.copy()
        near[self._decisions], near[self._recourse] = z, self._siting.costs(z, self._kind)
        return near


def first_core_point(instance: BifuelInstance) -> Floats:
    """The stations spread evenly over the sites, but for those that exist."""
    existing = instance.is_existing[instance.is_site]
    return np.where(existing, 1.0, (instance.stations - existing.sum()) / max(1, np.count_nonzero(~existing)))
