"""Reading, generating and writing the instances of any problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fleetmip.data import documents, stated_value
from fleetmip.data.instance import Instance
from fleetmip.data.lines import with_lines
from fleetmip.data.tables import workbook
from fleetmip.data.tables.records import Reading, TableHints
from fleetmip.problems import Problem, problem_named
from fleetmip.sources import document_of, label_of
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, format_among, write_text
from fleetmip.support.schema import validate


def read(
    source: PathLike | Mapping[str, Any] | Any,
    /,
    problem: str | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    **overrides: Any,
) -> Instance:
    """Read an instance from a file, a folder, `example:NAME`, a dict, a data frame or a networkx graph.

    The format is told by the content. For tables, `columns` maps a heading to its field, or to None to leave
    it out, and `decimal` settles the decimal mark. Other keywords replace top-level fields; a table may be
    given as a data frame, or as the name of a CSV file or workbook.
    """
    if problem is not None:
        problem_named(problem)
    hints = validate(TableHints, {"columns": columns or {}, "decimal": decimal}, "option")
    reading = Reading({heading: name or "" for heading, name in hints.columns.items()}, hints.decimal)
    label, document = label_of(source), document_of(source, problem, overrides, reading)
    documents.require_known_format(document, label)
    if "status" in document and "plan" in document:
        raise InputError(f"{label}: this is a result file, where an instance is expected")
    key = document.setdefault("problem", problem)
    if key is None:
        raise InputError(f"{label}: problem: is required; give it in the file or with --problem")
    if problem not in (None, key):
        raise InputError(f"{label}: holds the problem {quote(key)}, not {quote(problem)}")
    try:
        kind = problem_named(key).instance.load()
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
    for doubt in instance.doubts(overrides, is_foreign):
        warn(f"{label}: {doubt}")
    return instance


def generate(problem: str, /, seed: int = 0, **sizes: Any) -> Instance:
    """A random instance. The same seed and sizes give the same instance."""
    generator = validate(
        problem_named(problem).generator.load(), {"seed": seed, **sizes}, f"generate {problem}"
    )
    return read(generator.document(), problem)


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, or as a workbook that can serve as a template."""
    problem_of(instance)
    if Path(path).suffix and format_among(path, "json", "xlsx") == "xlsx":
        workbook.write(instance, path)
    else:
        write_text(path, documents.render(instance.to_dict()))


def problem_of(instance: Instance) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as fleetmip.read returns it, got {quote(instance)}")
    return problem_named(instance.problem)
