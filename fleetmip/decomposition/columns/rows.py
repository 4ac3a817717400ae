"""The rows of the set-partitioning master, for any routes.

In order: each customer once; no more of a kind than there are; enough vehicles; the capacity cuts, by which
a set of customers is entered as often as its demand needs; and the subset-row cuts, by which at most one
route serves two of three customers.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fleetmip.data.geometry import Bools, Floats, Ints
from fleetmip.decomposition.columns.routes import Routes
from fleetmip.decomposition.columns.space import RouteSpace


@dataclass(frozen=True)
class Rows:
    space: RouteSpace
    sets: Bools  # by cut and site
    needs: Floats
    triples: Ints

    @classmethod
    def of(cls, space: RouteSpace) -> "Rows":
        return cls(space, np.zeros((0, space.sites), bool), np.zeros(0), np.zeros((0, 3), np.int64))

    def with_sets(self, sets: Bools, needs: Floats) -> "Rows":
        return replace(self, sets=np.vstack([self.sets, sets]), needs=np.append(self.needs, needs))

    def with_triples(self, triples: Ints) -> "Rows":
        return replace(self, triples=np.vstack([self.triples, triples]))

    def only(self, kept: Bools) -> "Rows":
        """`kept` is by row, and only cuts can go."""
        sets, triples = self.split(kept)[3:]
        return replace(self, sets=self.sets[sets], needs=self.needs[sets], triples=self.triples[triples])

    @property
    def first_cut(self) -> int:
        return self.space.sites + len(self.space.kinds)

    def split(self, by_row: np.ndarray) -> list[np.ndarray]:
        """Into the five groups."""
        return np.split(by_row, np.cumsum([self.space.sites - 1, len(self.space.kinds), 1, len(self.sets)]))

    @cached_property
    def sides(self) -> Floats:
        space = self.space
        sides = (
            np.ones(space.sites - 1),
            space.available,
            [space.fewest],
            self.needs,
            np.ones(len(self.triples)),
        )
        return np.concatenate(sides)

    @cached_property
    def senses(self) -> Floats:
        """0 for an equation, 1 for at least, -1 for at most."""
        sizes = [len(group) for group in self.split(self.sides)]
        return np.repeat([0.0, -1.0, 1.0, 1.0, -1.0], sizes)

    def matrix(self, routes: Routes) -> sparse.csc_array:
        sites, count = self.space.sites, len(routes)
        rows = np.where(routes.stops > 0, routes.stops - 1, sites - 1 + routes.kind[routes.owners])
        first = sparse.coo_array((np.ones(len(rows)), (rows, routes.owners)), (self.first_cut - 1, count))
        entries = routes.sums(self.sets[:, routes.stops] & ~self.sets[:, routes.origins])
        pairs = routes.visits(sites)[self.triples].sum(axis=1, dtype=np.int8) // 2
        rest = sparse.coo_array(np.vstack([np.ones(count, np.int16), entries, pairs]))
        return sparse.csc_array(sparse.vstack([first, rest]), dtype=float)

    def rewards(self, duals: Floats) -> Floats:
        """For each step, from the customers' rows and the capacity cuts. Their sum is the same either way."""
        customers, _, _, cuts, _ = self.split(duals)
        inside = self.sets[cuts > 0]
        return np.append(0.0, customers) + sparse.csr_array(~inside.T) @ (cuts[cuts > 0, None] * inside)

    def fleet_rewards(self, duals: Floats) -> Floats:
        """For a route of each kind."""
        _, kinds, fleet, _, _ = self.split(duals)
        return kinds + fleet

    def reduced_costs(self, routes: Routes, duals: Floats, visits: np.ndarray | None = None) -> Floats:
        """`visits` are those of the routes, if they are at hand."""
        reduced = routes.cost - self.fleet_rewards(duals)[routes.kind]
        reduced -= routes.sums(self.rewards(duals)[routes.origins, routes.stops])
        if (prices := self.split(duals)[4]).any():
            visits = routes.visits(self.space.sites) if visits is None else visits
            for (a, b, c), price in zip(self.triples[prices < 0], prices[prices < 0], strict=True):
                reduced[visits[a] + visits[b] + visits[c] > 1] -= price
        return reduced

    def worth(self, duals: Floats) -> float:
        """No plan costs less than this plus the reduced costs of its routes. Rounding is allowed for."""
        terms = duals * self.sides
        return self.space.fixed_cost + float(terms.sum() - 1e-13 * abs(terms).sum())
