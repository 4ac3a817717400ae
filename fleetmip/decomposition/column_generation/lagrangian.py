"""A Lagrangian bound over q-routes, for instances on which column generation does not converge in time.

No two routes of a plan have the same first customer. So for any duals, a plan costs at least their value
plus, for each customer, the least reduced cost of a route that begins there, if that is negative. The volume
algorithm (Barahona and Anbil) raises this on a few arcs. Only its value on all arcs is a bound.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fleetmip.decomposition.column_generation.pricing.q_routes import Arcs, QRoutes
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

MOST_CUSTOMERS = 1200

_NEIGHBOURS = 12
_STEPS, _MOST_ROUNDS = 60, 200  # between two looks at all arcs; and of those
_FRESH = 0.05  # the share of the newest subgradient in the direction
_PATIENCE, _FIRST_PACE, _LEAST_GAIN = 10, 0.02, 2e-4


class Lagrangian:
    """Its duals are, in order: of the fewest vehicles, the customers, each type's vehicles, and the times."""

    def __init__(self, pricing: PricingProblem) -> None:
        self._pricing, self._types = pricing, [QRoutes(graph) for graph in pricing.graphs]
        sites, types = pricing.sites, len(self._types)
        self._windows = [own.windows for own in self._types]
        most = np.min([own.most_price if own else np.zeros(sites) for own in self._windows], axis=0)
        self._sides = np.concatenate(
            [[pricing.fewest], np.ones(sites - 1), pricing.available, np.zeros(sites)]
        )
        self._lower = np.concatenate([[0.0], np.full(sites - 1 + types, -np.inf), -most])
        self._upper = np.concatenate([[np.inf], pricing.penalties[1:], np.zeros(types), most])
        self._all = [own.arcs(np.ones((sites, sites), dtype=bool)) for own in self._types]
        self._near = np.zeros((sites, sites), dtype=bool)
        nearest = np.argsort(self._types[0].cost, axis=1, kind="stable")[:, :_NEIGHBOURS]
        np.put_along_axis(self._near, nearest, True, axis=1)
        self.duals, self.bound = np.minimum(self._radial_duals(), self._upper), -math.inf

    def ascend(self, clock: Clock, on_bound: Callable[[float], None]) -> None:
        """Raise the bound until it stalls. It raises `OutOfTime` when the clock runs out."""
        customers = slice(1, sites := self._pricing.sites)
        typical = float(abs(self.duals[customers]).mean()) or 1.0
        scale = typical / np.maximum(self._sides, 1.0)
        scale[customers] = 0.5 * (typical + abs(self.duals[customers]))
        scale[-sites:] = typical / max(own.span if own else 1.0 for own in self._windows) ** 2
        centre, direction, pace, levels = self.duals, np.zeros(len(scale)), _FIRST_PACE, []
        for round_ in range(_MOST_ROUNDS):
            if (bound := self.value(centre, self._all, clock)[0]) > self.bound:
                self.duals, self.bound = centre, bound
                on_bound(bound)
            levels.append(bound)
            if round_ > 8 and self.bound - max(levels[:-4]) <= _LEAST_GAIN * typical * sites:
                return
            arcs, level, failures = [own.arcs(self._near) for own in self._types], bound, 0
            for step in range(_STEPS):
                is_free = np.where(direction > 0, centre < self._upper, centre > self._lower)
                way = scale * direction * is_free
                size = math.sqrt(float(way @ direction) / (typical * sites)) or 1.0
                trial = np.clip(centre + pace / size * way, self._lower, self._upper)
                value, slope = self.value(trial, arcs, clock)
                agrees = slope @ way > 0
                direction += max(_FRESH, 1 / (round_ * _STEPS + step + 1)) * (slope - direction)
                if value > level:
                    centre, level, failures, pace = trial, value, 0, min(pace * (1.1 if agrees else 1.0), 0.2)
                elif (failures := failures + 1) == _PATIENCE:
                    pace, failures = 0.66 * pace, 0

    def value(self, duals: Floats, arcs: Sequence[Arcs], clock: Clock) -> tuple[float, Floats]:
        """The Lagrangian function on these arcs, and a subgradient. Its routes' arcs join the few."""
        sites, counts = self._pricing.sites, np.zeros(len(duals))
        solved = [
            own.solve(its, duals, duals[-sites:], clock) for own, its in zip(self._types, arcs, strict=True)
        ]
        reduced = np.array([costs for costs, _ in solved]) - duals[sites:-sites, None] - duals[0]
        least, chosen = reduced.min(axis=0), reduced.argmin(axis=0)
        for number, (own, (_, levels)) in enumerate(zip(self._types, solved, strict=True)):
            firsts = np.flatnonzero((least < 0) & (chosen == number))
            origins, destinations = own.steps(firsts, levels[firsts])
            self._near[origins, destinations] = True
            counts[:sites] += np.bincount(destinations, minlength=sites)
            counts[sites + number] += len(firsts)
            if own.windows is not None:
                _, left, arrived = own.windows.least(origins, destinations, duals[-sites:])
                counts[-sites:] += np.bincount(destinations, arrived, sites) - np.bincount(
                    origins, left, sites
                )
        value = self._pricing.fixed_cost + duals @ self._sides + np.minimum(least, 0).sum()
        return float(value), self._sides - counts

    def _radial_duals(self) -> Floats:
        """Each customer pays for carrying its demand, and for its share of a round trip."""
        demand, duals = self._pricing.graphs[0].demand, np.zeros(len(self._sides))
        costs = [
            np.nan_to_num(own.cost[0] + own.cost[:, 0], posinf=0.0) * demand / (own.capacity or 1.0)
            + own.carry[0] * demand
            for own in self._types
        ]
        duals[1 : len(demand)] = np.min(costs, axis=0)[1:]
        return duals
