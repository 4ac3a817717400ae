"""Causes of infeasibility that need no solver."""

import numpy as np

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.reach import cut_off
from fleetmip.data.verdict import SLACK
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: LrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    market = Market(instance)
    fleet, even = market.fleet, "" if instance.demand_model == "fixed" else " even at the highest price"
    owner = "vehicle" if market.largest_load == fleet.capacity.max() else "depot"
    heavy = [
        f"in period {period + 1} customer {quote(instance.customers[number].id)} buys "
        f"{market.least[period, number]:.12g}{even}, "
        f"above the largest {owner}'s capacity {market.largest_load:.12g}"
        for period, number in np.argwhere(market.least > market.largest_load * SLACK).tolist()
    ]
    rooms = {"fleet's": fleet.capacity @ fleet.available, "depots'": market.depot_capacity.sum()}
    first = len(instance.depots)
    return (
        cut_off(instance, range(first), range(first, len(instance.ids)))
        or heavy
        or [
            f"in period {period} the demand is {total:.12g}{even}, above the {owners} capacity {room:.12g}"
            for period, total in enumerate(market.least.sum(axis=1), 1)
            for owners, room in rooms.items()
            if total > room * SLACK
        ]
    )
