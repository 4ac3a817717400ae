"""Reading, generating and writing the instances of any problem."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fleetmip.data import documents, examples, tables
from fleetmip.data.documents import Document
from fleetmip.data.instance import Instance
from fleetmip.data.lines import with_lines
from fleetmip.problems import PROBLEMS, Problem, problem_named
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import PathLike, read_text, write_text
from fleetmip.support.schema import validate


def read(source: PathLike | Mapping[str, Any], /, problem: str | None = None, **overrides: Any) -> Instance:
    """Read an instance from a file, a folder, `example:NAME`, or a dict laid out like the JSON file.

    The format is told by the content. Keyword arguments replace top-level fields.
    """
    if problem is not None:
        problem_named(problem)
    if isinstance(source, Mapping):
        label, document = "instance", dict(source)
    elif isinstance(source, str | os.PathLike):
        label = os.fspath(source)
        path = (
            examples.locate(label.removeprefix(examples.PREFIX))
            if label.startswith(examples.PREFIX)
            else label
        )
        document = _read_folder(label) if label and _is_folder(path) else _read_file(path, label)
    else:
        raise InputError(f"expected the path of an instance file or a dict, got {quote(source)}")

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
    try:
        return kind.from_dict(document, overrides, label)
    except InputError as error:
        fields = document | overrides
        lacks_number = any(
            field.is_required() and field.annotation in (int, float) and name not in fields
            for name, field in kind.model_fields.items()
        )
        hint = "; a missing number can be given with --set FIELD=VALUE" * lacks_number
        raise InputError(with_lines(str(error), fields) + hint) from None


def _is_folder(path: PathLike) -> bool:
    with suppress(OSError):  # reading it as a file will name the cause
        return Path(path).is_dir()
    return False


def _read_folder(folder: str) -> Document:
    files, expected = tables.files_in(folder, ".csv"), []
    for key, problem in PROBLEMS.items():
        if problem.layout is not None:
            layout = problem.layout.load()
            if layout.required.keys() <= files.keys():
                return {"name": Path(folder).resolve().name, "problem": key} | tables.parse(files, layout)
            expected.append(f"{' and '.join(f'{name}.csv' for name in layout.required)} for {key}")
        for pattern in filter(None, (part.load().main_file for part in problem.readers)):
            if len(found := list(Path(folder).glob(pattern))) == 1:
                return _read_file(found[0], str(found[0]))
            expected.append(f"one file named {pattern}")
    raise InputError(f"{folder}: cannot read it: a folder should hold {'; or '.join(expected)}")


def _read_file(path: PathLike, source: str) -> Document:
    return {"name": Path(path).stem} | _parse(read_text(path), source)


def _parse(text: str, source: str) -> Document:
    if documents.looks_like_json(text):
        return documents.parse(text, source)
    formats = ["JSON"]
    for key, problem in PROBLEMS.items():
        for part in problem.readers:
            reader = part.load()
            if reader.recognises(text):
                return {"problem": key} | reader.parse(text, source)
            formats.append(reader.name)
    hint = "; for CSV files, name their folder" * source.lower().endswith(".csv")
    raise InputError(f"{source}: not in a known format ({', '.join(formats)}){hint}")


def generate(problem: str, /, seed: int = 0, **sizes: Any) -> Instance:
    """A random instance. The same seed and sizes give the same instance."""
    generator = validate(
        problem_named(problem).generator.load(), {"seed": seed, **sizes}, f"generate {problem}"
    )
    return read(generator.document(), problem)


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON."""
    problem_of(instance)
    if Path(path).suffix.lower() not in (".json", ""):
        raise InputError(f"{path}: an instance is written as JSON, so the name should end in .json")
    write_text(path, documents.render(instance.to_dict()))


def problem_of(instance: Instance) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as fleetmip.read returns it, got {quote(instance)}")
    return problem_named(instance.problem)
