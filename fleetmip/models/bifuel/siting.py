"""What every model of station siting shares: the variables z, their count, and their cost."""

from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.result import CoreSetSize
from fleetmip.data.verdict import Plan
from fleetmip.models.bifuel.bound import least_building_cost
from fleetmip.models.formulation import Formulation, Model, Values, chosen
from fleetmip.models.rows import possibly_empty
from fleetmip.support.progress import DEFAULT_GAP

TERMS_PER_ROW = 8  # so many more terms take the memory of one more row


def site_ids(instance: BifuelInstance) -> list[str]:
    return [instance.ids[node] for node in np.flatnonzero(instance.is_site)]


class Siting(Formulation):
    decisions: ClassVar = {"z": 1}
    instance: BifuelInstance

    @property
    def default_gap(self) -> float:
        """The gap is measured against what the choice of sites can save, which may be a sliver of the
        objective.
        """
        instance, trips = self.instance, self.instance.round_trips
        at_stake = instance.saving_rate * float(trips.flow @ trips.distance)
        objective = at_stake + instance.all_clean_emissions + least_building_cost(instance)
        return DEFAULT_GAP * at_stake / objective if at_stake else 0.0

    def add_sites(self, m: Model, doc: str) -> None:
        instance = self.instance
        m.sites = pyo.Set(initialize=site_ids(instance))
        m.z = pyo.Var(m.sites, domain=pyo.Binary, doc=doc)
        for node in np.flatnonzero(instance.is_existing):
            m.z[instance.ids[node]].fix(1)

    def station_count(self, m: Model) -> Any:
        return possibly_empty(sum(m.z.values()) == self.instance.stations)

    def building_cost(self, m: Model) -> Any:
        """The count is fixed, so what every new station costs is a constant. It would drown the savings."""
        instance = self.instance
        new = np.flatnonzero(instance.is_site & ~instance.is_existing)
        costs = instance.building_costs[new].tolist()
        base = min(costs, default=0.0)
        extra = sum(
            (cost - base) * m.z[instance.ids[i]] for i, cost in zip(new, costs, strict=True) if cost > base
        )
        return base * (instance.stations - int(instance.is_existing.sum())) + extra

    def opened(self, m: Model, nodes: Iterable[int]) -> Any:
        """The number of open stations among some sites."""
        return sum(m.z[self.instance.ids[node]] for node in nodes)

    def write(self, plan: Plan) -> Values:
        return {"z": {(station,): 1.0 for station in plan["stations"]}}

    def read(self, values: Values) -> Plan:
        # An exported model has no column for a variable that is fixed.
        existing = [self.instance.ids[node] for node in np.flatnonzero(self.instance.is_existing)]
        return {"stations": list(dict.fromkeys([*existing, *(name for (name,) in chosen(values, "z"))]))}

    def labels(self) -> Iterable[str]:
        return site_ids(self.instance)


def core_set(
    instance: BifuelInstance, relaxed: Values, threshold: float
) -> tuple[BifuelInstance, CoreSetSize]:
    """The paper's core set: only the sites whose LP value passes the threshold, or else the P highest."""
    z = np.array([relaxed["z"].get((name,), 0.0) for name in instance.ids])
    z = np.where(instance.is_existing, np.inf, np.where(instance.is_site, z, -np.inf))
    kept = z > threshold
    kept[np.argsort(-z, kind="stable")[: instance.stations]] = True
    trips, sites = instance.round_trips, int(kept.sum())
    passing = int(np.logical_or.reduceat(kept[instance.roads.tail][trips.links], trips.starts[:-1]).sum())
    share = 100 * sites / max(int(instance.is_site.sum()), 1)
    return instance.with_candidates(kept), CoreSetSize(sites=sites, sites_percent=share, trips=passing)
