"""Station siting as maximal covering.

A point of a trip is driven on clean fuel exactly when an open station lies at most the range behind it, or
the initial fuel reaches it. Trips are cut into pieces wherever that set of sites changes, and the pieces that
have the same set are added up.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.round_trips import spans
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.errors import ModelTooLargeError

MAX_MEMBERS = 100_000_000

_Keys = NDArray[np.uint64]

# A piece shorter than this share of its trip lies between two cuts that only rounding tells apart.
_SLIVER = 1e-13
_SETS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Covering:
    #: A row for each set and a column for each node, with 1 where the node belongs to the set.
    sets: sparse.csr_array
    #: The emissions that are saved once a set has an open station.
    savings: Floats
    #: The emissions when every set has one.
    least: float
    #: If it was asked for: a row for each trip, with its part of each set's saving.
    by_trip: sparse.csr_array | None = None

    def __len__(self) -> int:
        return len(self.savings)

    def members(self, number: int) -> list[int]:
        return self.sets.indices[self.sets.indptr[number] : self.sets.indptr[number + 1]].tolist()

    def emissions(self, is_open: Bools) -> float:
        return self.least + float(self.savings[self.sets @ is_open.astype(float) == 0].sum())

    @cached_property
    def by_node(self) -> sparse.csr_array:
        """The matrix `sets` transposed, with a row for each node."""
        return sparse.csr_array(self.sets.T)


def covering_of(instance: BifuelInstance, clock: Clock, by_trip: bool = False) -> Covering:
    """The instance's covering sets, worked out once. Raises `OutOfTime` soon after the clock runs out."""
    if (key := "covering by trip" if by_trip else "covering") not in instance._derived:
        instance._derived[key] = _build(instance, clock, by_trip)
    return instance._derived[key]


def _build(instance: BifuelInstance, clock: Clock, by_trip: bool) -> Covering:
    """Cut the trips into pieces, and match those by the sum of a random 64-bit key for each of their sites.

    Among a million different sets, two have the same sum in fewer than one instance in 10⁷.
    """
    trips = instance.round_trips
    keys = (
        np.random.default_rng(0).integers(2**64, size=len(instance.nodes), dtype=np.uint64) * instance.is_site
    )
    parts = []
    for some, nodes, lengths in trips.blocks():
        clock.check()
        parts.append(_pieces(instance, some, keys[nodes], lengths, merged=not by_trip))
    sums, of_pieces, windows = (np.concatenate(column) for column in zip(*parts, strict=True))
    first, amounts = _merged(sums, of_pieces)

    if windows[first, 2].sum() > MAX_MEMBERS:
        raise ModelTooLargeError(
            f"{instance.name or 'instance'}: the stretches within range hold more than the limit of "
            f"{MAX_MEMBERS:,} nodes in all; use fewer trips or fewer nodes"
        )
    # A window may hold a node twice, on the way out and back, so some of them are still the same set.
    batches = np.array_split(windows[first], 1 + len(first) // _SETS_AT_ONCE)
    sets = sparse.vstack([_sets_of(instance, batch, clock) for batch in batches], format="csr")
    first, amounts = _merged(set_keys := sets @ keys, amounts)
    savings, is_empty = instance.saving_rate * amounts, np.diff(sets.indptr)[first] == 0
    least = instance.all_clean_emissions + math.fsum(savings[is_empty])
    savings[is_empty] = 0
    order = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings)]
    shares = None
    if by_trip:  # `_merged` numbers its sums in rising order, as `np.unique` does
        set_of_piece = np.unique(set_keys, return_inverse=True)[1][np.unique(sums, return_inverse=True)[1]]
        entries = instance.saving_rate * of_pieces, (windows[:, 0], set_of_piece)
        shares = sparse.csr_array(entries, shape=(len(trips), len(savings)))[:, order]
    return Covering(sets[first[order]].astype(float), savings[order], least, shares)


def _pieces(
    instance: BifuelInstance, trips: Ints, keys: _Keys, lengths: Floats, merged: bool
) -> tuple[_Keys, Floats, Ints]:
    """The pieces of some trips of equally many arcs: sum of keys, flow times length, and window.

    A window is a trip, a first position on it, and a number of positions; it may run on past the end.
    Pieces with the same sum are `merged` if that is asked for.
    """
    count = lengths.shape[1]
    ends = np.cumsum(lengths, axis=1)
    total = ends[:, -1:]
    fills = np.hstack([np.zeros_like(total), ends[:, :-1]])
    dry = fills + np.minimum(instance.range, total)
    # In the steady state, fuel that is left at the end of the trip lasts into its next round.
    carried = (dry > total) & (instance.initial_fuel is None)
    cuts = np.hstack([fills, np.where(carried, np.minimum(dry - total, fills), dry)])
    order = np.argsort(cuts, axis=1, kind="stable")
    cuts = np.minimum(np.maximum(np.take_along_axis(cuts, order, axis=1), instance.initial_range), total)
    length = np.diff(cuts, axis=1, append=total)
    sums = np.cumsum(np.take_along_axis(np.hstack([keys, -keys]), order, axis=1), axis=1)
    sums += (keys * carried).sum(axis=1, keepdims=True)

    row, piece = np.nonzero(length > _SLIVER * total)
    amounts = instance.round_trips.flow[trips[row]] * length[row, piece]
    if merged:
        first, amounts = _merged(sums[row, piece], amounts)
        row, piece = row[first], piece[first]
    passed = np.cumsum(order < count, axis=1)[row, piece]
    spent = piece + 1 - passed - carried.sum(axis=1)[row]
    return sums[row, piece], amounts, np.column_stack([trips[row], spent % count, passed - spent])


def _merged(sums: _Keys, amounts: Floats) -> tuple[Ints, Floats]:
    """Return, for each sum, a place where it stands, and its total amount."""
    order = np.argsort(sums, kind="stable")
    ordered = sums[order]
    firsts = np.flatnonzero(np.diff(ordered, prepend=~ordered[:1]))
    return order[firsts], np.add.reduceat(amounts[order], firsts)


def _sets_of(instance: BifuelInstance, windows: Ints, clock: Clock) -> sparse.csr_array:
    clock.check()
    trips = instance.round_trips
    trip, first, count = windows.T
    arcs = np.repeat(trips.starts[trip], count) + spans(first, count) % np.repeat(trips.arcs[trip], count)
    nodes = instance.roads.tail[trips.links[arcs]]
    starts = np.concatenate([[0], np.cumsum(count)]).astype(np.int32)
    sets = sparse.csr_array((instance.is_site[nodes], nodes, starts), shape=(len(trip), len(instance.nodes)))
    sets.sum_duplicates()
    sets.eliminate_zeros()
    return sets
