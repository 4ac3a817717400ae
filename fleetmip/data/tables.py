"""An instance as a folder of CSV files: a table for each of its lists, and perhaps one of settings."""

import csv
import difflib
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

from fleetmip.data.documents import Document, value_from
from fleetmip.data.lines import Line, Rows
from fleetmip.support.errors import InputError, listing, quote, warn
from fleetmip.support.files import PathLike, read_text
from fleetmip.support.schema import Record, field_names

_SETTINGS = "settings"
_DELIMITERS = ",;\t"


@dataclass(frozen=True)
class Layout:
    """The tables of a problem, each with the record of its rows. The required ones tell the problem."""

    required: Mapping[str, type[Record]]
    optional: Mapping[str, type[Record]]


def files_in(folder: PathLike, suffix: str) -> dict[str, Path]:
    """By their names in lower case, without the suffix."""
    try:
        paths = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() == suffix)
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {error.strerror}") from None
    files: dict[str, Path] = {}
    for path in paths:
        if (other := files.setdefault(path.stem.lower(), path)) != path:
            raise InputError(f"{folder}: has both {other.name} and {path.name}; keep one")
    return files


def parse(files: Mapping[str, Path], layout: Layout) -> Document:
    tables = {**layout.required, **layout.optional}
    absent = [name for name in (*tables, _SETTINGS) if name not in files]
    for name in sorted(files.keys() - tables.keys() - {_SETTINGS}):
        for meant in difflib.get_close_matches(name, absent, n=1, cutoff=0.7):
            warn(f"{files[name]}: is not read; should it be named {meant}.csv?")
    settings = _settings(files[_SETTINGS]) if _SETTINGS in files else {}
    return settings | {name: _table(files[name], row) for name, row in tables.items() if name in files}


def _table(path: Path, record: type[Record]) -> Rows:
    lines = _cells(path)
    line, header = next(lines, (Line(path, 1, ""), []))
    fields = dict(zip(field_names(record), record.model_fields.values(), strict=True))
    names = [_name(cell) for cell in header]
    for name, field in fields.items():
        if names.count(name) > 1:
            raise line.error(f"there are {names.count(name)} columns named {name!r}")
        if field.is_required() and name not in names:
            raise line.error(f"the column {name!r} is missing; found {listing(map(quote, header))}")
    if ignored := [quote(cell) for cell in header if cell and _name(cell) not in fields]:
        warn(f"{path}: ignoring {listing(ignored)}; the known columns are {', '.join(fields)}")

    lists = {name for name, field in fields.items() if _is_list(field.annotation)}
    rows = Rows(path)
    for line, cells in lines:
        if any(cells[len(names) :]):
            raise line.error(f"has {len(cells)} values, but the header has {len(names)} columns")
        row = {name: cell for name, cell in zip(names, cells, strict=False) if name in fields and cell}
        rows.add(line.position, {name: _list(cell) if name in lists else cell for name, cell in row.items()})
    return rows


def _settings(path: Path) -> Document:
    """A name and a value on each line, perhaps below a header."""
    settings: Document = {}
    for line, cells in _cells(path):
        if len(cells) < 2 or any(cells[2:]):
            raise line.error("expected a name and a value")
        if _name(cells[0]) in settings:
            raise line.error(f"{quote(cells[0])} is set twice")
        if cells[1] and (settings or _name(cells[1]) != "value"):
            settings[_name(cells[0])] = value_from(cells[1])
    return settings


def _cells(path: Path) -> Iterator[tuple[Line, list[str]]]:
    """The rows that are not blank."""
    text = read_text(path)
    delimiter = max(_DELIMITERS, key=text.lstrip("\n ").partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield Line(path, reader.line_num, ""), cells
    except csv.Error as error:
        raise Line(path, reader.line_num, "").error(f"not valid CSV: {error}") from None


def _name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))


def _list(cell: str) -> list[Any]:
    """Ids with `>` between them, or else spaces."""
    return [part.strip() for part in cell.split(">" if ">" in cell else None)]
