"""The routing master, and the cuts that stand for the loading.

Each cut says that a set S of customers needs r vehicles or more: at most |S| - r arcs lie within it.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from fleetmip.data.tdvrp.plan import Corners, tours_of
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.benders.cut_source import Cuts, CutSource
from fleetmip.decomposition.benders.master import Master
from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE
from fleetmip.heuristics.tdvrp.cargo import Loader
from fleetmip.models.formulation import MAX_SIZE, Model, NotAPlan, Values
from fleetmip.models.matrix import Compiled
from fleetmip.models.tdvrp.flows import Flows
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

_MOST_CUSTOMERS = 15  # for `auto`; beyond them a longer search gains more
_FIRST_ROUNDS, _SHRINKING_ROUNDS = 6, 10
_VIOLATION = 0.02


class RoutingMaster(Flows, Master):
    plain_branching_columns = MAX_SIZE
    is_preferred = True

    @cached_property
    def loader(self) -> Loader:
        return Loader(self.instance)

    @property
    def exact_size(self) -> int:
        return MAX_SIZE if len(self.instance.customers) <= _MOST_CUSTOMERS else 0

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        m.vehicles = pyo.Expression(expr=m.route_count, doc="The number of routes.")

    def cuts(self, clock: Clock) -> str:
        return "loading"

    def source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        self.loader.defer_compiling()
        return _Loading(self, model, compiled, clock)

    def write(self, plan: Plan) -> Values:
        routes = tours_of(self.instance, plan)
        self.loader.remember(routes)
        return self.route_values(routes)

    def corners(self, values: Values, customers: Sequence[int], tight: bool) -> Corners:
        if frozenset(customers) not in self.loader.packings:
            raise NotAPlan("a route has no loading")
        return self.loader.packings[frozenset(customers)]


class _Loading(CutSource):
    def __init__(self, master: RoutingMaster, model: Model, compiled: Compiled, clock: Clock) -> None:
        self._loader, self._shares, self._clock = master.loader, master.shares, clock
        self._columns, self._width = compiled.columns_of(model.drive), len(compiled.variables)
        self._tail, self._head = np.array([(master.site[i], master.site[j]) for i, j, _ in model.drive]).T

    def lazy_cuts(self, x: Floats) -> Cuts:
        """Every route gets more and more effort, until all fit or one is proven not to.

        If time runs out first, `OutOfTime` ends the solve with the bound it had. No cut is a guess.
        """
        waiting = self._routes(x)
        try:
            for rounds in count(_FIRST_ROUNDS):
                waiting = [r for r in waiting if self._loader.verdict(r, rounds, self._clock) != FITS]
                proven = [stretch for route in waiting for stretch in self._unloadable(route, rounds)]
                if proven or not waiting:
                    break
        finally:
            self.subproblems = self._loader.sets_tried
        return self._cuts((stretch, 2) for stretch in proven)

    def _unloadable(self, route: list[int], rounds: int) -> list[list[int]]:
        """The shortest stretches of a route that are proven not to fit."""
        shorter = max(_SHRINKING_ROUNDS, rounds)
        for size in range(1, len(route) + 1):
            stretches = [route[first : first + size] for first in range(len(route) - size + 1)]
            effort = shorter if size < len(route) else rounds
            if found := [s for s in stretches if self._loader.verdict(s, effort, self._clock) == IMPOSSIBLE]:
                return found
        return []

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        """From each customer, grow a set by the strongest link, and round up its weight and its floor."""
        sites = len(self._shares)
        links = np.zeros((sites, sites))
        np.add.at(links, (self._tail, self._head), x[self._columns])
        links += links.T
        members = np.eye(sites, dtype=bool)[1:]
        pull, taken, inside = links[1:].copy(), self._shares[1:].copy(), np.zeros(sites - 1)
        worst, found, seeds = np.full(sites - 1, _VIOLATION), {}, np.arange(sites - 1)
        for size in range(2, sites):
            joining = 1 + np.where(members, -1.0, pull)[:, 1:].argmax(axis=1)
            inside += pull[seeds, joining]
            members[seeds, joining], pull, taken = True, pull + links[joining], taken + self._shares[joining]
            needed = np.maximum(1, np.ceil(taken.max(axis=1)))
            for seed in np.flatnonzero((excess := inside - size + needed) > worst):
                worst[seed], found[seed] = (
                    excess[seed],
                    (tuple(np.flatnonzero(members[seed]).tolist()), int(needed[seed])),
                )
        yield self._cuts(dict.fromkeys(found.values()))

    def _routes(self, x: Floats) -> list[list[int]]:
        driven = x[self._columns] > 0.5
        tails, heads = self._tail[driven].tolist(), self._head[driven].tolist()
        onward = dict(zip(tails, heads, strict=True))
        routes = [[head] for tail, head in zip(tails, heads, strict=True) if tail == 0]
        for route in routes:
            while onward[route[-1]]:
                route.append(onward[route[-1]])
        return routes

    def _cuts(self, sets: Iterable[tuple[Sequence[int], int]]) -> Cuts:
        columns, lower = [np.zeros(0, dtype=int)], []
        for members, vehicles in sets:
            inside = np.zeros(len(self._shares), dtype=bool)
            inside[list(members)] = True
            columns.append(self._columns[inside[self._tail] & inside[self._head]])
            lower.append(vehicles - len(members))
        starts = np.cumsum([len(row) for row in columns])
        rows = sparse.csr_array(
            (-np.ones(starts[-1]), np.concatenate(columns), starts), (len(lower), self._width)
        )
        return Cuts(rows, np.array(lower, dtype=float))
