"""Pricing for all vehicle types, and the Lagrangian bound that it proves."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.pricing import (
    backtracking,
    bidirectional,
    completion_bounds,
    labels,
)
from fleetmip.decomposition.column_generation.pricing.graph import (
    Graph,
    Grid,
    grid_for,
    reversed_graph,
    successors,
)
from fleetmip.decomposition.column_generation.pricing.labelling import ALL, LabellingInput, run_labelling
from fleetmip.decomposition.column_generation.pricing.ng_sets import NgRelaxation
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import capacity_cuts
from fleetmip.decomposition.column_generation.subset_rows import SubsetRow
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock, DeterministicClock
from fleetmip.support.workers import Worker

T = TypeVar("T")

MAX_CUSTOMERS = 1000

_MOST_LABELS = 3_000_000  # about 400 MB
_TABLE_CELLS = 6_000_000  # for all types together
_MOST_ROUTES, _OVERLAP = 150, 20
#: Rough rates, by which the deterministic clock runs: steps of labelling, and cells of the dynamic programme.
STEPS_PER_SECOND, CELLS_PER_SECOND = 7e7, 1.5e8
_NO_TAGS = np.zeros((0, 0))
_RUNGS, _RUNG = 3, 0.78  # lower ceilings before an enumeration, and the ratio of one to the next
_ONCE_BEGUN = 4  # times the seconds for an enumeration, if its lowest ceiling went well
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
        self,
        pricing: PricingProblem,
        clock: Clock,
        work_clock: DeterministicClock | None = None,
        ng_relaxation: NgRelaxation | None = None,
    ) -> None:
        self.pricing, self.clock, self._work_clock = pricing, clock, work_clock or DeterministicClock(0.0)
        #: Work is shared out by this: the deterministic clock if there is one.
        self.meter = work_clock or clock
        #: The rounds of pricing so far, and the labels for each bucket in a first try.
        self.rounds, self.width = 0, 8
        self._grids = [grid_for(graph, len(pricing.graphs)) for graph in pricing.graphs]
        self._reversed = [self._reverse(*pair) for pair in zip(pricing.graphs, self._grids, strict=True)]
        self.weights = np.max([grid.weight for grid in self._grids], axis=0)
        buckets = [grid.buckets for grid in self._grids]
        self.ng_relaxation = ng_relaxation or NgRelaxation(
            pricing.graphs[0].length, max(2 * pricing.sites, _TABLE_CELLS // sum(buckets))
        )
        stations = pricing.graphs[0].battery.by_nearness.shape[1]
        self._labels = labels.room_for(pricing.sites, max(buckets), stations, _MOST_LABELS)
        self._halt = np.zeros(1, dtype=np.int64)
        self._tasks: dict[int, LabellingInput] = {}
        self._rooms: list[completion_bounds.CompletionBounds] = []
        #: The seconds by the deterministic clock of the last call: for labelling, and for the bounds.
        self.labelling_seconds = self.table_seconds = 0.0
        self._is_bidirectional = False
        self.restrict(pricing.allowed)

    def restrict(self, allowed: Bools) -> None:
        """Keep to these arcs, by vehicle type, origin and destination, from the next duals on."""
        self.allowed = allowed
        self._costs = [
            np.where(_as_steps(graph, own), graph.cost, np.inf)
            for graph, own in zip(self.pricing.graphs, allowed, strict=True)
        ]
        self._grids = [_on(grid, cost) for grid, cost in zip(self._grids, self._costs, strict=True)]
        self._reversed = [
            own and (own[0], _on(own[1], cost.T))
            for own, cost in zip(self._reversed, self._costs, strict=True)
        ]

    def set_duals(self, dual_point: Duals) -> None:
        """Take on the duals for the calls that follow, and work out their completion bounds."""
        self._dual_point, self._tasks, ng_sets = dual_point, {}, self.ng_relaxation.ng_sets
        if not self._rooms or self._rooms[0].table.shape[1] != ng_sets.offset[-1]:
            self._rooms.clear()
            buckets = [grid.buckets for grid in self._grids]
            self._rooms = [  # the last one is for paths from the other end
                completion_bounds.room_for(self.pricing.sites, count, ng_sets.offset[-1])
                for count in [*buckets, max(buckets)]
            ]
        (rows, duals), self.table_seconds = dual_point, 0.0
        arc_duals, cuts = rows.arc_duals(duals), rows.cut_tables(duals)
        for vehicle_type in np.flatnonzero(self.allowed[:, 0].any(axis=1)).tolist():
            graph, grid, room = (
                self.pricing.graphs[vehicle_type],
                self._grids[vehicle_type],
                self._rooms[vehicle_type],
            )
            reduced = np.ascontiguousarray(
                self._costs[vehicle_type] - _as_steps(graph, arc_duals[vehicle_type])
            )
            task = LabellingInput(graph, grid, ng_sets, reduced, room, cuts, _NO_TAGS, grid.buckets)
            self._tasks[vehicle_type] = task
            self._fill(task, grid.buckets)

    def price(self, width: int, seconds: float) -> PricingResult | None:
        """Find routes of negative reduced cost with `width` labels in each bucket; None if that was too much
        work.
        """
        parts, found, by_weight, self.labelling_seconds = [Routes.of([])], 0.0, 0.0, 0.0
        rows, least = self._dual_point.rows, np.zeros(len(self._grids))
        for vehicle_type, task in self._tasks.items():
            if width == ALL and self._is_bidirectional:
                self._meet(vehicle_type, 0.0, 0.5, seconds)
            if not self._label(task._replace(width=width), seconds):
                self._is_bidirectional |= width == ALL
                return None
            ends = backtracking.varied(self._labels, _MOST_ROUTES, _OVERLAP)
            parts.append(backtracking.routes_at(self._labels, ends, vehicle_type, task.graph.is_backwards))
            found = min(found, self._labels.values[ends, labels.REDUCED].min(initial=0.0))
            least[vehicle_type] = self._labels.least[labels.LEAST]
            by_weight = min(by_weight, self._labels.least[labels.LEAST_RATIO])
        if width == ALL:  # it costs a second table, so it pays only where labelling is the greater part
            worth = 0.1 if self._is_bidirectional else 2.0
            self._is_bidirectional = self.labelling_seconds > worth * self.table_seconds
        lost = max(float(least @ rows.available), by_weight * self.weights.sum())
        bound = rows.dual_objective(self._dual_point.duals) + lost
        return PricingResult(Routes.joined(parts), bound, found, least.min())

    def usable_arcs(self, ceiling: float, seconds: float) -> Bools | None:
        """The arcs of the paths with a reduced cost below the ceiling; None if that was too much work."""
        usable = np.zeros_like(self.allowed)
        for vehicle_type, task in self._tasks.items():
            self._meet(vehicle_type, ceiling, 0.6, seconds)
            self._labels.is_used.fill(False)
            if not self._label(task._replace(ceiling=float(ceiling)), seconds):
                return None
            usable[vehicle_type] = _as_steps(task.graph, self._labels.is_used)
        return usable

    def enumerate_routes(self, ceiling: float, most: int, seconds: float) -> Routes | None:
        """Enumerate the elementary routes whose reduced cost is below the ceiling; None if they are too many.

        Any plan that has no other routes has one among these that costs no more, and counts alike in the rows
        on arcs.
        """
        parts, tags = [Routes.of([])], self._dual_point.rows.on_arcs.tags
        for vehicle_type, task in self._tasks.items():
            own = np.ascontiguousarray(_as_steps(task.graph, tags[vehicle_type]))
            self._meet(vehicle_type, ceiling, 0.6, seconds)
            if not self._enumerate(task._replace(enumerates=True, tags=own), ceiling, most, seconds):
                return None
            ends = self._labels.ends[: self._labels.tally[labels.ENDS]]
            if len(ends) > _ORDERS * most:
                return None
            routes = backtracking.routes_at(self._labels, ends, vehicle_type, task.graph.is_backwards)
            parts.append(routes.cheapest_of_each_set(tags))
            if sum(map(len, parts)) > most:
                return None
        return Routes.joined(parts)

    def release(self) -> None:
        """Let go of the large arrays now, since the cycle collector may not come by for a long time."""
        self._tasks, self._rooms = {}, []
        self._labels = labels.room_for(self.pricing.sites, 1, 0, 0)
        self._halt.fill(1)

    def _enumerate(self, task: LabellingInput, ceiling: float, most: int, seconds: float) -> bool:
        """A failure would take all the time, so lower ceilings first show how fast the work grows."""
        before: Floats = np.ones(2)
        room = np.array([_ONCE_BEGUN * seconds * STEPS_PER_SECOND, 2 * _ORDERS * most])
        for rung in range(first := _RUNGS if math.isfinite(ceiling) and ceiling > 0 else 0, -1, -1):
            allowed = seconds * (_RUNG**rung if rung == first else _ONCE_BEGUN)
            if not self._label(task._replace(ceiling=ceiling * _RUNG**rung), allowed):
                return False
            taken = self._labels.tally[[labels.WORK, labels.ENDS]].astype(np.float64) + 1
            is_telling = 0 < rung < first and taken[0] > 0.005 * room[0]
            if is_telling and (taken * (taken / before) ** rung > room).any():
                return False
            before = taken
        return True

    def _reverse(self, graph: Graph, grid: Grid) -> tuple[Graph, Grid] | None:
        if (backward := reversed_graph(graph)) is None:
            return None
        own = grid_for(backward, len(self._grids))
        return (backward, own) if (own.by_time, own.buckets) == (grid.by_time, grid.buckets) else None

    def _meet(self, vehicle_type: int, ceiling: float, share: float, seconds: float) -> None:
        """Label from the other end for a share of the way, and raise the completion bounds by that.

        They then hold only for routes below this ceiling.
        """
        forward, reverse = self._tasks[vehicle_type], self._reversed[vehicle_type]
        if reverse is None:
            return
        graph, grid, reduced = *reverse, np.ascontiguousarray(forward.reduced.T)
        backward = forward._replace(graph=graph, grid=grid, reduced=reduced, completion=self._rooms[-1])
        end, first = bidirectional.halfway(forward, backward, share)
        self._fill(backward, grid.buckets)
        if self._label(backward._replace(end=end, ceiling=float(ceiling)), seconds):
            limits, best = bidirectional.resource_limits(forward), np.full(forward.ng_sets.offset[-1], np.inf)
            bidirectional.raise_bounds(forward, reduced, self._labels, limits, first, best)
            self._fill(forward, first)

    def _fill(self, task: LabellingInput, end: int) -> None:
        self._run(
            completion_bounds.fill, task.graph, task.grid, task.ng_sets, task.reduced, task.completion, end
        )
        seconds = end * (task.grid.degree.sum() + 4 * task.ng_sets.offset[-1]) / CELLS_PER_SECOND
        self.table_seconds += seconds
        self._work_clock.elapsed += seconds

    def _label(self, task: LabellingInput, seconds: float) -> bool:
        most_work = int(min(max(seconds, 0.01), 1e9) * STEPS_PER_SECOND)
        is_complete = self._run(run_labelling, task._replace(most_work=most_work), self._labels)
        self.labelling_seconds += (seconds := self._labels.tally[labels.WORK] / STEPS_PER_SECOND)
        self._work_clock.elapsed += seconds
        return is_complete

    def _run(self, compiled: Callable[..., T], *arguments: object) -> T:
        self.clock.check()
        outcome = Worker(lambda: compiled(*arguments, self._halt)).wait(
            self.clock, lambda: self._halt.fill(1)
        )
        self.clock.check()
        return outcome


def _as_steps(graph: Graph, by_arc: np.ndarray) -> np.ndarray:
    """Turn an array by origin and destination into one by the graph's steps, or back."""
    return by_arc.T if graph.is_backwards else by_arc


def _on(grid: Grid, cost: Floats) -> Grid:
    near, degree = successors(cost)
    return grid._replace(near=near, degree=degree)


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
    rows = MasterRows.of(pricing).with_triples([SubsetRow((1, 2))])
    pricer.set_duals(Duals(rows, np.array([5.0, 5.0, 0.0, 0.0, -1.0])))
    pricer.usable_arcs(1.0, 1.0)
    pricer.price(ALL, 1.0)
    rows.matrix(Routes.of([]))
    capacity_cuts(pricing, Routes.of([]), np.zeros(0))
