"""Pricing for all kinds of vehicle, and the Lagrangian bound that it proves."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.columns.cuts import capacity_cuts
from fleetmip.decomposition.columns.effort import CELLS_PER_SECOND, STEPS_PER_SECOND, Effort
from fleetmip.decomposition.columns.pricing import completion, labels, tracing
from fleetmip.decomposition.columns.pricing.graph import Graph, grid_for
from fleetmip.decomposition.columns.pricing.labelling import Quest, explore
from fleetmip.decomposition.columns.pricing.memory import Memory
from fleetmip.decomposition.columns.routes import Routes
from fleetmip.decomposition.columns.rows import Rows
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.engine.search import Route
from fleetmip.support.clock import Clock
from fleetmip.support.workers import Worker

T = TypeVar("T")

#: A width that leaves no label out.
ALL = 10**9
MAX_CUSTOMERS = 1000

_MOST_LABELS = 4_000_000  # about 400 MB
_TABLE_CELLS = 16_000_000  # for all kinds together
_MOST_ROUTES, _OVERLAP = 150, 20
_ORDERS = 3  # in which one set of customers is found, roughly


class Prices(NamedTuple):
    rows: Rows
    duals: Floats


class Priced(NamedTuple):
    """`bound` holds for every plan, and so does that plus the reduced cost of any one of its routes."""

    routes: Routes
    bound: float
    #: The least reduced cost that was found, and the least that there can be.
    found: float
    least: float


class Pricer:
    def __init__(self, space: RouteSpace, clock: Clock, effort: Effort | None = None) -> None:
        self.space, self._clock, self._effort = space, clock, effort or Effort(0.0)
        self._grids = [grid_for(graph, len(space.graphs)) for graph in space.graphs]
        self.weights = np.max([grid.weight for grid in self._grids], axis=0)
        buckets = [grid.buckets for grid in self._grids]
        self.memory = Memory(space.graphs[0].length, max(2 * space.sites, _TABLE_CELLS // sum(buckets)))
        stations = space.graphs[0].battery.by_nearness.shape[1]
        self._labels = labels.room_for(space.sites, max(buckets), stations, _MOST_LABELS)
        self._halt = np.zeros(1, dtype=np.int64)
        self._quests: list[Quest] = []
        self._rooms: list[completion.Completion] = []

    def adopt(self, prices: Prices) -> None:
        """For the calls that follow."""
        self._prices, self._quests, minds = prices, [], self.memory.minds
        if not self._rooms or self._rooms[0].table.shape[1] != minds.offset[-1]:
            self._rooms.clear()
            self._rooms = [
                completion.room_for(self.space.sites, g.buckets, minds.offset[-1]) for g in self._grids
            ]
        rewards, for_kind = prices.rows.rewards(prices.duals), prices.rows.fleet_rewards(prices.duals)
        for graph, grid, room, reward in zip(
            self.space.graphs, self._grids, self._rooms, for_kind, strict=True
        ):
            reduced = graph.cost - rewards
            reduced[0] -= reward
            self._run(completion.fill, graph, grid, minds, reduced, room)
            self._effort.elapsed += (grid.buckets * reduced.size + 4 * room.table.size) / CELLS_PER_SECOND
            self._quests.append(Quest(graph, grid, minds, reduced, room, 0.0, ALL, False, 0))

    def price(self, width: int, seconds: float) -> Priced | None:
        """None if that many labels were too many."""
        parts, found, least, by_weight = [], 0.0, [], 0.0
        for kind, quest in enumerate(self._quests):
            if not self._explore(quest._replace(width=width), seconds):
                return None
            ends = tracing.varied(self._labels, _MOST_ROUTES, _OVERLAP)
            parts.append(tracing.routes_at(self._labels, ends, kind, quest.graph.is_backwards))
            found = min(found, self._labels.values[ends, labels.REDUCED].min(initial=0.0))
            least.append(self._labels.least[labels.LEAST])
            by_weight = min(by_weight, self._labels.least[labels.LEAST_RATIO])
        lost = max(float(np.dot(least, self.space.available)), by_weight * self.weights.sum())
        return Priced(
            Routes.joined(parts), self._prices.rows.worth(self._prices.duals) + lost, found, min(least)
        )

    @property
    def labelling_share(self) -> float:
        """The work of the last labelling, against the size of the dynamic programme before it."""
        return self._labels.tally[labels.WORK] / (self.space.sites**2 * self._grids[-1].buckets)

    def list_routes(self, ceiling: float, most: int, seconds: float) -> Routes | None:
        """Enough of the true routes whose reduced cost is below the ceiling; None if they are too many.

        Any plan that has no other routes has one among these that costs no more.
        """
        parts = []
        for kind, quest in enumerate(self._quests):
            if not self._explore(quest._replace(ceiling=float(ceiling), lists_all=True), seconds):
                return None
            ends = self._labels.ends[: self._labels.tally[labels.ENDS]]
            if len(ends) > _ORDERS * most:
                return None
            routes = tracing.routes_at(self._labels, ends, kind, quest.graph.is_backwards)
            parts.append(routes.cheapest_of_each_set(self.space.sites))
            if sum(map(len, parts)) > most:
                return None
        return Routes.joined(parts)

    def release(self) -> None:
        """Let go of the large arrays now, since the cycle collector may not come by for a long time."""
        self._quests, self._rooms = [], []
        self._labels = labels.room_for(self.space.sites, 1, 0, 0)
        self._halt.fill(1)

    def _explore(self, quest: Quest, seconds: float) -> bool:
        most_work = int(min(max(seconds, 0.01), 1e9) * STEPS_PER_SECOND)
        is_complete = self._run(explore, quest._replace(most_work=most_work), self._labels)
        self._effort.elapsed += self._labels.tally[labels.WORK] / STEPS_PER_SECOND
        return is_complete

    def _run(self, compiled: Callable[..., T], *arguments: object) -> T:
        self._clock.check()
        outcome = Worker(lambda: compiled(*arguments, self._halt)).wait(
            self._clock, lambda: self._halt.fill(1)
        )
        self._clock.check()
        return outcome


class _Specimen(RouteSpace):
    def __init__(self) -> None:
        self.sites, self.kinds, self.available, self.fewest, self.fixed_cost = 3, ["any"], [2], 1, 0.0

    def graph_for(self, kind: int) -> Graph:
        return Graph(np.ones((3, 3)), np.ones((3, 3)), np.array([0.0, 1.0, 1.0]), 2.0)

    def routes_of(self, plan: Plan) -> list[Route]:
        return []


def warm_up() -> None:
    """Runs all the compiled code once."""
    pricer = Pricer(space := _Specimen(), Clock())
    pricer.adopt(Prices(Rows.of(space), np.array([5.0, 5.0, 0.0, 0.0])))
    pricer.price(ALL, 1.0)
    capacity_cuts(space, Routes.of([]), np.zeros(0))
