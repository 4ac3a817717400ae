"""The ng-route relaxation.

It is that of Baldacci, Mingozzi and Roberti, "New route relaxation and pricing strategies for the vehicle
routing problem" (2011). Each customer has an ng-set of a few neighbours. A path forgets a customer on
reaching one whose ng-set lacks it, and may then visit it again. Every elementary route is such a path, so the
paths are a relaxation.
"""

import threading
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fleetmip.support.arrays import Floats, Ints

MAX_NG_SIZE = 12
_FIRST_NG_SIZE = 5
_GROWTH = 2  # of the number of masks, at one time


class NgSets(NamedTuple):
    """The ng-sets as arrays for compiled code. A mask has a bit for each of a site's `members`."""

    members: Ints
    size: Ints
    bit: Ints  # of the column's customer in the mind of the row's; else 0
    at_stake: Ints  # the bits of the row's mask that bear on a step to the column
    offset: Ints  # of a site's masks among all; the last entry is their number


class NgRelaxation:
    def __init__(self, length: Floats, most_masks: int) -> None:
        apart = (length + length.T)[:, 1:]
        nearest = 1 + np.argsort(apart, axis=1, kind="stable")[:, : _FIRST_NG_SIZE + 1]
        first = min(_FIRST_NG_SIZE, max(1, int(np.log2(most_masks / len(length)))))
        self._members = [
            [other for other in row if other != site][: first if site else 0]
            for site, row in enumerate(nearest.tolist())
        ]
        self._most_masks, self._lock = most_masks, threading.Lock()
        self.ng_sets = self._compiled()

    def allows(self, path: Sequence[int]) -> bool:
        return all(self._forgetting_sites(path, first, last) for first, last in _loops(path))

    def forbid_loops(self, paths: Iterable[Sequence[int]]) -> bool:
        """Grow the ng-sets against these paths' cycles, short ones first, while there is room.

        Returns whether any is now forbidden.
        """
        with self._lock:
            return self._grow(paths)

    def _grow(self, paths: Iterable[Sequence[int]]) -> bool:
        masks = before = int(self.ng_sets.offset[-1])
        most = min(self._most_masks, _GROWTH * masks)
        loops = [(last - first, path, first, last) for path in paths for first, last in _loops(path)]
        for _, path, first, last in sorted(loops, key=lambda loop: loop[0]):
            ng_sets = [self._members[site] for site in self._forgetting_sites(path, first, last)]
            added = sum(2 ** len(mind) for mind in ng_sets)
            if masks + added <= most and all(len(mind) < MAX_NG_SIZE for mind in ng_sets):
                masks += added
                for mind in ng_sets:
                    mind.append(path[first])
        self.ng_sets = self._compiled()
        return masks > before

    def _forgetting_sites(self, path: Sequence[int], first: int, last: int) -> set[int]:
        return {site for site in path[first + 1 : last] if path[first] not in self._members[site]}

    def _compiled(self) -> NgSets:
        sites = len(self._members)
        members, bit = np.zeros((sites, MAX_NG_SIZE), np.int64), np.zeros((sites, sites), np.int64)
        for site, own in enumerate(self._members):
            members[site, : len(own)], bit[site, own] = own, 1 << np.arange(len(own))
        at_stake = bit.copy()
        for site, own in enumerate(self._members):
            at_stake[site] |= (bit[:, own] > 0) @ (1 << np.arange(len(own)))
        count = np.array([len(own) for own in self._members])
        return NgSets(members, count, bit, at_stake, np.concatenate([[0], np.cumsum(2**count)]))


def _loops(path: Sequence[int]) -> Iterable[tuple[int, int]]:
    """The positions of two visits running to one customer."""
    seen: dict[int, int] = {}
    for position, site in enumerate(path):
        if site in seen:
            yield seen[site], position
        seen[site] = position
