"""One node of the tree: price and cut, remove arcs, enumerate where that can be done, and else branch."""

import math
from collections.abc import Callable
from dataclasses import replace

from fleetmip.decomposition.column_generation.bounds import Bounds
from fleetmip.decomposition.column_generation.branching import StrongBranching, on_a_whole_solution
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricer import Pricer
from fleetmip.decomposition.column_generation.primal_heuristics import PrimalHeuristics
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.set_partitioning_solver import SetPartitioningSolver
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration
from fleetmip.models.solvers.base import Limits, Solver

_GAP = 1e-3  # between the LP and its bound
_LEAST_GAIN, _PATIENCE = 0.025, 3  # of the gap in one round of cuts, and rounds without it at the root
_GAIN_WITHOUT_SUBSET_ROWS = 0.1
_SLOW_PRICING = 0.4  # seconds by the deterministic clock, from which no further subset-row cut is added
_NARROWING = 0.85  # of the gap, before arcs are removed or routes enumerated again
_MOST_ROUTES, _MOST_VISITS = 200_000, 50_000_000  # to list; and routes times sites
_PRICINGS_TO_LIST = 8  # an enumeration may take as long as so many rounds of exact pricing
_MILP_ROUTES = 1500
_MOST_EFFORT, _LIGHTER = 30, 4  # in verifying routes; and how much less the routes of pricing get


class NodeSolver:
    """Each thread has its own. It raises `OutOfTime` when the clock runs out."""

    def __init__(
        self,
        pricer: Pricer,
        bounds: Bounds,
        branching: StrongBranching,
        heuristics: PrimalHeuristics,
        solver: Solver,
        limits: Limits,
    ) -> None:
        self.pricer, self._bounds, self._branching, self._heuristics = pricer, bounds, branching, heuristics
        self._solver, self._limits, self._clock, self._meter = solver, limits, pricer.clock, pricer.meter
        #: The longest list of routes, and the last master that was priced.
        self.most_listed = 0
        self.generation: ColumnGeneration | None = None

    def solve(self, node: Node, on_rise: Callable[[], None]) -> list[Node]:
        """Raise the node's bound, and return the nodes that take its place."""

        def on_bound(bound: float) -> None:
            if bound > node.bound:
                node.bound = bound
                on_rise()

        return (self._priced if node.listed is None else self._listed)(node, on_bound)

    def _priced(self, node: Node, on_bound: Callable[[float], None]) -> list[Node]:
        bounds, log = self._bounds, self._limits.log
        generation = ColumnGeneration(node, self.pricer, bounds.scale, lambda: bounds.cutoff, on_bound, log)
        self.generation, idle, has_subset_rows = generation, 0, bool(node.rows.triples)
        began, before = self._meter.elapsed, -math.inf
        while True:
            generation.converge(_GAP, lambda solution: bounds.prunes(node.bound))
            bounds.pricing.verify(generation.used().without_loops(), -_LIGHTER, self._clock)
            self._heuristics.after_lp(generation, node.depth)
            if bounds.prunes(node.bound):
                return []
            gap = min(bounds.cutoff, bounds.scale + bounds.pricing.fixed_cost) - generation.bound
            gain = (generation.bound - before) / gap
            idle += has_subset_rows and gain < _LEAST_GAIN
            has_subset_rows |= gain < _GAIN_WITHOUT_SUBSET_ROWS
            before, is_last = generation.bound, idle >= (_PATIENCE if node.depth == 0 else 1)
            exact = min(generation.exact_seconds, _SLOW_PRICING)
            seconds = 0.3 + max(0.25 * (self._meter.elapsed - began), _PRICINGS_TO_LIST * exact)
            if (listed := self._narrowed(node, generation, seconds)) is not None:
                return [listed]
            is_quick = generation.exact_seconds < _SLOW_PRICING
            if is_last or not (
                generation.strengthen(has_subset_rows, has_subset_rows and is_quick)
                or (
                    is_quick
                    and not has_subset_rows
                    and (has_subset_rows := generation.strengthen(True, True))
                )
            ):
                break
        return self._branched(generation)

    def _narrowed(self, node: Node, generation: ColumnGeneration, seconds: float) -> Node | None:
        """Remove arcs by their reduced cost, and return the node with its routes listed if they are few."""
        cutoff = self._bounds.cutoff
        if not (gap := cutoff - generation.bound) < _NARROWING * node.reduced_at:
            return None
        node.reduced_at = gap
        if not generation.remove_arcs(seconds):
            return None
        most = min(_MOST_ROUTES, _MOST_VISITS // self._bounds.pricing.sites)
        listed = generation.enumerate_below(cutoff, most, seconds)
        if self._limits.log is not None:
            routes = "too many routes to list" if listed is None else f"{len(listed)} routes enumerated"
            self._limits.log(f"columns: {generation.allowed.sum()} arcs and {routes} below {cutoff:.10g}\n")
        if listed is None:
            return None
        self.most_listed = max(self.most_listed, len(listed))
        return replace(generation.node(), listed=listed, columns=Routes.of([]))

    def _listed(self, node: Node, on_bound: Callable[[float], None]) -> list[Node]:
        bounds, master = self._bounds, SetPartitioningSolver(node, self._bounds, self._clock, on_bound)
        master.tighten(self._clock)
        if bounds.prunes(node.bound):
            return []
        if len(master.routes) <= _MILP_ROUTES:
            chosen = master.solve_milp(self._solver, replace(self._limits, log=None), _MILP_ROUTES)
            self._clock.check()
            for effort in range(_MOST_EFFORT):
                if bounds.prunes(node.bound):
                    return []
                if bounds.pricing.verify(chosen, effort, self._clock):
                    return [master.node()]
                if bounds.pricing.can_drive(chosen, self._clock):
                    bounds.offer(chosen)
                    break
        return [] if bounds.prunes(node.bound) else self._branched(master)

    def _branched(self, master: ColumnGeneration | SetPartitioningSolver) -> list[Node]:
        node, lp, solution = master.node(), master.lp, master.solution
        gap = max(self._bounds.cutoff - solution.objective, lp.tolerance)
        branch = self._branching.choose(node, lp, solution, min(gap, self._bounds.scale), self._clock)
        if branch is None and node.listed is None:
            branch = on_a_whole_solution(node, lp, solution)
        return [] if branch is None else branch.children(node)
