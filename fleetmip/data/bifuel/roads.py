"""Shortest paths in a road network, with ties settled by one rule."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fleetmip.support.arrays import Bools, Floats, Ints

# Two lengths tie if they differ by no more than rounding does, as 0.1 + 0.2 and 0.3 do.
_TIE = 1e-12


@dataclass(frozen=True)
class Tree:
    """The shortest paths from every node to one target. `distance` is infinite where there is none."""

    distance: Floats
    hops: Ints
    first_link: Ints


class Roads:
    """One-way links between numbered nodes. Of parallel links only the shortest counts."""

    def __init__(self, links: Iterable[tuple[int, int, float]], through: Bools) -> None:
        shortest = {(i, j): length for i, j, length in sorted(links, reverse=True) if i != j}
        ends = sorted(shortest)
        self.through = through
        self.tail, self.head = np.array(ends, dtype=np.int32).reshape(-1, 2).T.copy()
        self.length = np.array([shortest[pair] for pair in ends], dtype=float)
        self.link_between = {pair: link for link, pair in enumerate(ends)}
        self._by_head = np.argsort(self.head, kind="stable")

    def toward(self, target: int) -> Tree:
        """Find the shortest paths to a node.

        Ties go to the fewest links, and then to the lowest node numbers.
        """
        usable = self.through[self.head] | (self.head == target)
        distance = csgraph.dijkstra(self._reversed(usable), indices=target)
        onward = self.length + distance[self.head]
        tight = usable & np.isfinite(onward) & (onward <= distance[self.tail] * (1 + _TIE))
        hops = csgraph.dijkstra(self._reversed(tight), indices=target, unweighted=True)
        best = np.flatnonzero(tight & (hops[self.head] < hops[self.tail]))
        # Links are sorted by tail and then by head, so a node's first is the one to take.
        tails, first = np.unique(self.tail[best], return_index=True)
        first_link = np.zeros(len(distance), dtype=np.int32)
        first_link[tails] = best[first]
        return Tree(distance, np.nan_to_num(hops, posinf=0).astype(np.int32), first_link)

    def distances_from(self, nodes: Ints) -> Floats:
        """The distances from these nodes, whatever the direction of the links, and through any node."""
        everything = self._reversed(np.ones(len(self.length), dtype=bool))
        return csgraph.dijkstra(everything, directed=False, indices=nodes)

    def _reversed(self, kept: Bools) -> sparse.csr_array:
        links, count = self._by_head[kept[self._by_head]], len(self.through)
        starts = np.searchsorted(self.head[links], np.arange(count + 1)).astype(np.int32)
        return sparse.csr_array((self.length[links], self.tail[links], starts), shape=(count, count))
