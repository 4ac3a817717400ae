"""What a path remembers, after the ng-routes of Baldacci, Mingozzi and Roberti.

Each customer keeps a few others in mind. A path forgets a customer on reaching one that does not keep it in
mind, and may then visit it again. Every true route is such a path, so the paths are a relaxation.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fleetmip.data.geometry import Floats, Ints

MOST_IN_MIND = 12
_FIRST_IN_MIND = 5
_GROWTH = 2  # of the number of masks, at one time


class Minds(NamedTuple):
    """For compiled code. A mask has a bit for each of a site's `members`."""

    members: Ints
    size: Ints
    bit: Ints  # of the column's customer in the mind of the row's; else 0
    at_stake: Ints  # the bits of the row's mask that bear on a step to the column
    offset: Ints  # of a site's masks among all; the last entry is their number


class Memory:
    def __init__(self, length: Floats, most_masks: int) -> None:
        apart = (length + length.T)[:, 1:]
        nearest = 1 + np.argsort(apart, axis=1, kind="stable")[:, : _FIRST_IN_MIND + 1]
        first = min(_FIRST_IN_MIND, max(1, int(np.log2(most_masks / len(length)))))
        self._members = [
            [other for other in row if other != site][: first if site else 0]
            for site, row in enumerate(nearest.tolist())
        ]
        self._most_masks = most_masks
        self.minds = self._compiled()

    def allows(self, path: Sequence[int]) -> bool:
        return all(self._forgetful(path, first, last) for first, last in _loops(path))

    def forbid_loops(self, paths: Iterable[Sequence[int]]) -> bool:
        """As far as there is room, short loops first. Returns whether any is now forbidden."""
        masks = before = int(self.minds.offset[-1])
        most = min(self._most_masks, _GROWTH * masks)
        loops = [(last - first, path, first, last) for path in paths for first, last in _loops(path)]
        for _, path, first, last in sorted(loops, key=lambda loop: loop[0]):
            minds = [self._members[site] for site in self._forgetful(path, first, last)]
            added = sum(2 ** len(mind) for mind in minds)
            if masks + added <= most and all(len(mind) < MOST_IN_MIND for mind in minds):
                masks += added
                for mind in minds:
                    mind.append(path[first])
        self.minds = self._compiled()
        return masks > before

    def _forgetful(self, path: Sequence[int], first: int, last: int) -> set[int]:
        return {site for site in path[first + 1 : last] if path[first] not in self._members[site]}

    def _compiled(self) -> Minds:
        sites = len(self._members)
        members, bit = np.zeros((sites, MOST_IN_MIND), np.int64), np.zeros((sites, sites), np.int64)
        for site, own in enumerate(self._members):
            members[site, : len(own)], bit[site, own] = own, 1 << np.arange(len(own))
        at_stake = bit.copy()
        for site, own in enumerate(self._members):
            at_stake[site] |= (bit[:, own] > 0) @ (1 << np.arange(len(own)))
        count = np.array([len(own) for own in self._members])
        return Minds(members, count, bit, at_stake, np.concatenate([[0], np.cumsum(2**count)]))


def _loops(path: Sequence[int]) -> Iterable[tuple[int, int]]:
    """The positions of two visits running to one customer."""
    seen: dict[int, int] = {}
    for position, site in enumerate(path):
        if site in seen:
            yield seen[site], position
        seen[site] = position
