"""The master over routes that are listed, so that pricing is a look through the list.

The LP is tightened with cuts, and each rise of its bound rules out more routes by their reduced cost. The
MILP solver can then be given what is left. The method is that of Baldacci, Christofides and Mingozzi, "An
exact algorithm for the vehicle routing problem based on the set partitioning formulation with additional
cuts" (2008).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.bounds import Bounds
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.restricted_master import DEAREST, RestrictedMaster, Solution
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import capacity_cuts, subset_row_cuts
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.clock import Clock

_ADDED_AT_ONCE = 200
_FEW_ROUTES = 300  # are quicker to give to the MILP solver than to cut
_LEAST_GAIN, _PATIENCE = 0.03, 2  # of the gap in one round of cuts, and rounds in a row without it
_ROUNDING = 1e-12  # as a share of the cutoff


class SetPartitioningSolver:
    """It offers the plans that it meets, and gives `on_bound` bounds on the node's plans below the cutoff."""

    def __init__(self, node: Node, bounds: Bounds, clock: Clock, on_bound: Callable[[float], None]) -> None:
        assert node.listed is not None
        self._node, self._bounds, self._clock, self._on_bound = node, bounds, clock, on_bound
        self._pricing, self.bound = bounds.pricing, -math.inf
        self.routes = node.listed[node.listed.within(node.allowed)]
        self._start_lp(node)

    def node(self) -> Node:
        """The node as it stands, with the rows and routes that are left."""
        needed = self.lp.needed_rows(self.solution)
        rows, duals = self.lp.rows.only(needed), self.solution.duals[needed]
        return replace(self._node, rows=rows, duals=duals, columns=Routes.of([]), listed=replace(self.routes))

    def tighten(self, for_cuts: Clock) -> None:
        """Solve the LP, and add cuts while they pay."""
        before, idle = -math.inf, 0
        while True:
            lp, solution = self.lp, self._solve_lp()
            used, shares = lp.routes[solution.shares > 1e-6], solution.shares[solution.shares > 1e-6]
            if not self._bounds.prunes(self.bound) and self._pricing.verify(used, 0, self._clock):
                self._start_lp(self.node())
                continue
            if solution.is_whole:
                self._bounds.offer(list(used))
            gap = min(self._bounds.cutoff, self._bounds.scale + self._pricing.fixed_cost) - self.bound
            idle, before = idle + 1 if self.bound - before < _LEAST_GAIN * gap else 0, self.bound
            if self._bounds.prunes(self.bound) or len(self.routes) <= _FEW_ROUTES:
                return
            if idle == _PATIENCE or for_cuts.expired:
                return
            sets, triples = (
                capacity_cuts(self._pricing, used, shares),
                subset_row_cuts(self._pricing.sites, used, shares),
            )
            if not triples and not len(sets[0]):
                return
            lp.keep_rows(lp.needed_rows(solution))
            lp.keep(solution.reduced < self._bounds.cutoff - self.bound)
            lp.extend(lp.rows.with_sets(*sets).with_triples(triples))

    def solve_milp(
        self, solver: Solver, limits: Limits, most: int, start: Sequence[Route] = ()
    ) -> list[Route]:
        """Solve the MILP over the `most` routes of least reduced cost, and return those that it chose.

        Few solvers take a cutoff. So one more column meets every row by itself at that cost, and is the start
        unless a plan is given.
        """
        node, order = self.node(), np.argsort(self._reduced, kind="stable")
        left_out = self.bound + self._reduced[order[most]] if len(order) > most else math.inf
        routes, rows = Routes.joined([Routes.of(start), self.routes[order[:most]]]), node.rows
        variables, count, cutoff = rows.variables, len(routes) + 1, self._bounds.cutoff
        fixed, nearest_zero = self._pricing.fixed_cost, variables.nearest_zero
        blocks = [rows.matrix(routes), sparse.csc_array(rows.remainder[:, None]), rows.variable_columns]
        matrix = Matrix(
            np.concatenate([routes.cost, [cutoff - fixed - variables.cost @ nearest_zero], variables.cost]),
            0.0,
            np.append(np.zeros(count), variables.lower),
            np.append(np.ones(count), variables.upper),
            np.append(np.ones(count, dtype=bool), variables.integer),
            sparse.csr_array(sparse.hstack(blocks)),
            *rows.intervals,
        )
        first = np.append(np.arange(count) == count - 1, nearest_zero)
        if start and not len(nearest_zero):
            matrix = matrix.with_fixed(first > 0, 0 * first)
            first = np.where(np.arange(count) < len(start), 1.0, 0.0)
        answer = solver.solve(matrix, limits, self._clock, first if matrix.admits(first) else None)
        chosen = [] if answer.x is None else list(routes[answer.x[: count - 1] > 0.5])
        if chosen:
            self._bounds.offer(chosen)
        if answer.bound is not None:
            bound = answer.bound + fixed
            is_at_cutoff = cutoff - bound <= _ROUNDING * (abs(cutoff) + abs(fixed))
            self._on_bound(min(cutoff if is_at_cutoff else bound, left_out))
        return chosen

    def _start_lp(self, node: Node) -> None:
        self.routes, rows = self._pricing.corrected(self.routes), node.rows.with_full_memory()
        self.lp = RestrictedMaster(rows, self._bounds.scale)
        order = np.argsort(rows.reduced_costs(self.routes, node.duals), kind="stable")
        self.lp.add(self.routes[order[: 10 * self._pricing.sites]])

    def _solve_lp(self) -> Solution:
        """Solve the LP over all the routes, and drop those that its bound rules out."""
        lp, last = self.lp, np.zeros(0)
        while True:
            solution = self.solution = lp.solve(self._clock)
            reduced = lp.rows.reduced_costs(self.routes, solution.duals)
            most_routes = min(self._pricing.sites - 1, sum(lp.rows.available))
            self.bound = lp.rows.dual_objective(solution.duals) + most_routes * reduced.min(initial=0.0)
            self._on_bound(self.bound)
            wanted = np.flatnonzero(reduced < -lp.tolerance)
            is_solved = len(wanted) == 0 or np.array_equal(solution.duals, last)
            needs_more = solution.uses_artificial and lp.artificial_cost < DEAREST * self._bounds.scale
            if self._bounds.prunes(self.bound) or (is_solved and not needs_more):
                kept = reduced < self._bounds.cutoff - self.bound
                self.routes, self._reduced = self.routes[kept], reduced[kept]
                return solution
            if is_solved:
                lp.set_artificial_cost(10 * lp.artificial_cost)
                continue
            last = solution.duals
            lp.shed_routes(solution)
            lp.add(self.routes[wanted[np.argsort(reduced[wanted], kind="stable")[:_ADDED_AT_ONCE]]])
