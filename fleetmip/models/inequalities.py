"""Rows in the form `rows @ x <= sides`, and the bounds on the variables that follow from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fleetmip.support.arrays import Bools, Floats, Ints

#: The bounds of all columns: the lower ones, and the upper ones.
Box = tuple[Floats, Floats]

#: The rounding error of a sum, as a share of the size of its terms.
ROUNDING = 2e-15
_MOST_ROUNDS = 50


@dataclass(frozen=True)
class Inequalities:
    """The rows hold no explicit zeros, and every side is finite."""

    rows: sparse.csr_array
    sides: Floats

    @classmethod
    def of(cls, rows: sparse.csr_array, lower: Floats, upper: Floats) -> "Inequalities":
        """One for each finite upper side, and then one for each finite lower side."""
        below, above = np.flatnonzero(np.isfinite(upper)), np.flatnonzero(np.isfinite(lower))
        both = rows[np.concatenate([below, above])]
        both.data[both.indptr[len(below)] :] *= -1
        both.eliminate_zeros()
        return cls(both, np.concatenate([upper[below], -lower[above]]))

    @cached_property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.sides)), np.diff(self.rows.indptr))

    def only(self, kept: Bools) -> "Inequalities":
        return self if kept.all() else Inequalities(self.rows[np.flatnonzero(kept)], self.sides[kept])

    def terms(self, if_positive: Floats, if_negative: Floats) -> Floats:
        """The value of each entry with its column at one of two points, by the sign of its coefficient."""
        data, columns = self.rows.data, self.rows.indices
        return data * np.where(data > 0, if_positive[columns], if_negative[columns])

    def totals(self, of_entries: Floats | Bools) -> Floats:
        return np.bincount(self.row_of_entry, of_entries, len(self.sides)).astype(float)

    def largest(self, of_entries: Floats) -> Floats:
        """The greatest of each row's values, and at least 0."""
        largest = np.zeros(len(self.sides))
        np.maximum.at(largest, self.row_of_entry, of_entries)
        return largest

    def smallest(self, of_entries: Floats) -> Floats:
        """The least of each row's values, or infinity."""
        smallest = np.full(len(self.sides), np.inf)
        np.minimum.at(smallest, self.row_of_entry, of_entries)
        return smallest

    def rounding(self, terms: Floats) -> Floats:
        """How far off each row's slack may be when it is computed from these terms."""
        return ROUNDING * (self.totals(abs(terms)) + abs(self.sides))

    def implied_bounds(self, box: Box, cost: Floats | None = None) -> Box:
        """Tighten the box by bound propagation, so that it still holds every solution.

        With `cost` it need only hold one of the cheapest: a variable that gains nothing by being greater is
        bounded by the most that a row could demand of it. This is dual bound strengthening, as in Achterberg
        and others, "Presolve reductions in mixed integer programming" (2020).
        """
        lower, upper = box
        active = self
        for _ in range(_MOST_ROUNDS):
            new_lower, new_upper = active._propagated(lower, upper)
            if cost is not None:
                new_upper = self._most_needed(new_lower, new_upper, cost >= 0)
                new_lower = -self._mirrored._most_needed(-new_upper, -new_lower, cost <= 0)
            if (new_lower > new_upper + 1e-9 * abs(new_upper)).any():
                break  # there is no solution, which is for a solver to prove
            new_lower = np.minimum(new_lower, new_upper)
            has_shrunk = new_upper - new_lower < (upper - lower) / 2
            has_shrunk |= (np.isinf(lower) & np.isfinite(new_lower)) | (
                np.isinf(upper) & np.isfinite(new_upper)
            )
            lower, upper = new_lower, new_upper
            if not has_shrunk.any():
                break
            active = self.only(self.totals(has_shrunk[self.rows.indices]) > 0)
        return lower, upper

    @cached_property
    def _mirrored(self) -> "Inequalities":
        """The same rows over the negated variables."""
        return Inequalities(-self.rows, self.sides)

    def _propagated(self, lower: Floats, upper: Floats) -> Box:
        data, columns = self.rows.data, self.rows.indices
        limits = self._room(self.terms(lower, upper)) / data
        lower, upper, is_upper = lower.copy(), upper.copy(), data > 0
        np.minimum.at(upper, columns[is_upper], limits[is_upper])
        np.maximum.at(lower, columns[~is_upper], limits[~is_upper])
        return lower, upper

    def _most_needed(self, lower: Floats, upper: Floats, is_idle: Bools) -> Floats:
        data, needed = self.rows.data, lower.copy()
        demands = self._room(self.terms(upper, lower)) / data
        np.maximum.at(needed, self.rows.indices[data < 0], demands[data < 0])
        return np.where(is_idle & np.isfinite(needed), np.minimum(upper, needed), upper)

    def _room(self, terms: Floats) -> Floats:
        """For each entry, its row's side less the other terms. What is only a rounding error becomes 0."""
        row, sizes = self.row_of_entry, abs(terms)
        # A row's largest term is summed apart, since the others could not be recovered from a sum with it.
        places = np.flatnonzero(sizes == self.largest(sizes)[row])
        places = places[np.diff(row[places], prepend=-1) > 0]
        rest, largest = terms.copy(), np.zeros(len(self.sides))
        rest[places], largest[row[places]] = 0.0, terms[places]
        others = largest[row]
        others[places] = 0.0
        room = (self.sides - self.totals(rest))[row] - others + np.where(np.isinf(rest), 0.0, rest)
        error = self.rounding(rest)[row] + ROUNDING * abs(others)
        return np.where(abs(room) < error, 0.0, room)
