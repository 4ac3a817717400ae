"""The options of a solve, and the config file that holds them."""

import math
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, cast

from pydantic import BeforeValidator, Field, StrictBool

from fleetmip.data.documents import MAX_NESTING, nested_too_deep
from fleetmip.data.tables.reading import TableHints
from fleetmip.models.formulation import CutKind, ModelOptions
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, read_text
from fleetmip.support.schema import MAX_MAGNITUDE, Count, NonNegative, Record, Seed, Share, validate
from fleetmip.support.solver_log import STANDARD_ERROR

_PATHS = ("start", "out", "plot", "report", "log")

_Seconds = Annotated[
    NonNegative, BeforeValidator(lambda value: MAX_MAGNITUDE if value == math.inf else value)
]


Method = Literal["auto", "milp", "heuristic", "benders", "columns"]
#: The names that are built in. A registered problem, or Pyomo, may know others.
FormulationName = Literal["strong", "paper", "routes", "frlm"] | str
SolverName = Literal["highs", "scip", "cbc", "glpk", "gurobi", "cplex", "xpress"] | str

DEFAULT_SOLVER = "highs"


class Options(Record):
    """The options of a solve.

    None stands for a default that depends on the problem, the method or the solver.
    """

    method: Method = "auto"
    formulation: str | None = None
    solver: str | None = None
    heuristic: str | None = None
    time_limit: _Seconds = 60.0
    gap: Share | None = None
    seed: Seed = 0
    iterations: Count | None = None
    threads: Annotated[Count, Field(le=1024)] | None = None
    warm_start: StrictBool = True
    start: Any = None  # a plan, a result, or the path of a file that `check` takes
    station_copies: Count | None = None
    cuts: CutKind | None = None
    plain_cuts: StrictBool = False
    master_loop: StrictBool = False
    core_set: Share | None = None
    without: Annotated[
        tuple[str, ...], BeforeValidator(lambda own: [own] if isinstance(own, str) else own)
    ] = ()
    solver_options: dict[str, Any] = Field(default_factory=dict)
    heuristic_options: dict[str, Any] = Field(default_factory=dict)

    @property
    def benders_options(self) -> list[str]:
        """The names of those given options that imply the method `benders`."""
        return [name for name in ("cuts", "plain_cuts", "master_loop") if getattr(self, name)]

    @property
    def model_options(self) -> ModelOptions:
        """The options that shape a model, as far as they were given."""
        given = self.model_dump(include=ModelOptions.__annotations__.keys() & self.model_fields_set)
        return cast(ModelOptions, {name: value for name, value in given.items() if value is not None})


class Config(Options, TableHints):
    """The options, and what else the command line takes."""

    problem: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    log: Annotated[
        str | None, BeforeValidator(lambda path: str(path) if isinstance(path, Path) else path)
    ] = None
    out: str | None = None
    plot: str | None = None
    report: str | None = None
    print_json: StrictBool = False


def configure(path: PathLike | None, **given: Any) -> Config:
    """What is given beats the file, in tables key by key. None means not given."""
    fields = _read(path) if path is not None else {}
    for name, value in given.items():
        if isinstance(value, Mapping) and name in (
            "set",
            "columns",
            "sheets",
            "solver_options",
            "heuristic_options",
        ):
            fields[name] = {**fields.get(name, {}), **value}
        elif value is not None:
            fields[name] = value
    return validate(Config, fields, "option")


def read_toml(path: PathLike) -> dict[str, Any]:
    too_deep = InputError(f"{path}: nested deeper than the limit of {MAX_NESTING} levels")
    try:
        table = tomllib.loads(read_text(path, allow_empty=True))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise too_deep from None
    if nested_too_deep(table):
        raise too_deep
    return table


def _read(path: PathLike) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in read_toml(path).items():  # keys may be spelt as the flags are
        name = {"json": "print_json"}.get(key, key.replace("-", "_"))
        if name in ("no_warm_start", "no_sanity_checks"):
            name, value = name.removeprefix("no_"), not value if isinstance(value, bool) else value
        if name in fields:
            raise InputError(f"{path}: {key}: this option is given twice")
        is_path = name in _PATHS and isinstance(value, str) and value != STANDARD_ERROR
        fields[name] = str(Path(path).parent / value) if is_path else value
    if not isinstance(fields.get("start", ""), str):
        raise InputError(f"{path}: start: should be the name of a file")
    validate(Config, fields, path)
    return fields
