"""An LP that stays in HiGHS while its bounds and sides change, and so starts from its last basis.

An LP with many more columns than rows is solved by sifting, as in Bixby and others, "Very large-scale linear
programming: a case study in combining interior point and simplex methods" (1992): HiGHS holds a working set
of columns, the rest are 0, and those that would improve the solution are priced in.
"""

from dataclasses import replace
from functools import cached_property
from typing import Literal

import highspy
import numpy as np
from scipy import sparse

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.highs import pass_matrix
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverFailure

Outcome = Literal["optimal", "infeasible", "unbounded"]

_Status = highspy.HighsModelStatus
_OUTCOMES: dict[object, Outcome] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
}
_OPTIONS = {"output_flag": False, "presolve": "off", "dual_feasibility_tolerance": 1e-9}
_DUAL, _PRIMAL = ({"solver": "simplex", "simplex_strategy": strategy} for strategy in (1, 4))
_ATTEMPTS = (_DUAL, _DUAL, _PRIMAL, {"solver": "ipx"})
_WIDE, _LEAST_FOR_SIFTING = 8, 5000  # columns for each row, and in all
_PRICE_TOLERANCE = 1e-9
_SLIGHT = 1e-3  # a column with a lower upper bound does little for feasibility
_MEMORY = 10  # solves for which a column stays in the working set after it was last of use


