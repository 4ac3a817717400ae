"""Finding an irreducible infeasible set of rows by the deletion filter.

Rows far from the user's own go first, and then whole families, so that few are left to name.
Where the LP relaxation is infeasible already, HiGHS narrows the rows further.
The last pass always keeps integrality, since with it fewer rows may do.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import highspy
import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.highs import pass_matrix
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.support.arrays import Bools, Ints
from fleetmip.support.clock import Clock, OutOfTime

_FIRST_SECONDS = 0.25  # for one test, before it is put off until the set is smaller
_NEAR_SECONDS = 1.0
_IIS_SHARE = 0.2  # of the time that is left, for HiGHS's own search

Solve = Callable[[Matrix, Clock], Answer]


class DeletionFilter:
    """`kept` marks rows that are proven to have no solution together, wherever the filter is stopped."""

    def __init__(self, matrix: Matrix, solve: Solve, clock: Clock) -> None:
        self._matrix = replace(matrix, cost=0 * matrix.cost, offset=0.0)
        self._solve, self._clock = solve, clock
        self.kept = np.ones(len(matrix.row_lower), dtype=bool)
        #: Why the numbers left some test undecided, if they did. Its rows count as having a solution.
        self.doubt: str | None = None

    def is_infeasible(self, rows: Bools, seconds: float, relaxed: bool = False) -> bool | None:
        """Whether these rows have no solution; None if the seconds did not suffice to tell."""
        matrix = self._matrix.only_rows(rows)
        matrix = matrix.given(abs(matrix.rows).sum(axis=0) == 0, matrix.cost)
        answer = self._solve(matrix.relaxed() if relaxed else matrix, self._clock.part(seconds, within=True))
        if answer.x is None and answer.stop_reason == "solver_limit" and answer.doubt is not None:
            self.doubt = answer.doubt
            return False
        return True if answer.status == "infeasible" else False if answer.x is not None else None

    def keep_near(self, suspects: Bools) -> None:
        """Keep only the rows that share a variable with the suspects, or with those, if that is enough.

        A conflict is mostly local, and a solver sees it far sooner without the rest of the model.
        """
        sizes, near = abs(self._matrix.rows), suspects
        for _ in range(2 if suspects.any() else 0):
            near = near | (sizes @ (near @ sizes > 0) > 0)
            if not near.all() and self._try_without(np.flatnonzero(~near), _NEAR_SECONDS):
                return

    def narrow(self, families: Sequence[Ints], is_lp_infeasible: bool) -> None:
        """Make `kept` irreducible, trying to drop the families in this order. May raise `OutOfTime`."""
        seconds = max(_FIRST_SECONDS, 2 * self._clock.elapsed)
        for relaxed in (True, False) if is_lp_infeasible else (False,):
            for family in families:
                self._try_without(family, seconds, relaxed)
            if relaxed:
                self._narrow_by_highs(np.concatenate([np.zeros(0, dtype=int), *families]))
        waiting = [own for family in families if len(own := family[self.kept[family]])]
        while waiting:
            waiting = [undecided for rows in waiting for undecided in self._drop_by_halves(rows, seconds)]
            seconds *= 4

    def _try_without(self, rows: Ints, seconds: float, relaxed: bool = False) -> bool | None:
        if self._clock.expired:
            raise OutOfTime
        rest = self.kept.copy()
        rest[rows] = False
        if not self.kept[rows].any() or (outcome := self.is_infeasible(rest, seconds, relaxed)):
            self.kept = rest
            return True
        return outcome

    def _drop_by_halves(self, rows: Ints, seconds: float) -> list[Ints]:
        """Drop as many of the rows as can go. Returns those for which the time did not suffice."""
        outcome = self._try_without(rows, seconds)
        if outcome is None:
            return np.array_split(rows, min(2, len(rows)))
        if outcome or len(rows) == 1:
            return []
        parts = np.array_split(rows, 2 if len(rows) > 4 else len(rows))
        return [undecided for part in parts for undecided in self._drop_by_halves(part, seconds)]

    def _narrow_by_highs(self, candidates: Ints) -> None:
        numbers, matrix, highs = (
            np.flatnonzero(self.kept),
            self._matrix.only_rows(self.kept).relaxed(),
            highspy.Highs(),
        )
        seconds = _IIS_SHARE * self._clock.remaining
        highs.silent()
        highs.setOptionValue("time_limit", seconds)
        highs.setOptionValue("iis_time_limit", seconds)
        highs.setOptionValue("iis_strategy", int(highspy.IisStrategy.kIisStrategyFromLp))
        pass_matrix(Scaling.of(matrix).apply(matrix), highs)
        status, found = highs.getIis()
        if status != highspy.HighsStatus.kError and found.valid_ and len(found.row_index_):
            self._try_without(
                np.setdiff1d(candidates, numbers[list(found.row_index_)]), self._clock.remaining, relaxed=True
            )
