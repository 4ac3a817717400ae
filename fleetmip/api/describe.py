"""`fleetmip.describe`."""

import re
from typing import Any

import numpy as np
import pandas
import pyomo.environ as pyo

from fleetmip.models.components import as_linear, equation_of
from fleetmip.models.formulation import Model
from fleetmip.models.matrix import compile_model
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, collector_paused

_DESCRIBED = (pyo.Var, pyo.Expression, pyo.Objective, pyo.Constraint)
_COLUMNS = ["component", "equation", "kind", "count", "nonzeros", "smallest", "largest", "active", "doc"]


def describe(model: Model) -> pandas.DataFrame:
    """List a model's variables, expressions, objective and families of rows.

    Args:
        model: Any linear Pyomo model.

    Returns:
        A table by component, with its `equation` in the paper, its `kind`, the `count` of its entries and its
        `doc`. `nonzeros` counts its coefficients in the active rows or the objective, whose sizes lie between
        `smallest` and `largest`. `active` is how many of its entries are neither deactivated nor fixed.
    """
    with as_linear(model), collector_paused():
        compiled = compile_model(model, Clock())
        by_row, by_column = compiled.matrix.rows, compiled.matrix.rows.tocsc()
        row_number = {id(row): number for number, row in enumerate(compiled.constraints)}
        rows = []
        for component in (own for own in model.component_objects() if own.ctype in _DESCRIBED):
            parts = list(component.values())
            if component.ctype is pyo.Var:
                columns = [compiled.column[id(part)] for part in parts if id(part) in compiled.column]
                kind, sizes = _kind_of_variables(parts), by_column[:, columns].data
                active = sum(not part.fixed for part in parts)
            elif component.ctype is pyo.Constraint:
                numbers = [row_number[id(part)] for part in parts if id(part) in row_number]
                kind, sizes, active = "rows", by_row[numbers].data, len(numbers)
            elif component.ctype is pyo.Objective:
                kind = "minimise" if all(part.is_minimizing() for part in parts) else "maximise"
                active = sum(part.active for part in parts)
                sizes = compiled.matrix.cost if active else np.zeros(0)
            else:
                kind, sizes, active = "expression", np.zeros(0), len(parts)
            doc = re.sub(r"^\(\d+[a-z]?\) ", "", component.doc or "")
            rows.append(
                [component.name, equation_of(component), kind, len(parts), *_spread(sizes), active, doc]
            )
    return pandas.DataFrame(rows, columns=_COLUMNS).set_index("component")


def _kind_of_variables(variables: list[Any]) -> str:
    kinds = {"binary" if v.is_binary() else "integer" if v.is_integer() else "continuous" for v in variables}
    return kinds.pop() if len(kinds) == 1 else "variables"


def _spread(coefficients: Floats) -> tuple[int, float, float]:
    sizes = abs(coefficients[coefficients != 0])
    return (len(sizes), float(sizes.min()), float(sizes.max())) if len(sizes) else (0, np.nan, np.nan)
