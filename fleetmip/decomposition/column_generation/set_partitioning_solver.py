"""The best plan that can be made of given routes.

The LP over them is tightened with subset-row cuts, and each rise of its bound rules out more routes by their
reduced cost. The MILP solver gets what is left.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.pricer import Duals
from fleetmip.decomposition.column_generation.restricted_master import RestrictedMaster, Solution
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import subset_row_cuts
from fleetmip.decomposition.column_generation.set_partitioning_model import SetPartitioningModel
from fleetmip.models.building import build_model
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

_ADDED_AT_ONCE = 200
_FEW_ROUTES, _MOST_ROUTES = 300, 10_000  # for the MILP
_LEAST_GAIN, _PATIENCE = 0.02, 3  # of the gap in one round of cuts, and rounds in a row without it


@dataclass
class SetPartitioningSolver:
    """Finds the best plan of given routes.

    `on_bound` is given bounds on every plan of these routes that costs less than the cutoff.
    """

    routes: Routes
    dual_point: Duals
    #: The best plan so far, which may be empty.
    start: Sequence[Route]
    cutoff: float
    #: Well above the cost of a good plan.
    scale: float
    on_solution: Callable[[Sequence[Route]], None]
    on_bound: Callable[[float], None]

    def solve(self, solver: Solver, limits: Limits, clock: Clock, seconds_for_cuts: float) -> None:
        """Pass on every plan and bound that is found. May raise `OutOfTime`."""
        bound, reduced = self._tighten(clock, clock.part(seconds_for_cuts))
        if bound >= self.cutoff or len(self.routes) == 0:
            self.on_bound(math.inf)
            return
        order = np.argsort(reduced, kind="stable")
        left_out = bound + reduced[order[_MOST_ROUTES]] if len(order) > _MOST_ROUTES else math.inf
        routes = Routes.joined([Routes.of(self.start), self.routes[order[:_MOST_ROUTES]]])
        matrix = compile_model(
            build_model(SetPartitioningModel(self.dual_point.rows, routes), clock), clock
        ).matrix
        served = [customer for route in self.start for customer in route.customers]
        left_out_at_first = ~np.isin(self.dual_point.rows.pricing.optional, served)
        first = (
            np.append(np.arange(len(routes)) < len(self.start), left_out_at_first).astype(float)
            if self.start
            else None
        )
        answer = solver.solve(matrix, limits, clock, first)
        if answer.x is not None:
            self.on_solution(list(routes[answer.x[: len(routes)] > 0.5]))
        if answer.stop_reason == "infeasible" and not self.start:
            self.on_bound(left_out)
        elif answer.bound is not None:
            self.on_bound(min(answer.bound, left_out))

    def _tighten(self, clock: Clock, for_cuts: Clock) -> tuple[float, Floats]:
        """Add subset-row cuts, and return the bound and the reduced costs of the routes that are left."""
        rows, duals = self.dual_point
        sites, lp = rows.pricing.sites, RestrictedMaster(rows, self.scale)
        reduced = rows.reduced_costs(self.routes, duals)
        lp.add(
            Routes.joined(
                [Routes.of(self.start), self.routes[np.argsort(reduced, kind="stable")[: 10 * sites]]]
            )
        )
        before, idle = -math.inf, 0
        while True:
            solution, reduced = self._solve_lp(lp, clock)
            bound = lp.rows.dual_objective(solution.duals) + (sites - 1) * reduced.min(initial=0.0)
            self.on_bound(bound)
            gap, used = self.cutoff - bound, solution.shares > 1e-6
            self.routes, reduced = self.routes[reduced < gap], reduced[reduced < gap]
            if (solution.shares[used] > 1 - 1e-6).all() and not solution.uses_artificial:
                self.on_solution(list(lp.routes[used]))
            idle, before = idle + 1 if bound - before < _LEAST_GAIN * gap else 0, bound
            is_done = gap <= 0 or len(self.routes) <= _FEW_ROUTES or idle == _PATIENCE or for_cuts.expired
            triples = None if is_done else subset_row_cuts(sites, lp.routes[used], solution.shares[used])
            lp.drop_idle_cuts(solution)
            if triples is None or len(triples) == 0:
                self.dual_point = Duals(lp.rows, np.zeros(len(lp.rows.sides)))
                return bound, reduced
            lp.keep(solution.reduced < gap)
            lp.extend(lp.rows.with_triples(triples))

    def _solve_lp(self, lp: RestrictedMaster, clock: Clock) -> tuple[Solution, Floats]:
        visits, last = self.routes.visits(lp.rows.pricing.sites), np.zeros(0)
        while True:
            solution = lp.solve(clock)
            reduced = lp.rows.reduced_costs(self.routes, solution.duals, visits)
            wanted = np.flatnonzero(reduced < -lp.tolerance)
            if len(wanted) == 0 or np.array_equal(solution.duals, last):
                return solution, reduced
            last = solution.duals
            lp.shed_routes(solution)
            lp.add(self.routes[wanted[np.argsort(reduced[wanted], kind="stable")[:_ADDED_AT_ONCE]]])
