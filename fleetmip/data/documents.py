"""The JSON in which instances, plans and results are kept."""

import json
from collections.abc import Mapping
from typing import Any

from fleetmip.support.errors import InputError, quote

FORMAT = 1
MAX_NESTING = 32

_NESTED = {dict, list}
_ON_ONE_LINE = json.JSONEncoder(ensure_ascii=False, allow_nan=False)

Document = dict[str, Any]


def looks_like_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def parse(text: str, source: object) -> Document:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Document:
        fields: Document = {}
        for key, value in pairs:
            if key in fields:
                raise InputError(f"{source}: the field {quote(key)} appears twice in one object")
            fields[key] = value
        return fields

    too_deep = InputError(f"{source}: nested deeper than the limit of {MAX_NESTING} levels")
    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source}: a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError(f"{source}: expected a JSON object, got {quote(document)}")
    if nested_too_deep(document):
        raise too_deep
    return document


def value_from(text: str) -> Any:
    """What a user typed: read as JSON where it is JSON, and else as text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def nested_too_deep(document: Document) -> bool:
    level: list[Any] = [document]
    for _ in range(MAX_NESTING):
        contents = (item.values() if isinstance(item, dict) else item for item in level)
        level = [child for children in contents for child in children if type(child) in _NESTED]
    return bool(level)


def require_known_format(document: Mapping[str, Any], source: object) -> None:
    version = document.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise InputError(
            f"{source}: format: this release reads format {FORMAT}, got {quote(version)}; "
            "a file from a later release needs a later fleetmip"
        )


def render(document: Document) -> str:
    """Write JSON for people to read, with a line for each site, stop or matrix row."""
    return _render(document, "", top=True) + "\n"


def _render(value: Any, indent: str, top: bool = False) -> str:
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not top and _NESTED.isdisjoint(map(type, children)):
        return _ON_ONE_LINE.encode(value)
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f"{_render(key, inner)}: {_render(child, inner)}" for key, child in value.items()]
    else:
        lines = [_render(child, inner) for child in value]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
