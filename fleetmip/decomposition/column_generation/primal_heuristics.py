"""Plans from the master: whole solutions of its LP, dives, and the best choice among the pool of routes."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.bounds import Bounds
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricer import Pricer
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.set_partitioning_solver import SetPartitioningSolver
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.arrays import Bools
from fleetmip.support.clock import Clock, OutOfTime

_SHARE = 0.1  # of the time
_MOST_ROUTES = 10_000  # for the MILP
_DIVING_GAP, _DIVING_ROUNDS = 2e-3, 12


class PrimalHeuristics:
    def __init__(self, bounds: Bounds, solver: Solver, limits: Limits, clock: Clock, repeats: bool) -> None:
        """If a run `repeats`, the clock has no say in what is done."""
        self._bounds, self._solver, self._limits, self._clock = (
            bounds,
            solver,
            replace(limits, log=None),
            clock,
        )
        self._repeats, self._lock = repeats, threading.Lock()
        self._calls = self._recombined = 0
        self._due = 0.0
        #: The root as it last stood.
        self.root: Node | None = None
        #: Whether the search cannot be relied on for good plans.
        self.dives = (
            bool(len(MasterRows.of(bounds.pricing).on_arcs))
            and not bounds.pricing.arc_rows.variables.cost.any()
        )

    def after_lp(self, generation: ColumnGeneration, depth: int) -> None:
        bounds, solution, pricing = self._bounds, generation.solution, generation.pricing
        used = generation.used().without_loops()
        if pricing.is_exact:
            bounds.pool.add(used)
        if solution.is_whole:
            bounds.offer(used)
        if depth == 0 or self.root is None or generation.lp.rows.fewest == len(bounds.routes()):
            self.root = generation.node() if depth <= 1 else self.root
        self._calls += 1
        if self._due == 0 and bounds.upper < math.inf and not self.dives:
            self._due = 2 * self._clock.elapsed
        is_due = self._calls.bit_count() == 1 if self._repeats else self._clock.elapsed >= self._due
        if is_due and not bounds.prunes(generation.bound) and self._lock.acquire(blocking=False):
            try:
                began = self._clock.elapsed
                if pricing.is_exact and (self.dives or bounds.upper == math.inf):
                    dive(generation.node(), generation.pricer, bounds)
                self.recombine(min(_SHARE * self._clock.remaining, max(0.5 * began, 1.0)))
                self._due = max(
                    1.5 * began, began + (self._clock.elapsed - began) / _SHARE / (1 + 2 * self.dives)
                )
            finally:
                self._lock.release()

    def recombine(self, seconds: float) -> None:
        """Choose among the routes of the searches and of the LP, if there are new ones."""
        bounds, pool, root = self._bounds, self._bounds.pool, self.root
        if root is None or bounds.is_settled or pool.changes == self._recombined:
            return
        if bounds.pricing.is_exact:
            pool.add(root.columns.without_loops())
        self._recombined, start = pool.changes, bounds.routes()
        rows = replace(root.rows, on_arcs=MasterRows.of(bounds.pricing).on_arcs, triples=())
        if vehicles_dominate(bounds):
            rows = replace(rows, fewest=len(start))  # or the LP would gain from a fraction of a vehicle
        duals = np.zeros(len(rows.sides))
        duals[: rows.fleet_row + 1] = root.duals[: rows.fleet_row + 1]
        node = replace(
            root, rows=rows, duals=duals, allowed=bounds.pricing.allowed, listed=Routes.of(pool.routes())
        )
        clock = self._clock.part(math.inf if self._repeats else seconds, within=True)
        with suppress(OutOfTime):
            master = SetPartitioningSolver(node, bounds, clock, lambda bound: None)
            master.tighten(clock.part(0.5 * clock.remaining))
            if not bounds.prunes(master.bound):
                master.solve_milp(self._solver, self._limits, _MOST_ROUTES, start)
        self._clock.check()


def vehicles_dominate(bounds: Bounds) -> bool:
    """Whether vehicles are most of the incumbent's cost."""
    return bounds.pricing.vehicle_cost * len(bounds.routes()) > bounds.upper / 2


def dive(node: Node, pricer: Pricer, bounds: Bounds) -> None:
    """Fix the route that the LP uses most, price again, and so on. The routes on the way go to the pool."""
    fixed: list[Route] = []
    node = replace(
        node,
        rows=replace(node.rows, triples=()),
        duals=node.duals[: len(node.duals) - len(node.rows.triples)],
    )
    node = replace(node, depth=node.depth + 1)
    while True:
        generation = ColumnGeneration(node, pricer, bounds.scale, lambda: bounds.cutoff)
        generation.converge(_DIVING_GAP, _after(pricer, pricer.rounds + _DIVING_ROUNDS))
        solution, routes = generation.solution, generation.lp.routes
        order = np.argsort(-solution.shares, kind="stable")[: np.count_nonzero(solution.shares > 1e-6)]
        bounds.pool.add(used := routes[order].without_loops())
        if solution.is_whole:
            bounds.offer(used)
        served = {customer for route in fixed for customer in route.customers}
        free = [route for route in used if served.isdisjoint(route.customers)]
        if solution.is_whole or generation.bound >= bounds.cutoff or not free:
            return
        whole = routes[solution.shares > 0.99].without_loops()
        rest = [route for route in free if route not in whole]
        fixed += [route for route in free if route in whole] + rest[:1]
        node = generation.node()
        node.allowed = _keeping_to(fixed, node.allowed)


def _after(pricer: Pricer, rounds: int) -> Callable[[object], bool]:
    return lambda solution: pricer.rounds >= rounds


def _keeping_to(routes: Sequence[Route], allowed: Bools) -> Bools:
    """The arcs that are left if these routes are the only way to their customers."""
    paths, allowed = Routes.of(routes), allowed.copy()
    customers = paths.stops[paths.stops > 0]
    allowed[:, customers] = allowed[:, :, customers] = False
    allowed.flat[paths.arcs(allowed.shape[1])] = True
    return allowed
