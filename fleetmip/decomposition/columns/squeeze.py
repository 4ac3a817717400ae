"""Closing the gap from both sides: a bound by column generation, and plans and proofs by choosing routes."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Protocol

from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.columns.choosing import Choice
from fleetmip.decomposition.columns.effort import Effort
from fleetmip.decomposition.columns.generation import Generation
from fleetmip.decomposition.columns.pool import Pool
from fleetmip.decomposition.columns.pricer import Prices
from fleetmip.decomposition.columns.routes import Routes
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.engine.search import Route
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.support.clock import Clock, OutOfTime

_ROUGH, _FINE = 1e-3, 1e-5  # gaps between the LP and its bound
_LEAST_GAIN, _PATIENCE = 0.01, 6  # of the gap in one round of strengthening, and rounds in a row without it
_STRENGTHENING_SHARE = 0.6
_FEW_ROUTES, _MOST_ROUTES = 20_000, 400_000  # to list: between those rounds, and after them
_MOST_VISITS = 50_000_000  # routes times sites
_SHRINKING = 0.7  # of the ceiling, when a list would be too long


class Referee(Protocol):
    """Keeps the best checked plan and the bounds."""

    best: Verdict | None
    infeasible: bool

    def check(self, plan: Plan) -> Verdict: ...
    def offer(self, verdict: Verdict) -> None: ...
    def prove(self, bound: float) -> None: ...


class Squeeze:
    """Its steps raise `OutOfTime` when the clock runs out. All that they have found is with the referee."""

    def __init__(
        self,
        space: RouteSpace,
        referee: Referee,
        floor: float,
        solver: Solver,
        limits: Limits,
        clock: Clock,
        effort: Effort | None,
    ) -> None:
        """`floor` is a known bound. With `effort`, only the end of all time can change a run."""
        self.space, self.pool, self.bound = space, Pool(), floor
        self._referee, self._solver, self._limits, self._clock = referee, solver, limits, clock
        start = self._start()
        fixed = space.fixed_cost
        self._scale = (2 * (self._upper - fixed) if start else 100 * (floor - fixed)) or 1.0
        self.generation = Generation(space, start, self._scale, clock, self._prove, effort)
        self._meter, self._repeats = self.generation.meter, effort is not None
        #: The longest list of routes so far.
        self.listed = 0
        self._recombined, self._closed_at = 0, math.nan

    @property
    def is_settled(self) -> bool:
        self._take_from_pool()
        upper = self._upper
        is_close = upper < math.inf and upper - self.bound <= self._limits.relative_gap * (
            upper - self.space.fixed_cost
        )
        return is_close or self._referee.infeasible

    def raise_bound(self, between_rounds: Callable[[], None] = lambda: None) -> None:
        generation, idle = self.generation, 0
        end = self._meter.elapsed + _STRENGTHENING_SHARE * self._meter.remaining
        while not self.is_settled:
            before, began = generation.bound, self._meter.elapsed
            generation.converge(_ROUGH)
            between_rounds()
            if self.space.is_exact and not self.is_settled:
                self._close(_FEW_ROUTES, max(0.05, 0.3 * (self._meter.elapsed - began)), tries=1)
            gap = min(self._upper, self.space.fixed_cost + self._scale) - generation.bound
            idle = idle + 1 if generation.bound - before < _LEAST_GAIN * gap else 0
            if (
                idle == _PATIENCE
                or (self._meter.elapsed > end and self.space.is_exact)
                or not generation.strengthen(idle > 1)
            ):
                break
        if not self.is_settled:
            generation.converge(_FINE)

    def close_gap(self) -> None:
        """List the routes that a better plan could use, or as many as can be, and choose among them."""
        if not self.is_settled and self._upper != self._closed_at:
            self._closed_at = self._upper
            self._close(
                min(_MOST_ROUTES, _MOST_VISITS // self.space.sites), 0.05 * self._meter.remaining, tries=12
            )

    def recombine(self, seconds: float) -> None:
        """Choose among the routes of the searches and of the LP, if the searches have met new ones."""
        if self.is_settled or self.pool.changes == self._recombined:
            return
        self.pool.add(self.generation.lp.routes.without_loops())
        self._recombined = self.pool.changes
        self._choose(Routes.of(self.pool.routes()), self.generation.prices, lambda bound: None, seconds)

    def _close(self, most: int, seconds: float, tries: int) -> None:
        generation, cutoff = self.generation, self._cutoff
        if not math.isfinite(base := generation.bound):
            return
        generation.pricer.adopt(generation.prices)
        reach = cutoff
        for _ in range(tries):
            if (routes := generation.pricer.list_routes(reach - base, most, seconds)) is not None:
                self.listed = max(self.listed, len(routes))
                share = 1.0 if reach == cutoff and tries > 1 else 0.5
                self._choose(
                    routes,
                    generation.prices,
                    partial(self._prove, at_most=reach),
                    share * self._clock.remaining,
                )
                return
            reach = base + _SHRINKING * min(reach - base, 0.1 * self._scale)
            if reach <= self.bound:
                return

    def _choose(self, routes: Routes, prices: Prices, prove: Callable[[float], None], seconds: float) -> None:
        seconds = math.inf if self._repeats else seconds
        choice = Choice(routes, prices, self._start(), self._cutoff, self._scale, self._offer, prove)
        with suppress(OutOfTime):
            choice.make(self._solver, self._limits, self._clock.part(seconds, within=True), 0.5 * seconds)
        self._clock.check()

    @property
    def _upper(self) -> float:
        best = self._referee.best
        return math.inf if best is None or best.objective is None else best.objective

    @property
    def _cutoff(self) -> float:
        """A plan is worth finding if it costs less."""
        return min(
            self._upper - 0.99 * self.space.cost_step,
            self._upper * (1 - 0.99 * min(self._limits.gap or 0, 1)),
        )

    def _start(self) -> list[Route]:
        best = self._referee.best
        return [] if best is None or best.plan is None else self.space.routes_of(best.plan)

    def _take_from_pool(self) -> None:
        cost, routes = self.pool.best
        if cost < self._upper * (1 - 1e-9):
            self._offer(routes)

    def _offer(self, routes: Sequence[Route]) -> None:
        self._referee.offer(self._referee.check(self.space.plan_from(routes)))

    def _prove(self, bound: float, at_most: float = math.inf) -> None:
        if (bound := min(bound, at_most)) == math.inf:
            self._referee.infeasible = True
            return
        if step := self.space.cost_step:
            fixed = self.space.fixed_cost
            bound = max(
                bound,
                fixed + step * math.ceil((bound - fixed) / step - 1e-3 - 1e-9 * abs(bound - fixed) / step),
            )
        if bound > self.bound:
            self.bound = bound
            self._referee.prove(bound)
