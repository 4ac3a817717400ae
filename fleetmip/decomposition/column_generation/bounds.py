"""The incumbent and the dual bound of branch and price, as costs."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.column_generation.column_pool import ColumnPool
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.models.solvers.base import Limits
from fleetmip.support.clock import Clock, OutOfTime


class BoundKeeper(Protocol):
    """What keeps the incumbent and the dual bounds of a solve."""

    incumbent: Verdict | None
    infeasible: bool

    def check(self, plan: Plan) -> Verdict: ...
    def update_incumbent(self, verdict: Verdict) -> None: ...
    def update_dual_bound(self, bound: float) -> None: ...


class Bounds:
    def __init__(
        self, pricing: PricingProblem, state: BoundKeeper, lower: float, limits: Limits, clock: Clock
    ) -> None:
        """`lower` is a known bound."""
        self.pricing, self.lower, self.pool = pricing, lower, ColumnPool(pricing)
        self._state, self._limits, self._clock, self._taken = state, limits, clock, math.inf
        if len(pricing.optional) == pricing.sites - 1:  # no list of routes would hold this plan
            self.offer([])
        fixed = pricing.fixed_cost
        #: Well above the cost of a good plan.
        self.scale = (
            2 * (self.upper - fixed) if self.upper < math.inf else 100 * (lower - fixed) + pricing.cost_of([])
        ) or 1.0

    @property
    def upper(self) -> float:
        """The cost of the incumbent, or infinity."""
        cost, routes = self.pool.best
        if cost < self._taken * (1 - 1e-9):
            self._taken = cost
            self.offer(routes)
        incumbent = self._state.incumbent
        if incumbent is None or incumbent.objective is None:
            return math.inf
        return self.pricing.cost_at(incumbent.objective)

    @property
    def cutoff(self) -> float:
        """A plan is worth finding if it costs less."""
        if (upper := self.upper) == math.inf:
            return self.pricing.dearest_plan
        return upper - 0.99 * max(self.pricing.cost_step, (self._limits.gap or 0.0) * self._size(upper))

    def prunes(self, bound: float) -> bool:
        """Whether no plan that costs so much would be a gain, within the gap that was asked for."""
        upper = self.upper
        is_close = upper < math.inf and upper - bound <= 0.99 * self._limits.relative_gap * self._size(upper)
        return is_close or bound >= self.cutoff

    @property
    def is_settled(self) -> bool:
        return self._state.infeasible or self.prunes(self.lower)

    @property
    def gap(self) -> float:
        """Relative to the incumbent's cost beyond its vehicles."""
        upper, vehicles = self.upper, self.pricing.vehicle_cost * len(self.routes())
        return (
            (upper - self.lower) / (upper - self.pricing.fixed_cost - vehicles or 1.0)
            if upper < math.inf
            else 1.0
        )

    def routes(self) -> list[Route]:
        """Those of the incumbent, if there is one."""
        incumbent = self._state.incumbent
        return [] if incumbent is None or incumbent.plan is None else self.pricing.routes_of(incumbent.plan)

    def offer(self, routes: Sequence[Route]) -> None:
        with suppress(OutOfTime):
            if self.pricing.can_drive(routes, self._clock):
                self._state.update_incumbent(self._state.check(self.pricing.plan_from(routes)))

    def raise_lower(self, bound: float) -> None:
        """Note a bound on the plans that cost less than the cutoff."""
        cutoff, fixed = self.cutoff, self.pricing.fixed_cost
        if bound >= cutoff == self.pricing.dearest_plan:
            self._state.infeasible = True
            return
        bound = min(bound, cutoff)
        if (step := self.pricing.cost_step) and bound > self.lower:
            steps = (bound - fixed) / step
            bound = max(bound, fixed + step * math.ceil(steps - 1e-3 - 1e-9 * abs(steps)))
        if bound > self.lower:
            self.lower = bound
            self._state.update_dual_bound(self.pricing.cost_at(bound))

    def _size(self, cost: float) -> float:
        return abs(self.pricing.cost_at(cost) - self.pricing.instance.objective_origin)
