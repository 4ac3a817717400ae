"""Whether a set of customers fits on one floor, found out in rounds of doubling effort."""

import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Corners, Tour
from fleetmip.data.tdvrp.scales import FULL, floor_shares
from fleetmip.heuristics.packing.exact import search_exactly
from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE, UNDECIDED, Load, allocate
from fleetmip.heuristics.packing.skyline import search_skyline
from fleetmip.heuristics.tdvrp.roads import tiny_instance
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.jit import compile_first, entry, is_compiled, kernel, uncompiled
from fleetmip.support.jit_random import scramble
from fleetmip.support.workers import GRACE_SECONDS

_PLAIN_SECONDS = 2.0  # of packing in plain Python, after which compiling is quicker
_SORTED_ATTEMPTS = 6
_ATTEMPTS, _NODES = 6, 40  # in a round, times 2 to the power of its number
_MOST_ATTEMPTS, _LONGEST_DOUBLING = 100_000, 40


class Cargo(NamedTuple):
    first_item: Ints
    sizes: Floats
    rank: Ints  # of each item, by falling area; identical items are next to each other
    shares: Floats  # by site, the measures of `scales`
    keys: NDArray[np.uint64]  # by site; their sum stands for a set
    items: Ints  # those in `load`
    load: Load


def cargo_of(instance: TdvrpInstance) -> Cargo:
    sizes = instance.item_sizes
    order = np.lexsort((sizes[:, 1], sizes[:, 0], -sizes.prod(axis=1)))
    keys = np.random.default_rng(0).integers(2**64, size=len(instance.sites), dtype=np.uint64)
    work = np.zeros(len(sizes), dtype=np.int64), allocate(instance.floor, len(sizes))
    return Cargo(
        instance.first_item.astype(np.int64),
        sizes,
        np.argsort(order, kind="stable"),
        floor_shares(instance),
        keys,
        *work,
    )


@kernel
def key_of(cargo: Cargo, customers: Ints, size: int) -> np.uint64:
    key = np.uint64(0)
    for position in range(size):
        key += cargo.keys[customers[position]]
    return key


@kernel
def gather(cargo: Cargo, customers: Ints, size: int, by_customer: bool) -> int:
    """Put the items into `load` by falling area, overall or within each customer. Returns their number."""
    items, count = cargo.items, 0
    for position in range(size):
        first = count if by_customer else 0
        for item in range(cargo.first_item[customers[position]], cargo.first_item[customers[position] + 1]):
            at = count
            while at > first and cargo.rank[items[at - 1]] > cargo.rank[item]:
                items[at] = items[at - 1]
                at -= 1
            items[at] = item
            count += 1
    for at in range(count):
        cargo.load.size[0, at], cargo.load.size[1, at] = cargo.sizes[items[at], 0], cargo.sizes[items[at], 1]
    return count


@kernel
def attempt(cargo: Cargo, customers: Ints, size: int, round_: int) -> int:
    """Make one round of attempts to pack.

    Its outcome depends only on the set and the round, so a packing can be found again.
    """
    load, count = cargo.load, gather(cargo, customers, size, False)
    if count == 0:
        return FITS
    load.rng[0] = scramble(key_of(cargo, customers, size) + np.uint64(round_))
    if round_ == 0:
        for measure in range(cargo.shares.shape[1]):
            total = 0.0
            for position in range(size):
                total += cargo.shares[customers[position], measure]
            if total > FULL:
                return IMPOSSIBLE
    effort = 1 << min(round_, _LONGEST_DOUBLING)
    attempts = min(_ATTEMPTS * effort, _MOST_ATTEMPTS) if round_ else _SORTED_ATTEMPTS
    if search_skyline(load, count, attempts, round_ == 0):
        return FITS
    return search_exactly(load, count, round_ % 2, _NODES * effort) if round_ else UNDECIDED


@entry
def _attempt(cargo: Cargo, customers: Ints, round_: int) -> int:
    return attempt(cargo, customers, len(customers), round_)


def _warm_up() -> None:
    _attempt(cargo_of(tiny_instance()), np.ones(1, dtype=np.int64), 0)


def corners_in(cargo: Cargo, customers: Sequence[int]) -> Corners:
    """The packing that was just found for these customers."""
    count = sum(cargo.first_item[site + 1] - cargo.first_item[site] for site in customers)
    x, y = (np.maximum(cargo.load.corner[:, :count], 0.0)).tolist()
    return dict(zip(cargo.items[:count].tolist(), zip(x, y, strict=True), strict=True))


class Loader:
    """Remembers the verdict on each set, and how much has been spent on those that are undecided."""

    def __init__(self, instance: TdvrpInstance) -> None:
        self.cargo = cargo_of(instance)
        self.packings: dict[frozenset[int], Corners] = {}
        self._impossible: set[frozenset[int]] = set()
        #: The rounds so far, and the seconds of the last.
        self._spent: dict[frozenset[int], tuple[int, float]] = {}
        self._plain_seconds: float | None = None

    def defer_compiling(self) -> None:
        """If the packer is not compiled yet, run it as plain Python for as long as that is quicker."""
        self._plain_seconds = None if is_compiled(_warm_up) else 0.0

    @property
    def sets_tried(self) -> int:
        return len(self._spent)

    def remember(self, tours: Iterable[Tour]) -> None:
        """Keep the loadings of a valid plan, which the packer might not find again."""
        self.packings |= {frozenset(customers): corners for customers, corners in tours}

    def verdict(self, customers: Sequence[int], rounds: int, clock: Clock) -> int:
        """Return FITS, IMPOSSIBLE, or UNDECIDED after so many rounds.

        Raises `OutOfTime` rather than overstay.
        """
        key, numbers = frozenset(customers), np.array(customers, dtype=np.int64)
        while key not in self.packings and key not in self._impossible:
            round_, seconds = self._spent.setdefault(key, (0, 0.0))
            if round_ >= rounds:
                return UNDECIDED
            if clock.expired or 2 * seconds > clock.remaining + GRACE_SECONDS / 2:
                raise OutOfTime
            if self._plain_seconds is not None and self._plain_seconds > _PLAIN_SECONDS:
                compile_first(_warm_up, clock, "the packer")
                self._plain_seconds = None
            began = time.perf_counter()
            if self._plain_seconds is None:
                outcome = _attempt(self.cargo, numbers, round_)
            else:
                with np.errstate(over="ignore"):  # the keys and the random numbers are meant to wrap round
                    outcome = uncompiled(attempt)(self.cargo, numbers, len(numbers), round_)
                self._plain_seconds += time.perf_counter() - began
            self._spent[key] = round_ + 1, time.perf_counter() - began
            if outcome == FITS:
                self.packings[key] = corners_in(self.cargo, customers)
            elif outcome == IMPOSSIBLE:
                self._impossible.add(key)
        return FITS if key in self.packings else IMPOSSIBLE
