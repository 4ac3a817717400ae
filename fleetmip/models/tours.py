"""Following the arcs of a solution from the depot."""

from collections.abc import Iterable

from fleetmip.models.formulation import Index, NotAPlan
from fleetmip.support.errors import quote


def tours(arcs: Iterable[Index], depot: str) -> list[list[Index]]:
    """Arcs (tail, head, ...) put in order, a list for each way out of the depot.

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
