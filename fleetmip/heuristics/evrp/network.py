"""An instance of electric routing as arrays for compiled code."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.evrp.generator import Generator
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_by_stations
from fleetmip.data.geometry import Floats
from fleetmip.data.verdict import TOLERANCE
from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.engine.state import longest_route

# Half the checker's tolerance: what fits exactly is allowed, and rounding cannot make the checker refuse it.
_SLACK = 1 + TOLERANCE / 2


class Network(NamedTuple):
    distance: Floats
    shortest: Floats  # by way of stations, where that is shorter
    demand: Floats
    first_station: int
    capacity: float
    battery: float
    empty_rate: float
    load_rate: float
    energy_price: float
    vehicle_cost: float
    charge_cost: float
    # Room for choosing the charging stops of one route; `charging` explains each.
    legs: Floats
    labels: Floats
    last_charge: Ints
    arrival: Floats
    before: Ints


def network_of(instance: EvrpInstance) -> Network:
    first, stations = instance.first_station, len(instance.stations)
    capacity = instance.capacity * _SLACK
    legs = longest_route(instance.demands[:first], capacity) + 1
    return Network(
        distance=instance.distance_matrix,
        shortest=shortest_by_stations(instance),
        demand=instance.demands,
        first_station=first,
        capacity=capacity,
        battery=instance.battery * _SLACK,
        empty_rate=instance.empty_rate,
        load_rate=instance.load_rate,
        energy_price=instance.energy_price,
        vehicle_cost=instance.vehicle_cost,
        charge_cost=instance.charge_cost,
        legs=np.zeros((legs + 1, 2)),
        labels=np.zeros((legs * stations + 1, 2)),
        last_charge=np.zeros(legs * stations + 1, dtype=np.int64),
        arrival=np.zeros(stations),
        before=np.zeros(legs * stations, dtype=np.int64),
    )


@cache
def specimen() -> EvrpInstance:
    """A tiny instance, on which the heuristics are run once to compile them."""
    return EvrpInstance.from_dict(Generator(customers=2).document())
