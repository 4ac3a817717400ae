"""Writing a model as an LP or MPS file."""

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException

from fleetmip.models.formulation import Model
from fleetmip.models.names import Labeler
from fleetmip.models.origin import Origin
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, atomic_path, format_among
from fleetmip.support.logs import silenced

_COMMENT = {"lp": "\\", "mps": "*"}


def format_of(path: PathLike) -> str:
    return format_among(path, "lp", "mps")


def write_model(model: Model, path: PathLike) -> None:
    kind, options = format_of(path), {}
    if kind == "mps" and all(
        goal.is_minimizing() for goal in model.component_data_objects(pyo.Objective, active=True)
    ):
        options["skip_objective_sense"] = True  # the default sense, in a section that not every reader knows
    with atomic_path(path) as scratch, silenced("pyomo"):
        try:
            _, symbols = model.write(str(scratch), format=kind, io_options={"labeler": Labeler(), **options})
        except (ValueError, RuntimeError, PyomoException) as error:
            raise InputError(f"{path}: the model cannot be written: {' '.join(str(error).split())}") from None
        heading = "" if (caveat := caveat_of(model)) is None else f"{_COMMENT[kind]} {caveat}\n"
        # SCIP 10 cannot read a second square in Pyomo's spelling.
        scratch.write_bytes(heading.encode() + scratch.read_bytes().replace(b" ^ 2", b" ^2"))
    model.solutions.delete_symbol_map(symbols)


def caveat_of(model: Model) -> str | None:
    origin = getattr(model, "_origin", None)
    return origin.formulation.caveat(model) if isinstance(origin, Origin) else None
