"""The subproblems of `strong`: for each covering set, min w u subject to u >= 1 - (its open stations)."""

import numpy as np
from scipy import sparse

from fleetmip.data.bifuel.covering import Covering, covering_of
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.decomposition.benders.optimality_cuts import OptimalityCuts
from fleetmip.decomposition.bifuel.subproblems import SitingSubproblems
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock

_TIE = 1e-9


def over_sites(instance: BifuelInstance, covering: Covering) -> sparse.csr_array:
    return covering.sets if instance.is_site.all() else covering.sets[:, instance.is_site]


def binding(sets: sparse.csr_array, z: Floats, core: Floats | None) -> Bools:
    """The dual of each set is w below one open station and 0 above.

    At exactly one, any value between is optimal.
    """
    stations = sets @ z
    binds = stations < 1 - _TIE
    if core is not None:
        binds |= (stations <= 1 + _TIE) & (sets @ core < 1)
    return binds


class Sets(SitingSubproblems):
    def __init__(self, instance: BifuelInstance, clock: Clock) -> None:
        covering = covering_of(instance, clock)
        self.least, self.most = covering.least, covering.savings
        self._sets = over_sites(instance, covering)

    def multipliers(self, z: Floats, core: Floats | None) -> Floats:
        return self.most * binding(self._sets, z, core)

    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        multipliers = self.multipliers(z, core)
        return OptimalityCuts(multipliers, sparse.diags_array(-multipliers, format="csr") @ self._sets)

    def aggregated_cut(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        multipliers = self.multipliers(z, core)
        return OptimalityCuts(
            multipliers.sum(keepdims=True), sparse.csr_array(-np.atleast_2d(multipliers @ self._sets))
        )
