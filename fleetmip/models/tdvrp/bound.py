"""Bounds on time-dependent routing that need no search."""

import numpy as np

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.scales import fewest_vehicles, load_shares
from fleetmip.models.tdvrp.timing import shortest_from_depot

_MOST_FOR_PATHS = 1500  # sites


def quick_bound(instance: TdvrpInstance) -> float:
    """The better of two: each customer's quickest leg in, and its share of a vehicle's way there and back."""
    quickest = instance.times.min(axis=0)
    np.fill_diagonal(quickest, np.inf)
    home = np.sort(quickest[1:, 0])[: fewest_vehicles(instance)]
    by_legs = quickest[:, 1:].min(axis=0).sum() + home.sum()
    by_shares = 0.0
    if len(quickest) <= _MOST_FOR_PATHS:
        there_and_back = shortest_from_depot(quickest) + shortest_from_depot(quickest.T)
        by_shares = (there_and_back @ load_shares(instance)).max()
    return instance.vehicles * instance.start_time + float(max(by_legs, by_shares) + instance.services.sum())
