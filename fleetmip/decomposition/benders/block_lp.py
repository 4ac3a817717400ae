"""The LP of one or several blocks of a second stage, and its cuts.

A cut is the Lagrangian bound of the LP's row duals, or of its dual ray, as a function of the first stage z.
So it is valid however inexact the duals are, unless a reduced cost presses a variable against no bound.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fleetmip.decomposition.benders.optimality_cuts import InfeasibleSubproblem, OptimalityCuts
from fleetmip.decomposition.benders.sifted_lp import SiftedLp
from fleetmip.decomposition.benders.variable_bounds import UpperBounds
from fleetmip.models.inequalities import Box
from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.errors import SolverFailure, UnboundedModel

_TOLERANCE = 1e-7  # that of HiGHS
_NOISE = 1e-11  # what is left of terms that cancel, as a share of their size
_OVERSHOOT = 1e-6  # as a share of its terms, a cut may exceed its LP's optimum by so much


class UnboundedBlock(UnboundedModel):
    def __init__(self, column: int) -> None:
        super().__init__("a block of the second stage is unbounded")
        #: A column of the whole model that improves the objective without end.
        self.column = column


class BlockLp:
    def __init__(
        self,
        lp: Matrix,
        implied: Box,
        links: sparse.csr_array,
        box: Box,
        blocks: Ints,
        clock: Clock,
        distrust: Callable[[str], None],
    ) -> None:
        """The rows of `lp` also hold `links @ z`, for z in `box`.

        `implied` has the bounds that its variables keep in the whole model, and `blocks` has each one's
        block, from 0 up. `distrust` is called with the reason if a cut fails its check.
        """
        self._implied, self._distrust = implied, distrust
        self._blocks, self._count = blocks, int(blocks.max()) + 1
        is_bound = np.diff(lp.rows.indptr) == 1
        as_bounds = lp.only_rows(is_bound), links[np.flatnonzero(is_bound)], box
        self._upper, self._negated_lower = _bounds(*as_bounds, sign=1), _bounds(*as_bounds, sign=-1)
        self._lp, self._links = lp.only_rows(~is_bound), links[np.flatnonzero(~is_bound)]
        self._sizes = sparse.csr_array(abs(self._lp.rows).T)
        self._row_blocks = blocks[self._lp.rows.indices[self._lp.rows.indptr[:-1]]]
        self._solver = SiftedLp(self._lp, clock)

    def least_costs(self) -> Floats:
        """What each block costs at least by the bounds of its variables, which may be minus infinity."""
        priced = np.flatnonzero(cost := self._lp.cost)
        best = np.where(cost > 0, -self._negated_lower.most, self._upper.most)
        return np.bincount(self._blocks[priced], cost[priced] * best[priced], self._count).astype(float)

    def first_cuts(self, z: Floats, columns: Ints) -> OptimalityCuts:
        """Cuts that need no feasible z. `columns` has the place of each column in the whole model.

        With every finite side and bound at 0 the LP is feasible, and its duals are feasible for any z.
        """
        (negated, low), (upper, high) = self._negated_lower.at(z), self._upper.at(z)
        sides = (-negated, upper, self._lp.row_lower, self._lp.row_upper)
        if self._solver.solve(*(np.where(np.isfinite(side), 0.0, side) for side in sides)) != "optimal":
            if not (ray := self._solver.primal_ray()).any():  # HiGHS has none for an LP without rows
                ray = 1.0 * np.isinf(upper) * (self._lp.cost < 0) - np.isinf(negated) * (self._lp.cost > 0)
            raise UnboundedBlock(int(columns[np.argmin(self._lp.cost * ray)]))
        return self._lagrangian_bound(low, high)

    def cuts_at(self, z: Floats) -> OptimalityCuts:
        """Solve, and return a cut for each block. Raises `InfeasibleSubproblem` with feasibility cuts."""
        below, above, lp = self._negated_lower, self._upper, self._lp
        (negated, low), (upper, high) = below.at(z), above.at(z)
        if len(crossed := np.flatnonzero(-negated > upper + _TOLERANCE)):
            low, high = low[crossed], high[crossed]
            constant, slopes = (
                below.constant[low] + above.constant[high],
                below.slopes[low] + above.slopes[high],
            )
            raise InfeasibleSubproblem(OptimalityCuts(-constant, -slopes))
        moved = self._links @ z
        outcome = self._solver.solve(
            np.minimum(-negated, upper), upper, lp.row_lower - moved, lp.row_upper - moved
        )
        if outcome == "unbounded":
            raise SolverFailure("highs found a subproblem unbounded; its coefficients may be too far apart")
        cuts = self._lagrangian_bound(low, high)
        if outcome == "infeasible":
            raise InfeasibleSubproblem(cuts.only(cuts.at(z) > 0))
        terms = np.append(cuts.constant, cuts.slopes.data * z[cuts.slopes.indices])
        if terms.sum() > self._solver.objective + _OVERSHOOT * max(abs(terms).sum(), 1.0):
            self._distrust("a cut exceeds the cost of the solution that it came from")
        return cuts

    def solution(self) -> Floats:
        """The values of the variables after `cuts_at`."""
        return self._solver.solution()

    def _lagrangian_bound(self, low: Ints, high: Ints) -> OptimalityCuts:
        """Price each row at its side, and each variable at the bound that its reduced cost presses on."""
        duals, reduced, lp = self._solver.multipliers, self._solver.reduced, self._lp
        rows, noise = np.flatnonzero(duals), _NOISE * (self._sizes @ abs(duals))
        sides = np.where(duals > 0, lp.row_lower, lp.row_upper)
        parts: list[tuple[Ints, Floats, Ints, Floats, sparse.csr_array]] = [
            (self._row_blocks[rows], -duals[rows], rows, -sides, self._links)
        ]
        constant, slopes = np.zeros(self._count), sparse.csr_array((self._count, self._links.shape[1]))
        for bounds, places, sign in ((self._negated_lower, low, 1), (self._upper, high, -1)):
            is_pressed = sign * reduced > noise
            pressed = np.flatnonzero(is_pressed & bounds.counts[places])
            weights = -sign * reduced[pressed]
            parts.append((self._blocks[pressed], weights, places[pressed], bounds.constant, bounds.slopes))
            if len(unbounded := np.flatnonzero(is_pressed & np.isinf(bounds.constant[places]))):
                constant += self._without_a_bound(unbounded, self._implied[sign < 0])

        for blocks, weights, places, constants, terms in parts:
            constant += np.bincount(blocks, weights * constants[places], self._count)
            if terms.nnz:
                slopes += sparse.csr_array((weights, (blocks, places)), (self._count, len(constants))) @ terms
        slopes.data[abs(slopes.data) < _NOISE] = 0
        slopes.eliminate_zeros()
        return OptimalityCuts(constant, slopes)

    def _without_a_bound(self, columns: Ints, implied: Floats) -> Floats:
        """What each block's cut loses by variables that are pressed against no bound of the LP's.

        Beyond a rounding error, they are priced at their implied bounds. Without any, the cut is in doubt.
        """
        duals, reduced, cost = abs(self._solver.multipliers), self._solver.reduced[columns], self._lp.cost
        sizes, scale = self._sizes[columns], max(duals.max(initial=0.0), abs(cost).max())
        is_error = abs(reduced) <= _TOLERANCE * (sizes @ duals) + 1e-13 * scale * sizes.sum(axis=1)
        losses = np.where(is_error, 0.0, reduced * implied[columns])
        if np.isinf(losses).any():
            self._distrust("the duals of a block are not exact enough for a valid cut")
        return np.bincount(
            self._blocks[columns], np.where(np.isinf(losses), 0.0, losses), self._count
        ).astype(float)


def _bounds(lp: Matrix, links: sparse.csr_array, box: Box, sign: int) -> UpperBounds:
    """The upper bounds on `sign` times the variables, for an LP whose rows have one variable each."""
    coefficient = sign * lp.rows.data
    side = np.where(coefficient > 0, lp.row_upper, lp.row_lower)
    rows = np.flatnonzero(np.isfinite(side))
    slopes = sparse.csr_array(sparse.diags_array(-1 / coefficient[rows]) @ links[rows])
    own = lp.upper if sign > 0 else -lp.lower
    return UpperBounds(own, lp.rows.indices[rows], side[rows] / coefficient[rows], slopes, box)
