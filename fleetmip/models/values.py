"""Moving between a formulation's values and the columns of a compiled model."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from fleetmip.models.formulation import DoesNotFit, Formulation, Index, Model, Values
from fleetmip.models.matrix import Compiled
from fleetmip.models.origin import name_in_origin, origin_of
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError


def key_of(part: Any) -> tuple[str, Index]:
    """The name of its component and its index, for a variable, a row or a named expression.

    The name is that within the model which `build` returned, even if this has become a block of another.
    """
    index = part.index()
    return name_in_origin(part.parent_component()), index if isinstance(index, tuple) else (index,)


def to_columns(model: Model, compiled: Compiled, values: Values, own: frozenset[str]) -> Floats:
    """Every variable of the components in `own` gets a value; those that a user added get NaN."""
    known = {id(model.component(name)) for name in own}
    x = np.array(
        [0.0 if id(variable.parent_component()) in known else np.nan for variable in compiled.variables]
    )
    for name, entries in values.items():
        component = model.component(name)
        for index, value in entries.items():
            key = index if len(index) > 1 else index[0]
            if component is None or key not in component:
                raise DoesNotFit(f"the model has no variable {name}{list(index)}")
            x[compiled.column[id(component[key])]] = value
    return x


def to_values(compiled: Compiled, x: Floats) -> Values:
    values: Values = defaultdict(dict)
    for number in np.flatnonzero(x):
        name, index = key_of(compiled.variables[number])
        values[name][index] = float(x[number])
    return values


def load(compiled: Compiled, x: Floats) -> None:
    """Leave a solution in the Pyomo variables, for the user to look at. NaN leaves one without a value."""
    for variable, value in zip(compiled.variables, x.tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(None if value is None or math.isnan(value) else value, skip_validation=True)


def solution_in(model: Model) -> tuple[Formulation, Values]:
    """The formulation of a model that someone has solved, and the values of its decisions."""
    formulation = origin_of(model).formulation
    components = (model.component(name) for name in formulation.decisions)
    variables = [
        variable for component in components if component is not None for variable in component.values()
    ]
    if all(variable.value is None or variable.fixed for variable in variables) and not all(
        v.fixed for v in variables
    ):
        raise InputError("model: its variables have no values; solve it, and load the solution into it")
    values: Values = defaultdict(dict)
    for variable in (variable for variable in variables if variable.value):
        name, index = key_of(variable)
        values[name][index] = float(variable.value)
    return formulation, values
