"""Station siting as maximal covering, over the sets of `data.bifuel.covering`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.bifuel.covering import covering_of
from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.verdict import Plan
from fleetmip.models.bifuel.siting import TERMS_PER_ROW, Siting
from fleetmip.models.formulation import Model, Values
from fleetmip.models.reductions import Reduction, pushes_up
from fleetmip.support.clock import Clock

_SIZE_PER_SITE = 30


class Strong(Siting):
    name = "strong"

    @property
    def exact_size(self) -> int:
        """The limit is low because, with many sets for each site, summed Benders cuts give a bound long
        before this LP is solved.
        """
        return max(super().exact_size, _SIZE_PER_SITE * int(self.instance.is_site.sum()))

    def all_reductions(self) -> Iterator[Reduction]:
        yield Reduction("loose_cover", pushes_up("u"))

    def is_small(self, clock: Clock) -> bool:
        return self.size(self.exact_size, clock) <= self.exact_size

    def size(self, limit: int, clock: Clock) -> int:
        covering = covering_of(self.instance, clock)
        return len(self.instance.nodes) + 2 * len(covering) + covering.sets.nnz // TERMS_PER_ROW

    def fill(self, m: Model, clock: Clock) -> None:
        covering = covering_of(self.instance, clock)
        self.add_sites(m, "The station is open.")
        m.covers = pyo.Set(initialize=range(len(covering)), doc="The sets of sites, by falling saving.")
        m.u = pyo.Var(
            m.covers, bounds=(0, 1), doc="The set has no open station, so its stretches take petrol."
        )

        @m.Objective(
            sense=pyo.minimize, doc="The least emissions, the savings forgone, and the building cost."
        )
        def cost(m: Model) -> Any:
            forgone = sum(saving * m.u[s] for s, saving in enumerate(covering.savings.tolist()))
            return covering.least + forgone + self.building_cost(m)

        @m.Constraint(m.covers, doc="A set's stretches take petrol unless one of its stations is open.")
        def cover(m: Model, s: int) -> Any:
            return m.u[s] + self.opened(m, covering.members(s)) >= 1

        @m.Constraint(doc="So many stations are open.")
        def count(m: Model) -> Any:
            return self.station_count(m)

        if self.undoes("loose_cover"):
            ids = self.instance.ids
            members = [(s, ids[node]) for s in m.covers for node in covering.members(s)]
            m.members = pyo.Set(initialize=members, dimen=2)

            @m.Constraint(m.members, doc="And they take none if one is open.")
            def exact_cover(m: Model, s: int, i: str) -> Any:
                return m.u[s] + m.z[i] <= 1

    def write(self, plan: Plan) -> Values:
        stations = covering_of(self.instance, Clock()).sets @ open_nodes(self.instance, plan)
        return super().write(plan) | {"u": {(s,): 1.0 for s in np.flatnonzero(stations == 0).tolist()}}
