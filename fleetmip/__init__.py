"""Mixed-integer models for green transport, with checked plans and valid bounds.

The names in `__all__` are the public interface; the subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetmip.support.errors import (
    FleetmipError,
    FleetmipWarning,
    InputError,
    ModelTooLargeError,
    SolverError,
)

if TYPE_CHECKING:
    from fleetmip.checking import check
    from fleetmip.data.bifuel.instance import BifuelInstance
    from fleetmip.data.evrp.instance import EvrpInstance
    from fleetmip.data.fuelvrp.instance import FuelvrpInstance
    from fleetmip.data.instance import Instance
    from fleetmip.data.lrp.instance import LrpInstance
    from fleetmip.data.tdvrp.instance import TdvrpInstance
    from fleetmip.data.verdict import Verdict
    from fleetmip.experiments.conducting import experiment
    from fleetmip.instances import generate, read, write
    from fleetmip.modelling import build, export
    from fleetmip.models.solvers.registry import solvers
    from fleetmip.own_master import BendersResult, benders
    from fleetmip.result import Result, read_result
    from fleetmip.solving.call import solve
    from fleetmip.support.progress import Progress

__version__ = "0.1.0"

__all__ = [
    "BendersResult",
    "BifuelInstance",
    "EvrpInstance",
    "FleetmipError",
    "FleetmipWarning",
    "FuelvrpInstance",
    "InputError",
    "Instance",
    "LrpInstance",
    "ModelTooLargeError",
    "Progress",
    "Result",
    "SolverError",
    "TdvrpInstance",
    "Verdict",
    "benders",
    "build",
    "check",
    "experiment",
    "export",
    "generate",
    "read",
    "read_result",
    "solve",
    "solvers",
    "write",
]

# Imported on first use, so that `fleetmip --help` loads neither Pyomo nor Numba.
_HOMES = {
    "checking": ("check",),
    "data.bifuel.instance": ("BifuelInstance",),
    "data.evrp.instance": ("EvrpInstance",),
    "data.fuelvrp.instance": ("FuelvrpInstance",),
    "data.instance": ("Instance",),
    "data.lrp.instance": ("LrpInstance",),
    "data.tdvrp.instance": ("TdvrpInstance",),
    "data.verdict": ("Verdict",),
    "experiments.conducting": ("experiment",),
    "instances": ("generate", "read", "write"),
    "modelling": ("build", "export"),
    "models.solvers.registry": ("solvers",),
    "own_master": ("BendersResult", "benders"),
    "result": ("Result", "read_result"),
    "solving.call": ("solve",),
    "support.progress": ("Progress",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
