"""The second stage of any linear model, as the subproblems of a Benders master."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fleetmip.decomposition.benders.block_lp import BlockLp
from fleetmip.decomposition.benders.optimality_cuts import InfeasibleSubproblem, OptimalityCuts, Subproblems
from fleetmip.decomposition.benders.stages import Stages
from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock

_COLUMNS_AT_ONCE = 2000  # small blocks share an LP, since each call of HiGHS has a cost of its own
#: Of the duals that are optimal at z, those that stay so a step towards the core point are the best there.
_STEP = 1e-4
_TIGHT = 1e-9


class Blocks(Subproblems):
    def __init__(self, matrix: Matrix, stages: Stages, clock: Clock, distrust: Callable[[str], None]) -> None:
        """`distrust` is called with the reason if a cut fails its check."""
        self._count, self.is_first = stages.blocks, stages.is_first
        first, rows = np.flatnonzero(stages.is_first), sparse.csr_array(matrix.rows, copy=True)
        rows.eliminate_zeros()
        self._box = matrix.lower[first], matrix.upper[first]
        sizes = np.bincount(stages.column_block[~stages.is_first], minlength=self._count)
        group = np.unique((np.cumsum(sizes) - 1) // _COLUMNS_AT_ONCE, return_inverse=True)[1]
        self._lps: list[tuple[BlockLp, Ints]] = []
        for columns, own in zip(
            *(_members(group, of) for of in (stages.column_block, stages.row_block)), strict=True
        ):
            clock.check()
            part, blocks = rows[own], stages.column_block[columns]
            domains = matrix.lower[columns], matrix.upper[columns], np.zeros(len(columns), dtype=bool)
            sides = matrix.row_lower[own], matrix.row_upper[own]
            lp = Matrix(matrix.cost[columns], 0.0, *domains, part[:, columns], *sides)
            implied = matrix.implied_bounds[0][columns], matrix.implied_bounds[1][columns]
            block = BlockLp(lp, implied, part[:, first], self._box, blocks - blocks.min(), clock, distrust)
            self._lps.append((block, columns))

    def __len__(self) -> int:
        return self._count

    def first_cuts(self) -> OptimalityCuts:
        """A cut for each block that holds for every z. Raises `UnboundedBlock` if there is none."""
        z, cuts = np.clip(0.0, *self._box), []
        for lp, columns in self._lps:
            least = lp.least_costs()
            flat = OptimalityCuts(least, sparse.csr_array((len(least), len(z))))
            cuts.append(
                flat
                if np.isfinite(least).all()
                else flat.where(np.isfinite(least), lp.first_cuts(z, columns))
            )
        return OptimalityCuts.stacked(cuts)

    def optimality_cuts(self, z: Floats, core: Floats | None = None) -> OptimalityCuts:
        stepped = None if core is None else self._stepped(z, core)
        cuts = self._solve(z)
        if stepped is None:
            return cuts
        costs = cuts.at(z)
        return stepped.where(stepped.at(z) >= costs - _TIGHT * np.maximum(abs(costs), 1), cuts)

    def separating_cut(self, z: Floats, core: Floats | None) -> OptimalityCuts:
        stepped = None if core is None else self._stepped(z, core)
        return (stepped or self._solve(z)).summed()

    def solution(self, z: Floats) -> Floats:
        """A value for each column of the whole model, after `optimality_cuts` at z."""
        x = np.zeros(len(self.is_first))
        x[self.is_first] = z
        for lp, columns in self._lps:
            x[columns] = lp.solution()
        return x

    def _stepped(self, z: Floats, core: Floats) -> OptimalityCuts | None:
        try:
            return self._solve(z + _STEP * (core - z))
        except InfeasibleSubproblem as failure:
            if (failure.cuts.at(z) > _STEP).any():
                raise
            return None  # the core point may be the cause

    def _solve(self, z: Floats) -> OptimalityCuts:
        found, violated = [], []
        for lp, _ in self._lps:
            try:
                found.append(lp.cuts_at(z))
            except InfeasibleSubproblem as failure:
                violated.append(failure.cuts)
        if violated:
            raise InfeasibleSubproblem(OptimalityCuts.stacked(violated))
        return OptimalityCuts.stacked(found)


def _members(group: Ints, blocks: Ints) -> list[Ints]:
    """The places in `blocks` for each group of blocks. Those of the master, at -1, are left out."""
    groups = np.append(group, -1)[blocks]
    order = np.argsort(groups, kind="stable")
    return [*np.split(order, np.searchsorted(groups[order], np.arange(group.max() + 1)))[1:]]
