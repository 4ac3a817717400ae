"""The best quantities for given routes, exactly."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Schedule, Tour
from fleetmip.support.arrays import Floats


def rationed(intercept: Floats, softness: Floats, least: Floats, most: Floats, room: float) -> Floats:
    """Lower quantities until they fit:

    `intercept - level * softness` within limits, at the least such level. If no level fits, they are `least`.

    The total is linear in the level between the bends, where a quantity meets one of its limits.
    """

    def at(level: float) -> Floats:
        return np.clip(intercept - level * softness, least, most)

    if most.sum() <= room or least.sum() >= room:
        return most if most.sum() <= room else least
    soft = softness > 0
    bends = np.unique(np.maximum(0, [(intercept - limit)[soft] / softness[soft] for limit in (most, least)]))
    last = int(
        np.clip(bisect_left(bends.tolist(), -room, key=lambda level: -at(level).sum()), 1, len(bends) - 1)
    )
    over, under = at(bends[last - 1]), at(bends[last])
    return under + (over - under) * np.clip((room - under.sum()) / (over.sum() - under.sum() or 1.0), 0, 1)


def limits(market: Market, tours: Sequence[Tour]) -> Iterator[tuple[list[int], float]]:
    """List the customers who share a capacity, and that capacity: first the vehicles, and then the depots."""
    served: dict[int, list[int]] = {}
    for depot, vehicle_type, customers in tours:
        served.setdefault(depot, []).extend(customers)
        yield list(customers), float(market.fleet.capacity[vehicle_type])
    for depot, everyone in served.items():
        yield everyone, float(market.depot_capacity[depot])


def best_quantities(market: Market, schedule: Schedule) -> Floats:
    """Each customer is served as if the unit cost were higher by its vehicle's surcharge or its depot's."""
    sold = market.best.copy()
    for period, tours in enumerate(schedule):
        for customers, room in limits(market, tours):
            at = period, customers
            sold[at] = rationed(market.intercept[at], market.softness[at], market.least[at], sold[at], room)
    return sold
