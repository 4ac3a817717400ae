"""The callbacks by which a problem tells the ruin-and-recreate search what its routes cost.

A problem keeps its data in a NamedTuple of arrays and numbers, and registers its functions for that type.
A route is `stops[:size]`: customers, numbered from 1, without the depot.
"""

from collections.abc import Callable
from typing import Any

from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import callback, overloadable


@overloadable
def route_cost(data: Any, vehicle_type: int, stops: Ints, size: int, cutoff: float) -> float:
    """The exact cost of a route that is not empty.

    Infinity if the route cannot be driven, and also allowed if its cost is `cutoff` or more.
    The search has already checked the load against the capacity, and remembers the answers.
    """
    raise TypeError("only compiled code can call this")


@overloadable
def insertion_costs(
    data: Any, vehicle_type: int, stops: Ints, size: int, customer: int, extra: Floats
) -> float:
    """Estimate quickly the cost of putting `customer` before each stop, or last.

    Returns an estimate for the route as it is, and sets `extra[:size + 1]` to the increase at each
    position. Their sum must not exceed the exact cost of the longer route.
    """
    raise TypeError("only compiled code can call this")


@overloadable
def prepare_route(data: Any, vehicle_type: int, stops: Ints, size: int) -> None:
    """Keep what `insertion_costs` would work out again. It is called first whenever a route has changed."""
    raise TypeError("only compiled code can call this")


@overloadable
def shared_cost(data: Any, routes: Any) -> float:
    """The shared cost: what the routes cost together beyond their own costs. Infinity if they clash."""
    raise TypeError("only compiled code can call this")


@overloadable
def shared_cost_delta(data: Any, routes: Any, vehicle_type: int, slot: int, customer: int) -> float:
    """What the customer adds to the shared cost in a slot, or in slot -1 on a new route. Never negative.

    The routes are as they were at the last `shared_cost`.
    """
    raise TypeError("only compiled code can call this")


def register(
    data_type: type,
    cost: Callable[..., float],
    insertion: Callable[..., float],
    shared: Callable[..., float] = lambda data, routes: 0.0,
    shared_delta: Callable[..., float] = lambda data, routes, vehicle_type, slot, customer: 0.0,
    prepare: Callable[..., None] = lambda data, vehicle_type, stops, size: None,
) -> None:
    """Tie plain Python functions with the signatures above to a type of data."""
    callback(route_cost, data_type, cost, inline=False)
    callback(insertion_costs, data_type, insertion)
    callback(prepare_route, data_type, prepare)
    callback(shared_cost, data_type, shared)
    callback(shared_cost_delta, data_type, shared_delta)