class SiftedLp:
    def __init__(self, lp: Matrix, clock: Clock) -> None:
        self._lp, self._clock, self._columns = lp, clock, sparse.csr_array(lp.rows.T)
        self._is_sifted = len(lp.cost) > max(_WIDE * len(lp.row_lower), _LEAST_FOR_SIFTING)
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        everything = np.ones(len(lp.cost), dtype=bool)
        pass_matrix(lp.given(everything, 0 * lp.cost), self._highs)
        #: The columns that HiGHS holds, in its order.
        self._working: Ints = np.zeros(0, dtype=int)
        self._is_outside, self._last_use, self._solves = everything, np.zeros(len(lp.cost), dtype=int), 0
        #: After a solve: the duals of the rows or, if it is infeasible, a dual ray.
        self.multipliers: Floats = np.zeros(len(lp.row_lower))
        #: The reduced costs that go with them.
        self.reduced: Floats = lp.cost

    def solve(self, lower: Floats, upper: Floats, row_lower: Floats, row_upper: Floats) -> Outcome:
        self._solves += 1
        self._drop_idle_columns(lower)
        self._change(replace(self._lp, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper))
        is_needed = (lower != 0) | (not self._is_sifted)
        is_needed[0] = True  # HiGHS gives no ray for an LP without columns
        self._add(np.flatnonzero(self._is_outside & is_needed))
        extra = 2
        while (outcome := self._run()) != "unbounded" and self._is_sifted:
            is_improving = (self.reduced < -_PRICE_TOLERANCE) & (upper > 0)
            if not (is_entering := self._is_outside & is_improving).any():
                if outcome == "optimal":
                    self._last_use[(self.reduced <= _PRICE_TOLERANCE) & (upper > 0)] = self._solves
                break
            entering = self._cheapest_in_each_row(
                is_entering, extra if outcome == "infeasible" else 8 * extra
            )
            if outcome == "infeasible":  # a ray may speak of one row, while many are short of columns
                entering |= self._cheapest_in_each_row(self._is_outside & (upper > _SLIGHT), extra // 2)
            self._add(np.flatnonzero(entering))
            extra *= 2
        return outcome

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def solution(self) -> Floats:
        return self._spread(self._highs.getSolution().col_value)

    def primal_ray(self) -> Floats:
        return self._spread(self._highs.getPrimalRay()[2])

    def _cheapest_in_each_row(self, is_eligible: Bools, count: int) -> Bools:
        columns, starts = self._by_cost
        at = np.flatnonzero(is_eligible[columns])
        firsts = np.searchsorted(at, starts)
        rank = np.arange(len(at)) - np.repeat(firsts[:-1], np.diff(firsts))
        chosen = is_eligible & (np.diff(self._columns.indptr) == 0)
        chosen[columns[at[rank < count]]] = True
        return chosen

    @cached_property
    def _by_cost(self) -> tuple[Ints, Ints]:
        """The columns of each row in turn, by rising cost, and where each row starts."""
        entries = self._lp.rows.tocoo()
        return entries.col[np.lexsort((self._lp.cost[entries.col], entries.row))], self._lp.rows.indptr

    def _spread(self, values: Floats) -> Floats:
        whole = np.zeros(len(self._lp.cost))
        whole[self._working] = values
        return whole

    def _change(self, new: Matrix) -> None:
        old, held, self._lp = self._lp, self._working, new
        lower, upper = new.lower[held], new.upper[held]
        at = np.flatnonzero((lower != old.lower[held]) | (upper != old.upper[held])).astype(np.int32)
        self._highs.changeColsBounds(len(at), at, lower[at], upper[at])
        at = np.flatnonzero((new.row_lower != old.row_lower) | (new.row_upper != old.row_upper)).astype(
            np.int32
        )
        self._highs.changeRowsBounds(len(at), at, new.row_lower[at], new.row_upper[at])

    def _add(self, columns: Ints) -> None:
        if len(columns):
            lp, entries = self._lp, self._columns[columns]
            layout = entries.indptr.astype(np.int32), entries.indices.astype(np.int32), entries.data
            domains = lp.lower[columns], lp.upper[columns]
            self._highs.addCols(len(columns), lp.cost[columns], *domains, entries.nnz, *layout)
            self._working = np.concatenate([self._working, columns])
            self._is_outside[columns], self._last_use[columns] = False, self._solves

    def _drop_idle_columns(self, lower: Floats) -> None:
        """Columns in the basis stay, for they have no reduced cost."""
        if self._is_sifted and self._solves % _MEMORY == 0:
            held = self._working
            is_idle = (self._last_use[held] < self._solves - _MEMORY) & (lower[held] == 0)
            is_idle &= abs(self.reduced[held]) > _PRICE_TOLERANCE
            self._highs.deleteCols(int(is_idle.sum()), np.flatnonzero(is_idle).astype(np.int32))
            self._is_outside[held[is_idle]], self._working = True, held[~is_idle]

    def _run(self) -> Outcome:
        """Solve over the working set.

        After numerical trouble HiGHS tries again from no basis, in other ways.
        """
        highs = self._highs
        for attempt in _ATTEMPTS:
            self._clock.check()
            for name, value in attempt.items():
                highs.setOptionValue(name, value)
            highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.remaining)
            highs.run()
            if (status := highs.getModelStatus()) == _Status.kTimeLimit:
                raise OutOfTime
            if (outcome := _OUTCOMES.get(status)) is not None and self._take_multipliers(outcome):
                return outcome
            highs.clearSolver()
        raise SolverFailure(f"highs ended a subproblem with the status: {highs.modelStatusToString(status)}")

    def _take_multipliers(self, outcome: Outcome) -> bool:
        lp = self._lp
        if outcome == "unbounded":
            return True
        if outcome == "optimal":
            multipliers, cost = np.array(self._highs.getSolution().row_dual), lp.cost
        else:
            ray, cost = self._dual_ray(), 0 * lp.cost
            if not ray.any():
                return False
            multipliers = ray / abs(ray).max()
        self.multipliers = multipliers * np.isfinite(np.where(multipliers > 0, lp.row_lower, lp.row_upper))
        self.reduced = cost - self._columns @ self.multipliers
        return True

    def _dual_ray(self) -> Floats:
        """A row without columns that is broken is a ray by itself, and HiGHS may then give none."""
        lp, (_, exists, ray) = self._lp, self._highs.getDualRay()
        if exists:
            return np.array(ray)
        return ((lp.row_lower > 0) * 1.0 - (lp.row_upper < 0)) * (abs(lp.rows) @ ~self._is_outside == 0)
