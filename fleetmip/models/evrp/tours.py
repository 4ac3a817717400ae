"""What both formulations of electric routing share: the guard against subtours, and following arcs."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.models.formulation import Index, NotAPlan
from fleetmip.support.errors import quote

# A demand below this share of the capacity can hide in a solver's tolerance, like no demand at all.
_NEGLIGIBLE = 1e-4


def light_customers(instance: EvrpInstance) -> list[str]:
    """Those whom the flow of load cannot keep from forming a loop of their own."""
    return [
        customer.id for customer in instance.customers if customer.demand <= _NEGLIGIBLE * instance.capacity
    ]


def loads_along(instance: EvrpInstance, route: Sequence[int]) -> list[float]:
    """The load on each leg of a route of sites, the legs from and to the depot included."""
    return list(accumulate((float(instance.demands[site]) for site in reversed(route)), initial=0.0))[::-1]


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
