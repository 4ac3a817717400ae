"""`fleetmip.violations`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas
from scipy import sparse

from fleetmip.api.check import verdict_on
from fleetmip.api.result import Result
from fleetmip.data.verdict import Verdict
from fleetmip.models import values
from fleetmip.models.components import as_linear, equation_of, place_of
from fleetmip.models.formulation import DoesNotFit, Model, NotAPlan
from fleetmip.models.matrix import Compiled, Matrix, compile_with_fixed_columns
from fleetmip.models.origin import origin_of
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.highs import Highs
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike

COLUMNS = ["component", "index", "amount", "equation", "doc"]
_SECONDS = 30.0  # to find values for the variables that a plan leaves open


def violations(model: Model, plan: Mapping[str, Any] | Result | PathLike | Model) -> pandas.DataFrame:
    """List the active rows and the bounds of a model that a plan breaks.

    The plan is written into the variables. Your own variables, and those that a plan leaves open, get the
    values that break the rows least.

    Args:
        model: A model that `build` returned, perhaps edited. It is left as it is.
        plan: A plan, valid or not, in any form that `check` takes.

    Returns:
        A table of the `component`, its `index`, the `amount` by which it is broken, its `equation` and its
        `doc`. It is empty if the plan is a solution of the model. If the model has no variables for the
        plan, one row without an amount says why.
    """
    verdict = verdict_on(origin_of(model).formulation.instance, plan)
    if verdict.plan is None:
        raise InputError(f"plan: {verdict.violations[0]}")
    with as_linear(model):
        compiled = compile_with_fixed_columns(model)
        try:
            x = columns_of_plan(model, compiled, verdict)
        except DoesNotFit as reason:
            return _lacking(model, str(reason))
    matrix, activity = compiled.matrix, compiled.matrix.rows @ x
    by_row = np.maximum(matrix.row_lower - activity, activity - matrix.row_upper)
    by_column = np.maximum(
        np.maximum(matrix.lower - x, x - matrix.upper), abs(x - np.round(x)) * matrix.integer
    )
    parts = [
        (compiled.constraints[k], by_row[k]) for k in np.flatnonzero(broken_rows(matrix, x, matrix.integer))
    ]
    parts += [(compiled.variables[k], by_column[k]) for k in matrix.broken_columns(x)]
    if not parts and not verdict.valid and _reads_as_valid(model, compiled, x):
        return _lacking(
            model, f"the model has no variables for a plan with this fault: {verdict.violations[0]}"
        )
    rows = [
        place_of(part) | {"amount": amount, "doc": part.parent_component().doc or ""}
        for part, amount in parts
    ]
    return pandas.DataFrame(rows, columns=COLUMNS, dtype=object).astype({"amount": float})


def columns_of_plan(model: Model, compiled: Compiled, verdict: Verdict) -> Floats:
    """A value for each column under a checked plan, which need not be valid. May raise `DoesNotFit`."""
    origin = origin_of(model)
    try:
        solution = origin.formulation.write(verdict.plan or {})
    except (LookupError, ValueError):
        if verdict.valid:
            raise
        raise DoesNotFit(
            f"the model has no variables for a plan with this fault: {verdict.violations[0]}"
        ) from None
    x = values.to_columns(model, compiled, solution, origin.variables)
    is_open = np.isnan(x)
    if not is_open.any() and compiled.matrix.admits(x):
        return x
    for name in set(origin.formulation.auxiliaries) & origin.variables:
        is_open[compiled.columns_of(model.component(name))] = True
    return _least_broken(
        compiled.matrix,
        np.where(np.isnan(x), np.clip(0, compiled.matrix.lower, compiled.matrix.upper), x),
        is_open,
    )


def _least_broken(matrix: Matrix, x: Floats, is_open: Bools) -> Floats:
    """Choose the open columns so that the sum of what the rows lack is least."""
    rest = matrix.only_rows(abs(matrix.rows) @ is_open > 0).given(~is_open, x)
    count, ones = len(rest.row_lower), sparse.eye_array(len(rest.row_lower))
    elastic = replace(
        rest,
        cost=np.append(0 * rest.cost, np.ones(2 * count)),
        offset=0.0,
        lower=np.append(rest.lower, np.zeros(2 * count)),
        upper=np.append(rest.upper, np.full(2 * count, np.inf)),
        integer=np.append(rest.integer, np.zeros(2 * count, dtype=bool)),
        rows=sparse.csr_array(sparse.hstack([rest.rows, ones, -ones])),
    )
    if (answer := Highs().solve(elastic, Limits(), Clock(_SECONDS))).x is not None:
        x[is_open] = answer.x[: len(rest.cost)]
    return x


def _reads_as_valid(model: Model, compiled: Compiled, x: Floats) -> bool:
    """Whether the formulation wrote another plan, as when it puts a dominating link for a missing one."""
    formulation = origin_of(model).formulation
    try:
        return verdict_on(formulation.instance, formulation.read(values.to_values(compiled, x))).valid
    except NotAPlan:
        return False


def _lacking(model: Model, reason: str) -> pandas.DataFrame:
    decision = model.component(next(iter(origin_of(model).formulation.decisions)))
    return pandas.DataFrame([[decision.name, None, np.nan, equation_of(decision), reason]], columns=COLUMNS)
