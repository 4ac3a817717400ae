"""Bounds on the profit of location-routing that need no search."""

import numpy as np

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.pricing import rationed
from fleetmip.data.verdict import SLACK
from fleetmip.models.formulation import Settings
from fleetmip.models.lengths import spanning_length
from fleetmip.models.lrp.flows import Flows
from fleetmip.support.arrays import Floats

_LEVELS = 60  # of total capacity, at which each period's margin is worked out


def quick_bound(instance: LrpInstance) -> float:
    """The best over the numbers of depots and routes, which are given the most room at the least cost.

    Goods may go from any depot on any vehicle, and routes are as short as a tree with their ways home.
    """
    market, first = Market(instance), len(instance.depots)
    distance, fleet = instance.distance_matrix, market.fleet
    out, home = distance[:first, first:].min(axis=0), distance[first:, :first].min(axis=1)
    loads = np.minimum(np.sort(np.repeat(fleet.capacity, fleet.available))[::-1], market.largest_load)[
        : len(out)
    ]
    routes = np.arange(1, len(loads) + 1)
    travel = spanning_length(distance[first:, first:], out, home, 0) + np.cumsum(np.sort(home))[: len(loads)]
    # Rows are by the number of depots, and columns by the number of routes.
    room = np.minimum.outer(np.cumsum(np.sort(market.depot_capacity)[::-1]), np.cumsum(loads)) * SLACK
    profit = -np.cumsum(np.sort(market.opening_cost))
    for period, route_cost in enumerate(instance.route_costs):
        profit += (_margin_within(market, period, room) - travel - route_cost * routes).max(axis=1)
    return float(profit.max())


def _margin_within(market: Market, period: int, room: Floats) -> Floats:
    """An upper bound on the margin for each amount of room.

    Where there are many, each is rounded up to one of a few.
    """
    least, best = market.least[period], market.best[period]
    amounts = np.clip(room, least.sum(), best.sum())
    levels = np.unique(amounts)
    levels = levels[::-1][:: 1 + len(levels) // _LEVELS][::-1]
    margins = np.array(
        [
            market.margin(
                rationed(market.intercept[period], market.softness[period], least, best, level), period
            ).sum()
            for level in levels
        ]
    )
    return np.where(room >= least.sum(), margins[np.searchsorted(levels, amounts)], -np.inf)


def relaxation(instance: LrpInstance) -> Flows:
    return Flows(instance, Settings())
