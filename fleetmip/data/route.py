"""A route by site numbers, as the searches and column generation pass it to each other."""

from typing import NamedTuple


class Route(NamedTuple):
    """Customers are numbered from 1, and the depot at both ends is left out."""

    vehicle_type: int
    customers: list[int]
    cost: float
