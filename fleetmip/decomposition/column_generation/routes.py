"""Many routes in a few arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetmip.data.route import Route
from fleetmip.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Routes:
    """Route r reaches `stops[starts[r] : starts[r + 1]]` in turn: its customers, and then the depot, 0."""

    vehicle_type: Ints
    cost: Floats
    starts: Ints
    stops: NDArray[np.int16]

    @classmethod
    def of(cls, routes: Iterable[Route]) -> "Routes":
        routes = list(routes)
        return cls(
            np.array([route.vehicle_type for route in routes], dtype=np.int64),
            np.array([route.cost for route in routes], dtype=float),
            np.cumsum([0, *(len(route.customers) + 1 for route in routes)]),
            np.array([stop for route in routes for stop in (*route.customers, 0)], dtype=np.int16),
        )

    @classmethod
    def joined(cls, parts: Sequence["Routes"]) -> "Routes":
        vehicle_type, cost, stops = (
            np.concatenate([vars(p)[name] for p in parts]) for name in ("vehicle_type", "cost", "stops")
        )
        return cls(vehicle_type, cost, np.concatenate([[0], np.flatnonzero(stops == 0) + 1]), stops)

    def __len__(self) -> int:
        return len(self.cost)

    def __iter__(self) -> Iterator[Route]:
        stops, starts = self.stops.tolist(), self.starts.tolist()
        for number, (vehicle_type, cost) in enumerate(
            zip(self.vehicle_type.tolist(), self.cost.tolist(), strict=True)
        ):
            yield Route(vehicle_type, stops[starts[number] : starts[number + 1] - 1], cost)

    def __getitem__(self, chosen: Any) -> "Routes":
        """Pick routes by a mask, by numbers or by a slice."""
        firsts, sizes = self.starts[:-1][chosen], np.diff(self.starts)[chosen]
        starts = np.concatenate([[0], np.cumsum(sizes)])
        places = np.repeat(firsts - starts[:-1], sizes) + np.arange(starts[-1])
        return Routes(self.vehicle_type[chosen], self.cost[chosen], starts, self.stops[places])

    @cached_property
    def origins(self) -> NDArray[np.int16]:
        """The stop before each stop."""
        return np.roll(self.stops, 1)

    @cached_property
    def owners(self) -> NDArray[np.int32]:
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def arcs(self, sites: int) -> Ints:
        """The number of the arc to each stop, as in an array by vehicle type, origin and destination."""
        return self._rows * sites + self.stops + (self._layers * sites**2 if self.vehicle_type.any() else 0)

    @cached_property
    def _rows(self) -> Ints:
        return self.origins.astype(np.int64)

    @cached_property
    def _layers(self) -> Ints:
        return self.vehicle_type[self.owners]

    def within(self, allowed: Bools) -> Bools:
        """Whether each route keeps to the allowed arcs."""
        return self.sums(~allowed.ravel()[self.arcs(allowed.shape[1])]) == 0

    def flows(self, shares: Floats, shape: tuple[int, int, int]) -> Floats:
        """How often each arc is driven, with a share of each route."""
        flows = np.bincount(self.arcs(shape[1]), shares[self.owners], int(np.prod(shape)))
        return flows.astype(float).reshape(shape)

    def sums(self, by_stop: Any) -> Any:
        """Add up values along the last axis, route by route."""
        if len(self) == 0:
            return by_stop
        return np.add.reduceat(by_stop, self.starts[:-1], axis=-1, dtype=np.result_type(by_stop, np.int16))

    def visits(self, sites: int) -> NDArray[np.int8]:
        """A table by site and route, with 1 where the route visits the site."""
        table = np.zeros((sites, len(self)), dtype=np.int8)
        table[self.stops, self.owners] = 1
        return table

    def without_loops(self) -> list[Route]:
        """The true routes among these paths."""
        return [route for route in self if len(set(route.customers)) == len(route.customers)]

    def cheapest_of_each_set(self, tags: Floats) -> "Routes":
        """Keep the cheapest among elementary routes with the same vehicle type, customers and sum of tags."""
        sites = tags.shape[1]
        sets, sums = np.packbits(self.visits(sites), axis=0).T, self.sums(tags.ravel()[self.arcs(sites)])
        keys = np.ascontiguousarray(
            np.column_stack([sets, *np.divmod(self.vehicle_type, 256), sums[:, None].view(np.uint8)]),
            dtype=np.uint8,
        )
        order = np.argsort(self.cost, kind="stable")
        return self[order[np.unique(keys.view(f"V{keys.shape[1]}").ravel()[order], return_index=True)[1]]]
