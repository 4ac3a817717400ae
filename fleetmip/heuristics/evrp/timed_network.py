"""An instance of electric routing with deadlines or missing roads, as arrays for compiled code."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_by_stations
from fleetmip.data.verdict import TOLERANCE
from fleetmip.heuristics.evrp.network import Network, network_of, tiny_instance
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.charging_rules import Charger

_MOST_LABELS = 50_000  # for one route


class TimedNetwork(NamedTuple):
    base: Network
    charger: Charger
    travel: Floats
    quickest: Floats  # by way of stations, where that is quicker
    to_stations: Floats  # by site and station: the distance there
    from_stations: Floats  # and the distance from there
    service: Floats
    opens: Floats
    deadline: Floats
    is_metric: bool
    #: Longer routes than this make at most one charging stop between two customers, in the search.
    longest_with_chains: int
    # Room for the work on one route; `timed_charging` and `timed_insertion` explain each.
    legs: Floats
    labels: Floats
    links: Ints
    notes: Floats


def needs_timed_network(instance: EvrpInstance) -> bool:
    return instance.has_deadlines or instance.missing_roads is not None


def timed_network_of(instance: EvrpInstance, longest_with_chains: int = 0) -> TimedNetwork:
    base, day, first = network_of(instance), Day(instance, TOLERANCE / 2), instance.first_station
    return TimedNetwork(
        base=base,
        charger=Charger(base.battery, float(day.charge_time), instance.charges_partly),
        travel=day.travel,
        quickest=shortest_by_stations(instance, day.travel),
        to_stations=np.ascontiguousarray(base.distance[:, first:]),
        from_stations=np.ascontiguousarray(base.distance[first:].T),
        service=day.services,
        opens=day.opens,
        deadline=day.deadline,
        is_metric=instance.is_metric,
        longest_with_chains=longest_with_chains,
        legs=np.zeros((len(base.legs), 7)),
        labels=np.zeros((_MOST_LABELS, 4)),
        links=np.zeros((_MOST_LABELS, 3), dtype=np.int64),
        notes=np.zeros((first, 11)),
    )


@cache
def tiny_timed_instance() -> EvrpInstance:
    return tiny_instance().replace(depot=tiny_instance().to_dict()["depot"] | {"latest": 1e6})
