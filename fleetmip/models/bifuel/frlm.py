"""The baseline: the flow-refuelling location model, in the arc-cover form of Capar and others (2013)."""

from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.verdict import TOLERANCE, Plan
from fleetmip.models.bifuel.siting import Siting
from fleetmip.models.formulation import Model, Values
from fleetmip.support.clock import Clock
from fleetmip.support.progress import DEFAULT_GAP


class Frlm(Siting):
    """The flow-refuelling location model.

    It maximises the flow that needs no petrol in the steady state, whatever the stations cost.
    """

    name = "frlm"
    has_true_cost = False
    restriction = "maximises the flow that needs no petrol"
    default_gap = DEFAULT_GAP

    def size(self, limit: int, clock: Clock) -> int:
        trips = self.instance.round_trips
        return len(self.instance.nodes) + len(trips) + int(trips.arcs[self._drivable].sum())

    def fill(self, m: Model, clock: Clock) -> None:
        covers = {}
        for q in self._drivable:
            clock.check()
            covers[q] = self._covers(q)
        flow = self.instance.round_trips.flow.tolist()
        self.add_sites(m, "The station is open.")
        m.trips = pyo.Set(
            initialize=self._drivable, doc="The trips with no arc that is longer than the range."
        )
        m.arcs = pyo.Set(initialize=[(q, k) for q in m.trips for k in covers[q]], dimen=2)
        m.covered = pyo.Var(m.trips, bounds=(0, 1), doc="The trip needs no petrol.")

        @m.Objective(sense=pyo.maximize, doc="The flow that needs no petrol.")
        def covered_flow(m: Model) -> Any:
            return sum(flow[q] * m.covered[q] for q in m.trips)

        @m.Constraint(m.arcs, doc="An open station lies within range behind the end of the arc.")
        def arc_cover(m: Model, q: int, k: int) -> Any:
            return m.covered[q] <= self.opened(m, covers[q][k])

        @m.Constraint(doc="So many stations are open.")
        def count(m: Model) -> Any:
            return self.station_count(m)

    def write(self, plan: Plan) -> Values:
        stations = set(np.flatnonzero(open_nodes(self.instance, plan)).tolist())
        covered = [q for q in self._drivable if not any(map(stations.isdisjoint, self._covers(q).values()))]
        return super().write(plan) | {"covered": {(q,): 1.0 for q in covered}}

    @property
    def _reach(self) -> float:
        return self.instance.range * (1 + TOLERANCE)

    @cached_property
    def _drivable(self) -> list[int]:
        trips = self.instance.round_trips
        longest = np.maximum.reduceat(trips.roads.length[trips.links], trips.starts[:-1])
        return np.flatnonzero(longest <= self._reach).tolist()

    def _covers(self, trip: int) -> dict[int, list[int]]:
        """For each arc, return the sites that get a car to its end.

        An arc that another one implies is left out.
        """
        nodes, lengths = self.instance.round_trips.legs(trip)
        arcs: dict[frozenset[int], int] = {}
        for k in filter(lengths.__getitem__, range(len(nodes))):
            sites, distance = set(), 0.0
            for behind in range(k, k - len(nodes), -1):
                distance += lengths[behind]
                if distance > self._reach:
                    break
                if self.instance.is_site[nodes[behind]]:
                    sites.add(nodes[behind])
            arcs.setdefault(frozenset(sites), k)
        return {k: sorted(sites) for sites, k in arcs.items() if not any(other < sites for other in arcs)}
