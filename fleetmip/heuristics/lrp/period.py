"""One period with some depots open, as arrays for the search. Customers are numbered from 1."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.lrp.generator import Generator
from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.verdict import TOLERANCE
from fleetmip.support.arrays import Floats, Ints

#: Half the checker's tolerance, so that neither a limit that is just met nor rounding matters.
ROOM = 1 + TOLERANCE / 2


class Buyers(NamedTuple):
    """The demand curves of `Market` in one period, for compiled code."""

    least: Floats
    best: Floats
    intercept: Floats
    softness: Floats
    demand: Floats
    best_margin: Floats
    elasticity: float
    unit_cost: float
    can_yield: bool  # whether any quantity can be less than its best


class Notes(NamedTuple):
    """What the last survey found, and room for working."""

    in_use: Ints  # by vehicle type
    least_load: Floats  # by depot, as are the next three
    best_load: Floats
    loss: Floats
    first_slot: Ints
    next_slot: Ints  # by slot: another of the same depot, or -1
    slot_load: Floats
    members: Ints
    sold: Floats


class Period(NamedTuple):
    """The search's kinds are the pairs of an open depot and a vehicle type."""

    distance: Floats  # row and column 0 stand for the nearest depot
    inward: Floats  # transposed
    out: Floats  # by depot and customer
    home: Floats
    depot_of: Ints
    vehicle_of: Ints
    capacity: Floats  # by the search's kind
    available: Ints  # by vehicle type
    depot_capacity: Floats
    route_cost: float
    buyers: Buyers
    notes: Notes


def periods_for(market: Market, depots: Sequence[int], buyers: Sequence[Buyers]) -> list[Period]:
    instance, fleet, opened = market.instance, market.fleet, list(depots)
    first, matrix, rows = len(instance.depots), instance.distance_matrix, len(instance.customers) + 1
    out, home = (
        np.ascontiguousarray(np.pad(m[opened, first:], ((0, 0), (1, 0)))) for m in (matrix, matrix.T)
    )
    distance = np.pad(matrix[first:, first:], (1, 0))
    distance[0], distance[:, 0] = out.min(axis=0), home.min(axis=0)
    depot_of, vehicle_of = np.divmod(np.arange(len(opened) * len(fleet.names)), len(fleet.names))

    def ints(count: int) -> Ints:
        return np.zeros(count, dtype=np.int64)

    by_depot = (np.zeros(len(opened)), np.zeros(len(opened)), np.zeros(len(opened)), ints(len(opened)))
    notes = Notes(ints(len(fleet.names)), *by_depot, ints(rows), np.zeros(rows), ints(rows), np.zeros(rows))
    limits = (fleet.capacity[vehicle_of], np.array(fleet.available), market.depot_capacity[opened])
    shared = (distance, np.ascontiguousarray(distance.T), out, home, depot_of, vehicle_of, *limits)
    return [
        Period(*shared, cost, own, notes)
        for cost, own in zip(instance.route_costs.tolist(), buyers, strict=True)
    ]


def buyers_by_period(market: Market) -> list[Buyers]:
    arrays = (market.least, market.best, market.intercept, market.softness, market.instance.demands)
    padded = np.pad([*arrays, market.margin(market.best)], ((0, 0), (0, 0), (1, 0)))
    constants = float(market.elasticity), float(market.instance.unit_cost)
    return [
        Buyers._make(
            [*padded[:, period], *constants, bool((market.best[period] > market.least[period]).any())]
        )
        for period in range(market.instance.periods)
    ]


@cache
def tiny_instance() -> LrpInstance:
    """A trifle on which to compile."""
    return LrpInstance.from_dict(Generator(customers=3).document())
