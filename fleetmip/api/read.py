"""`fleetmip.read`."""

from collections.abc import Mapping
from typing import Any

from fleetmip.api.missing_problem import why_no_problem
from fleetmip.api.sources import document_of, label_of
from fleetmip.data import documents, stated_value
from fleetmip.data.instance import Instance
from fleetmip.data.lines import with_lines
from fleetmip.data.measured import MeasuredInstance
from fleetmip.data.tables.reading import Reading, TableHints
from fleetmip.problems.registry import problem_named
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike
from fleetmip.support.schema import validate


def read(
    source: PathLike | Mapping[str, Any] | Any,
    /,
    problem: str | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    sheets: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    sanity_checks: bool = True,
    **overrides: Any,
) -> Instance:
    """Read an instance. The format of a file is told by its content.

    Args:
        source: A file, a folder of tables, "example:KEY", a dict, a data frame or a networkx graph.
        problem: The problem's key, such as "evrp". By default the source must show it.
        columns: For tables, from a heading to its field, or to None to leave that column out.
        sheets: For tables, from the name of a sheet or a file to its table, or to None to leave it out.
        decimal: For tables, the decimal mark, "." or ",". By default it is told from the numbers.
        sanity_checks: For tables, whether to refuse numbers that make no sense together, such as a speed
            of 1800 km/h. Default: True.
        **overrides: Top-level fields to replace. A number may have a unit, as "50km/h" and "8:00" have. A
            table may be given as a data frame, or as the name of a CSV file or a workbook.

    Raises:
        InputError: If the source cannot be used. The message names the file, the place and the cause.
    """
    if problem is not None:
        problem_named(problem)
    hints = {
        "columns": columns or {},
        "sheets": sheets or {},
        "decimal": decimal,
        "sanity_checks": sanity_checks,
    }
    reading = Reading(validate(TableHints, hints, "option"))
    overridden = list(overrides)
    label, document = label_of(source), document_of(source, problem, overrides, reading)
    documents.require_known_format(document, label)
    if "status" in document and "plan" in document:
        raise InputError(f"{label}: this is a result file, where an instance is expected")
    key = document.setdefault("problem", problem)
    if key is None:
        raise InputError(f"{label}: {why_no_problem(document)}")
    if problem not in (None, key):
        raise InputError(f"{label}: holds the problem {quote(key)}, not {quote(problem)}")
    try:
        kind = problem_named(key).instance_type()
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    is_foreign = isinstance(document.get(stated_value.KEY, ""), stated_value.StatedValue | None)
    stated = document.pop(stated_value.KEY) if is_foreign else None
    try:
        instance = kind.from_dict(document, overrides, label)
    except InputError as error:
        fields = document | overrides
        lacks_number = any(
            field.is_required() and field.annotation in (int, float) and name not in fields
            for name, field in kind.model_fields.items()
        )
        hint = "; a missing number can be given with --set FIELD=VALUE" * lacks_number
        raise InputError(with_lines(str(error), document, overrides) + hint) from None
    instance._stated_value = stated and stated.under(overrides)
    reading.note(None, *instance.doubts(overridden, is_foreign))
    if reading.sources and isinstance(instance, MeasuredInstance):
        reading.note(None, *instance._doubtful_defaults())
    instance._provenance = reading.provenance(overridden)
    for note in (note for note, warns in (reading.notes | reading.unused).items() if warns):
        warn(f"{label}: {note}")
    return instance
