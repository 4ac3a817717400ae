"""Stabilised column generation: pricing adds routes to the restricted master, and cuts then tighten it.

The duals of a set-partitioning LP swing widely. So a box draws them towards the best ones so far, as in du
Merle, Villeneuve, Desrosiers and Hansen, "Stabilized column generation" (1999), and pricing is done halfway
between the two (dual smoothing).
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.pricer import ALL, Duals, Pricer, PricingResult
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.restricted_master import RestrictedMaster, Solution
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import capacity_cuts
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, DeterministicClock
from fleetmip.support.solver_log import Log

_WIDTHS, _WIDER = (2, 32), (64, 1024, ALL)  # of the first try, from and to; of the further ones
_RADIUS = 0.05  # of the box, as a share of the mean dual
_STRENGTH = 0.05
_SMOOTHING = 0.5
_FEW_CUTS = 3
_SHRINKING = 0.7  # of the limit on the reduced cost, when an enumeration would be too long
_CERTIFYING_SHARE = 0.2  # of the time goes to pricing that serves the bound alone


class ColumnGeneration:
    def __init__(
        self,
        pricing: PricingProblem,
        plan: Sequence[Route],
        scale: float,
        clock: Clock,
        on_bound: Callable[[float], None],
        work_clock: DeterministicClock | None = None,
        log: Log | None = None,
    ) -> None:
        """`plan` may be empty. `scale` is well above the cost of a good plan.

        Work is shared out by the clock, or by `work_clock` if that is given.
        """
        self.meter = work_clock or clock
        self.pricing, self._clock, self._on_bound = pricing, clock, on_bound
        self.pricer, self.lp = (
            Pricer(pricing, clock, work_clock),
            RestrictedMaster(MasterRows.of(pricing), scale),
        )
        self.lp.add(Routes.of(plan))
        self._vehicles = len(plan) or pricing.fewest
        self._centre = _first_duals(self.lp.rows, plan)
        self._radius = (
            _RADIUS * (float(self._centre[: pricing.sites - 1].sum()) or 0.01 * scale) / pricing.sites
        )
        self._next_certificate, self._width = 0.0, 8
        #: The best bound, and the duals that prove it.
        self.bound, self.dual_point = -math.inf, Duals(self.lp.rows, self._centre)
        self.rounds, self.scale, self._log = 0, scale, log

    def converge(self, gap: float, is_enough: Callable[[Solution], bool] = lambda solution: False) -> None:
        """Generate columns until the LP is within a relative gap of the bound, or pricing finds no more."""
        lp, best_promise, smoothing, radius = self.lp, -math.inf, 1.0, self._radius
        while True:
            lp.box(self._centre, radius, _STRENGTH)
            solution = self._solution = lp.solve(self._clock)
            allowed = gap * abs(solution.objective - lp.rows.fewest * self.pricing.vehicle_cost)
            if is_enough(solution) or (not solution.is_boxed and solution.objective - self.bound <= allowed):
                return
            self.rounds, began = self.rounds + 1, self.meter.elapsed
            dual_point = Duals(lp.rows, smoothing * self._centre + (1 - smoothing) * solution.duals)
            priced = self._price(dual_point, allowed)
            # The bound, if a plan had no more routes than a good one has and nothing had been overlooked.
            if (
                promise := lp.rows.dual_objective(dual_point.duals) + self._vehicles * priced.found
            ) > best_promise:
                self._centre, best_promise = dual_point.duals, promise
                if promise - self.bound > allowed and self.meter.elapsed >= self._next_certificate:
                    self._certify(dual_point, priced, 3 * (self.meter.elapsed - began))
            new = priced.routes[lp.rows.reduced_costs(priced.routes, solution.duals) < -lp.tolerance]
            if self._log is not None:
                master = f"{len(lp.routes)} routes, {len(lp.rows.sets)} cuts, LP {solution.objective:.10g}"
                self._log(
                    f"columns: round {self.rounds}: {master}, bound {self.bound:.10g}, {len(new)} new\n"
                )
            if len(new):
                lp.shed_routes(solution)
                lp.add(new)
                smoothing = _SMOOTHING
            elif smoothing:
                smoothing = _SMOOTHING if smoothing == 1 else 0.0
            elif solution.is_boxed:
                self._centre, radius = dual_point.duals, 2 * radius
            else:
                return

    def strengthen(self, also_ng_sets: bool) -> bool:
        """Add the cuts that the last LP's solution breaks, or forbid its loops. False if neither.

        Cuts come first, since a longer memory slows all later pricing.
        """
        lp, ng_relaxation = self.lp, self.pricer.ng_relaxation
        solution: Solution = self._solution
        used = solution.shares > 1e-6
        sets, needs = capacity_cuts(self.pricing, lp.routes[used], solution.shares[used])
        paths = (
            [route.customers for route in lp.routes[used]] if also_ng_sets or len(needs) < _FEW_CUTS else []
        )
        if is_sharper := ng_relaxation.forbid_loops(paths):
            lp.keep(np.array([ng_relaxation.allows(route.customers) for route in lp.routes], dtype=bool))
        if len(needs):
            kept = lp.drop_idle_cuts(solution)
            lp.extend(lp.rows.with_sets(sets, needs))
            self._centre = np.append(solution.duals[kept], np.zeros(len(needs)))
        return is_sharper or len(needs) > 0

    def enumerate_below(
        self, cutoff: float, floor: float, most: int, seconds: float, tries: int
    ) -> tuple[Routes, float] | None:
        """Enumerate the routes of all plans that cost less than the cutoff, or else than some lower limit.

        The limit shrinks while the routes are more than `most`, but stays above `floor`, a known bound.
        Returns the routes and that limit, or None if all the tries failed.
        """
        if not math.isfinite(self.bound):
            return None
        self.pricer.set_duals(self.dual_point)
        for _ in range(tries):
            if (routes := self.pricer.enumerate_routes(cutoff - self.bound, most, seconds)) is not None:
                if self._log is not None:
                    self._log(
                        f"columns: {len(routes)} routes enumerated, for all plans below {cutoff:.10g}\n"
                    )
                return routes, cutoff
            cutoff = self.bound + _SHRINKING * min(cutoff - self.bound, 0.1 * self.scale)
            if cutoff <= floor:
                break
        return None

    def _price(self, dual_point: Duals, allowed: float) -> PricingResult:
        """Solve the pricing problem with ever more labels, until it finds routes that matter or shows that
        there are none.
        """
        self.pricer.set_duals(dual_point)
        priced = PricingResult(Routes.of([]), -math.inf, 0.0, -math.inf)
        for width in (self._width, *_WIDER):
            if (wider := self._noted(dual_point, width, 0.2 * self.meter.remaining)) is None:
                if width == self._width:
                    priced = self._noted(dual_point, 1, math.inf) or priced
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

    def _certify(self, dual_point: Duals, priced: PricingResult, seconds: float) -> None:
        """Prove a bound by exact pricing; if that is too slow, then at duals so much lower that next to no
        path pays.
        """
        began = self.meter.elapsed
        if self._noted(dual_point, ALL, seconds) is None and math.isfinite(priced.least):
            weights = self.pricer.weights
            duals = dual_point.duals.copy()
            duals[: len(weights) - 1] += 1.1 * priced.least * self._vehicles * weights[1:] / weights.sum()
            self.pricer.set_duals(lower := Duals(dual_point.rows, duals))
            self._noted(lower, ALL, seconds)
        self._next_certificate = began + (self.meter.elapsed - began) / _CERTIFYING_SHARE

    def _noted(self, dual_point: Duals, width: int, seconds: float) -> PricingResult | None:
        priced = self.pricer.price(width, seconds)
        if priced is not None and priced.bound > self.bound:
            self.bound, self.dual_point = priced.bound, dual_point
            self._on_bound(priced.bound)
        return priced


def _first_duals(rows: MasterRows, plan: Sequence[Route]) -> Floats:
    """A plan's cost, shared out: to each customer its nearest legs, and the rest by demand and distance."""
    graph, duals = rows.pricing.graphs[0], np.zeros(len(rows.sides))
    apart = np.minimum(graph.cost, graph.cost.T)[1:]
    near = np.nan_to_num(np.sort(apart, axis=1)[:, :2].mean(axis=1), posinf=0.0)
    far = ((graph.demand + 0.1 * graph.demand.mean()) * (graph.length[0] + graph.length[:, 0]))[1:] + 1e-12
    if rows.fewest >= len(plan):  # no customer can save a vehicle
        duals[rows.first_cut - 1] = rows.pricing.vehicle_cost
    total = sum(route.cost - duals[rows.first_cut - 1] for route in plan) or near.sum()
    near *= min(1.0, total / (near.sum() or 1.0))
    duals[: len(near)] = near + (total - near.sum()) * far / far.sum()
    return duals
