"""From an instance's lists to its round trips: stated trips, or else gravity flows."""

from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from fleetmip.data.bifuel.records import Node, Trip
from fleetmip.data.bifuel.roads import Roads
from fleetmip.data.bifuel.round_trips import RoundTrips, route
from fleetmip.support.errors import quote

MAX_TRIPS = 1_000_000

_GRAVITY_POWER = 1.5
_MAX_FLOW = 1e30


class Network(Protocol):
    """The part of an instance from which its trips are routed."""

    nodes: tuple[Node, ...]
    trips: tuple[Trip, ...] | None
    directed: bool

    @property
    def ids(self) -> tuple[str, ...]: ...
    @property
    def roads(self) -> Roads: ...
    def number_of(self, name: str, table: str, row: int, field: str = "") -> int: ...


def stated_trips(instance: Network) -> RoundTrips:
    """Route the trips that the instance lists.

    Trips with the same ends and the same stated path add up, in the place of the first.
    """
    flows: dict[tuple[int, int, tuple[int, ...] | None], float] = {}
    places: list[int] = []
    for place, trip in enumerate(instance.trips or ()):
        key = (
            instance.number_of(trip.origin, "trips", place, "origin"),
            instance.number_of(trip.destination, "trips", place, "destination"),
            None if trip.path is None else _links_of(instance, trip, place),
        )
        if trip.origin != trip.destination:
            places += [] if key in flows else [place]
            flows[key] = flows.get(key, 0.0) + trip.flow
    if not flows:
        raise ValueError("trips: none leads from one node to another; leave the list out for gravity flows")
    origin, destination = np.array([key[:2] for key in flows]).T
    given = {trip: key[2] for trip, key in enumerate(flows) if key[2] is not None}

    def no_path(trip: int, back: bool) -> ValueError:
        return ValueError(
            f"trips[{places[trip]}]: {_no_path(instance, origin[trip], destination[trip], back)}"
        )

    flow = np.array(list(flows.values()))
    return route(instance.roads, origin, destination, flow, given, instance.directed, no_path)


def gravity_trips(instance: Network) -> RoundTrips:
    """Make one trip for each pair of weighted nodes, from the earlier to the later."""
    weight = np.array([node.weight for node in instance.nodes])
    weighted = np.flatnonzero(weight)
    pairs = len(weighted) * (len(weighted) - 1) // 2
    if pairs == 0:
        raise ValueError("trips: is required, unless two or more nodes have a weight for gravity flows")
    if pairs > MAX_TRIPS:
        raise ValueError(f"nodes: their weights make {pairs:,} trips, more than the limit of {MAX_TRIPS:,}")
    origin, destination = weighted[np.array(np.triu_indices(len(weighted), 1))]

    def no_path(trip: int, back: bool) -> ValueError:
        return ValueError(f"gravity flows: {_no_path(instance, origin[trip], destination[trip], back)}")

    pull = weight[origin] * weight[destination]
    trips = route(instance.roads, origin, destination, pull, {}, instance.directed, no_path)
    decay = trips.outward**_GRAVITY_POWER
    for trip in np.flatnonzero(decay * _MAX_FLOW <= pull)[:1]:
        ends = f"{quote(instance.ids[origin[trip]])} and {quote(instance.ids[destination[trip]])}"
        raise ValueError(f"gravity flows: {ends} both have a weight, but there is no distance between them")
    return replace(trips, flow=pull / decay)


def _links_of(instance: Network, trip: Trip, place: int) -> tuple[int, ...]:
    path, field = trip.path or (), f"trips[{place}].path"
    nodes = [instance.number_of(name, "trips", place, "path") for name in path]
    if path[:1] + path[-1:] != (trip.origin, trip.destination):
        raise ValueError(f"{field}: should run from {quote(trip.origin)} to {quote(trip.destination)}")
    for node in nodes[1:-1]:
        if not instance.nodes[node].through:
            raise ValueError(f"{field}: passes {quote(instance.ids[node])}, whose 'through' is false")
    for i, j in pairwise(nodes):
        if (i, j) not in instance.roads.link_between:
            raise ValueError(
                f"{field}: no edge leads from {quote(instance.ids[i])} to {quote(instance.ids[j])}"
            )
    return tuple(instance.roads.link_between[pair] for pair in pairwise(nodes))


def _no_path(instance: Network, origin: int, destination: int, back: bool) -> str:
    trip = f"the trip from {quote(instance.ids[origin])} to {quote(instance.ids[destination])}"
    closed = "" if instance.roads.through.all() else " (paths avoid the nodes whose 'through' is false)"
    return f"{trip} has no path{' back' * back}{closed}"
