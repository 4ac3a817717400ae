"""Linear rows on the arcs that a plan drives, with any further variables.

The arcs are in layers, which are vehicle types, or periods where a problem has those. An arc's number is its
place in an array by layer, origin and destination.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Bools, Floats, Ints

_TOLERANCE = 1e-6
_TAG_BITS = 42  # so that a thousand tags add up without rounding


class Variables(NamedTuple):
    cost: Floats = np.zeros(0)
    lower: Floats = np.zeros(0)
    upper: Floats = np.zeros(0)
    integer: Bools = np.zeros(0, dtype=bool)

    @property
    def nearest_zero(self) -> Floats:
        return np.clip(0.0, self.lower, self.upper)

    def least(self, coefficients: Floats, negligible: Floats | float = 0.0) -> Floats:
        """The least that each term can be. A `negligible` coefficient does not make it infinite."""
        at = np.where(coefficients > 0, self.lower, self.upper)
        return coefficients * np.where(np.isinf(at) & (abs(coefficients) <= negligible), 0.0, at)


@dataclass(frozen=True)
class ArcRows:
    #: The layers, and the sites twice.
    shape: tuple[int, int, int]
    arcs: sparse.csr_array
    others: sparse.csr_array
    sides: Floats
    #: For each row, 1 for at least and -1 for at most.
    senses: Floats
    variables: Variables

    @classmethod
    def none(cls, layers: int, sites: int) -> "ArcRows":
        matrices = sparse.csr_array((0, layers * sites**2)), sparse.csr_array((0, 0))
        return cls((layers, sites, sites), *matrices, np.zeros(0), np.zeros(0), Variables())

    @classmethod
    def of(cls, shape: tuple[int, int, int], matrix: Matrix) -> "ArcRows":
        """The matrix has the arcs as its first columns. Each finite side gives a row, scaled to about 1."""
        first, has_side = int(np.prod(shape)), np.isfinite([matrix.row_lower, matrix.row_upper])
        chosen = np.concatenate([np.flatnonzero(own) for own in has_side])
        rows, senses = matrix.rows[chosen], np.repeat([1.0, -1.0], has_side.sum(axis=1))
        sizes = abs(rows[:, :first]).max(axis=1).toarray().ravel() if len(chosen) else np.zeros(0)
        factors = 2.0 ** -np.ceil(np.log2(np.where(sizes > 0, sizes, 1.0)))
        rows = sparse.csr_array(rows * factors[:, None])
        sides = factors * np.where(senses > 0, matrix.row_lower[chosen], matrix.row_upper[chosen])
        lower, upper, integer = matrix.lower[first:], matrix.upper[first:], matrix.integer[first:]
        lower = np.where(integer, np.ceil(lower - _TOLERANCE), lower)
        upper = np.where(integer, np.floor(upper + _TOLERANCE), upper)
        variables = Variables(matrix.cost[first:], lower, upper, integer)
        return cls(shape, rows[:, :first], rows[:, first:], sides, senses, variables)

    def __len__(self) -> int:
        return len(self.sides)

    def with_row(self, arcs: Ints, sense: float, side: float) -> "ArcRows":
        """Add a row on the number of times that some arcs are driven."""
        row = sparse.csr_array((np.ones(len(arcs)), arcs, [0, len(arcs)]), shape=(1, self.arcs.shape[1]))
        return replace(
            self,
            arcs=sparse.vstack([self.arcs, row], format="csr"),
            others=sparse.vstack([self.others, sparse.csr_array((1, self.others.shape[1]))], format="csr"),
            sides=np.append(self.sides, side),
            senses=np.append(self.senses, sense),
        )

    def with_bound(self, variable: int, sense: float, side: float) -> "ArcRows":
        lower, upper = self.variables.lower.copy(), self.variables.upper.copy()
        (lower if sense > 0 else upper)[variable] = side
        return replace(self, variables=self.variables._replace(lower=lower, upper=upper))

    def only(self, kept: Bools) -> "ArcRows":
        rows = np.flatnonzero(kept)
        matrices = {"arcs": self.arcs[rows], "others": self.others[rows]}
        return replace(self, sides=self.sides[rows], senses=self.senses[rows], **matrices)

    def broken_by(self, flows: Floats) -> Bools:
        """The rows without further variables that are broken if each arc is driven so often."""
        excess = self.senses * (self.sides - self.arcs @ flows.ravel())
        return (excess > _TOLERANCE * (1 + abs(self.sides))) & (np.diff(self.others.indptr) == 0)

    @cached_property
    def banned(self) -> Bools:
        """The arcs that would break a row all by themselves."""
        entries, others = self.arcs.tocoo(), self.others.tocoo()
        weights = -self.senses[entries.row] * entries.data
        terms = Variables(*(own[others.col] for own in self.variables))
        room = -self.senses * self.sides
        np.subtract.at(room, others.row, terms.least(-self.senses[others.row] * others.data))
        np.subtract.at(room, entries.row, np.minimum(weights, 0.0))  # no arc is driven twice
        banned = np.zeros(self.shape, dtype=bool)
        banned.flat[entries.col[weights > (room + _TOLERANCE * (1 + abs(room)))[entries.row]]] = True
        return banned

    @cached_property
    def is_ban(self) -> Bools:
        """Whether each row says no more than that the `banned` arcs are not driven."""
        is_empty = abs(self.arcs) @ ~self.banned.ravel() + abs(self.others).sum(axis=1) == 0
        return is_empty & (self.senses * self.sides <= 0)

    @cached_property
    def tags(self) -> Floats:
        """A random whole number for each arc, which is the same where the rows cannot tell two arcs apart.

        So two paths whose tags have the same sum count alike in every row.
        """
        entries, keys = self.arcs.tocoo(), np.zeros(self.arcs.shape[1], dtype=np.uint64)
        distinct, which = np.unique(np.column_stack([entries.row, entries.data]), axis=0, return_inverse=True)
        draws = np.random.default_rng(0).integers(1, 2**_TAG_BITS, len(distinct), dtype=np.uint64)
        np.add.at(keys, entries.col, draws[which.ravel()])
        return (keys % 2**_TAG_BITS).astype(float).reshape(self.shape)
