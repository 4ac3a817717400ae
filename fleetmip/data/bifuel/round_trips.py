"""Every trip as the links that it drives, out and back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetmip.data.bifuel.roads import Roads
from fleetmip.support.arrays import Floats, Ints

MAX_ARCS = 50_000_000  # over all round trips

_BLOCK_ARCS = 200_000


@dataclass(frozen=True)
class RoundTrips:
    """Trip q drives `links[starts[q]:starts[q + 1]]`. One link on one trip is called an arc."""

    roads: Roads
    origin: Ints
    destination: Ints
    flow: Floats
    starts: Ints
    links: Ints
    #: The length of the way out.
    outward: Floats

    def __len__(self) -> int:
        return len(self.flow)

    @cached_property
    def arcs(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def distance(self) -> Floats:
        return np.add.reduceat(self.roads.length[self.links], self.starts[:-1])

    def legs(self, trip: int) -> tuple[list[int], list[float]]:
        """The node that each arc of a trip leaves, and the arc's length."""
        links = self.links[self.starts[trip] : self.starts[trip + 1]]
        return self.roads.tail[links].tolist(), self.roads.length[links].tolist()

    def blocks(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Yield trips of equally many arcs: their numbers, and their `legs` as tables with a row for each."""
        for count, trips in _grouped(self.arcs):
            for some in np.array_split(trips, min(len(trips), 1 + len(trips) * count // _BLOCK_ARCS)):
                links = self.links[self.starts[some, None] + np.arange(count)]
                yield some, self.roads.tail[links], self.roads.length[links]


def route(
    roads: Roads,
    origin: Ints,
    destination: Ints,
    flow: Floats,
    given: Mapping[int, Sequence[int]],
    directed: bool,
    no_path: Callable[[int, bool], Exception],
) -> RoundTrips:
    """Find the way out and back of every trip.

    `given` holds the links of the ways out that are prescribed. `no_path(trip, back)` makes the error.
    """
    free = np.setdiff1d(np.arange(len(flow)), list(given))
    ways = _Ways(roads)
    ways.find(free, origin, destination, lambda trip: no_path(trip, False))
    for trip, links in given.items():
        ways.add(np.array([trip]), np.array([len(links)]), np.array(links))
    out, out_links = ways.in_order()
    out_starts = np.cumsum(out) - out

    if directed:
        ways = _Ways(roads, spent=len(out_links))
        ways.find(np.arange(len(flow)), destination, origin, lambda trip: no_path(trip, True))
        back, back_links = ways.in_order()
    else:
        _require_room(2 * len(out_links))
        opposite = np.array([roads.link_between[j, i] for i, j in roads.link_between], dtype=np.int32)
        mirrored = np.repeat(2 * out_starts + out - 1, out) - np.arange(len(out_links))
        back, back_links = out, opposite[out_links[mirrored]]

    starts = np.concatenate([[0], np.cumsum(out + back)])
    both = np.empty(starts[-1], dtype=np.int32)
    both[spans(starts[:-1], out)] = out_links
    both[spans(starts[:-1] + out, back)] = back_links
    outward = np.add.reduceat(roads.length[out_links], out_starts)
    return RoundTrips(roads, origin, destination, flow, starts, both, outward)


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges of `counts[k]` numbers from `starts[k]`, one after another."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


class _Ways:
    """A collection of one way for each trip, gathered in any order."""

    def __init__(self, roads: Roads, spent: int = 0) -> None:
        self._roads, self._spent = roads, spent
        self._parts: list[tuple[Ints, Ints, Ints]] = []

    def add(self, trips: Ints, counts: Ints, links: Ints) -> None:
        self._spent += len(links)
        _require_room(self._spent)
        self._parts.append((trips, counts, links))

    def find(self, trips: Ints, sources: Ints, targets: Ints, no_path: Callable[[int], Exception]) -> None:
        for target, members in _grouped(targets[trips]):
            tree, some = self._roads.toward(target), trips[members]
            at = sources[some]
            if (lost := np.isinf(tree.distance[at])).any():
                raise no_path(int(some[lost][0]))
            counts = tree.hops[at]
            _require_room(self._spent + int(counts.sum()))
            steps = np.empty((counts.max(), len(some)), dtype=np.int32)
            for step in steps:
                step[:] = tree.first_link[at]
                at = self._roads.head[step]
            self.add(some, counts, steps.T[np.arange(len(steps)) < counts[:, None]])

    def in_order(self) -> tuple[Ints, Ints]:
        """The number of links of each trip, and all the links, trip by trip."""
        trips, counts, links = (np.concatenate(column) for column in zip(*self._parts, strict=True))
        order = np.argsort(trips, kind="stable")
        return counts[order], links[spans((np.cumsum(counts) - counts)[order], counts[order])]


def _grouped(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each key, with the places at which it stands."""
    order = np.argsort(keys, kind="stable")
    values, firsts = np.unique(keys[order], return_index=True)
    return zip(values.tolist(), np.split(order, firsts[1:]), strict=False)


def _require_room(arcs: int) -> None:
    if arcs > MAX_ARCS:
        raise ValueError(f"trips: together they drive more than the limit of {MAX_ARCS:,} edges")
