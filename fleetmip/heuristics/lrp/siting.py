"""Which sets of depots are worth routing from: a rough cost for each, and the sets next to it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations

import numpy as np

from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.pricing import rationed
from fleetmip.data.verdict import SLACK
from fleetmip.support.clock import Clock

#: The numbers of the open depots, rising.
Depots = tuple[int, ...]

_SWAPS = 10  # an open depot is swapped with so many near ones
_FEW_DEPOTS, _GUESSES = 12, 8
_LEVELS, _SAMPLED_PERIODS = 12, 10


class Siting:
    def __init__(self, market: Market) -> None:
        self._market, first = market, len(market.instance.depots)
        distance = market.instance.distance_matrix
        self.everything: Depots = tuple(range(first))
        self._nearby = np.argsort(distance[:first, :first], axis=1, kind="stable")
        share = np.minimum(market.best / (market.largest_load or 1.0), 1).sum(axis=0)
        self._radial = (distance[:first, first:] + distance[first:, :first].T) * share
        self._needed = float(market.least.sum(axis=1).max())

    def estimate(self, depots: Depots) -> float:
        """Estimate the cost of a set of depots: opening, each customer's share of a trip from its nearest
        depot, and the margin that is lost.
        """
        market, rows = self._market, list(depots)
        room = float(market.depot_capacity[rows].sum())
        if not rows or room * SLACK < self._needed:
            return np.inf
        return float(
            market.opening_cost[rows].sum()
            + self._radial[rows].min(axis=0).sum()
            + np.interp(room, *self._losses)
        )

    def neighbours(self, depots: Depots, clock: Clock, swaps: bool = True) -> list[Depots]:
        """The sets with one depot closed, opened or swapped; the most promising first, and none that is too
        small.
        """
        return self._ranked(self._changed(set(depots), swaps), clock)

    def _ranked(self, sets: Iterable[Depots], clock: Clock) -> list[Depots]:
        estimates = {}
        for other in sets:
            if clock.expired:
                break
            estimates[other] = self.estimate(other)
        return sorted((other for other in estimates if estimates[other] < np.inf), key=estimates.__getitem__)

    def first_guesses(self, depots: Depots, clock: Clock) -> list[Depots]:
        """The best few of all sets; or, if those are many, where going downhill in the estimate ends."""
        if len(self.everything) <= _FEW_DEPOTS:
            every = (own for size in self.everything for own in combinations(self.everything, size + 1))
            return self._ranked(every, clock)[:_GUESSES]
        for swaps in (False, True):
            while (near := self.neighbours(depots, clock, swaps)) and self.estimate(near[0]) < self.estimate(
                depots
            ):
                depots = near[0]
        return [depots]

    def _changed(self, opened: set[int], swaps: bool) -> Iterator[Depots]:
        for depot in self.everything:
            yield tuple(sorted(opened ^ {depot}))
        for depot in sorted(opened) if swaps else ():
            closed = [other for other in self._nearby[depot].tolist() if other not in opened]
            yield from (tuple(sorted(opened ^ {depot, other})) for other in closed[:_SWAPS])

    @cached_property
    def _losses(self) -> tuple[list[float], list[float]]:
        """Some amounts of room, and the margin that each forgoes."""
        market, periods = self._market, self._market.instance.periods
        rooms = np.linspace(self._needed, market.best.sum(axis=1).max(), _LEVELS).tolist()
        sample = range(0, periods, 1 + periods // _SAMPLED_PERIODS)

        def loss(period: int, room: float) -> float:
            arrays = (market.intercept, market.softness, market.least, market.best)
            intercept, softness, least, best = (array[period] for array in arrays)
            sold = rationed(intercept, softness, least, best, room)
            return float((market.margin(best, period) - market.margin(sold, period)).sum())

        return rooms, [sum(loss(period, room) for period in sample) * periods / len(sample) for room in rooms]
