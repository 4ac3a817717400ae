"""Pricing for all vehicle types, and the Lagrangian bound that it proves."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.pricing import backtracking, completion_bounds, labels
from fleetmip.decomposition.column_generation.pricing.graph import Graph, grid_for
from fleetmip.decomposition.column_generation.pricing.labelling import LabellingInput, run_labelling
from fleetmip.decomposition.column_generation.pricing.ng_sets import NgRelaxation
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import capacity_cuts
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, DeterministicClock
from fleetmip.support.workers import Worker

T = TypeVar("T")

#: A width that leaves no label out.
ALL = 10**9
MAX_CUSTOMERS = 1000

_MOST_LABELS = 4_000_000  # about 400 MB
_TABLE_CELLS = 16_000_000  # for all types together
_MOST_ROUTES, _OVERLAP = 150, 20
#: Rough rates, by which the deterministic clock runs: steps of labelling, and cells of the dynamic programme.
STEPS_PER_SECOND, CELLS_PER_SECOND = 7e7, 1.5e8
_ORDERS = 3  # in which one set of customers is found, roughly


class Duals(NamedTuple):
    rows: MasterRows
    duals: Floats


class PricingResult(NamedTuple):
    """Routes of negative reduced cost, and the Lagrangian bound.

    `bound` holds for every plan, and so does that plus the reduced cost of any one of its routes.
    """

    routes: Routes
    bound: float
    #: The least reduced cost that was found, and the least that there can be.
    found: float
    least: float


class Pricer:
    def __init__(
        self, pricing: PricingProblem, clock: Clock, work_clock: DeterministicClock | None = None
    ) -> None:
        self.pricing, self._clock, self._work_clock = pricing, clock, work_clock or DeterministicClock(0.0)
        self._grids = [grid_for(graph, len(pricing.graphs)) for graph in pricing.graphs]
        self.weights = np.max([grid.weight for grid in self._grids], axis=0)
        buckets = [grid.buckets for grid in self._grids]
        self.ng_relaxation = NgRelaxation(
            pricing.graphs[0].length, max(2 * pricing.sites, _TABLE_CELLS // sum(buckets))
        )
        stations = pricing.graphs[0].battery.by_nearness.shape[1]
        self._labels = labels.room_for(pricing.sites, max(buckets), stations, _MOST_LABELS)
        self._halt = np.zeros(1, dtype=np.int64)
        self._tasks: list[LabellingInput] = []
        self._rooms: list[completion_bounds.CompletionBounds] = []

    def set_duals(self, dual_point: Duals) -> None:
        """Take on the duals for the calls that follow, and work out their completion bounds."""
        self._dual_point, self._tasks, ng_sets = dual_point, [], self.ng_relaxation.ng_sets
        if not self._rooms or self._rooms[0].table.shape[1] != ng_sets.offset[-1]:
            self._rooms.clear()
            self._rooms = [
                completion_bounds.room_for(self.pricing.sites, g.buckets, ng_sets.offset[-1])
                for g in self._grids
            ]
        arc_duals, by_type = (
            dual_point.rows.arc_duals(dual_point.duals),
            dual_point.rows.vehicle_duals(dual_point.duals),
        )
        for graph, grid, room, vehicle_dual in zip(
            self.pricing.graphs, self._grids, self._rooms, by_type, strict=True
        ):
            reduced = graph.cost - arc_duals
            reduced[0] -= vehicle_dual
            self._run(completion_bounds.fill, graph, grid, ng_sets, reduced, room)
            self._work_clock.elapsed += (grid.buckets * reduced.size + 4 * room.table.size) / CELLS_PER_SECOND
            self._tasks.append(LabellingInput(graph, grid, ng_sets, reduced, room, 0.0, ALL, False, 0))

    def price(self, width: int, seconds: float) -> PricingResult | None:
        """Find routes of negative reduced cost with `width` labels in each bucket; None if that was too much
        work.
        """
        parts, found, least, by_weight = [], 0.0, [], 0.0
        for vehicle_type, task in enumerate(self._tasks):
            if not self._label(task._replace(width=width), seconds):
                return None
            ends = backtracking.varied(self._labels, _MOST_ROUTES, _OVERLAP)
            parts.append(backtracking.routes_at(self._labels, ends, vehicle_type, task.graph.is_backwards))
            found = min(found, self._labels.values[ends, labels.REDUCED].min(initial=0.0))
            least.append(self._labels.least[labels.LEAST])
            by_weight = min(by_weight, self._labels.least[labels.LEAST_RATIO])
        lost = max(float(np.dot(least, self.pricing.available)), by_weight * self.weights.sum())
        return PricingResult(
            Routes.joined(parts),
            self._dual_point.rows.dual_objective(self._dual_point.duals) + lost,
            found,
            min(least),
        )

    @property
    def labelling_share(self) -> float:
        """The work of the last labelling, against the size of the dynamic programme before it."""
        return self._labels.tally[labels.WORK] / (self.pricing.sites**2 * self._grids[-1].buckets)

    def enumerate_routes(self, ceiling: float, most: int, seconds: float) -> Routes | None:
        """Enumerate the elementary routes whose reduced cost is below the ceiling; None if they are too many.

        Any plan that has no other routes has one among these that costs no more.
        """
        parts = []
        for vehicle_type, task in enumerate(self._tasks):
            if not self._label(task._replace(ceiling=float(ceiling), enumerates=True), seconds):
                return None
            ends = self._labels.ends[: self._labels.tally[labels.ENDS]]
            if len(ends) > _ORDERS * most:
                return None
            routes = backtracking.routes_at(self._labels, ends, vehicle_type, task.graph.is_backwards)
            parts.append(routes.cheapest_of_each_set(self.pricing.sites))
            if sum(map(len, parts)) > most:
                return None
        return Routes.joined(parts)

    def release(self) -> None:
        """Let go of the large arrays now, since the cycle collector may not come by for a long time."""
        self._tasks, self._rooms = [], []
        self._labels = labels.room_for(self.pricing.sites, 1, 0, 0)
        self._halt.fill(1)

    def _label(self, task: LabellingInput, seconds: float) -> bool:
        most_work = int(min(max(seconds, 0.01), 1e9) * STEPS_PER_SECOND)
        is_complete = self._run(run_labelling, task._replace(most_work=most_work), self._labels)
        self._work_clock.elapsed += self._labels.tally[labels.WORK] / STEPS_PER_SECOND
        return is_complete

    def _run(self, compiled: Callable[..., T], *arguments: object) -> T:
        self._clock.check()
        outcome = Worker(lambda: compiled(*arguments, self._halt)).wait(
            self._clock, lambda: self._halt.fill(1)
        )
        self._clock.check()
        return outcome


class _TinyProblem(PricingProblem):
    def __init__(self) -> None:
        self.sites, self.vehicle_types, self.available, self.fewest, self.fixed_cost = 3, ["any"], [2], 1, 0.0
        self.penalties = np.full(3, np.inf)

    def graph_for(self, vehicle_type: int) -> Graph:
        return Graph(np.ones((3, 3)), np.ones((3, 3)), np.array([0.0, 1.0, 1.0]), 2.0)

    def routes_of(self, plan: Plan) -> list[Route]:
        return []


def warm_up() -> None:
    """Run all the compiled code once."""
    pricer = Pricer(pricing := _TinyProblem(), Clock())
    pricer.set_duals(Duals(MasterRows.of(pricing), np.array([5.0, 5.0, 0.0, 0.0])))
    pricer.price(ALL, 1.0)
    capacity_cuts(pricing, Routes.of([]), np.zeros(0))
