"""Subset-row cuts with limited memory: at most one route serves two of three customers.

They are those of Jepsen, Petersen, Spoorendonk and Pisinger, "Subset-row inequalities applied to the
vehicle-routing problem with time windows" (2008). The memory is that of Pecin, Pessoa, Poggi and Uchoa,
"Improved branch-cut-and-price for capacitated vehicle routing" (2017): a path forgets its first visit on
driving an arc outside the cut's memory, which weakens the cut but lets more labels dominate each other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, inlined, trailing_zeros

Words = NDArray[np.uint64]

#: Labels have room for the states of so many cuts.
WORDS = 4
MOST_IN_PRICING = 64 * WORDS


class SubsetRow(NamedTuple):
    customers: tuple[int, ...]
    #: The arcs on which a visit is remembered, in both directions, each as origin times sites plus
    #: destination. None stands for all.
    memory: Ints | None = None


class CutTables(NamedTuple):
    """Some cuts as bits, 64 to a word. A path's bit is set while it remembers one visit."""

    inside: Words  # by site and word
    remembers: Words  # by origin, destination and word
    prices: Floats  # by cut, for each second visit


def tables_of(cuts: Sequence[SubsetRow], prices: Floats, sites: int) -> CutTables:
    words = -(-len(cuts) // 64)
    inside, remembers = np.zeros((sites, words), np.uint64), np.zeros((sites * sites, words), np.uint64)
    always = np.zeros(words, np.uint64)
    for number, (customers, memory) in enumerate(cuts):
        word, bit = number >> 6, np.uint64(1 << (number & 63))
        for customer in customers:
            inside[customer, word] |= bit
        if memory is None:
            always[word] |= bit
        else:
            remembers[memory, word] |= bit
    return CutTables(inside, (remembers | always).reshape(sites, sites, words), np.ascontiguousarray(prices))


def coefficients(cuts: Sequence[SubsetRow], routes: Routes, sites: int) -> NDArray[np.int8]:
    """A table by cut and route."""
    table = np.zeros((len(cuts), len(routes)), dtype=np.int8)
    _follow(tables_of(cuts, np.zeros(len(cuts)), sites), routes, table)
    return table


def penalties(tables: CutTables, routes: Routes) -> Floats:
    """What the cuts add to the reduced cost of each route."""
    return _follow(tables, routes, np.zeros((0, 0), dtype=np.int8))


def _follow(tables: CutTables, routes: Routes, table: NDArray[np.int8]) -> Floats:
    paid = np.zeros(len(routes))
    if len(tables.prices):
        _follow_routes(tables, routes.starts, routes.stops, table, paid)
    return paid


@entry
def _follow_routes(
    tables: CutTables, starts: Ints, stops: np.ndarray, table: np.ndarray, paid: Floats
) -> None:
    for route in range(len(paid)):
        for word in range(tables.inside.shape[1]):
            state, here = np.uint64(0), 0
            for there in stops[starts[route] : starts[route + 1]]:
                state &= tables.remembers[here, there, word]
                second = state & tables.inside[there, word]
                paid[route] += price_of(tables.prices, word, second)
                while second and len(table):
                    table[64 * word + np.int64(trailing_zeros(second)), route] += 1
                    second &= second - np.uint64(1)
                state, here = state ^ tables.inside[there, word], there


@inlined
def price_of(prices: Floats, word: int, bits: np.uint64) -> float:
    total = 0.0
    while bits:
        total += prices[64 * word + np.int64(trailing_zeros(bits))]
        bits &= bits - np.uint64(1)
    return total
