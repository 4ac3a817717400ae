"""A greedy heuristic for the sets of customers whose rounded capacity cut is broken."""

import numpy as np

from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.jit import entry


@entry
def grow_sets(
    flow: Floats, share: Floats, greed: float, sets: Bools, shortfall: Floats, bond: Floats, joined: Floats
) -> None:
    """From each customer, add the one that is tied most closely, and keep the set that falls furthest short.

    `flow` counts both directions, and `share` is the part of a vehicle that each customer takes. `greed`
    favours heavy customers. `bond` and `joined` are room.
    """
    sites = len(flow)
    for seed in range(1, sites):
        for site in range(sites):
            bond[site], joined[site] = 0.0, sites
        newest, load, entries, best_size = seed, 0.0, 0.0, 0
        shortfall[seed] = 0.0
        for size in range(1, sites):
            load, entries, joined[newest] = load + share[newest], entries + 1 - bond[newest], size
            short = max(1.0, np.ceil(load - 1e-9)) - entries
            if short > shortfall[seed] + 1e-6:
                shortfall[seed], best_size = short, size
            strongest, last = -1.0, newest
            for site in range(1, sites):
                bond[site] += flow[last, site]
                pull = bond[site] + greed * share[site] * (bond[site] > 0)
                if joined[site] == sites and pull > strongest:
                    strongest, newest = pull, site
        for site in range(sites):
            sets[seed, site] = joined[site] <= best_size
