"""The rows of the set-partitioning master, for any routes.

In order: each customer once, unless it is left out at its penalty; no more of a type than there are; enough
vehicles; the rows on arcs, which are the user's and those of branching; the capacity cuts, by which a set of
customers is entered as often as its demand needs; and the subset-row cuts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from fleetmip.decomposition.column_generation import subset_rows
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.subset_rows import CutTables, SubsetRow
from fleetmip.models.arc_rows import ArcRows, Variables
from fleetmip.support.arrays import Bools, Floats

_ROUNDING = 1e-9


@dataclass(frozen=True)
class MasterRows:
    pricing: PricingProblem
    available: Sequence[int]
    fewest: int
    on_arcs: ArcRows
    sets: Bools  # by cut and site
    needs: Floats
    triples: tuple[SubsetRow, ...] = ()

    @classmethod
    def of(cls, pricing: PricingProblem) -> "MasterRows":
        no_sets = np.zeros((0, pricing.sites), bool), np.zeros(0)
        on_arcs = pricing.arc_rows.only(~pricing.arc_rows.is_ban)
        return cls(pricing, pricing.available, pricing.fewest, on_arcs, *no_sets)

    def with_sets(self, sets: Bools, needs: Floats) -> "MasterRows":
        return replace(self, sets=np.vstack([self.sets, sets]), needs=np.append(self.needs, needs))

    def with_triples(self, triples: Sequence[SubsetRow]) -> "MasterRows":
        return replace(self, triples=(*self.triples, *triples))

    def with_full_memory(self) -> "MasterRows":
        """The subset-row cuts at their strongest, for routes that are listed and need no pricing."""
        return replace(self, triples=tuple(SubsetRow(cut.customers) for cut in self.triples))

    def only(self, kept: Bools) -> "MasterRows":
        """Keep some of the rows. `kept` is by row, and only cuts can go."""
        sets, triples = self.split(kept)[4:]
        cuts = tuple(compress(self.triples, triples))
        return replace(self, sets=self.sets[sets], needs=self.needs[sets], triples=cuts)

    def kept_from(self, older: "MasterRows") -> Bools:
        """Which rows are those of `older`, to whose groups these have only added."""
        return np.concatenate(
            [np.arange(new) < old for new, old in zip(self.sizes, older.sizes, strict=True)]
        )

    def duals_from(self, older: "MasterRows", duals: Floats) -> Floats:
        longer = np.zeros(len(self.sides))
        longer[self.kept_from(older)] = duals
        return longer

    @property
    def sizes(self) -> list[int]:
        return [
            self.pricing.sites - 1,
            len(self.available),
            1,
            len(self.on_arcs),
            len(self.sets),
            len(self.triples),
        ]

    @property
    def fleet_row(self) -> int:
        return sum(self.sizes[:2])

    @property
    def first_cut(self) -> int:
        return sum(self.sizes[:4])

    def split(self, by_row: np.ndarray) -> list[np.ndarray]:
        """Split an array by row into the six groups of rows."""
        return np.split(by_row, np.cumsum(self.sizes[:-1]))

    @cached_property
    def sides(self) -> Floats:
        once, triples = np.ones(self.pricing.sites - 1), np.ones(len(self.triples))
        return np.concatenate([once, self.available, [self.fewest], self.on_arcs.sides, self.needs, triples])

    @cached_property
    def senses(self) -> Floats:
        """The sense of each row: 0 for an equation, 1 for at least, -1 for at most."""
        senses = np.repeat([0.0, -1.0, 1.0, 0.0, 1.0, -1.0], self.sizes)
        senses[self.fleet_row + 1 : self.first_cut] = self.on_arcs.senses
        return senses

    @property
    def intervals(self) -> tuple[Floats, Floats]:
        return np.where(self.senses < 0, -np.inf, self.sides), np.where(self.senses > 0, np.inf, self.sides)

    def matrix(self, routes: Routes) -> sparse.csc_array:
        sites, first = self.pricing.sites, self.fleet_row + 1
        rows = np.where(routes.stops > 0, routes.stops - 1, sites - 1 + routes.vehicle_type[routes.owners])
        dense = [np.ones((1, len(routes)), np.int16)]
        if len(self.on_arcs):
            shape = self.on_arcs.arcs.shape[1], len(routes)
            driven = sparse.csc_array((np.ones(len(rows)), routes.arcs(sites), routes.starts), shape)
            dense.append((self.on_arcs.arcs @ driven).toarray())
        dense.append(routes.sums(self.sets[:, routes.stops] & ~self.sets[:, routes.origins]))
        rest = np.vstack([*dense, subset_rows.coefficients(self.triples, routes, sites)])
        row, column = np.nonzero(rest)
        values = np.append(np.ones(len(rows)), rest[row, column])
        places = np.append(rows, first - 1 + row), np.append(routes.owners, column)
        return sparse.csc_array((values, places), (len(self.sides), len(routes)))

    @cached_property
    def variables(self) -> Variables:
        """The columns beside the routes: those that leave a customer out, and those of the rows on arcs."""
        penalties = self.pricing.penalties[self.pricing.optional]
        left_out = penalties, 0 * penalties, np.ones(len(penalties)), np.ones(len(penalties), dtype=bool)
        return Variables._make(map(np.append, left_out, self.on_arcs.variables))

    @cached_property
    def variable_columns(self) -> sparse.csc_array:
        optional, others = self.pricing.optional, self.on_arcs.others.tocoo()
        rows = np.append(optional - 1, self.fleet_row + 1 + others.row)
        columns = np.append(np.arange(len(optional)), len(optional) + others.col)
        shape = len(self.sides), len(self.variables.cost)
        return sparse.csc_array((np.append(np.ones(len(optional)), others.data), (rows, columns)), shape)

    @property
    def remainder(self) -> Floats:
        """What each row lacks with no route, and the `variables` nearest to zero."""
        return self.sides - self.variable_columns @ self.variables.nearest_zero

    def arc_duals(self, duals: Floats) -> Floats:
        """The duals that each arc collects, by vehicle type, origin and destination."""
        customers, vehicle_types, fleet, on_arcs, cuts, _ = self.split(duals)
        inside, by_arc = self.sets[cuts > 0], np.empty(self.on_arcs.shape)
        by_arc[:] = np.append(0.0, customers)
        if len(inside):
            by_arc += sparse.csr_array(~inside.T) @ (cuts[cuts > 0, None] * inside)
        if on_arcs.any():
            by_arc += (on_arcs @ self.on_arcs.arcs).reshape(by_arc.shape)
        by_arc[:, 0] += (vehicle_types + fleet)[:, None]
        return by_arc

    def cut_tables(self, duals: Floats) -> CutTables:
        """The subset-row cuts that have a price."""
        prices = -self.split(duals)[5]
        cuts = list(compress(self.triples, prices > 0))
        return subset_rows.tables_of(cuts, prices[prices > 0], self.pricing.sites)

    def reduced_costs(self, routes: Routes, duals: Floats) -> Floats:
        reduced = routes.cost - routes.sums(self.arc_duals(duals).ravel()[routes.arcs(self.pricing.sites)])
        return reduced + subset_rows.penalties(self.cut_tables(duals), routes)

    def dual_objective(self, duals: Floats) -> float:
        """The dual objective, less rounding.

        No plan costs less than this plus the reduced costs of its routes.
        """
        terms, optional, on_arcs = duals * self.sides, self.pricing.optional, self.split(duals)[3]
        terms[optional - 1] = np.minimum(terms[optional - 1], self.pricing.penalties[optional])
        if len((variables := self.on_arcs.variables).cost):
            noise = _ROUNDING * abs(duals).max() * abs(self.on_arcs.others).sum(axis=0)
            terms = np.append(terms, variables.least(variables.cost - on_arcs @ self.on_arcs.others, noise))
        return self.pricing.fixed_cost + float(terms.sum() - 1e-13 * abs(terms).sum())
