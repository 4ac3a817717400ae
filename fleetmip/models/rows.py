"""Small aids for writing rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.verdict import TOLERANCE
from fleetmip.models.formulation import Index, Model


def grouped(indices: Iterable[Index], by: int | slice) -> defaultdict[Any, list[Index]]:
    """Group indices by one or more of their places, such as arcs by their tail."""
    groups = defaultdict(list)
    for index in indices:
        groups[index[by]].append(index)
    return groups


def possibly_empty(relation: Any) -> Any:
    """A row whose sums may have no terms, so that Python has already reduced it to true or false."""
    if isinstance(relation, bool):
        return pyo.Constraint.Skip if relation else pyo.Constraint.Infeasible
    return relation


def numbered_rows(m: Model, number: int, *sets: Any, doc: str, letter: str = "") -> Callable[[Any], None]:
    """Decorate a rule as `m.Constraint` does, for rows that several models share.

    The number goes into the name and the doc.
    """

    def add(rule: Any) -> None:
        rule.__name__ = f"eq{number:02}{letter}_{rule.__name__}"
        m.Constraint(*sets, doc=f"({number}{letter}) {doc}")(rule)

    return add


def margin(limit: float, used: float) -> float:
    """What is left of a limit, for use as a coefficient: never negative, and never mere rounding.

    A coefficient near a solver's tolerance can make its presolve lose the optimum.
    """
    return limit - used if limit - used > TOLERANCE * abs(limit) else 0.0
