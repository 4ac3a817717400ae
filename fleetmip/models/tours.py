"""Following the arcs of a solution from the depot, and ruling out the loops that miss it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from fleetmip.models.formulation import Index, Model, NotAPlan
from fleetmip.support.errors import quote


def tours(arcs: Iterable[Index], depot: str) -> list[list[Index]]:
    """Put arcs (tail, head, ...) in order, as a list for each way out of the depot.

    Loops apart from the depot are left out, and the checker will miss any customers on them.
    """
    found = []
    onward: dict[str, Index] = {}
    for arc in arcs:
        if arc[0] == depot:
            found.append([arc])
        elif onward.setdefault(arc[0], arc) != arc:
            raise NotAPlan(f"two arcs leave {quote(arc[0])}")
    for tour in found:
        while tour[-1][1] != depot and tour[-1][1] in onward:
            tour.append(onward.pop(tour[-1][1]))
    return found


def add_order(m: Model, name: str, arcs: Sequence[Index], drives: Callable[..., Any], doc: str) -> None:
    """Number the customers along these arcs, if there are any. `drives(i, j)` is 1 if the arc is driven."""
    if not arcs:
        return
    count = len(m.customers)
    m.position = pyo.Var(
        m.customers, bounds=(0, count - 1), doc="Rises along each of these arcs that is driven."
    )
    m.instant_arcs = pyo.Set(initialize=arcs, dimen=2)

    def rule(m: Model, i: str, j: str) -> Any:
        return m.position[j] >= m.position[i] + 1 - count * (1 - drives(i, j))

    rule.__name__ = name
    m.Constraint(m.instant_arcs, doc=doc)(rule)


def order_values(ids: Sequence[str], routes: Iterable[Sequence[int]]) -> dict[Index, float]:
    """The values of `position`, from the customers' numbers on each route."""
    return {(ids[site],): float(at) for route in routes for at, site in enumerate(route)}
