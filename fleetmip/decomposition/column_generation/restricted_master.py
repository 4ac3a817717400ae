"""The restricted master's LP, which grows inside HiGHS so that each solve starts from the last basis."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from fleetmip.data.result import ModelSize
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverFailure

#: The most by which the cost of the artificial column is raised.
DEAREST = 1e4

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_SLICE_SECONDS = 0.3
_ROUTES_EACH = 15  # customer
_PROBING_ITERATIONS = 80
_MEAN_DUAL = 100.0  # costs are scaled to about this for each customer


class Solution(NamedTuple):
    objective: float
    duals: Floats
    shares: Floats  # of the routes
    reduced: Floats
    #: Of the further variables in the rows on arcs.
    values: Floats
    #: Whether the box around the duals holds them back.
    is_boxed: bool
    uses_artificial: bool

    @property
    def is_whole(self) -> bool:
        """Whether the routes that it uses make a plan, as far as the master can tell."""
        is_fractional = (abs(self.shares - np.rint(self.shares)) > 1e-6).any()
        return not (is_fractional or self.uses_artificial or self.is_boxed)


class RestrictedMaster:
    """The restricted master.

    Beside the routes it has two columns for each customer, which can box its dual in, and an artificial one.

    That one meets every row by itself at a cost that no good plan has, so there is always a solution.
    The columns of `MasterRows.variables` follow.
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
        self.set_artificial_cost(artificial_cost)
        cost, lower, upper, _ = rows.variables
        upper, none = upper.copy(), np.zeros(0, dtype=np.int32)
        upper[: len(rows.pricing.optional)] = np.inf  # their rows bound them, and so keep the duals
        highs.addCols(len(cost), self._scaled(cost), lower, upper, 0, none, none, np.zeros(0))
        self._first_route = 2 * customers + 1 + len(cost)
        #: For each row, its place in HiGHS, which can add rows only at the end.
        self._places: Ints = np.arange(len(rows.sides))
        self._has_new_rows = True
        self._add_rows(self._places)

    def set_artificial_cost(self, cost: float) -> None:
        self.artificial_cost = cost
        self._highs.changeColCost(2 * self._customers, cost / self._unit)

    @property
    def size(self) -> ModelSize:
        """Its size as it was last solved, without the columns of the box and the artificial one."""
        rows, routes = self._last_solved
        count, nonzeros = len(routes), int(rows.matrix(routes).nnz)
        return ModelSize(variables=count, binaries=count, rows=len(rows.sides), nonzeros=nonzeros)

    def add(self, routes: Routes) -> None:
        matrix, count = self.rows.matrix(routes), len(routes)
        columns = matrix.nnz, matrix.indptr[:-1], self._places[matrix.indices], matrix.data
        self._highs.addCols(
            count, self._scaled(routes.cost), np.zeros(count), np.full(count, np.inf), *columns
        )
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

    def needed_rows(self, solution: Solution) -> Bools:
        """All rows but the cuts whose dual is zero."""
        return (solution.duals != 0) | (np.arange(len(solution.duals)) < self.rows.first_cut)

    def keep_rows(self, kept: Bools) -> None:
        dropped = np.sort(self._places[~kept], kind="stable")
        self._highs.deleteRows(len(dropped), dropped.astype(np.int32))
        self._places = self._places[kept] - np.searchsorted(dropped, self._places[kept])
        self.rows = self.rows.only(kept)

    def extend(self, rows: MasterRows) -> None:
        """Grow to rows that have only added to the present ones."""
        is_old, places = rows.kept_from(self.rows), np.zeros(len(rows.sides), dtype=np.int64)
        places[is_old], places[~is_old] = self._places, np.arange(len(self._places), len(places))
        self.rows, self._places = rows, places
        self._add_rows(np.flatnonzero(~is_old))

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
        duals, values = self._unit * np.array(solution.row_dual)[self._places], np.array(solution.col_value)
        return Solution(
            objective=self._unit * highs.getObjectiveValue() + self.rows.pricing.fixed_cost,
            duals=np.where(duals * senses < 0, 0.0, duals),
            shares=values[self._first_route :],
            reduced=self._unit * np.array(solution.col_dual)[self._first_route :],
            values=values[first + len(self.rows.pricing.optional) : self._first_route],
            is_boxed=bool(values[: first - 1].sum() > 1e-7),
            uses_artificial=bool(values[first - 1] > 1e-7),
        )

    def probe(self, by_route: Floats, by_variable: Floats, value: float) -> tuple[float, float]:
        """Estimate the LP's objective once a sum that is now at `value` is rounded down, and once up.

        The LP must be solved, and is left as it was.
        """
        highs, basis, row = self._highs, self._highs.getBasis(), len(self._places)
        coefficients, objectives = np.append(by_variable, by_route), []
        columns = np.flatnonzero(coefficients)
        entries = len(columns), self._first_route - len(by_variable) + columns, coefficients[columns]
        highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        highs.setOptionValue("simplex_iteration_limit", _PROBING_ITERATIONS)
        for lower, upper in ((-np.inf, np.floor(value)), (np.ceil(value), np.inf)):
            highs.addRow(lower, upper, *entries)
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_SECONDS)
            highs.run()
            is_infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            objectives.append(np.inf if is_infeasible else self._unit * highs.getObjectiveValue())
            highs.deleteRows(1, np.array([row], dtype=np.int32))
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        return objectives[0] + self.rows.pricing.fixed_cost, objectives[1] + self.rows.pricing.fixed_cost

    def _scaled(self, costs: Floats) -> Floats:
        return np.minimum(costs / self._unit, 1e6 * _MEAN_DUAL * self._customers)

    def _add_rows(self, added: Ints) -> None:
        rows, ones = self.rows, sparse.eye_array(len(self.rows.sides), self._customers)
        artificial = sparse.csc_array(
            np.where(rows.senses * rows.remainder < 0, 0.0, rows.remainder)[:, None]
        )
        columns = [ones, -ones, artificial, rows.variable_columns, rows.matrix(self.routes)]
        matrix, (lower, upper) = sparse.csr_array(sparse.hstack(columns))[added], rows.intervals
        self._highs.addRows(
            len(added),
            lower[added],
            upper[added],
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        self._has_new_rows = True
