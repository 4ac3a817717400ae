"""Stabilised column generation: pricing adds routes to the restricted master, and cuts then tighten it.

The duals of a set-partitioning LP swing widely. So a box draws them towards the best ones so far, as in du
Merle, Villeneuve, Desrosiers and Hansen, "Stabilized column generation" (1999), and pricing is done halfway
between the two (dual smoothing).
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricer import ALL, Duals, Pricer, PricingResult
from fleetmip.decomposition.column_generation.restricted_master import DEAREST, RestrictedMaster, Solution
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import (
    capacity_cuts,
    subset_row_cuts,
    with_least_memory,
)
from fleetmip.decomposition.column_generation.subset_rows import MOST_IN_PRICING
from fleetmip.support.solver_log import Log

_WIDTHS, _WIDER = (2, 32), (64, 1024, ALL)  # of the first try, from and to; of the further ones
_RADIUS = 0.05  # of the box, as a share of the mean dual
_REACH = 2.0  # and at most so many times each customer's share of the gap
_STRENGTH = 0.05
_SMOOTHING = 0.5
_FEW_CUTS = 3
_NEAR = 0.06  # of the distance from the LP to the cutoff: the most by which the bound may trail the LP
_SHORT_ROUTE = 12  # customers, up to which a subset-row cut remembers sites, and not arcs
_INHERITED_EACH = 6  # columns for each site
_CERTIFYING_SHARE = 0.2  # of the time goes to pricing that serves the bound alone


class ColumnGeneration:
    def __init__(
        self,
        node: Node,
        pricer: Pricer,
        scale: float,
        cutoff: Callable[[], float] = lambda: math.inf,
        on_bound: Callable[[float], None] = lambda bound: None,
        log: Log | None = None,
    ) -> None:
        """`scale` is well above the cost of a good plan. Plans that cost the cutoff are of no interest."""
        self.pricing, self.pricer, self.meter = pricer.pricing, pricer, pricer.meter
        self._node, self._cutoff, self._on_bound = node, cutoff, on_bound
        self.allowed, self.lp = node.allowed, RestrictedMaster(node.rows, scale)
        self.lp.add(node.columns[node.columns.within(node.allowed)])
        self._vehicles, self._centre, sites = node.vehicles, node.duals, self.pricing.sites
        shared = abs(self._centre[: sites - 1].sum())
        self._radius = _RADIUS * (float(shared) or 0.01 * scale) / sites
        self._next_certificate = 0.0
        #: The best bound, and the duals that prove it.
        self.bound, self.dual_point = -math.inf, Duals(self.lp.rows, self._centre)
        #: What the last exact pricing took by the deterministic clock; infinity if it was given up.
        self.exact_seconds = 0.0
        self._scale, self._log = scale, log

    def node(self) -> Node:
        """The node as it stands, with the rows, arcs and columns of the last LP."""
        lp, solution = self.lp, self.solution
        best = np.argsort(solution.reduced, kind="stable")[: 100 + _INHERITED_EACH * self.pricing.sites]
        needed = lp.needed_rows(solution)
        return replace(
            self._node,
            rows=lp.rows.only(needed),
            allowed=self.allowed,
            columns=lp.routes[np.union1d(best, np.flatnonzero(solution.shares > 0))],
            duals=solution.duals[needed],
            vehicles=max(1, round(solution.shares.sum())),
        )

    def used(self) -> Routes:
        """The routes in the last LP's solution."""
        return self.lp.routes[self.solution.shares > 1e-6]

    def converge(self, gap: float, is_enough: Callable[[Solution], bool] = lambda solution: False) -> None:
        """Generate columns until the LP is within a relative gap of the bound, or pricing finds no more.

        Near the cutoff it goes further. It ends with the LP solved.
        """
        lp, best_promise, radius = self.lp, -math.inf, self._radius
        if math.isfinite(known := max(self.bound, self._node.bound)):
            radius = min(radius, max(_REACH * (self._cutoff() - known) / self.pricing.sites, 0.02 * radius))
        smoothing = 1.0 if self.bound == self._node.bound == -math.inf else _SMOOTHING
        while True:
            lp.box(self._centre, radius, _STRENGTH)
            solution = self.solution = lp.solve(self.pricer.clock)
            size = abs(
                solution.objective - self.pricing.fixed_cost - lp.rows.fewest * self.pricing.vehicle_cost
            )
            allowed = min(gap * size, max(_NEAR * abs(self._cutoff() - solution.objective), 1e-8 * size))
            if is_enough(solution) or self.bound >= self._cutoff():
                return
            if not solution.is_boxed and solution.objective - self.bound <= allowed:
                if not self._raise_artificial_cost():
                    return
                continue
            self.pricer.rounds, began = self.pricer.rounds + 1, self.meter.elapsed
            dual_point = Duals(lp.rows, smoothing * self._centre + (1 - smoothing) * solution.duals)
            priced = self._price(dual_point, allowed)
            # The bound, if a plan had no more routes than a good one has and nothing had been overlooked.
            promise = lp.rows.dual_objective(dual_point.duals) + self._vehicles * priced.found
            if promise > best_promise:
                self._centre, best_promise = dual_point.duals, promise
                is_due = self.meter.elapsed >= self._next_certificate and promise > self._node.bound
                if promise - self.bound > allowed and is_due:
                    self._certify(dual_point, priced, 3 * (self.meter.elapsed - began))
            new = priced.routes[lp.rows.reduced_costs(priced.routes, solution.duals) < -lp.tolerance]
            if self._log is not None and self._node.depth == 0:
                master = f"{len(lp.routes)} routes, {len(lp.rows.sides) - lp.rows.first_cut} cuts"
                figures = f"LP {solution.objective:.10g}, bound {self.bound:.10g}, {len(new)} new"
                self._log(f"columns: round {self.pricer.rounds}: {master}, {figures}\n")
            if len(new):
                lp.shed_routes(solution)
                lp.add(new)
                smoothing = _SMOOTHING
            elif smoothing:
                smoothing = _SMOOTHING if smoothing == 1 else 0.0
            elif solution.is_boxed:
                self._centre, radius = dual_point.duals, 2 * radius
            elif not self._raise_artificial_cost():
                return

    def strengthen(self, also_ng_sets: bool, also_subset_rows: bool = False) -> bool:
        """Add the cuts that the last LP's solution breaks, or forbid its loops. False if neither.

        Capacity cuts come first, since the others slow all later pricing.
        """
        lp, ng_relaxation, solution = self.lp, self.pricer.ng_relaxation, self.solution
        used, shares = self.used(), solution.shares[solution.shares > 1e-6]
        sets, needs = capacity_cuts(self.pricing, used, shares)
        has_few = len(needs) < _FEW_CUTS
        paths = [route.customers for route in used] if also_ng_sets or has_few else []
        if ng_relaxation.forbid_loops(paths) or not all(map(ng_relaxation.allows, paths)):
            lp.keep(np.array([ng_relaxation.allows(route.customers) for route in lp.routes], dtype=bool))
            is_sharper = True
        else:
            is_sharper = False
        rows, cuts = lp.rows.only(kept := lp.needed_rows(solution)), []
        if also_subset_rows:
            sites, room = self.pricing.sites, MOST_IN_PRICING - len(rows.triples)
            by_site = sites <= _SHORT_ROUTE * self._vehicles
            cuts = with_least_memory(
                subset_row_cuts(sites, used, shares)[:room], rows.triples, sites, used, by_site
            )
        if len(needs) or cuts:
            lp.keep_rows(kept)
            lp.extend(rows.with_sets(sets, needs).with_triples(cuts))
            self._centre = lp.rows.duals_from(rows, solution.duals[kept])
        return is_sharper or len(needs) > 0 or len(cuts) > 0

    def remove_arcs(self, seconds: float) -> bool:
        """Remove the arcs that no plan below the cutoff can have. False if that was too much work."""
        self._take_on(self.dual_point)
        if (usable := self.pricer.usable_arcs(self._cutoff() - self.bound, seconds)) is None:
            return False
        self.allowed = usable
        kept = self.lp.routes.within(usable) | (self.solution.shares > 0)
        self.lp.keep(kept)
        self.solution = self.solution._replace(
            shares=self.solution.shares[kept], reduced=self.solution.reduced[kept]
        )
        return True

    def enumerate_below(self, cutoff: float, most: int, seconds: float) -> Routes | None:
        """The routes of all plans that cost less than the cutoff; None if they are more than `most`."""
        self._take_on(self.dual_point)
        return self.pricer.enumerate_routes(cutoff - self.bound, most, seconds)

    def _raise_artificial_cost(self) -> bool:
        """If the LP needs its artificial column, then a dearer one raises the bound, up to a limit."""
        if not self.solution.uses_artificial or self.lp.artificial_cost >= DEAREST * self._scale:
            return False
        self.lp.set_artificial_cost(10 * self.lp.artificial_cost)
        return True

    def _take_on(self, dual_point: Duals) -> None:
        if self.pricer.allowed is not self.allowed:
            self.pricer.restrict(self.allowed)
        self.pricer.set_duals(dual_point)

    def _price(self, dual_point: Duals, allowed: float) -> PricingResult:
        """Solve the pricing problem with ever more labels, until it finds routes that matter or shows that
        there are none.
        """
        self._take_on(dual_point)
        pricer = self.pricer
        priced = PricingResult(Routes.of([]), -math.inf, 0.0, -math.inf)
        for width in (first := pricer.width, *_WIDER):
            if (wider := self._noted(dual_point, width, 0.2 * self.meter.remaining)) is None:
                if width == first:
                    priced = self._noted(dual_point, 1, math.inf) or priced
                break
            priced = wider
            if width == first:  # labelling should take about as long as the table that guides it
                ratio = pricer.labelling_seconds / (pricer.table_seconds or 1.0)
                pricer.width = int(
                    np.clip(width * (0.5 if ratio > 0.5 else 2 if ratio < 0.2 else 1), *_WIDTHS)
                )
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
        if width == ALL:
            self.exact_seconds = math.inf if priced is None else self.pricer.labelling_seconds
        if priced is not None and priced.bound > self.bound:
            self.bound, self.dual_point = priced.bound, dual_point
            self._on_bound(priced.bound)
        return priced
