"""Naming the values of a solution file that has only the numbers of its columns."""

import math
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pyomo.environ as pyo

from fleetmip.models.building import build_model
from fleetmip.models.export import write_model
from fleetmip.models.formulation import Formulation, Model
from fleetmip.models.glpk_files import RawSolution
from fleetmip.models.names import Labeler
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, ModelTooLargeError


def named_solution(raw: RawSolution, formulations: Iterable[Formulation], source: object) -> str:
    """Return a line with a name and a value for each column.

    Each model is exported again. The file belongs to the export that has as many columns, and in which its
    values give the objective that it states.
    """
    for formulation in formulations:
        try:
            model = build_model(formulation, Clock())
        except ModelTooLargeError:
            continue
        label = Labeler()
        variables = {label(variable): variable for variable in model.component_data_objects(pyo.Var)}
        [objective] = model.component_data_objects(pyo.Objective, active=True)
        for names in (_columns(model, kind, variables) for kind in ("lp", "mps")):
            if len(names) == len(raw.values):
                values = dict(zip(names, raw.values, strict=True))
                for name, variable in variables.items():
                    variable.set_value(
                        variable.value if variable.fixed else values.get(name, 0.0), skip_validation=True
                    )
                if math.isclose(pyo.value(objective), raw.objective, rel_tol=1e-8, abs_tol=1e-8):
                    return "".join(f"{name} {value!r}\n" for name, value in values.items())
    raise InputError(
        f"{source}: this file of `glpsol -w` has no names, and fits no default export of the instance; "
        "write the solution with `glpsol -o` instead"
    )


def _columns(model: Model, kind: str, known: Iterable[str]) -> list[str]:
    """The names of the columns in the order in which they first stand in the exported file."""
    with tempfile.TemporaryDirectory() as folder:
        write_model(model, path := Path(folder, f"model.{kind}"))
        words = re.findall(r"\S+", path.read_text())
    names = {*known, "ONE_VAR_CONSTANT"}  # Pyomo's column for the objective's constant
    return list(dict.fromkeys(word for word in words if word in names))
