"""A bound on station siting that needs no solver."""

import numpy as np

from fleetmip.data.bifuel.instance import BifuelInstance


def least_building_cost(instance: BifuelInstance) -> float:
    return float(np.sort(instance.building_costs[instance.is_site])[: instance.stations].sum())


def quick_bound(instance: BifuelInstance) -> float:
    """The cheapest sites, and petrol only where an arc is longer than the range."""
    trips = instance.round_trips
    beyond = np.maximum(instance.roads.length - instance.range, 0)
    fossil = float(trips.flow @ np.add.reduceat(beyond[trips.links], trips.starts[:-1]))
    return instance.all_clean_emissions + instance.saving_rate * fossil + least_building_cost(instance)
