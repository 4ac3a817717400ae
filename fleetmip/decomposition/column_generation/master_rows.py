"""The rows of the set-partitioning master, for any routes.

In order: each customer once, unless it is left out at its penalty; no more of a type than there are; enough
vehicles; the capacity cuts, by which a set of customers is entered as often as its demand needs; and the
subset-row cuts, by which at most one route serves two of three customers.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class MasterRows:
    pricing: PricingProblem
    sets: Bools  # by cut and site
    needs: Floats
    triples: Ints
    fewest: int

    @classmethod
    def of(cls, pricing: PricingProblem) -> "MasterRows":
        return cls(
            pricing,
            np.zeros((0, pricing.sites), bool),
            np.zeros(0),
            np.zeros((0, 3), np.int64),
            pricing.fewest,
        )

    def with_sets(self, sets: Bools, needs: Floats) -> "MasterRows":
        return replace(self, sets=np.vstack([self.sets, sets]), needs=np.append(self.needs, needs))

    def with_triples(self, triples: Ints) -> "MasterRows":
        return replace(self, triples=np.vstack([self.triples, triples]))

    def only(self, kept: Bools) -> "MasterRows":
        """Keep some of the rows. `kept` is by row, and only cuts can go."""
        sets, triples = self.split(kept)[3:]
        return replace(self, sets=self.sets[sets], needs=self.needs[sets], triples=self.triples[triples])

    @property
    def first_cut(self) -> int:
        return self.pricing.sites + len(self.pricing.vehicle_types)

    def split(self, by_row: np.ndarray) -> list[np.ndarray]:
        """Split an array by row into the five groups of rows."""
        return np.split(
            by_row, np.cumsum([self.pricing.sites - 1, len(self.pricing.vehicle_types), 1, len(self.sets)])
        )

    @cached_property
    def sides(self) -> Floats:
        pricing = self.pricing
        sides = (
            np.ones(pricing.sites - 1),
            pricing.available,
            [self.fewest],
            self.needs,
            np.ones(len(self.triples)),
        )
        return np.concatenate(sides)

    @cached_property
    def senses(self) -> Floats:
        """The sense of each row: 0 for an equation, 1 for at least, -1 for at most."""
        sizes = [len(group) for group in self.split(self.sides)]
        return np.repeat([0.0, -1.0, 1.0, 1.0, -1.0], sizes)

    def matrix(self, routes: Routes) -> sparse.csc_array:
        sites, count = self.pricing.sites, len(routes)
        rows = np.where(routes.stops > 0, routes.stops - 1, sites - 1 + routes.vehicle_type[routes.owners])
        first = sparse.coo_array((np.ones(len(rows)), (rows, routes.owners)), (self.first_cut - 1, count))
        entries = routes.sums(self.sets[:, routes.stops] & ~self.sets[:, routes.origins])
        pairs = routes.visits(sites)[self.triples].sum(axis=1, dtype=np.int8) // 2
        rest = sparse.coo_array(np.vstack([np.ones(count, np.int16), entries, pairs]))
        return sparse.csc_array(sparse.vstack([first, rest]), dtype=float)

    def arc_duals(self, duals: Floats) -> Floats:
        """The duals that each arc collects from the customers' rows and the capacity cuts, alike in both
        directions.
        """
        customers, _, _, cuts, _ = self.split(duals)
        inside = self.sets[cuts > 0]
        return np.append(0.0, customers) + sparse.csr_array(~inside.T) @ (cuts[cuts > 0, None] * inside)

    def vehicle_duals(self, duals: Floats) -> Floats:
        """The duals that a route of each vehicle type collects from the rows on the fleet."""
        _, vehicle_types, fleet, _, _ = self.split(duals)
        return vehicle_types + fleet

    def reduced_costs(self, routes: Routes, duals: Floats, visits: np.ndarray | None = None) -> Floats:
        """The reduced cost of each route. `visits` are those of the routes, if they are at hand."""
        reduced = routes.cost - self.vehicle_duals(duals)[routes.vehicle_type]
        reduced -= routes.sums(self.arc_duals(duals)[routes.origins, routes.stops])
        if (dual_point := self.split(duals)[4]).any():
            visits = routes.visits(self.pricing.sites) if visits is None else visits
            for (a, b, c), price in zip(
                self.triples[dual_point < 0], dual_point[dual_point < 0], strict=True
            ):
                reduced[visits[a] + visits[b] + visits[c] > 1] -= price
        return reduced

    def dual_objective(self, duals: Floats) -> float:
        """The dual objective, less rounding.

        No plan costs less than this plus the reduced costs of its routes.
        """
        terms, optional = duals * self.sides, self.pricing.optional
        terms[optional - 1] = np.minimum(terms[optional - 1], self.pricing.penalties[optional])
        return self.pricing.fixed_cost + float(terms.sum() - 1e-13 * abs(terms).sum())
