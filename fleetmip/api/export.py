"""`fleetmip.export`."""

from fleetmip.api.build import build
from fleetmip.data.instance import Instance
from fleetmip.models.export import format_of, write_model
from fleetmip.models.formulation import Model
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import PathLike, require_writable


def export(model: Model | Instance, path: PathLike) -> None:
    """Write a model for another solver, with the names of its rows and variables.

    Args:
        model: A Pyomo model, or an instance, for which the default formulation is built.
        path: An .lp or .mps file.
    """
    format_of(path)
    require_writable(path)
    if not isinstance(model, Instance) and not hasattr(model, "component_data_objects"):
        raise InputError(f"expected a Pyomo model or an instance, got {quote(model)}")
    write_model(build(model) if isinstance(model, Instance) else model, path)
