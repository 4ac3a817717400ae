"""The master problems (20) to (24), over the trips of `paper` or the covering sets of `strong`."""

from abc import abstractmethod
from typing import Any, ClassVar

import pyomo.environ as pyo
from scipy import sparse

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.benders.cut_source import CutSource
from fleetmip.decomposition.benders.master import Master
from fleetmip.decomposition.benders.optimality_cuts import (
    MOST_FOR_MULTI,
    ObjectiveCut,
    OptimalityCuts,
)
from fleetmip.decomposition.bifuel.sets import Sets
from fleetmip.decomposition.bifuel.strengthened_trips import StrengthenedTrips
from fleetmip.decomposition.bifuel.subproblems import SitingCutSource, SitingSubproblems
from fleetmip.decomposition.bifuel.trips import Trips
from fleetmip.models.bifuel.siting import Siting
from fleetmip.models.bifuel.strong import Strong
from fleetmip.models.formulation import MAX_SIZE, CutKind, Model, Settings, Values
from fleetmip.models.matrix import Compiled
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock


class _SitingMaster(Siting, Master):
    supported_options = ("cuts",)
    first_stage = ("z",)
    plain_branching_columns = MAX_SIZE
    _SUBPROBLEMS: ClassVar[type[Sets] | type[StrengthenedTrips]]

    def __init__(self, instance: BifuelInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        self._asked_for = settings.options.get("cuts")
        self._made: SitingSubproblems | None = None

    def subproblems(self, clock: Clock) -> SitingSubproblems:
        if self._made is None:
            self._made = self._SUBPROBLEMS(self.instance, clock)
        return self._made

    def cuts(self, clock: Clock) -> CutKind:
        return self._asked_for or ("multi" if self._suits_multi(clock) else "pareto")

    @abstractmethod
    def _suits_multi(self, clock: Clock) -> bool: ...

    def size(self, limit: int, clock: Clock) -> int:
        return len(self.instance.nodes) + (
            2 * len(self.subproblems(clock).most) if self.cuts(clock) == "multi" else 0
        )

    def fill(self, m: Model, clock: Clock) -> None:
        subproblems, is_multi = self.subproblems(clock), self.cuts(clock) == "multi"
        most = subproblems.most.tolist() if is_multi else [float(subproblems.most.sum())]
        first = 23 if is_multi else 20
        self.add_sites(m, "(22) The station is open.")
        m.parts = pyo.Set(initialize=range(len(most)), doc="The subproblems, or one entry for all of them.")
        m.recourse = pyo.Var(
            m.parts,
            bounds=lambda _, s: (0, most[s]),
            doc="The emissions that more stations could still save.",
        )
        cost = subproblems.least + sum(m.recourse.values()) + self.building_cost(m)
        m.add_component(f"eq{first}_cost", pyo.Objective(expr=cost, doc=f"({first}) Emissions and building."))
        doc = f"({first + 1}) The optimality cuts, which SCIP adds to its own copy as it needs them."
        m.add_component(f"eq{first + 1}_cuts", pyo.ConstraintList(doc=doc))

        @m.Constraint(doc="(8) So many stations are open.")
        def eq08_station_count(m: Model) -> Any:
            return self.station_count(m)

    def write(self, plan: Plan) -> Values:
        z = open_nodes(self.instance, plan)[self.instance.is_site].astype(float)
        costs = self.subproblems(Clock()).costs(z, self.cuts(Clock()))
        return super().write(plan) | {
            "recourse": {(s,): cost for s, cost in enumerate(costs.tolist()) if cost}
        }

    def source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        return self._source_for(self.subproblems(clock), model, compiled, clock)

    def objective_cut(self, clock: Clock) -> ObjectiveCut:
        instance, sets = self.instance, Sets(self.instance, clock)

        def cut(z: Floats) -> OptimalityCuts:
            emissions, costs = sets.aggregated_cut(z), instance.building_costs[instance.is_site]
            return OptimalityCuts(emissions.constant + sets.least, sparse.csr_array(emissions.slopes + costs))

        return cut

    def _source_for(
        self, subproblems: SitingSubproblems, model: Model, compiled: Compiled, clock: Clock
    ) -> CutSource:
        decisions, recourse = compiled.columns_of(model.z), compiled.columns_of(model.recourse)
        return SitingCutSource(self.instance, subproblems, self.cuts(clock), decisions, recourse)


class StrongMaster(_SitingMaster):
    name = "strong"
    _SUBPROBLEMS = Sets

    def _suits_multi(self, clock: Clock) -> bool:
        """Whether the covering model is small, since the multi cuts are its rows."""
        return Strong(self.instance, Settings()).is_small(clock)


class PaperMaster(_SitingMaster):
    name = "paper"
    has_plain_cuts = True
    _SUBPROBLEMS = StrengthenedTrips

    def _suits_multi(self, clock: Clock) -> bool:
        return len(self.instance.round_trips) <= MOST_FOR_MULTI

    def plain_source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        return self._source_for(Trips(self.instance, clock), model, compiled, clock)
