"""Reductions: what a formulation leaves out, or leaves loose, because no best plan of the problem needs it.

A user's row can make such a plan the best one, or be kept by a value that is not the plan's true one. An
objective of the user's is tested as the row that would cap it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

#: The left side of a user's row `... <= constant`: by the name of a component, the coefficient at each index.
Terms = Mapping[str, Mapping[tuple[Any, ...], float]]


@dataclass(frozen=True)
class Reduction:
    name: str
    is_touched_by: Callable[[Terms], bool]
    #: None if `solve` can undo it, in a model that has all of the user's variables. Otherwise this says how
    #: the model falls short, as in "that model leaves out ...".
    restriction: str | None = None


def pushes_up(*names: str) -> Callable[[Terms], bool]:
    """A test for rows that a greater value of one of these components helps to keep."""
    return lambda terms: any(c < 0 for name in names for c in terms.get(name, {}).values())


def pushes_down(*names: str) -> Callable[[Terms], bool]:
    """A test for rows that a smaller value of one of these components helps to keep."""
    return lambda terms: any(c > 0 for name in names for c in terms.get(name, {}).values())


def mentions(*names: str) -> Callable[[Terms], bool]:
    return lambda terms: any(terms.get(name) for name in names)
