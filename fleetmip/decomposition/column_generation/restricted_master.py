"""The restricted master's LP, which grows inside HiGHS so that each solve starts from the last basis."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from fleetmip.data.result import ModelSize
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverFailure

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_SLICE_SECONDS = 0.3
_ROUTES_EACH = 15  # customer
_MEAN_DUAL = 100.0  # costs are scaled to about this for each customer


class Solution(NamedTuple):
    objective: float
    duals: Floats
    shares: Floats  # of the routes
    reduced: Floats
    #: Whether the box around the duals holds them back.
    is_boxed: bool
    uses_artificial: bool


class RestrictedMaster:
    """The restricted master.

    Beside the routes it has two columns for each customer, which can box its dual in, and an artificial one.

    That one meets every row by itself at a cost that no good plan has, so there is always a solution.
    An optional customer has a further column, by which it is left out.
    """

    def __init__(self, rows: MasterRows, artificial_cost: float) -> None:
        self.rows, self.routes = self._last_solved = rows, Routes.of([])
        customers = self._customers = rows.pricing.sites - 1
        self._unit = artificial_cost / customers / _MEAN_DUAL
        #: A reduced cost above minus this is not worth a column.
        self.tolerance = 1e-6 * self._unit
        highs = self._highs = highspy.Highs()
        for name, value in {"output_flag": False, "presolve": "off", "solver": "simplex"}.items():
            highs.setOptionValue(name, value)
        highs.addVars(
            2 * customers + 1, np.zeros(2 * customers + 1), np.append(np.zeros(2 * customers), np.inf)
        )
        highs.changeColCost(2 * customers, artificial_cost / self._unit)
        penalties = np.minimum(
            rows.pricing.penalties[rows.pricing.optional] / self._unit, 1e6 * _MEAN_DUAL * customers
        )
        none = np.zeros(0, dtype=np.int32)
        highs.addCols(
            len(penalties),
            penalties,
            0 * penalties,
            np.full(len(penalties), np.inf),
            0,
            none,
            none,
            np.zeros(0),
        )
        self._first_route = 2 * customers + 1 + len(penalties)
        self._has_new_rows = True
        self._add_rows(0)

    @property
    def size(self) -> ModelSize:
        """Its size as it was last solved, without the columns of the box and the artificial one."""
        rows, routes = self._last_solved
        count, nonzeros = len(routes), int(rows.matrix(routes).nnz)
        return ModelSize(variables=count, binaries=count, rows=len(rows.sides), nonzeros=nonzeros)

    def add(self, routes: Routes) -> None:
        matrix, count = self.rows.matrix(routes), len(routes)
        costs = np.minimum(routes.cost / self._unit, 1e6 * _MEAN_DUAL * self._customers)
        columns = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *columns)
        self.routes = Routes.joined([self.routes, routes])

    def keep(self, kept: Bools) -> None:
        """Keep only some of the routes."""
        dropped = np.flatnonzero(~kept) + self._first_route
        self._highs.deleteCols(len(dropped), dropped.astype(np.int32))
        self.routes = self.routes[kept]

    def shed_routes(self, solution: Solution) -> None:
        """Drop the routes with the highest reduced costs, once there are many."""
        most = 200 + _ROUTES_EACH * self._customers
        if len(self.routes) > 1.5 * most:
            self.keep(solution.reduced <= max(np.partition(solution.reduced, most)[most], self.tolerance))

    def drop_idle_cuts(self, solution: Solution) -> Bools:
        """Drop the cuts whose dual is zero, and return which rows are kept."""
        kept = (solution.duals != 0) | (np.arange(len(solution.duals)) < self.rows.first_cut)
        dropped = np.flatnonzero(~kept)
        self._highs.deleteRows(len(dropped), dropped.astype(np.int32))
        self.rows = self.rows.only(kept)
        return kept

    def extend(self, rows: MasterRows) -> None:
        """Grow to rows that begin with the present ones."""
        first, self.rows = len(self.rows.sides), rows
        self._add_rows(first)

    def box(self, centre: Floats, radius: Floats | float, strength: float = np.inf) -> None:
        """A customer's row may be missed by up to `strength`, at the duals on the edges of the box."""
        count = 2 * self._customers
        numbers, centre = np.arange(count, dtype=np.int32), centre[: self._customers]
        self._highs.changeColsCost(count, numbers, np.append(centre + radius, radius - centre) / self._unit)
        self._highs.changeColsBounds(count, numbers, np.zeros(count), np.full(count, strength))

    def solve(self, clock: Clock) -> Solution:
        highs, status = self._highs, highspy.HighsModelStatus
        highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX if self._has_new_rows else _PRIMAL_SIMPLEX)
        self._has_new_rows = has_failed = False
        self._last_solved = self.rows, self.routes
        while True:
            if clock.expired:
                raise OutOfTime
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_SECONDS)
            highs.run()
            if (outcome := highs.getModelStatus()) == status.kOptimal:
                break
            if outcome != status.kTimeLimit:
                if has_failed:
                    raise SolverFailure(f"highs ended the master with: {highs.modelStatusToString(outcome)}")
                highs.clearSolver()
                highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
                has_failed = True
        solution, first, senses = highs.getSolution(), 2 * self._customers + 1, self.rows.senses
        duals, values = self._unit * np.array(solution.row_dual), np.array(solution.col_value)
        return Solution(
            objective=self._unit * highs.getObjectiveValue() + self.rows.pricing.fixed_cost,
            duals=np.where(duals * senses < 0, 0.0, duals),
            shares=values[self._first_route :],
            reduced=self._unit * np.array(solution.col_dual)[self._first_route :],
            is_boxed=bool(values[: first - 1].sum() > 1e-7),
            uses_artificial=bool(values[first - 1] > 1e-7),
        )

    def _add_rows(self, first: int) -> None:
        rows, ones = self.rows, sparse.eye_array(len(self.rows.sides), self._customers)
        artificial = sparse.csc_array(np.where(rows.senses < 0, 0.0, rows.sides)[:, None])
        left_out = ones.tocsc()[:, rows.pricing.optional - 1]
        matrix = sparse.csr_array(
            sparse.hstack([ones, -ones, artificial, left_out, rows.matrix(self.routes)])
        )[first:]
        sides, senses = rows.sides[first:], rows.senses[first:]
        lower, upper = np.where(senses < 0, -np.inf, sides), np.where(senses > 0, np.inf, sides)
        self._highs.addRows(
            len(sides), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        self._has_new_rows = True
