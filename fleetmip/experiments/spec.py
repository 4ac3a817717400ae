"""The file that describes an experiment."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from fleetmip.data.documents import require_known_format
from fleetmip.data.tables.reading import TableHints
from fleetmip.solving.options import Options, read_toml
from fleetmip.support.errors import InputError, quote, suggest
from fleetmip.support.files import PathLike
from fleetmip.support.schema import Count, Number, Positive, Record, field_names, validate

_BUNDLED = {"study": "studies", "benchmark": "benchmarks"}
_MAY_BE_ONE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])

#: A list gives the values of an axis of the grid; anything else is its only value.
Axis = Annotated[list[Any], _MAY_BE_ONE, Field(min_length=1)]
Factors = Annotated[list[Positive], _MAY_BE_ONE, Field(min_length=1)]


class Source(TableHints):
    """Instances from files, from a generator, or from the rows of a table."""

    file: str | None = None
    generate: str | None = None
    sizes: dict[str, Axis] = Field(default_factory=dict)
    problem: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    #: A CSV file. `file`, the values of `set` and `best_known` may name its columns in braces.
    table: str | None = None
    where: dict[str, str] = Field(default_factory=dict)
    best_known: Number | str | None = None


def _source(value: Any) -> Any:
    """A generator's sizes and seeds stand beside its name."""
    if isinstance(value, str):
        return {"file": value}
    if isinstance(value, Mapping) and "generate" in value:
        own = {name: value[name] for name in value if name in field_names(Source) and name != "sizes"}
        return own | {"sizes": {name: value[name] for name in value if name not in own}}
    return value


class Block(Record):
    """One grid of instances and options."""

    name: Annotated[str, Field(pattern=r"^\w[\w-]{0,59}$")] = "main"
    instances: Annotated[list[Annotated[Source, BeforeValidator(_source)]], _MAY_BE_ONE, Field(min_length=1)]
    set: dict[str, Axis] = Field(default_factory=dict)
    scale: dict[str, Factors] = Field(default_factory=dict)
    one_at_a_time: StrictBool = False
    #: Any option of `solve`, with the entries of its two tables written as `heuristic_options.cooling`.
    options: dict[str, Axis] = Field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    taguchi: dict[str, Axis] = Field(default_factory=dict)
    compare: list[tuple[str, str]] = Field(default_factory=list)
    convergence: StrictBool = False
    measures: list[str] = Field(default_factory=lambda: ["objective"])


class ExperimentSpec(Record):
    format: Literal[1] = 1
    title: str = ""
    workers: Annotated[Count, Field(le=1024)] = 1
    blocks: list[Block]
    #: Where it was read, and the folder that its paths start from.
    label: str
    folder: str


def bundled(kind: str) -> list[str]:
    return sorted(path.stem for path in (Path(__file__).parent / _BUNDLED[kind]).glob("*.toml"))


def read_spec(source: PathLike | Mapping[str, Any], quick: bool = False) -> ExperimentSpec:
    """Read an experiment from a file, `study:NAME`, `benchmark:NAME` or a dict.

    Each block inherits what stands above them.
    """
    if isinstance(source, Mapping):
        label, folder, table = "plan", Path(), dict(source)
    elif isinstance(source, str | os.PathLike):
        path = _locate(label := os.fspath(source))
        folder, table = path.parent, read_toml(path)
    else:
        raise InputError(f"expected the path of an experiment's plan, or a dict, got {quote(source)}")
    require_known_format(table, label)
    whole = {name: table.pop(name) for name in ("format", "title", "workers") if name in table}
    listed = table.pop("block", [{}])
    if not (isinstance(listed, list) and listed and all(isinstance(own, Mapping) for own in listed)):
        raise InputError(f"{label}: block: should be one or more tables, each headed [[block]]")
    if quick and not any("quick" in own for own in (table, *listed)):
        raise InputError(f"{label}: has no table 'quick', and so no quick size")
    blocks: dict[str, Block] = {}
    for number, own in enumerate(listed, 1):
        place = label if own == {} else f"{label}: block {quote(own.get('name', number))}"
        fields = {"name": f"block-{number}" if own else "main"} | table | own
        smaller = fields.pop("quick", {})
        if not isinstance(smaller, Mapping):
            raise InputError(f"{place}: quick: should be a table")
        block = validate(Block, _options_apart(fields | (dict(smaller) if quick else {}), place), place)
        if blocks.setdefault(block.name.casefold(), block) is not block:
            raise InputError(f"{place}: two blocks have this name")
    return validate(
        ExperimentSpec,
        whole | {"blocks": list(blocks.values()), "label": label, "folder": str(folder)},
        label,
    )


def _locate(label: str) -> Path:
    kind, colon, name = label.partition(":")
    if not colon or kind not in _BUNDLED:
        return Path(label)
    if name not in bundled(kind):
        raise InputError(f"there is no bundled {kind} {quote(name)}; {suggest(name, bundled(kind))}")
    return Path(__file__).parent / _BUNDLED[kind] / f"{name}.toml"


def _options_apart(fields: Mapping[str, Any], place: str) -> dict[str, Any]:
    own = [name for name in field_names(Block) if name != "options"]
    known = [name for name in field_names(Options) if name != "start"]
    options: dict[str, Any] = {}
    for name, value in fields.items():
        if name not in own and name not in known:
            raise InputError(f"{place}: unknown field {quote(name)}; {suggest(name, own + known)}")
        if name.endswith("_options") and isinstance(value, Mapping):
            options |= {f"{name}.{key}": entry for key, entry in value.items()}
        elif name in known:
            options[name] = value
    return {name: value for name, value in fields.items() if name in own} | {"options": options}
