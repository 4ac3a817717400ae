"""Bounds on time-dependent routing that need no search."""

import numpy as np

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.scales import fewest_vehicles
from fleetmip.models.formulation import Settings
from fleetmip.models.tdvrp.flows import Flows


def quick_bound(instance: TdvrpInstance) -> float:
    """Each customer is reached by its quickest leg, and the fewest vehicles come home by theirs."""
    quickest = instance.times.min(axis=0)
    np.fill_diagonal(quickest, np.inf)
    home = np.sort(quickest[1:, 0])[: fewest_vehicles(instance)]
    legs = quickest[:, 1:].min(axis=0).sum() + home.sum() + instance.services.sum()
    return instance.vehicles * instance.start_time + float(legs)


def relaxation(instance: TdvrpInstance) -> Flows:
    return Flows(instance, Settings())
