"""An instance of electric routing as arrays for compiled code."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.evrp.generator import Generator
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_by_stations
from fleetmip.data.verdict import TOLERANCE
from fleetmip.heuristics.ruin_recreate.state import longest_route
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import kernel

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
def tiny_instance() -> EvrpInstance:
    """A tiny instance, on which the heuristics are run once to compile them."""
    return EvrpInstance.from_dict(Generator(customers=2).document())


@kernel
def drive(net: Network, sites: Ints, first: int, end: int) -> tuple[float, float, float]:
    """Return the cost of the route `sites[first:end]`, the energy that it lacks, and its load."""
    load, energy, stretch, shortfall, charges, ahead = 0.0, 0.0, 0.0, 0.0, 0, 0
    for position in range(end - 1, first - 2, -1):  # backwards, so that the load is known
        site = sites[position] if position >= first else 0
        stretch += net.distance[site, ahead] * (net.empty_rate + net.load_rate * load)
        if site == 0 or site >= net.first_station:
            energy += stretch
            shortfall += max(0.0, stretch - net.battery)
            stretch = 0.0
            charges += site != 0
        load, ahead = load + net.demand[site], site
    return net.vehicle_cost + net.energy_price * energy + net.charge_cost * charges, shortfall, load
