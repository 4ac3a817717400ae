"""Writing a result in the format that a file's name asks for."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from fleetmip.data.instance import Instance
from fleetmip.problems import problem_named
from fleetmip.reports import geojson, sheets
from fleetmip.support.errors import warn
from fleetmip.support.files import PathLike, write_text

if TYPE_CHECKING:
    from fleetmip.result import Result


def require_suitable(path: PathLike, instance: Instance) -> None:
    """Refuse now what could not be written after a long solve."""
    if Path(path).suffix.lower() == ".geojson":
        geojson.require_on_the_globe(instance, path)


def write(result: "Result", path: PathLike, checked: Callable[[str], tuple[Instance, "Result"]]) -> None:
    """`checked(purpose)` gives the instance, and the result with its plan's details worked out again."""
    suffix, foreign = Path(path).suffix.lower(), problem_named(result.problem).plan_format
    form = foreign.load() if foreign is not None and suffix == foreign.load().suffix else None
    if suffix == ".xlsx":
        sheets.write_workbook(result, path)
    elif form is None and suffix not in (".csv", ".geojson"):
        write_text(path, result.to_json())
    elif result.plan is None:
        warn(f"{path}: not written, for there is no plan")
    elif suffix == ".csv":
        sheets.write_csv(result, path)
    elif form is None:
        geojson.write(*checked("writing GeoJSON"), path)
    else:
        instance, result = checked(f"writing a {form.name}")
        write_text(path, form.render(instance, result.plan, result.objective))
