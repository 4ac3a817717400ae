"""A Pyomo model as arrays: the one form in which every solver receives it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.dae import ContinuousSet
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from scipy import sparse

from fleetmip.models.formulation import Model
from fleetmip.models.inequalities import Box, Inequalities
from fleetmip.models.origin import domains_of
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError

_TOLERANCE = 1e-6
_UNDERSTOOD = {pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param, pyo.Var, pyo.Suffix}
_UNDERSTOOD |= {pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.BuildAction, pyo.BuildCheck, pyo.BooleanVar}
# These say nothing by themselves. An arc that is not expanded, or a derivative that is not discretised, does.
_UNDERSTOOD |= {Port, ContinuousSet, pyo.ExternalFunction}

_Adopt = Callable[[Any], None]


@dataclass(frozen=True)
class Matrix:
    """Minimise `cost @ x + offset` with `row_lower <= rows @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: sparse.csr_array
    row_lower: Floats
    row_upper: Floats

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    def broken_rows(self, x: Floats, tolerance: float = _TOLERANCE) -> NDArray[np.intp]:
        activity = self.rows @ x
        slack = tolerance * np.maximum(1.0, abs(self.rows) @ np.abs(x))
        return np.flatnonzero((activity < self.row_lower - slack) | (activity > self.row_upper + slack))

    def broken_columns(self, x: Floats, tolerance: float = _TOLERANCE) -> NDArray[np.intp]:
        slack = tolerance * np.maximum(1.0, np.abs(x))
        fractional = self.integer & (np.abs(x - np.round(x)) > tolerance)
        return np.flatnonzero(fractional | ~((x >= self.lower - slack) & (x <= self.upper + slack)))

    def admits(self, x: Floats, tolerance: float = _TOLERANCE) -> bool:
        return len(self.broken_columns(x, tolerance)) == 0 and len(self.broken_rows(x, tolerance)) == 0

    @property
    def least_objective(self) -> float:
        """The least objective that the bounds on the columns allow, which may be minus infinity."""
        return self.objective(np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, 0.0)))

    @property
    def is_bounded(self) -> bool:
        """Whether the bounds on the columns alone keep the objective from falling for ever."""
        return self.least_objective > -np.inf

    @property
    def has_crossed_sides(self) -> bool:
        """Whether a lower bound or side lies above its upper one, which solvers take for an error or miss."""
        lower, upper = np.append(self.lower, self.row_lower), np.append(self.upper, self.row_upper)
        return bool((lower > upper + 1e-9 * abs(upper)).any())

    @cached_property
    def inequalities(self) -> Inequalities:
        return Inequalities.of(self.rows, self.row_lower, self.row_upper)

    @cached_property
    def implied_bounds(self) -> Box:
        """Bounds that every solution of the LP relaxation keeps."""
        return self.inequalities.implied_bounds((self.lower, self.upper))

    @property
    def nearest_zero(self) -> Floats:
        """The value of each column that is nearest to zero within its implied bounds."""
        return np.clip(0.0, *self.implied_bounds)

    def rounded_inwards(self, box: Box) -> Box:
        """The box with whole bounds for the integer columns."""
        lower = np.where(self.integer, np.ceil(box[0] - _TOLERANCE), box[0])
        return lower, np.where(self.integer, np.floor(box[1] + _TOLERANCE), box[1])

    def bounds_below(self, cutoff: float, by_cost: bool = False) -> Box:
        """Bounds that every solution keeps which costs no more; or, `by_cost`, that one of the best keeps."""
        rows = self.with_row(self.cost, -np.inf, cutoff - self.offset).inequalities
        return rows.implied_bounds(self.implied_bounds, self.cost if by_cost else None)

    @property
    def binary(self) -> Bools:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def without_cost(self) -> "Matrix":
        """The matrix that only asks whether there is a solution."""
        return replace(self, cost=0 * self.cost)

    def with_fixed(self, columns: NDArray[np.bool_], x: Floats) -> "Matrix":
        """Fix some columns at their values in x.

        Values outside the present bounds leave the matrix infeasible.
        """
        lower = np.where(columns, np.maximum(x, self.lower), self.lower)
        return replace(self, lower=lower, upper=np.where(columns, np.minimum(x, self.upper), self.upper))

    def given(self, columns: Bools, x: Floats) -> "Matrix":
        """What is left for the other columns, once these have their values in x."""
        known, rest = np.where(columns, x, 0.0), np.flatnonzero(~columns)
        moved = self.rows @ known
        domains = self.lower[rest], self.upper[rest], self.integer[rest]
        sides = self.row_lower - moved, self.row_upper - moved
        return Matrix(self.cost[rest], self.objective(known), *domains, self.rows[:, rest], *sides)

    def only_rows(self, kept: Bools) -> "Matrix":
        rows = self.rows[np.flatnonzero(kept)]
        return replace(self, rows=rows, row_lower=self.row_lower[kept], row_upper=self.row_upper[kept])

    def with_row(self, coefficients: Floats, lower: float, upper: float) -> "Matrix":
        return self.with_rows(sparse.csr_array(coefficients[None, :]), np.array([lower]), np.array([upper]))

    def with_rows(self, added: sparse.csr_array, lower: Floats, upper: Floats) -> "Matrix":
        rows = sparse.vstack([self.rows, added], format="csr")
        row_lower, row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return replace(self, rows=rows, row_lower=row_lower, row_upper=row_upper)


@dataclass(frozen=True)
class Compiled:
    """A matrix, with the Pyomo object behind each column and row."""

    matrix: Matrix
    variables: list[Any]
    constraints: list[Any]
    #: -1 if the model maximises, for its objective is negated in the matrix; else 1.
    sign: int
    #: By the `id` of a variable.
    column: dict[int, int]

    def columns_of(self, component: Any) -> Ints:
        return np.array([self.column[id(variable)] for variable in component.values()], dtype=int)


def objective_of(model: Model) -> Any:
    """The model's one active objective."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"model: needs one active objective, but has {len(objectives)}")
    return objectives[0]


def compile_model(model: Model, clock: Clock, with_objective: bool = True) -> Compiled:
    """Turn a linear Pyomo model into arrays. Without an objective, every solution costs 0.

    Pyomo's own compiler cannot be stopped, and leaves out the columns of fixed and unused variables.
    """
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        for component in model.component_objects(kind, active=True):
            raise InputError(f"model: {component.name} is a {kind.__name__}; only linear rows can be solved")
    has_one = with_objective and any(True for _ in model.component_data_objects(pyo.Objective, active=True))
    objective = objective_of(model) if has_one else None
    sign = 1 if objective is None else int(objective.sense)
    variables = list(model.component_data_objects(pyo.Var, active=True))
    _require_intervals(variables)
    column = {id(variable): number for number, variable in enumerate(variables)}

    def adopt(variable: Any) -> None:
        """A variable in a block that is switched off counts only if an active row uses it."""
        if variable.model() is model.model():
            _require_intervals([variable])
            column[id(variable)] = len(variables)
            variables.append(variable)

    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    columns, coefficients, constant = _terms(
        0 if objective is None else objective.expr, objective, column, adopt
    )
    rows, row_lower, row_upper = compile_rows(constraints, column, clock, adopt)
    cost = np.zeros(len(variables))
    cost[columns] = coefficients
    _require_finite(cost)
    clock.check()
    bounds = domains_of(variables)
    lower, upper, integer = bounds[:, 0], bounds[:, 1], bounds[:, 2] > 0
    matrix = Matrix(sign * cost, sign * float(constant), lower, upper, integer, rows, row_lower, row_upper)
    return Compiled(matrix, variables, constraints, sign, column)


def compile_with_fixed_columns(model: Model) -> Compiled:
    """Compile the rows so that a fixed variable keeps its coefficients, and is held by its bounds alone."""
    compiled = compile_model(model, Clock(), with_objective=False)
    fixed = [variable for variable in compiled.variables if variable.fixed]
    if not fixed:
        return compiled
    try:
        for variable in fixed:
            variable.fixed = False
        loose = compile_model(model, Clock(), with_objective=False)
    except InputError:  # the model is linear only because they are fixed
        return compiled
    finally:
        for variable in fixed:
            variable.fixed = True
    domains = domains_of(loose.variables)
    return replace(
        loose,
        matrix=replace(loose.matrix, lower=domains[:, 0], upper=domains[:, 1], integer=domains[:, 2] > 0),
    )


def compile_rows(
    constraints: list[Any], column: dict[int, int], clock: Clock, adopt: _Adopt = lambda variable: None
) -> tuple[sparse.csr_array, Floats, Floats]:
    """The rows, and their lower and upper sides. `adopt` may give a column to a variable that has none."""
    row_bounds, starts, indices, data = [], [0], [], []
    for constraint in constraints:
        clock.check()
        try:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        except ValueError:
            raise InputError(f"model: a side of {constraint.name} is not a finite number") from None
        columns, coefficients, constant = _terms(body, constraint, column, adopt)
        row_bounds.append(_interval(lower, upper, constant))
        indices += columns
        data += coefficients
        starts.append(len(indices))
    rows = sparse.csr_array((data, indices, starts), shape=(len(constraints), len(column)), dtype=float)
    sides = np.array(row_bounds, dtype=float).reshape(-1, 2)
    _require_finite(rows.data, sides[~np.isinf(sides)])
    return rows, sides[:, 0], sides[:, 1]


def _terms(
    expression: Any, owner: Any, column: dict[int, int], adopt: _Adopt
) -> tuple[list[int], Any, float]:
    if (plain := _plain_terms(expression, column)) is not None:
        return plain
    try:
        repn = generate_standard_repn(expression, quadratic=False)
    except (ValueError, TypeError):
        raise InputError(
            f"model: {owner.name} uses a parameter or a fixed variable without a value"
        ) from None
    if not repn.is_linear():
        raise InputError(f"model: {owner.name} is not linear; only linear rows can be solved")
    try:
        return [column[id(variable)] for variable in repn.linear_vars], repn.linear_coefs, repn.constant
    except KeyError:
        for variable in repn.linear_vars:
            if id(variable) not in column:
                adopt(variable)
            if id(variable) not in column:
                raise InputError(f"model: {owner.name} uses a variable of another model") from None
        return _terms(expression, owner, column, adopt)


def _plain_terms(expression: Any, column: dict[int, int]) -> tuple[list[int], Any, float] | None:
    """A shortcut for most rows: a sum of distinct free variables, each times a number. Otherwise None."""
    if type(expression) is not LinearExpression:
        return None
    terms = {}
    for term in expression.args:
        coefficient, variable = term.args if type(term) is MonomialTermExpression else (1, term)
        place = column.get(id(variable))
        if place is None or place in terms or variable.fixed or type(coefficient) not in (int, float):
            return None
        if coefficient:
            terms[place] = coefficient
    return list(terms), list(terms.values()), 0.0


def _require_intervals(variables: list[Any]) -> None:
    whole: set[int] = set()
    for variable in variables:
        if variable.fixed:
            if variable.value is None or not math.isfinite(variable.value):
                raise InputError(f"model: {variable.name} is fixed, but has no finite value")
        elif id(variable.domain) not in whole:
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"model: the domain of {variable.name} has holes; write them with binaries")
            whole.add(id(variable.domain))


def _require_finite(*arrays: Floats) -> None:
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("model: a coefficient is not a finite number")


def _interval(lower: float | None, upper: float | None, shift: float = 0.0) -> tuple[float, float]:
    return -np.inf if lower is None else lower - shift, np.inf if upper is None else upper - shift
