"""The subproblems of `paper`: the LP (10) to (17) of each trip, solved by way of its dual.

The LP is a maximum flow of fuel along a path or a ring, so its dual has an optimum in which each arc is
either *short* (more fuel would save petrol on it) or not. The clean distance is at most the sum of

- the length of each arc that is not short, by (16);
- a full tank for each short arc after one that is not, by (15);
- a tank times z for each node between two short arcs, by (13);
- the initial fuel if the first arc is short and the trip does not repeat, by (11).

Every such labelling is feasible for the dual of the whole LP, whatever z is. The best one is a shortest path.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.decomposition.benders.optimality_cuts import OptimalityCuts
from fleetmip.decomposition.bifuel.subproblems import SitingSubproblems
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock

# Of the duals that are optimal at z, those that stay so a step towards the core point are the best there.
_STEP = 1e-9
_TABLE_CELLS = 100_000


@dataclass(frozen=True)
class _Table:
    """A row for each position and a column for each trip. Short trips end in arcs of no length."""

    weight: Floats  # emissions saved by each unit of a car's distance
    site: Ints  # a place in z, or one past the last
    length: Floats


class TripCosts(SitingSubproblems):
    """The cost of a trip is its emissions beyond those on clean fuel. One that passes no site is left out."""

    def __init__(self, instance: BifuelInstance) -> None:
        self._instance, trips = instance, instance.round_trips
        most = instance.saving_rate * trips.flow * np.maximum(trips.distance - instance.initial_range, 0)
        passes_site = np.logical_or.reduceat(
            instance.is_site[instance.roads.tail][trips.links], trips.starts[:-1]
        )
        matters = passes_site & (most > 0)
        #: The number of each subproblem's trip.
        self.trips = np.flatnonzero(matters)
        self.least, self.most = instance.all_clean_emissions + float(most[~matters].sum()), most[matters]


class Trips(TripCosts):
    """The plain cuts, straight from the duals."""

    def __init__(self, instance: BifuelInstance, clock: Clock) -> None:
        super().__init__(instance)
        trips, roads, self._sites = instance.round_trips, instance.roads, int(instance.is_site.sum())
        weight = instance.saving_rate * trips.flow
        place = np.where(instance.is_site, np.cumsum(instance.is_site) - 1, self._sites).astype(np.int32)
        order = np.argsort(trips.arcs[self.trips], kind="stable")
        self._back, self._tables = np.argsort(order, kind="stable"), []
        for some in np.array_split(self.trips[order], 1 + int(trips.arcs[self.trips].sum()) // _TABLE_CELLS):
            clock.check()
            position = np.arange(trips.arcs[some].max(initial=1))[:, None]
            real = position < trips.arcs[some]
            links = trips.links[trips.starts[some] + position * real]
            site = np.where(real, place[roads.tail[links]], self._sites)
            self._tables.append(_Table(weight[some], site, roads.length[links] * real))

    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        point = np.append(z if core is None else z + _STEP * (core - z), 0.0)
        constants, slopes = zip(*(self._cuts_of(table, point) for table in self._tables), strict=True)
        return OptimalityCuts(
            np.concatenate(constants)[self._back], sparse.vstack(slopes, format="csr")[self._back]
        )

    def _cuts_of(self, table: _Table, z: Floats) -> tuple[Floats, sparse.csr_array]:
        tank, given = self._instance.range, self._instance.initial_range
        short = self._short_arcs(table, z)
        follows_short = np.roll(short, 1, axis=0)
        if self._instance.initial_fuel is not None:
            follows_short[0] = True
        fossil = (table.length * short).sum(axis=0) - tank * (short & ~follows_short).sum(axis=0)
        fossil -= given * short[0]
        position, trip = np.nonzero(short & follows_short & (table.site < self._sites))
        slope = -table.weight[trip] * np.where(position == 0, tank - given, tank)
        shape = (len(table.weight), self._sites)
        return table.weight * fossil, sparse.csr_array((slope, (trip, table.site[position, trip])), shape)

    def _short_arcs(self, table: _Table, z: Floats) -> Bools:
        """The first axis tries each label for the last arc of a ring, which also precedes its first."""
        tank, given = self._instance.range, self._instance.initial_range
        fuel, trips = tank * z[table.site], np.arange(len(table.weight))
        is_ring = self._instance.initial_fuel is None
        # The least sum so far, if the latest arc is not short, and if it is.
        ample, lacking = np.array(
            [[[0.0], [np.inf]], [[np.inf], [0.0]]] if is_ring else [[[np.inf]], [[0.0]]]
        )
        if not is_ring:
            fuel[0] = given + (tank - given) * z[table.site[0]]
        came_from = []
        for bought, length in zip(fuel, table.length, strict=True):
            onward, afresh = lacking + bought, ample + tank
            came_from.append((np.broadcast_to(lacking < ample, onward.shape), onward <= afresh))
            ample, lacking = np.minimum(ample, lacking) + length, np.minimum(onward, afresh)

        label = lacking[-1] < ample[0]
        attempt = label * is_ring * 1
        short = np.empty(table.length.shape, dtype=bool)
        for position in reversed(range(len(short))):
            short[position] = label
            if_ample, if_short = came_from[position]
            label = np.where(label, if_short[attempt, trips], if_ample[attempt, trips])
        return short
