"""The source of cuts for a model that was split into blocks. It also keeps the best whole solution."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetmip.decomposition.benders.blocks import Blocks
from fleetmip.decomposition.benders.cut_source import Cuts
from fleetmip.decomposition.benders.optimality_cuts import (
    Aggregate,
    InfeasibleSubproblem,
    ObjectiveCut,
    OptimalityCuts,
    OptimalityCutSource,
)
from fleetmip.decomposition.no_good_cuts import NoGood, no_good_row
from fleetmip.models.formulation import CutKind
from fleetmip.models.matrix import Matrix
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.base import Run
from fleetmip.models.solvers.scaling import ORDINARY_SIZE
from fleetmip.support.arrays import Floats, Ints

_CLEAR = 1e-5  # a cut that is broken by less, for its size, may get lost in the solver's tolerances
_WHOLE = 1e-6
_MOST_REMEMBERED = 5_000_000  # nonzeros in the cuts of past points
_POOL_CELLS = 100_000
_ROUNDING_EVERY = 10  # calls for a solution near a fractional point


@dataclass(frozen=True)
class Knowledge:
    """What a formulation can tell beyond its LPs, over the columns of the whole model."""

    #: From a solution of the LPs, the best true solution with the same binaries; or that there is none.
    complete: Callable[[Floats], Floats | NoGood] | None = None
    #: Cuts that are tried before any block is solved, as a function of the variables in `cut_columns`.
    objective_cut: ObjectiveCut | None = None
    cut_columns: Ints | None = None


@dataclass(frozen=True)
class _Evaluation:
    """What the blocks say of a first stage that is whole."""

    cuts: Cuts
    #: The first stage with the true value of each recourse variable, unless it has no solution.
    point: Floats | None


class BlockCutSource(OptimalityCutSource):
    def __init__(
        self, blocks: Blocks, kind: CutKind, master: Matrix, core: Floats, run: Run, knowledge: Knowledge
    ) -> None:
        """`master` has the first stage and then the recourse.

        Solutions go to `run`, which has the whole model.
        """
        decisions, recourse = np.split(np.arange(len(master.cost)), [len(core)])
        super().__init__(blocks, kind, decisions, recourse, core)
        self._blocks, self._master, self._run, self._centre = blocks, master, run, core
        self._knowledge = knowledge
        is_free = master.lower[decisions] < master.upper[decisions]
        self._binaries = master.binary & (master.lower < master.upper)
        #: Whether a no-good cut removes one first stage and no other.
        self._is_binary = bool(master.binary[decisions][is_free].all())
        self._evaluated: dict[bytes, _Evaluation] = {}
        self._remembered = self._roundings = 0
        #: The latest summed cuts, as their slopes and then their constant.
        self._pool: deque[Floats] = deque(maxlen=max(10, min(500, _POOL_CELLS // (1 + len(core)))))
        self._unoffered: Floats | None = None

    def sizes(self, columns: int) -> Floats:
        """The whole model was scaled before it was split, and the master keeps those units."""
        return np.full(columns, ORDINARY_SIZE)

    def lazy_cuts(self, x: Floats) -> Cuts:
        """Where its own cuts would let a wrong cost pass, a first stage that has been recorded is cut off
        whole.
        """
        z = x[self._decisions]
        for known in (self._objective_cut(z), self._ruling_out(z)):
            if known is not None and _is_clearly_broken(known, x):
                return known
        cuts, point = (evaluation := self.evaluate(z)).cuts, evaluation.point
        if (
            (point is not None and self._is_as_dear(x, point))
            or not self._is_binary
            or _is_clearly_broken(cuts, x)
        ):
            return cuts
        row, side = no_good_row(self._binaries, x)
        return cuts + Cuts(sparse.csr_array(row[None, :]), np.array([side]))

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        if (known := self._objective_cut(x[self._decisions])) is not None:
            yield known
        if known is None or at_root:
            yield from super().separate(x, at_root)

    def solution_near(self, x: Floats, relaxed: bool) -> Floats | None:
        """The best solution that the solver has not seen.

        Now and then a fractional point is rounded for one.
        """
        self._roundings += 1
        z, integer = x[self._decisions], self._master.integer[self._decisions]
        if self._roundings % _ROUNDING_EVERY == 0 and (abs(z - np.round(z))[integer] > _WHOLE).any():
            for shift in (0.5, 0.75, 1 - _WHOLE, _WHOLE):
                whole = np.where(integer, np.floor(z + shift) + 0.0, z)
                if self._keeps_first_stage(whole) and (
                    self._ruling_out(whole) is not None or self.evaluate(whole).point is not None
                ):
                    break
        point, self._unoffered = self._unoffered, None
        return point

    def evaluate(self, z: Floats) -> _Evaluation:
        if (key := (z + 0.0).tobytes()) not in self._evaluated:
            if self._remembered > _MOST_REMEMBERED:
                self._evaluated, self._remembered = {}, 0
            self._evaluated[key] = self._evaluate(z)
            self._remembered += len(z) + self._evaluated[key].cuts.rows.nnz
        return self._evaluated[key]

    def _evaluate(self, z: Floats) -> _Evaluation:
        width, run = len(self._master.cost), self._run
        try:
            found = self._solve(z, self._blocks.aggregated_cut)
        except InfeasibleSubproblem as failure:
            return _Evaluation(self._in_master(failure.cuts, width, with_recourse=False), None)
        cuts, point = self._in_master(found, width), np.concatenate([z, found.at(z)])
        self._move_core(z)
        if run.x is not None and self._master.objective(point) >= run.matrix.objective(run.x):
            return _Evaluation(cuts, point)
        solution = self._blocks.solution(z)
        if not self._is_binary and broken_rows(run.matrix, solution, run.matrix.integer).any():
            return _Evaluation(cuts, point)  # a big M in the master has let something through
        if (complete := self._knowledge.complete) is not None:
            if isinstance(completed := complete(run.scaling.original(solution)), NoGood):
                run.bounds_are_void |= not completed.is_proven
                return _Evaluation(cuts, None)
            solution = run.scaling.scaled(completed)
        point[-1] += max(0.0, run.matrix.objective(solution) - self._master.objective(point))
        run.found(solution)
        if run.x is solution:
            self._unoffered = point
        return _Evaluation(cuts, point)

    def _solve(self, z: Floats, aggregate: Aggregate) -> OptimalityCuts:
        cuts = super()._solve(z, aggregate)
        self._pool.append(np.append(cuts.slopes.sum(axis=0), cuts.constant.sum()))
        return cuts

    def _objective_cut(self, z: Floats) -> Cuts | None:
        knowledge, unit = self._knowledge, self._run.scaling.cost
        if knowledge.objective_cut is None:
            return None
        places = (np.cumsum(self._blocks.is_first) - 1)[knowledge.cut_columns]
        cut, row = knowledge.objective_cut(z[places]), self._master.cost.copy()
        row[places] -= cut.slopes.toarray()[0] / unit
        return Cuts(sparse.csr_array(row[None, :]), cut.constant / unit - self._master.offset)

    def _ruling_out(self, z: Floats) -> Cuts | None:
        """A past cut by which z cannot beat the incumbent, if there is one. It saves solving the blocks."""
        if self._run.x is None or not self._pool:
            return None
        estimates = np.array(self._pool) @ np.append(z, 1.0)
        *slopes, constant = self._pool[int(np.argmax(estimates))]
        first_cost = self._master.cost[self._decisions] @ z + self._master.offset
        if first_cost + estimates.max() <= self._run.matrix.objective(self._run.x):
            return None
        row = np.append(np.negative(slopes), np.ones(len(self._recourse)))
        return Cuts(sparse.csr_array(row[None, :]), np.array([constant]))

    def _move_core(self, z: Floats) -> None:
        """It keeps a share of the centre, or its step would soon be lost in the LP's tolerance."""
        self.core = (self.core + z + self._centre) / 3

    def _keeps_first_stage(self, z: Floats) -> bool:
        return self._master.admits(np.concatenate([z, np.full(len(self._recourse), 1e30)]))

    def _is_as_dear(self, x: Floats, point: Floats) -> bool:
        true = self._master.objective(point)
        return self._master.objective(x) >= true - self._run.limits.relative_gap / 4 * abs(true) - 1e-9


def _is_clearly_broken(cuts: Cuts, x: Floats) -> bool:
    size = np.maximum(abs(cuts.rows) @ abs(x) + abs(cuts.lower), 1.0)
    return bool((cuts.lower - cuts.rows @ x > _CLEAR * size).any())
