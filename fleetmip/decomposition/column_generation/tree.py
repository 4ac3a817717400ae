"""Branch, cut and price: the tree, on which several threads can work.

Its bound is the least over the nodes that are open, in work or done, and so holds wherever it is stopped.
"""

import heapq
import itertools
import math
import threading
from collections.abc import Callable

import numpy as np

from fleetmip.decomposition.column_generation.bounds import Bounds
from fleetmip.decomposition.column_generation.branching import StrongBranching, on_vehicles
from fleetmip.decomposition.column_generation.node import Node, first_duals
from fleetmip.decomposition.column_generation.node_solver import NodeSolver
from fleetmip.decomposition.column_generation.pricer import Pricer
from fleetmip.decomposition.column_generation.primal_heuristics import PrimalHeuristics, vehicles_dominate
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, DeterministicClock

_MOST_OPEN = 400  # nodes, beyond which the deepest is taken first, to save memory
_POLL_SECONDS = 0.05


class Tree:
    def __init__(
        self,
        bounds: Bounds,
        solver: Solver,
        limits: Limits,
        clock: Clock,
        work_clock: DeterministicClock | None,
    ) -> None:
        """With `work_clock` and one thread, a run repeats exactly unless the time limit ends it."""
        self.bounds, self._solver, self._limits = bounds, solver, limits
        self._clock, self._work_clock = clock, work_clock
        self.heuristics = PrimalHeuristics(bounds, solver, limits, clock, work_clock is not None)
        self.node_solvers: list[NodeSolver] = []
        #: How many nodes have been taken up.
        self.nodes = 0
        self._branching, self._changed, self._numbers = (
            StrongBranching(),
            threading.Condition(),
            itertools.count(),
        )
        self._open: list[tuple[float, int, Node]] = []
        self._in_work: set[Node] = set()
        self._least_done = math.inf
        self._plant()

    @property
    def has_open_nodes(self) -> bool:
        return bool(self._open)

    def start_from(self, duals: Floats) -> None:
        """Before any work, take these as the first duals of the customers."""
        for _, _, node in self._open:
            node.duals = np.append(duals, node.duals[len(duals) :])

    def work(self, between_nodes: Callable[[], None] = lambda: None) -> None:
        """Solve nodes until none is left. It raises `OutOfTime` when the clock runs out."""
        shared = self.node_solvers[0].pricer.ng_relaxation if self.node_solvers else None
        pricer = Pricer(self.bounds.pricing, self._clock, self._work_clock, shared)
        solver = NodeSolver(pricer, self.bounds, self._branching, self.heuristics, self._solver, self._limits)
        self.node_solvers.append(solver)
        try:
            while (node := self._take()) is not None:
                children = [] if self.bounds.prunes(node.bound) else solver.solve(node, self._publish)
                self._replace(node, children)
                between_nodes()
        finally:
            pricer.release()

    def _plant(self) -> None:
        """Where vehicles are most of the cost, the LP gains from a fraction of one.

        So branch on them first.
        """
        pricing, start = self.bounds.pricing, self.bounds.routes()
        root = Node.root(pricing, start)
        if len(start) > max(pricing.fewest, 1) and vehicles_dominate(self.bounds):
            fewer, enough = on_vehicles(root, len(start) - 0.5).children(root)
            enough.duals, enough.depth = first_duals(enough.rows, start), 0
            self._push([fewer, enough])
        else:
            self._push([root])

    def _push(self, nodes: list[Node]) -> None:
        for node in nodes:
            heapq.heappush(self._open, (node.bound, next(self._numbers), node))

    def _take(self) -> Node | None:
        with self._changed:
            while not self._open and self._in_work and not self.bounds.is_settled:
                self._clock.check()
                self._changed.wait(_POLL_SECONDS)
            if not self._open or self.bounds.is_settled:
                return None
            if len(self._open) > _MOST_OPEN:
                self._open.remove(entry := max(self._open, key=lambda own: own[1]))
                heapq.heapify(self._open)
            else:
                entry = heapq.heappop(self._open)
            self._in_work.add(entry[2])
            self.nodes += 1
            return entry[2]

    def _replace(self, node: Node, children: list[Node]) -> None:
        with self._changed:
            self._in_work.remove(node)
            self._push(children)
            if not children:
                self._least_done = min(self._least_done, node.bound)
            self._publish()
            self._changed.notify_all()
        if self._limits.log is not None:
            figures = f"depth {node.depth}, bound {node.bound:.10g}, {len(self._open)} open"
            self._limits.log(f"columns: node {self.nodes}: {figures}, all above {self.bounds.lower:.10g}\n")

    def _publish(self) -> None:
        with self._changed:
            bounds = [
                self._least_done,
                *(entry[0] for entry in self._open[:1]),
                *(n.bound for n in self._in_work),
            ]
            self.bounds.raise_lower(min(bounds))
