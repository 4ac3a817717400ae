"""`fleetmip.explain`."""

from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.tables.explanation import explanation
from fleetmip.problems.registry import problem_of


def explain(instance: Instance) -> dict[str, Any]:
    """Tell how an instance was read, as the plain data that `fleetmip read --json` prints.

    Its `tables` give the source of each table, and for each field the column, the unit as given and as
    converted, and the least and greatest value. `defaults` are those that shape the plan, `assumed` is what
    the reader guessed, and `unused` names each sheet, file, column, row and setting that was not read.

    Args:
        instance: What `read` returned. A copy that `replace` made no longer knows its sources.
    """
    problem_of(instance)
    return explanation(instance)
