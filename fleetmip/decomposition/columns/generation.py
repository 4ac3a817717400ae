"""Column generation: the master's duals price new routes until none is left, and cuts then tighten it.

The duals of a set-partitioning LP swing widely. So a box draws them towards the best ones so far, and
routes are priced halfway between the two.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fleetmip.data.geometry import Floats
from fleetmip.decomposition.columns.cuts import capacity_cuts
from fleetmip.decomposition.columns.effort import Effort
from fleetmip.decomposition.columns.master_lp import MasterLp, Solution
from fleetmip.decomposition.columns.pricer import ALL, Priced, Pricer, Prices
from fleetmip.decomposition.columns.routes import Routes
from fleetmip.decomposition.columns.rows import Rows
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.engine.search import Route
from fleetmip.support.clock import Clock

_WIDTHS, _WIDER = (2, 32), (64, 1024, ALL)  # of the first try, from and to; of the further ones
_RADIUS = 0.05  # of the box, as a share of the mean dual
_STRENGTH = 0.05
_SMOOTHING = 0.5
_FEW_CUTS = 3
_CERTIFYING_SHARE = 0.2  # of the time goes to pricing that serves the bound alone


class Generation:
    def __init__(
        self,
        space: RouteSpace,
        plan: Sequence[Route],
        scale: float,
        clock: Clock,
        prove: Callable[[float], None],
        effort: Effort | None = None,
    ) -> None:
        """`plan` may be empty. `scale` is well above the cost of a good plan.

        Work is shared out by the clock, or by `effort` if that is given.
        """
        self.meter = effort or clock
        self.space, self._clock, self._prove = space, clock, prove
        self.pricer, self.lp = Pricer(space, clock, effort), MasterLp(Rows.of(space), scale)
        self.lp.add(Routes.of(plan))
        self._vehicles = len(plan) or space.fewest
        self._centre = _first_duals(self.lp.rows, plan)
        self._radius = _RADIUS * (float(self._centre.sum()) or 0.01 * scale) / space.sites
        self._next_certificate, self._width = 0.0, 8
        #: The best bound, and the duals that prove it.
        self.bound, self.prices = -math.inf, Prices(self.lp.rows, self._centre)
        self.rounds = 0

    def converge(self, gap: float) -> None:
        """Until the LP is within a relative gap of the bound, or pricing finds no more."""
        lp, best_promise, smoothing, radius = self.lp, -math.inf, 1.0, self._radius
        while True:
            lp.box(self._centre, radius, _STRENGTH)
            solution = self._solution = lp.solve(self._clock)
            allowed = gap * abs(solution.objective)
            if not solution.is_boxed and solution.objective - self.bound <= allowed:
                return
            self.rounds, began = self.rounds + 1, self.meter.elapsed
            prices = Prices(lp.rows, smoothing * self._centre + (1 - smoothing) * solution.duals)
            priced = self._price(prices, allowed)
            # The bound, if a plan had no more routes than a good one has and nothing had been overlooked.
            if (promise := lp.rows.worth(prices.duals) + self._vehicles * priced.found) > best_promise:
                self._centre, best_promise = prices.duals, promise
                if promise - self.bound > allowed and self.meter.elapsed >= self._next_certificate:
                    self._certify(prices, priced, 3 * (self.meter.elapsed - began))
            new = priced.routes[lp.rows.reduced_costs(priced.routes, solution.duals) < -lp.tolerance]
            if len(new):
                lp.shed_routes(solution)
                lp.add(new)
                smoothing = _SMOOTHING
            elif smoothing:
                smoothing = _SMOOTHING if smoothing == 1 else 0.0
            elif solution.is_boxed:
                self._centre, radius = prices.duals, 2 * radius
            else:
                return

    def strengthen(self, also_memory: bool) -> bool:
        """Add the cuts that the last LP's solution breaks, or forbid its loops. False if neither.

        Cuts come first, since a longer memory slows all later pricing.
        """
        lp, memory = self.lp, self.pricer.memory
        solution: Solution = self._solution
        used = solution.shares > 1e-6
        sets, needs = capacity_cuts(self.space, lp.routes[used], solution.shares[used])
        paths = (
            [route.customers for route in lp.routes[used]] if also_memory or len(needs) < _FEW_CUTS else []
        )
        if is_sharper := memory.forbid_loops(paths):
            lp.keep(np.array([memory.allows(route.customers) for route in lp.routes], dtype=bool))
        if len(needs):
            kept = lp.drop_idle_cuts(solution)
            lp.extend(lp.rows.with_sets(sets, needs))
            self._centre = np.append(solution.duals[kept], np.zeros(len(needs)))
        return is_sharper or len(needs) > 0

    def _price(self, prices: Prices, allowed: float) -> Priced:
        """With ever more labels, until it finds routes that matter or shows that there are none."""
        self.pricer.adopt(prices)
        priced = Priced(Routes.of([]), -math.inf, 0.0, -math.inf)
        for width in (self._width, *_WIDER):
            if (wider := self._noted(prices, width, 0.2 * self.meter.remaining)) is None:
                if width == self._width:
                    priced = self._noted(prices, 1, math.inf) or priced
                break
            priced = wider
            if width == self._width:  # labelling should take about as long as the table that guides it
                factor = (
                    0.5
                    if self.pricer.labelling_share > 0.25
                    else 2
                    if self.pricer.labelling_share < 0.1
                    else 1
                )
                self._width = int(np.clip(factor * width, *_WIDTHS))
            matters = self._vehicles * priced.found < -0.3 * allowed - self.lp.tolerance
            if matters or priced.least >= priced.found - self.lp.tolerance:
                break
        return priced

    def _certify(self, prices: Prices, priced: Priced, seconds: float) -> None:
        """By exact pricing; if that is too slow, then at duals so much lower that next to no path pays."""
        began = self.meter.elapsed
        if self._noted(prices, ALL, seconds) is None and math.isfinite(priced.least):
            weights = self.pricer.weights
            duals = prices.duals.copy()
            duals[: len(weights) - 1] += 1.1 * priced.least * self._vehicles * weights[1:] / weights.sum()
            self.pricer.adopt(lower := Prices(prices.rows, duals))
            self._noted(lower, ALL, seconds)
        self._next_certificate = began + (self.meter.elapsed - began) / _CERTIFYING_SHARE

    def _noted(self, prices: Prices, width: int, seconds: float) -> Priced | None:
        priced = self.pricer.price(width, seconds)
        if priced is not None and priced.bound > self.bound:
            self.bound, self.prices = priced.bound, prices
            self._prove(priced.bound)
        return priced


def _first_duals(rows: Rows, plan: Sequence[Route]) -> Floats:
    """A plan's cost, shared out: to each customer its nearest legs, and the rest by demand and distance."""
    graph, duals = rows.space.graphs[0], np.zeros(len(rows.sides))
    apart = np.minimum(graph.cost, graph.cost.T)[1:]
    near = np.nan_to_num(np.sort(apart, axis=1)[:, :2].mean(axis=1), posinf=0.0)
    far = ((graph.demand + 0.1 * graph.demand.mean()) * (graph.length[0] + graph.length[:, 0]))[1:] + 1e-12
    total = sum(route.cost for route in plan) or near.sum()
    near *= min(1.0, total / (near.sum() or 1.0))
    duals[: len(near)] = near + (total - near.sum()) * far / far.sum()
    return duals
