"""A set of open stations, with tables of the gain from every opening and every swap."""

from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np

from fleetmip.data.bifuel.covering import Covering
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.round_trips import spans
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock

MOST_SWAPS = 10_000_000  # the table has an entry for each; beyond this, sites are only opened

_NOISE = 1e-11  # of all the savings: a smaller gain may be rounding


class Stations:
    """Each station has a slot. The tables are kept up to date, in the manner of Resende and Werneck."""

    def __init__(self, instance: BifuelInstance, covering: Covering) -> None:
        self._instance, self._covering = instance, covering
        self.noise = _NOISE * float(covering.savings.sum())
        self.is_open: Bools = np.zeros(len(instance.ids), dtype=bool)
        #: By slot, the node, or -1.
        self._node = np.full(instance.stations, -1)
        #: By set, its open stations, and the sum of their slots: the owner's, where there is only one.
        self._count, self._slots = np.zeros((2, len(covering)), dtype=np.int64)
        #: By node, the savings of its sets that have no station.
        self._gain: Floats = covering.by_node @ covering.savings
        #: By slot and node, the savings of the node's sets that rely on that slot alone.
        self._shared = np.zeros((instance.stations * self.can_swap, len(instance.ids)))

    @property
    def can_swap(self) -> bool:
        return self._instance.stations * len(self._instance.ids) <= MOST_SWAPS

    @property
    def cost(self) -> float:
        forgone = self._covering.savings[self._count == 0].sum()
        return self._covering.least + float(forgone + self._instance.building_costs[self.is_open].sum())

    def open(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            slot = int(self._node.argmin())
            self._node[slot] = node
            self._change(slot, +1)

    def fill_up(self) -> None:
        while (self._node < 0).any():
            self.open([int(self._net_gain().argmax())])

    def swap_while_it_pays(self, clock: Clock) -> None:
        while self.can_swap and len(slots := self._movable()) and not clock.expired:
            nodes = self._node[slots]
            loss = self._shared[slots, nodes] - self._instance.building_costs[nodes]
            profit = self._net_gain() + self._shared[slots] - loss[:, None]
            row, node = np.unravel_index(profit.argmax(), profit.shape)
            if profit[row, node] <= self.noise + 1e-14 * self._instance.building_costs[nodes[row]]:
                return
            self._move(int(slots[row]), int(node))

    def shaken(self, chance: np.random.Generator, most: int) -> Self:
        """A copy with a few stations moved at random."""
        other = copy(self)
        vars(other).update(
            {k: value.copy() for k, value in vars(self).items() if isinstance(value, np.ndarray)}
        )
        free = np.flatnonzero(self._instance.is_site & ~self.is_open)
        slots = chance.permutation(self._movable())[: chance.integers(most) + 1]
        for slot, node in zip(slots, chance.permutation(free), strict=False):
            other._move(slot, node)
        return other

    def _movable(self) -> Ints:
        return np.flatnonzero(~self._instance.is_existing[self._node])

    def _net_gain(self) -> Floats:
        is_free = self._instance.is_site & ~self.is_open
        return np.where(is_free, self._gain - self._instance.building_costs, -np.inf)

    def _move(self, slot: int, node: int) -> None:
        self._change(slot, -1)
        self._node[slot] = node
        self._change(slot, +1)

    def _change(self, slot: int, sign: int) -> None:
        """Open or close the station of a slot."""
        covering, node = self._covering, self._node[slot]
        sets = covering.by_node.indices[covering.by_node.indptr[node] : covering.by_node.indptr[node + 1]]
        self.is_open[node] = sign > 0
        others = self._count[sets] - (sign < 0)
        owners = self._slots[sets] - slot * (sign < 0)
        self._count[sets] += sign
        self._slots[sets] += sign * slot

        _, members, savings = self._entries(sets[others == 0])
        alone = sign * np.bincount(members, savings, len(self._gain))
        self._gain -= alone
        if not self.can_swap:
            return
        self._shared[slot] += alone
        which, members, savings = self._entries(sets[others == 1])
        np.subtract.at(
            self._shared.ravel(), owners[others == 1][which] * len(self._gain) + members, sign * savings
        )

    def _entries(self, sets: Ints) -> tuple[Ints, Ints, Floats]:
        """List, for each member of some sets: which of them it belongs to, its node, and the set's saving."""
        starts = self._covering.sets.indptr
        sizes = starts[sets + 1] - starts[sets]
        which = np.repeat(np.arange(len(sets)), sizes)
        return (
            which,
            self._covering.sets.indices[spans(starts[sets], sizes)],
            self._covering.savings[sets][which],
        )
