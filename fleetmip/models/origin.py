"""What a model was when it was built, to tell later what its user has changed."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fleetmip.models.formulation import Formulation, Model
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError


@dataclass(frozen=True)
class Snapshot:
    """A model's components as built.

    Pyomo never changes an expression in place, so a row is as it was if it holds the same object.
    """

    objective: Any
    sense: Any
    rows: list[Any]
    #: Each named expression, and what it stood for.
    expressions: list[tuple[Any, Any]]
    variables: list[Any]
    #: For each variable its bounds, and 1 if it is integer.
    domains: Floats

    @classmethod
    def of(cls, model: Model) -> "Snapshot":
        def parts(kind: Any) -> list[Any]:
            return [part for whole in model.component_objects(kind, active=True) for part in whole.values()]

        [objective], variables = parts(pyo.Objective), parts(pyo.Var)
        rows = [row.expr for row in parts(pyo.Constraint)]
        expressions = [(named, named.expr) for named in parts(pyo.Expression)]
        return cls(objective.expr, objective.sense, rows, expressions, variables, domains_of(variables))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Snapshot":
        names = ("objective", "rows", "expressions", "variables")
        return replace(self, **{name: deepcopy(getattr(self, name), memo) for name in names})


@dataclass(frozen=True)
class Origin:
    formulation: Formulation
    #: The names of its variables, and of its families of rows.
    variables: frozenset[str]
    rows: frozenset[str]
    #: Only a model that is handed to a user has one.
    snapshot: Snapshot | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "Origin":
        # A clone of the model has its own components, but can share the immutable formulation.
        return replace(self, snapshot=deepcopy(self.snapshot, memo))


def origin_of(model: Model) -> Origin:
    origin = getattr(model, "_origin", None)
    if not isinstance(origin, Origin):
        raise InputError("model: expected a model that fleetmip.build returned")
    return origin


def name_in_origin(component: Any) -> str:
    """A component's name within the built model that holds it, or else its full name."""
    block = parent = component.parent_block()
    while block is not None and "_origin" not in vars(block):
        block = block.parent_block()
    return component.local_name if block is parent else component.getname(True, relative_to=block)


def take_snapshot(model: Model) -> None:
    origin = origin_of(model)
    with origin.formulation.linear(model):
        model._origin = replace(origin, snapshot=Snapshot.of(model))


def domains_of(variables: list[Any]) -> Floats:
    """A row for each variable: its lower bound, its upper bound, and 1 if it is integer."""
    domains = np.array([_domain(variable) for variable in variables], dtype=float).reshape(-1, 3)
    domains[:, :2] = np.where(np.isnan(domains[:, :2]), [-np.inf, np.inf], domains[:, :2])
    return domains


def _domain(variable: Any) -> tuple[float | None, float | None, bool]:
    is_integer = variable.is_integer()
    if variable.fixed:
        return (
            variable.value,
            variable.value,
            is_integer and abs(variable.value - round(variable.value)) < 1e-6,
        )
    return *variable.bounds, is_integer
