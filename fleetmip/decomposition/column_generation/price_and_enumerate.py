"""Column generation with route enumeration.

Pricing and cuts give a dual bound. Every route whose reduced cost lies within the gap is then enumerated, and
a set-partitioning problem over those gives the optimum. The method is that of Baldacci, Christofides and
Mingozzi, "An exact algorithm for the vehicle routing problem based on the set partitioning formulation with
additional cuts" (2008).
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Protocol

from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.column_generation.column_pool import ColumnPool
from fleetmip.decomposition.column_generation.pricer import Duals
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.restricted_master import Solution
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.set_partitioning_solver import SetPartitioningSolver
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.clock import Clock, DeterministicClock, OutOfTime

_ROUGH, _FINE = 1e-3, 1e-5  # gaps between the LP and its bound
_LEAST_GAIN, _PATIENCE = 0.01, 6  # of the gap in one round of strengthening, and rounds in a row without it
_STRENGTHENING_SHARE, _BRANCHING_SHARE = 0.6, 0.15
_DEAR = 20  # times the usual cost of the artificial column, where the LP is expected to need it
_FEW_ROUTES, _MOST_ROUTES = 20_000, 400_000  # to list: between those rounds, and after them
_MOST_VISITS = 50_000_000  # routes times sites


class BoundKeeper(Protocol):
    """What keeps the incumbent and the dual bounds of a solve."""

    incumbent: Verdict | None
    infeasible: bool

    def check(self, plan: Plan) -> Verdict: ...
    def update_incumbent(self, verdict: Verdict) -> None: ...
    def update_dual_bound(self, bound: float) -> None: ...


class PriceAndEnumerate:
    """The steps of the algorithm, which raise `OutOfTime` when the clock runs out.

    What they have found is in the state by then.
    """

    def __init__(
        self,
        pricing: PricingProblem,
        state: BoundKeeper,
        floor: float,
        solver: Solver,
        limits: Limits,
        clock: Clock,
        work_clock: DeterministicClock | None,
    ) -> None:
        """`floor` is a known bound.

        With `work_clock`, a run repeats exactly unless the time limit ends it.
        """
        self.pricing, self.pool, self.bound = pricing, ColumnPool(pricing.cost_of), floor
        self._state, self._solver, self._limits, self._clock = state, solver, limits, clock
        if len(pricing.optional) == pricing.sites - 1:  # no list of routes would hold this plan
            self._update_incumbent([])
        start = self._start()
        fixed = pricing.fixed_cost
        self._scale = (
            2 * (self._upper - fixed)
            if self._upper < math.inf
            else 100 * (floor - fixed) + pricing.cost_of([])
        ) or 1.0
        self._work_clock = work_clock
        #: No plan that the master has been made to leave out costs less.
        self._least_left_out = math.inf
        self.generation = self._generation_for(pricing, start, self._scale, self._update_dual_bound)
        self._meter, self._repeats = self.generation.meter, work_clock is not None
        #: The longest list of routes so far.
        self.enumerated = 0
        self._recombined, self._closed_at = 0, math.nan

    @property
    def is_settled(self) -> bool:
        self._take_from_pool()
        upper = self._upper
        is_close = upper < math.inf and upper - self.bound <= self._limits.relative_gap * (
            upper - self.pricing.fixed_cost
        )
        return is_close or self._state.infeasible

    def raise_bound(self, between_rounds: Callable[[], None] = lambda: None) -> None:
        self._branch_on_vehicles()
        generation, idle = self.generation, 0
        end = self._meter.elapsed + _STRENGTHENING_SHARE * self._meter.remaining
        while not self.is_settled:
            before, began = generation.bound, self._meter.elapsed
            generation.converge(_ROUGH)
            between_rounds()
            if self.pricing.is_exact and not self.is_settled:
                self._close(_FEW_ROUTES, max(0.05, 0.3 * (self._meter.elapsed - began)), tries=1)
            gap = min(self._upper, self.pricing.fixed_cost + self._scale) - generation.bound
            idle = idle + 1 if generation.bound - before < _LEAST_GAIN * gap else 0
            if (
                idle == _PATIENCE
                or (self._meter.elapsed > end and self.pricing.is_exact)
                or not generation.strengthen(idle > 1)
            ):
                break
        if not self.is_settled:
            generation.converge(_FINE)

    def _branch_on_vehicles(self) -> None:
        """Where vehicles are most of the cost, the LP gains from a fraction of one.

        So try to show that no better plan has fewer vehicles than the incumbent. Then the master needs as
        many.
        """
        pricing, start, cutoff = self.pricing, self._start(), self._cutoff
        if len(pricing.available) > 1 or len(start) <= max(pricing.fewest, 1) or not self._vehicles_dominate:
            return
        fewer, end = (
            pricing.with_fleet(pricing.fewest, len(start) - 1),
            self._meter.elapsed + _BRANCHING_SHARE * self._meter.remaining,
        )
        branch = self._generation_for(fewer, start, _DEAR * self._scale, lambda bound: None)
        self.generation.pricer.release()

        def is_enough(solution: Solution) -> bool:
            return branch.bound >= cutoff or self._meter.elapsed > end

        try:
            branch.converge(_ROUGH, is_enough)
            while branch.bound < cutoff and self._meter.elapsed <= end and branch.strengthen(True):
                branch.converge(_ROUGH, is_enough)
        finally:
            branch.pricer.release()
        if branch.bound >= cutoff:
            self.pricing, self._least_left_out = (
                pricing.with_fleet(len(start), pricing.available[0]),
                branch.bound,
            )
        self.generation = self._generation_for(self.pricing, start, self._scale, self._update_dual_bound)

    def _generation_for(
        self, pricing: PricingProblem, start: Sequence[Route], scale: float, on_bound: Callable[[float], None]
    ) -> ColumnGeneration:
        return ColumnGeneration(
            pricing, start, scale, self._clock, on_bound, self._work_clock, self._limits.log
        )

    @property
    def _vehicles_dominate(self) -> bool:
        return self.pricing.vehicle_cost * len(self._start()) > self._upper / 2

    def close_gap(self) -> None:
        """Enumerate the routes that a better plan could use, or as many as can be, and choose among them."""
        if not self.is_settled and self._upper != self._closed_at:
            self._closed_at = self._upper
            self._close(
                min(_MOST_ROUTES, _MOST_VISITS // self.pricing.sites), 0.05 * self._meter.remaining, tries=12
            )

    def recombine(self, seconds: float) -> None:
        """Choose among the routes of the searches and of the LP, if the searches have met new ones."""
        if self.is_settled or self.pool.changes == self._recombined:
            return
        self.pool.add(self.generation.lp.routes.without_loops())
        self._recombined = self.pool.changes
        (rows, duals), vehicles = self.generation.dual_point, len(self._start())
        if self._vehicles_dominate:
            rows = replace(rows, fewest=vehicles)  # or the LP would gain from a fraction of a vehicle
        self._choose(Routes.of(self.pool.routes()), Duals(rows, duals), lambda bound: None, seconds)

    def _close(self, most: int, seconds: float, tries: int) -> None:
        generation, cutoff = self.generation, self._cutoff
        if (found := generation.enumerate_below(cutoff, self.bound, most, seconds, tries)) is not None:
            routes, limit = found
            self.enumerated = max(self.enumerated, len(routes))
            share = 1.0 if limit == cutoff and tries > 1 else 0.5
            on_bound = partial(self._update_dual_bound, at_most=limit)
            self._choose(routes, generation.dual_point, on_bound, share * self._clock.remaining)

    def _choose(
        self, routes: Routes, dual_point: Duals, update_dual_bound: Callable[[float], None], seconds: float
    ) -> None:
        seconds = math.inf if self._repeats else seconds
        choice = SetPartitioningSolver(
            routes,
            dual_point,
            self._start(),
            self._cutoff,
            self._scale,
            self._update_incumbent,
            update_dual_bound,
        )
        with suppress(OutOfTime):
            choice.solve(self._solver, self._limits, self._clock.part(seconds, within=True), 0.5 * seconds)
        self._clock.check()

    @property
    def _upper(self) -> float:
        incumbent = self._state.incumbent
        return math.inf if incumbent is None or incumbent.objective is None else incumbent.objective

    @property
    def _cutoff(self) -> float:
        """A plan is worth finding if it costs less."""
        return min(
            self._upper - 0.99 * self.pricing.cost_step,
            self._upper * (1 - 0.99 * min(self._limits.gap or 0, 1)),
        )

    def _start(self) -> list[Route]:
        incumbent = self._state.incumbent
        return [] if incumbent is None or incumbent.plan is None else self.pricing.routes_of(incumbent.plan)

    def _take_from_pool(self) -> None:
        cost, routes = self.pool.best
        if cost < self._upper * (1 - 1e-9):
            self._update_incumbent(routes)

    def _update_incumbent(self, routes: Sequence[Route]) -> None:
        self._state.update_incumbent(self._state.check(self.pricing.plan_from(routes)))

    def _update_dual_bound(self, bound: float, at_most: float = math.inf) -> None:
        if (bound := min(bound, at_most, self._least_left_out)) == math.inf:
            self._state.infeasible = True
            return
        if step := self.pricing.cost_step:
            fixed = self.pricing.fixed_cost
            bound = max(
                bound,
                fixed + step * math.ceil((bound - fixed) / step - 1e-3 - 1e-9 * abs(bound - fixed) / step),
            )
        if bound > self.bound:
            self.bound = bound
            self._state.update_dual_bound(bound)
