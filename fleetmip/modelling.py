"""Building and exporting the Pyomo models."""

from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.instances import problem_of
from fleetmip.models.building import build_model
from fleetmip.models.export import format_of, write_model
from fleetmip.models.formulation import Formulation, Model, Settings
from fleetmip.options import Options, configure
from fleetmip.problems import choose
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, require_writable


def build(instance: Instance, formulation: str = "strong", *, station_copies: int | None = None) -> Model:
    """A plain Pyomo ConcreteModel, to inspect, extend, export or pass to `solve`."""
    options = configure(None, formulation=formulation, station_copies=station_copies)
    warn_of_unheeded(instance, options)
    return build_model(formulation_for(instance, options), Clock())


def export(model: Model | Instance, path: PathLike) -> None:
    """Write a model, or the default formulation of an instance, as an .lp or .mps file."""
    format_of(path)
    require_writable(path)
    if not isinstance(model, Instance) and not hasattr(model, "component_data_objects"):
        raise InputError(f"expected a Pyomo model or an instance, got {quote(model)}")
    write_model(build(model) if isinstance(model, Instance) else model, path)


def formulation_for(instance: Instance, options: Options, start: Plan | None = None) -> Formulation:
    kind = choose(problem_of(instance).formulations, options.formulation, "formulation").load()
    return kind(instance, Settings(options.station_copies, start))


def warn_of_unheeded(instance: Instance, options: Options) -> None:
    if (
        options.station_copies is not None
        and "station_copies" not in formulation_for(instance, options).heeds
    ):
        warn(f"station_copies has no effect, for the {options.formulation} formulation needs no copies")
