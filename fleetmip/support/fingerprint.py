"""A digest of everything that Numba freezes into a compiled function, as the key of its disk cache."""

import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

#: By the type of their first argument, the functions that compiled code reaches without naming them.
CALLBACKS: dict[type, list[Callable[..., Any]]] = {}

_CONSTANTS = (bool, int, float, str, bytes, type(None), np.generic)


def fingerprint(function: Callable[..., Any], *settings: object) -> str:
    """Digest a function's code, its constants, the layout of its tuples, and the same for its callees."""
    return hashlib.sha256("\n".join([*map(repr, settings), *_parts(function, set())]).encode()).hexdigest()[
        :12
    ]


def _parts(value: Any, seen: set[int]) -> Iterator[str]:
    value = getattr(value, "py_func", value)  # the function behind one that Numba has wrapped
    if isinstance(value, _CONSTANTS):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, tuple | frozenset):
        for member in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _parts(member, seen)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()}{value.co_names}"
        yield from _parts(value.co_consts, seen)
    elif id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, FunctionType):
            yield from _parts(tuple(_used_by(value)), seen)
        elif isinstance(value, type) and hasattr(value, "_fields"):
            yield f"{value.__module__}.{value.__name__}{value._fields}"
            yield from _parts((*value.__annotations__.values(), *CALLBACKS.get(value, ())), seen)


def _used_by(function: FunctionType) -> Iterator[Any]:
    """Yield a function's code, the types of its arguments, and the globals that it names, also within our
    modules.
    """
    yield from (function.__code__, function.__defaults__, *function.__annotations__.values())
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    names, package = list(_names_in(function.__code__)), function.__module__.partition(".")[0]
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] in (package, "fleetmip"):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
