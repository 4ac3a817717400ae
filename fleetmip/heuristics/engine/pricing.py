"""The questions that the engine asks of a problem.

A problem keeps its data in a NamedTuple of arrays and numbers, and registers its functions for that
type. Numba picks them by the type when it compiles, so they cost no more than direct calls.

A route is `stops[:size]`: customers, numbered from 1, without the depot. `kind` is the kind of vehicle.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from fleetmip.data.geometry import Floats
from fleetmip.heuristics.jit import KERNEL_OPTIONS

Ints = NDArray[np.int64]


def price(data: Any, kind: int, stops: Ints, size: int, cutoff: float) -> float:
    """The exact cost of a route that is not empty.

    Infinity if the route cannot be driven, and also allowed if its cost is `cutoff` or more.
    The engine has already checked the load against the capacity, and remembers the answers.
    """
    raise TypeError("only compiled code can call this")


def scan(data: Any, kind: int, stops: Ints, size: int, customer: int, extra: Floats) -> float:
    """Quick estimates for putting `customer` before each stop, or last.

    Returns an estimate for the route as it is, and sets `extra[:size + 1]` to the increase at each
    position. Their sum must not exceed the exact cost of the longer route.
    """
    raise TypeError("only compiled code can call this")


def note(data: Any, kind: int, stops: Ints, size: int) -> None:
    """Called before a route is scanned, if it has changed: a chance to keep what each scan would work out."""
    raise TypeError("only compiled code can call this")


def survey(data: Any, routes: Any) -> float:
    """The joint cost: what the routes cost together beyond their prices. Infinity if they clash."""
    raise TypeError("only compiled code can call this")


def toll(data: Any, routes: Any, kind: int, slot: int, customer: int) -> float:
    """What the customer adds to the joint cost in a slot, or with the slot -1 on a new route. Never negative.

    The routes are as they were at the last `survey`.
    """
    raise TypeError("only compiled code can call this")


def register(
    data_type: type,
    price_route: Callable[..., float],
    scan_route: Callable[..., float],
    survey_routes: Callable[..., float] = lambda data, routes: 0.0,
    toll_of: Callable[..., float] = lambda data, routes, kind, slot, customer: 0.0,
    note_route: Callable[..., None] = lambda data, kind, stops, size: None,
) -> None:
    """Tie plain Python functions with the signatures above to a type of data."""

    def choose_price(data: Any, kind: Any, stops: Any, size: Any, cutoff: Any) -> Any:
        return price_route if data.instance_class is data_type else None

    def choose_scan(data: Any, kind: Any, stops: Any, size: Any, customer: Any, extra: Any) -> Any:
        return scan_route if data.instance_class is data_type else None

    def choose_note(data: Any, kind: Any, stops: Any, size: Any) -> Any:
        return note_route if data.instance_class is data_type else None

    def choose_survey(data: Any, routes: Any) -> Any:
        return survey_routes if data.instance_class is data_type else None

    def choose_toll(data: Any, routes: Any, kind: Any, slot: Any, customer: Any) -> Any:
        return toll_of if data.instance_class is data_type else None

    choices = {
        price: choose_price,
        scan: choose_scan,
        note: choose_note,
        survey: choose_survey,
        toll: choose_toll,
    }
    for question, choose in choices.items():
        options = KERNEL_OPTIONS | {"forceinline": question is not price}
        overload(question, jit_options=options, strict=False)(choose)
