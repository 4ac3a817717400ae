"""The strengthened cuts of `paper`.

A plain cut credits every station before a stretch on petrol with a whole tank. But a station can save only
the petrol that is burnt within range of it, and it saves less the more stations there are: the saving is
submodular. So each station's coefficient is its marginal saving, as in Nemhauser and Wolsey, "Maximizing
submodular set functions: formulations and analysis of algorithms" (1981). At any z that cut is the sum, over
the trip's pieces with less than one open station in range, of the piece's saving times 1 - (its stations).
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from fleetmip.data.bifuel.covering import covering_of
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.decomposition.benders.optimality_cuts import OptimalityCuts
from fleetmip.decomposition.bifuel.sets import Sets, binding, over_sites
from fleetmip.decomposition.bifuel.trips import TripCosts
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock


class StrengthenedTrips(TripCosts):
    def __init__(self, instance: BifuelInstance, clock: Clock) -> None:
        super().__init__(instance)
        self._all_pieces = Sets(instance, clock)

    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        sets, savings, beyond_help = self._pieces
        at_stake = savings @ sparse.diags_array(1.0 * binding(sets, z, core))
        return OptimalityCuts(beyond_help + at_stake.sum(axis=1), sparse.csr_array(-at_stake @ sets))

    def aggregated_cut(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        """In the sum it does not matter to which trip a piece belongs."""
        cut = self._all_pieces.aggregated_cut(z, core)
        return OptimalityCuts(cut.constant + (self._all_pieces.least - self.least), cut.slopes)

    @cached_property
    def _pieces(self) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
        """The sets of sites, each trip's saving by set, and what no station could save on each trip."""
        covering = covering_of(self._instance, Clock(), by_trip=True)
        assert covering.by_trip is not None
        savings = covering.by_trip[self.trips]
        return over_sites(self._instance, covering), savings, np.maximum(self.most - savings.sum(axis=1), 0.0)
