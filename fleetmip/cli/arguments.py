"""Arguments that several commands share, and what is done with them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetmip.data.documents import value_from
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import require_writable
from fleetmip.support.solver_log import STANDARD_ERROR

if TYPE_CHECKING:
    from fleetmip.data.instance import Instance
    from fleetmip.solving.options import Config


def option(help_text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, metavar=metavar, show_default=False)


def argument(help_text: str, metavar: str) -> Any:
    return typer.Argument(help=help_text, metavar=metavar, show_default=False)


InstanceFile = Annotated[
    str, argument("JSON, a benchmark file, a CSV or xlsx file, a folder of CSVs, or example:KEY.", "INSTANCE")
]
ProblemKey = Annotated[str | None, option("The problem, if the file does not say.", "KEY", "--problem")]
Overrides = Annotated[
    list[str] | None, option("Replace a field, as in speed=50km/h; repeatable.", "FIELD=VALUE", "--set")
]
Columns = Annotated[
    list[str] | None,
    option(
        "Read a table's column as a field, or with no field leave it out; repeatable.",
        "HEADING=FIELD",
        "--column",
    ),
]
Sheets = Annotated[
    list[str] | None,
    option(
        "Read a sheet or a file as a table, or with no table leave it out; repeatable.",
        "NAME=TABLE",
        "--sheet",
    ),
]
SanityChecks = Annotated[
    bool | None,
    option(
        "Refuse tables whose numbers make no sense together (default).",
        "",
        "--sanity-checks/--no-sanity-checks",
    ),
]
DecimalMark = Annotated[str | None, option("The decimal mark of the tables: . or ,", "MARK", "--decimal")]
ConfigFile = Annotated[str | None, option("A TOML file of options; flags beat it.", "FILE", "--config")]
FormulationName = Annotated[
    str | None,
    option(
        "strong (default) or paper; also routes (evrp, fuelvrp) or frlm (bifuel).", "NAME", "--formulation"
    ),
]
CutKind = Annotated[str | None, option("Benders cuts: single, multi or pareto.", "KIND", "--cuts")]
StationCopies = Annotated[
    int | None, option("Visits to each station that `paper` allows.", "N", "--station-copies")
]
Without = Annotated[
    list[str] | None,
    option("Deactivate the rows that match, such as 'eq12_*'; repeatable.", "GLOB", "--without"),
]
LogFile = Annotated[str | None, option("Write the solver's log here; - is standard error.", "FILE", "--log")]
SolverName = Annotated[
    str | None, option("highs (default), scip, or see `fleetmip solvers`.", "NAME", "--solver")
]
TimeLimit = Annotated[
    float | None, option("Wall time for one solve (default 60).", "SECONDS", "--time-limit")
]
ResultFile = Annotated[
    str | None,
    option("Write the result as JSON; or its plan as .csv, .xlsx, .geojson or .sol.", "FILE", "--out"),
]
PlotFile = Annotated[str | None, option("Draw the plan as .png, .svg or .pdf.", "FILE", "--plot")]
ReportFile = Annotated[str | None, option("Write a self-contained .html page.", "FILE", "--report")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]


def overrides_from(assignments: list[str] | None, flag: str = "--set") -> dict[str, Any]:
    fields = {}
    for assignment in assignments or []:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise InputError(f"{flag}: expected FIELD=VALUE, got {quote(assignment)}")
        fields[name] = value_from(text)
    return fields


def config_from(
    file: str | None,
    overrides: list[str] | None,
    columns: list[str] | None,
    sheets: list[str] | None,
    **flags: Any,
) -> "Config":
    from fleetmip.solving.options import configure

    hints = {
        "columns": _hints(columns, "--column", "HEADING=FIELD"),
        "sheets": _hints(sheets, "--sheet", "NAME=TABLE"),
    }
    return configure(file, set=overrides_from(overrides), **hints, **flags)


def _hints(texts: list[str] | None, flag: str, form: str) -> dict[str, str]:
    for text in (text for text in texts or [] if "=" not in text):
        raise InputError(f"{flag}: expected {form}, got {quote(text)}")
    return {
        name.strip(): meaning.strip() for name, _, meaning in (text.rpartition("=") for text in texts or [])
    }


def instance_from(path: str, config: "Config") -> "Instance":
    from fleetmip.api.read import read

    if "problem" in config.set:
        raise InputError("--set: the problem cannot be changed; use --problem if the file does not say it")
    for name in config.set.keys() & (hints := config.table_keywords()).keys():
        flag = "no-sanity-checks" if name == "sanity_checks" else name.removesuffix("s")
        raise InputError(f"--set: {name} is no field of an instance; use --{flag}")
    return read(path, config.problem, **hints, **config.set)


def instance_by_flags(
    path: str,
    problem: str | None,
    overrides: list[str] | None,
    file: str | None,
    columns: list[str] | None,
    sheets: list[str] | None,
    decimal: str | None,
    sanity_checks: bool | None,
) -> "Instance":
    """For the commands that need nothing else of their config."""
    flags = {"problem": problem, "decimal": decimal, "sanity_checks": sanity_checks}
    return instance_from(path, config_from(file, overrides, columns, sheets, **flags))


def require_log(config: "Config", *others: str | None) -> None:
    if config.log != STANDARD_ERROR:
        require_output(config.log, *others)


def require_output(path: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    if path is not None:
        require_writable(path)
        if any(other is not None and Path(path).resolve() == Path(other).resolve() for other in inputs):
            raise InputError(f"{path}: writing here would replace another file of this command")
