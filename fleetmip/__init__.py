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
    from fleetmip.api.benders import BendersResult, benders
    from fleetmip.api.build import build
    from fleetmip.api.check import check
    from fleetmip.api.conflict import conflict
    from fleetmip.api.describe import describe
    from fleetmip.api.explain import explain
    from fleetmip.api.export import export
    from fleetmip.api.generate import generate
    from fleetmip.api.read import read
    from fleetmip.api.relax import Relaxation, relax
    from fleetmip.api.result import Result, read_result
    from fleetmip.api.solve import solve
    from fleetmip.api.validate import Validation, validate
    from fleetmip.api.violations import violations
    from fleetmip.api.write import write
    from fleetmip.data.bifuel.instance import BifuelInstance
    from fleetmip.data.dimensions import Dimension
    from fleetmip.data.evrp.instance import EvrpInstance
    from fleetmip.data.fuelvrp.instance import FuelvrpInstance
    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Instance
    from fleetmip.data.lrp.instance import LrpInstance
    from fleetmip.data.plan_types import BifuelPlan, EvrpPlan, FuelvrpPlan, LrpPlan, TdvrpPlan
    from fleetmip.data.result import ModelReport
    from fleetmip.data.tdvrp.instance import TdvrpInstance
    from fleetmip.data.verdict import Verdict
    from fleetmip.experiments.run import experiment
    from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
    from fleetmip.models.formulation import Formulation
    from fleetmip.models.solvers.registry import solvers
    from fleetmip.problems.base import Problem
    from fleetmip.problems.registry import register
    from fleetmip.support.progress import Progress
    from fleetmip.support.schema import Record

__version__ = "0.1.0"

__all__ = [
    "BendersResult",
    "BifuelInstance",
    "BifuelPlan",
    "Dimension",
    "EvrpInstance",
    "EvrpPlan",
    "FleetmipError",
    "FleetmipWarning",
    "Formulation",
    "FuelvrpInstance",
    "FuelvrpPlan",
    "Heuristic",
    "HeuristicResult",
    "HeuristicTask",
    "InputError",
    "Instance",
    "InstanceGenerator",
    "LrpInstance",
    "LrpPlan",
    "ModelReport",
    "ModelTooLargeError",
    "Problem",
    "Progress",
    "Record",
    "Relaxation",
    "Result",
    "SolverError",
    "TdvrpInstance",
    "TdvrpPlan",
    "Validation",
    "Verdict",
    "benders",
    "build",
    "check",
    "conflict",
    "describe",
    "experiment",
    "explain",
    "export",
    "generate",
    "read",
    "read_result",
    "register",
    "relax",
    "solve",
    "solvers",
    "validate",
    "violations",
    "write",
]

# Imported on first use, so that `fleetmip --help` loads neither Pyomo nor Numba.
_HOMES = {
    "api.benders": ("BendersResult", "benders"),
    "api.build": ("build",),
    "api.check": ("check",),
    "api.conflict": ("conflict",),
    "api.describe": ("describe",),
    "api.explain": ("explain",),
    "api.export": ("export",),
    "api.generate": ("generate",),
    "api.read": ("read",),
    "api.relax": ("Relaxation", "relax"),
    "api.result": ("Result", "read_result"),
    "api.solve": ("solve",),
    "api.validate": ("Validation", "validate"),
    "api.violations": ("violations",),
    "api.write": ("write",),
    "data.bifuel.instance": ("BifuelInstance",),
    "data.dimensions": ("Dimension",),
    "data.evrp.instance": ("EvrpInstance",),
    "data.fuelvrp.instance": ("FuelvrpInstance",),
    "data.generator": ("InstanceGenerator",),
    "data.instance": ("Instance",),
    "data.lrp.instance": ("LrpInstance",),
    "data.plan_types": ("BifuelPlan", "EvrpPlan", "FuelvrpPlan", "LrpPlan", "TdvrpPlan"),
    "data.result": ("ModelReport",),
    "data.tdvrp.instance": ("TdvrpInstance",),
    "data.verdict": ("Verdict",),
    "experiments.run": ("experiment",),
    "heuristics.task": ("Heuristic", "HeuristicResult", "HeuristicTask"),
    "models.formulation": ("Formulation",),
    "models.solvers.registry": ("solvers",),
    "problems.base": ("Problem",),
    "problems.registry": ("register",),
    "support.progress": ("Progress",),
    "support.schema": ("Record",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
