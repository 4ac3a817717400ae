"""The most that a depot can earn in a period from each set of customers, by dynamic programming.

A set is the number whose bits are its customers. Profits here are before the depot's opening cost.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.pricing import rationed
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock

#: How many vehicles of each type.
Usage = tuple[int, ...]

_FAR = 1000  # times a short leg
_CHUNK = 2**22  # pairs of sets that are compared at once
_MOST_SPLITS = 50_000


class _TooManySplits(Exception):
    pass


class _Splits(NamedTuple):
    """The ways to serve sets with some routes, each within its vehicle but not yet within the depot."""

    sets: Ints
    cost: Floats  # of travel and vehicles
    margin: Floats
    sold: Floats


def shortest_tours(out: Floats, between: Floats, home: Floats, members: Bools) -> Floats:
    """The shortest tour through each set of customers, by the dynamic programme of Held and Karp."""
    sets, sizes = np.arange(len(members)), members.sum(axis=1)
    paths = np.where(members & (sizes == 1)[:, None], out, np.inf)  # by set, and the customer that is last
    for size in range(2, len(out) + 1):
        for last in range(len(out)):
            rows = sets[members[:, last] & (sizes == size)]
            paths[rows, last] = (paths[rows ^ (1 << last)] + between[:, last]).min(axis=1)
    return (paths + home).min(axis=1)


class Territories:
    def __init__(self, market: Market, clock: Clock) -> None:
        self._market, self._clock = market, clock
        count, distance = len(market.instance.customers), market.instance.distance_matrix
        self.members = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
        #: Those of the instance, but cut short where they stand for missing roads.
        self.distance = np.minimum(
            distance, _FAR * np.percentile(distance[distance > 0], 10) if distance.any() else 0
        )
        self._is_exact = True
        self._within: dict[tuple[int, float], tuple[Floats, Floats]] = {}

    def profits(self, depot: int, period: int) -> dict[Usage, Floats]:
        """The profit of each set.

        It is minus infinity where the vehicles cannot serve it, or fewer of them earn as much.
        """
        market, room = self._market, float(self._market.depot_capacity[depot])
        can_bind = room < min(market.best[period].sum(), market.fleet.capacity @ market.fleet.available)
        if can_bind and self._is_exact:
            try:
                return self._profits(depot, period, room)
            except _TooManySplits:
                self._is_exact = False
        return self._profits(depot, period, np.inf)  # still a bound, and the flows keep to the capacity

    def _profits(self, depot: int, period: int, room: float) -> dict[Usage, Floats]:
        """Work out the profits.

        `room` is for the best quantities. The least ones always keep to the depot's true capacity.
        """
        profits: dict[Usage, Floats] = {}
        at_most = self._best_within(period, room)[1]
        for usage, splits in self._splits(depot, period, keeps_rivals=room < np.inf):
            fewer = np.max([np.full(len(at_most), -np.inf), *_of_fewer(profits, usage)], axis=0)
            best, fits = fewer.copy(), splits.sold.sum(axis=1) <= room
            np.maximum.at(best, splits.sets[fits], (splits.margin - splits.cost)[fits])
            promise = np.minimum(splits.margin, at_most[splits.sets]) - splits.cost
            for row in np.flatnonzero(~fits)[np.argsort(-promise[~fits], kind="stable")].tolist():
                if promise[row] > best[bits := splits.sets[row]]:
                    margin = self._margins(period, self._squeezed(period, bits, splits.sold[row], room), bits)
                    best[bits] = max(best[bits], margin - splits.cost[row])
            profits[usage] = np.where(best > fewer, best, -np.inf)
        return profits

    def _splits(self, depot: int, period: int, keeps_rivals: bool) -> Iterator[tuple[Usage, _Splits]]:
        """Split the sets route by route, and keep the best of each, and its rivals under some shortage at the
        depot.

        A full depot never costs one split more, against another, than the margin that its vehicles have lost
        already. So a split is dropped if its cost alone reaches another's cost plus that loss.
        """
        market, first = self._market, len(self._market.instance.depots)
        legs = self.distance[depot, first:], self.distance[first:, first:], self.distance[first:, depot]
        cost = shortest_tours(*legs, self.members) + market.instance.route_costs[period]
        unlimited = self.members @ market.margin(market.best[period], period)
        room = float(market.depot_capacity[depot])
        can_fit = self.members @ market.least[period] <= room * SLACK
        routes = []
        for capacity in market.fleet.capacity:
            sold, margin = self._best_within(period, min(capacity, room))
            sets = np.flatnonzero(margin > -np.inf)[1:]
            routes.append(_Splits(sets, cost[sets], margin[sets], sold[sets]))

        nobody = _Splits(
            np.zeros(1, dtype=int), np.zeros(1), np.zeros(1), np.zeros((1, self.members.shape[1]))
        )
        waiting = [((0,) * len(routes), nobody)]
        cheapest: dict[Usage, Floats] = {}
        for before, splits in waiting:  # it grows meanwhile, so fewer vehicles come first
            for vehicle_type in range(max(np.flatnonzero(before), default=0), len(routes)):
                usage = (*before[:vehicle_type], before[vehicle_type] + 1, *before[vehicle_type + 1 :])
                if usage[vehicle_type] > market.fleet.available[vehicle_type]:
                    continue
                fewer = np.min([np.where(can_fit, np.inf, -np.inf), *_of_fewer(cheapest, usage)], axis=0)
                longer, cheapest[usage] = self._joined(
                    splits, routes[vehicle_type], fewer, unlimited, keeps_rivals
                )
                if len(longer.sets):
                    waiting.append((usage, longer))
                    yield usage, longer

    def _joined(
        self, splits: _Splits, routes: _Splits, fewer: Floats, unlimited: Floats, keeps_rivals: bool
    ) -> tuple[_Splits, Floats]:
        """The splits with one more route that are worth keeping, and by set the least cost plus loss."""
        pairs, step = [], 1 + _CHUNK // (1 + len(routes.sets))
        for begin in range(0, len(splits.sets), step):
            self._clock.check()
            old, new = np.nonzero(splits.sets[begin : begin + step, None] & routes.sets == 0)
            old += begin
            is_new = splits.cost[old] + routes.cost[new] < fewer[splits.sets[old] | routes.sets[new]]
            pairs.append((old[is_new], new[is_new]))
        old, new = map(np.concatenate, zip(*pairs, strict=True))
        sets, cost = splits.sets[old] | routes.sets[new], splits.cost[old] + routes.cost[new]
        margin = splits.margin[old] + routes.margin[new]
        whole, cheapest = cost + np.maximum(unlimited[sets] - margin, 0), fewer.copy()
        np.minimum.at(cheapest, sets, whole)
        rows = np.flatnonzero(whole == cheapest[sets])
        rows = rows[np.unique(sets[rows], return_index=True)[1]]
        if (
            keeps_rivals
            and len(rows := np.union1d(rows, np.flatnonzero(cost < cheapest[sets]))) > _MOST_SPLITS
        ):
            raise _TooManySplits
        sold = splits.sold[old[rows]] + routes.sold[new[rows]]
        # The same routes come in every order. Of splits that sell alike, the cheapest will do.
        by_cost = np.argsort(cost[rows], kind="stable")
        kept = by_cost[np.unique(np.column_stack([sets[rows], sold])[by_cost], axis=0, return_index=True)[1]]
        return _Splits(sets[rows[kept]], cost[rows[kept]], margin[rows[kept]], sold[kept]), cheapest

    def _best_within(self, period: int, room: float) -> tuple[Floats, Floats]:
        """The best quantities of each set under one capacity, and their margin, which is minus infinity if
        none fit.
        """
        if (period, room) not in self._within:
            fits, sold = (
                self.members @ self._market.least[period] <= room * SLACK,
                self.members * self._market.best[period],
            )
            for bits in np.flatnonzero(fits & (sold.sum(axis=1) > room)).tolist():
                sold[bits] = self._squeezed(period, bits, sold[bits], room)
            self._within[period, room] = (
                sold,
                np.where(fits, self._margins(period, sold, slice(None)), -np.inf),
            )
        return self._within[period, room]

    def _squeezed(self, period: int, bits: int, most: Floats, room: float) -> Floats:
        self._clock.check()
        market, members = self._market, self.members[bits]
        return rationed(
            market.intercept[period],
            market.softness[period] * members,
            market.least[period] * members,
            most,
            room,
        )

    def _margins(self, period: int, sold: Floats, sets: int | slice) -> Floats:
        return (self._market.margin(sold, period) * self.members[sets]).sum(axis=-1)


def _of_fewer(by_usage: dict[Usage, Floats], usage: Usage) -> list[Floats]:
    return [values for other, values in by_usage.items() if all(map(int.__le__, other, usage))]
