"""What both formulations of electric routing share: the guard against subtours, loads and reductions."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.models.reductions import Reduction, mentions

# A demand below this share of the capacity can hide in a solver's tolerance, like no demand at all.
_NEGLIGIBLE = 1e-4


def light_customers(instance: EvrpInstance) -> list[str]:
    """The customers whom the flow of load cannot keep from forming a subtour."""
    return [
        customer.id for customer in instance.customers if customer.demand <= _NEGLIGIBLE * instance.capacity
    ]


def loads_along(instance: EvrpInstance, route: Sequence[int]) -> list[float]:
    """The load on each leg of a route of sites, the legs from and to the depot included."""
    return list(accumulate((float(instance.demands[site]) for site in reversed(route)), initial=0.0))[::-1]


def time_reductions(
    instance: EvrpInstance, charges: Sequence[str], times: Sequence[str]
) -> Iterator[Reduction]:
    """A plan is its stops, and the checker sets its times and amounts. A model also allows others."""
    if instance.charges_partly:
        yield Reduction(
            "partial_amounts", mentions(*charges, *times), "leaves the amounts of a partial charge open"
        )
    if instance.has_deadlines and Day(instance, 0.0).skipped.any():
        yield Reduction("lull", mentions(*times), "skips the long wait for the first window")
