"""`fleetmip.write`."""

from pathlib import Path

from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.tables import workbook
from fleetmip.problems.registry import problem_of
from fleetmip.support.files import PathLike, format_among, write_text


def write(instance: Instance, path: PathLike) -> None:
    """Save an instance. The file is replaced only once the new one is complete.

    Args:
        instance: What `read` or `generate` returned.
        path: A .json file, or an .xlsx workbook that can also serve as a template.
    """
    problem_of(instance)
    if Path(path).suffix and format_among(path, "json", "xlsx") == "xlsx":
        workbook.write(instance, path)
    else:
        write_text(path, documents.render(instance.to_dict()))
