"""Measures of the floor that a customer's items take. Under none can one vehicle's add up to more than 1.

Each is the area after both sides have passed through a dual feasible function of Fekete and Schepers. The
first is the plain area.
"""

import math

import numpy as np

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats

#: What the measures of one vehicle's items may add up to, allowing for the checker's tolerance.
FULL = 1 + 1e-6

_NEAR = 1e-7


def floor_shares(instance: TdvrpInstance) -> Floats:
    """A row for each site and a column for each measure."""
    widths, lengths = (_rescaled(side) for side in (instance.item_sizes / instance.floor).T)
    areas = (widths[:, :, None] * lengths[:, None, :]).reshape(len(widths), widths.shape[1] ** 2)
    shares = np.zeros((len(instance.sites), areas.shape[1]))
    np.add.at(shares, np.repeat(np.arange(len(shares)), np.diff(instance.first_item)), areas)
    return shares


def fewest_vehicles(instance: TdvrpInstance) -> int:
    by_floor = floor_shares(instance).sum(axis=0).max() / FULL
    by_weight = instance.demands.sum() / (instance.capacity * SLACK)
    return max(1, math.ceil(max(by_floor, by_weight)), instance.vehicles * instance.use_all_vehicles)


def _rescaled(side: Floats) -> Floats:
    columns = [side]
    for k in range(1, 5):
        steps = (k + 1) * side
        columns.append(np.where(abs(steps - np.round(steps)) < _NEAR, side, np.floor(steps) / k))
    for small in np.arange(2, 10) / 20:
        columns.append(np.where(side > 1 - small + _NEAR, 1.0, side * (side >= small - _NEAR)))
    return np.column_stack(columns)


def load_shares(instance: TdvrpInstance) -> Floats:
    """Each site's share of a vehicle's capacity, and then of the floor under each measure."""
    return np.column_stack([instance.demands / (instance.capacity * SLACK), floor_shares(instance) / FULL])
