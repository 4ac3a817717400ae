"""What both formulations of electric routing share: the guard against subtours, and the loads."""

from collections.abc import Sequence
from itertools import accumulate

from fleetmip.data.evrp.instance import EvrpInstance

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
