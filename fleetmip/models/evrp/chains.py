"""Chains of stations, from any first station to any last one."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.data.evrp.day import Day
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import ModelTooLargeError

_MOST_CHAINS = 200_000


class Chains(NamedTuple):
    """Chains of stations, with one entry for each. A single station is a chain of length 0."""

    stations: list[tuple[int, ...]]
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    length: Floats
    longest_hop: Floats
    stops: Floats
    time: Floats  # of the driving


class _Chain(NamedTuple):
    length: float
    longest_hop: float
    stations: tuple[int, ...]  # numbered from 0
    time: float = 0.0  # only where it does not follow from the length


def station_chains(
    day: Day, battery: float, heaviest: float, clock: Clock, dominated_too: bool = False
) -> Chains:
    """The chains that no other with the same ends dominates in length, longest hop, number of stops and time.

    With `dominated_too`, all that can be driven and pass no station twice.
    """
    offset, instance = day.instance.first_station, day.instance
    times = day.travel[offset:, offset:]
    hops = instance.distance_matrix[offset:, offset:].copy()
    hops[(hops * instance.empty_rate > battery) | np.isinf(times)] = np.inf
    rate = instance.empty_rate + instance.load_rate * heaviest
    # Hops that the heaviest load can drive are all equally good.
    strain = np.where(instance.distance_matrix[offset:, offset:] * rate > battery, hops, 0.0)
    if dominated_too:
        chains = _every_chain(hops, strain, instance.name or "instance")
    else:
        own = times if instance.durations is not None and instance.has_deadlines else np.zeros_like(times)
        chains = [
            chain for first in range(len(hops)) for chain in _chains_from(first, hops, strain, own, clock)
        ]
    stations = [tuple(offset + station for station in chain.stations) for chain in chains]
    return Chains(
        stations=stations,
        first=np.array([chain[0] for chain in stations], dtype=np.intp),
        last=np.array([chain[-1] for chain in stations], dtype=np.intp),
        length=np.array([chain.length for chain in chains]),
        longest_hop=np.array([chain.longest_hop for chain in chains]),
        stops=np.array([len(chain) for chain in stations], dtype=float),
        time=np.array([sum(day.travel[hop] for hop in pairwise(chain)) for chain in stations], dtype=float),
    )


def _every_chain(hops: Floats, strain: Floats, name: str) -> list[_Chain]:
    chains = [_Chain(0.0, 0.0, (first,)) for first in range(len(hops))]
    for length, longest_hop, stations, _ in chains:  # it grows meanwhile
        last = stations[-1]
        chains += [
            _Chain(length + hops[last, onward], max(longest_hop, strain[last, onward]), (*stations, onward))
            for onward in np.flatnonzero(np.isfinite(hops[last])).tolist()
            if onward not in stations
        ]
        if len(chains) > _MOST_CHAINS:
            raise ModelTooLargeError(
                f"{name}: without reductions, its {len(hops)} stations form more than the limit of "
                f"{_MOST_CHAINS:,} chains; take stations out of the instance"
            )
    return chains


def _chains_from(first: int, hops: Floats, strain: Floats, times: Floats, clock: Clock) -> list[_Chain]:
    """Grow the chains from a station by one stop in each round, so that an earlier chain never has more stops
    than a later one.
    """
    kept = frontier = [_Chain(0.0, 0.0, (first,))]
    # The length, longest hop and time of what is kept, by last station, with infinity in the unused places.
    marks = np.full((3, len(hops), 1), np.inf)
    marks[:, first, 0] = 0.0
    filled = [int(station == first) for station in range(len(hops))]
    while frontier:
        candidates = []
        for chain in frontier:
            clock.check()
            length = chain.length + hops[chain.stations[-1]]
            hop = np.maximum(chain.longest_hop, strain[chain.stations[-1]])
            time = chain.time + times[chain.stations[-1]]
            beaten = np.any(np.all(marks <= np.array([length, hop, time])[:, :, None], axis=0), axis=1)
            for last in np.flatnonzero(~beaten & np.isfinite(length)).tolist():
                candidates.append(
                    _Chain(float(length[last]), float(hop[last]), (*chain.stations, last), float(time[last]))
                )
        frontier, least_hop = [], [math.inf] * len(hops)
        for chain in sorted(candidates):
            last = chain.stations[-1]
            own = chain.length, chain.longest_hop, chain.time
            if chain.longest_hop < least_hop[last] or (
                chain.time and not (own >= marks[:, last].T).all(axis=1).any()
            ):
                least_hop[last] = min(least_hop[last], chain.longest_hop)
                if filled[last] == marks.shape[2]:
                    marks = np.concatenate([marks, np.full_like(marks, np.inf)], axis=2)
                marks[:, last, filled[last]] = own
                filled[last] += 1
                frontier.append(chain)
        kept = kept + frontier
    return kept
