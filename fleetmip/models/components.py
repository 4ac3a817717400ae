"""A model's components in the words of its user: their equation numbers, and patterns for their names."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData

from fleetmip.models.formulation import Model
from fleetmip.models.origin import Origin
from fleetmip.support.errors import InputError, quote, suggest, warn


def require_model(model: Any, argument: str = "model") -> None:
    if not isinstance(model, BlockData) or not model.parent_component().is_constructed():
        given = f"a {type(model).__name__}" if hasattr(model, "parent") else quote(model)
        given = (
            "an AbstractModel; call its create_instance" if isinstance(model, pyo.AbstractModel) else given
        )
        raise InputError(f"{argument}: expected a concrete Pyomo model, got {given}")


@contextmanager
def as_linear(model: Model) -> Iterator[None]:
    """A context in which a model of ours has tangents in place of a quadratic revenue."""
    require_model(model)
    if isinstance(origin := getattr(model, "_origin", None), Origin):
        with origin.formulation.linear(model):
            yield
    else:
        yield


def equation_of(component: Any) -> str:
    """The paper's number, such as "(4a)", or nothing for a component that has none."""
    if found := re.match(r"eq0*(\d+[a-z]?)_", component.local_name):
        return f"({found[1]})"
    found = re.match(r"\(\d+[a-z]?\)", component.doc or "")
    return found[0] if found else ""


def place_of(part: Any) -> dict[str, Any]:
    """The columns by which a table names a row or a variable. `model.find_component(name)[index]` is it."""
    component = part.parent_component()
    return {"component": component.name, "index": part.index(), "equation": equation_of(component)}


def label_of(component: str, index: Any) -> str:
    return (
        component
        if index is None
        else f"{component}[{', '.join(map(str, index if type(index) is tuple else [index]))}]"
    )


def deactivate(model: Model, patterns: Iterable[str]) -> None:
    """Switch off the rows whose name matches a glob, or whose equation has that number."""
    families = list(model.component_objects(pyo.Constraint))
    for pattern in patterns:
        number = f"({pattern.strip('()')})"
        matching = [
            rows for rows in families if fnmatchcase(rows.name, pattern) or equation_of(rows) == number
        ]
        for rows in matching:
            rows.deactivate()
        if not matching and pattern != "fix_*":
            names = [rows.name for rows in families]
            begun = [name for name in names if name.startswith(pattern)]
            hint = f"did you mean {begun[0]!r}?" if begun else suggest(pattern, names)
            message = f"without: no rows of this model match {quote(pattern)}; {hint}"
            if not pattern.startswith("fix_"):
                raise InputError(message)
            warn(message)  # an instance has such rows only if it needs them
