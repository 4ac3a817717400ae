"""Separating rounded capacity cuts and subset-row cuts."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fleetmip.decomposition.column_generation.capacity_sets import grow_sets
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.subset_rows import SubsetRow
from fleetmip.support.arrays import Bools, Floats

_LEAST_BREACH = 0.04
_MOST_SETS = 50
_MOST_TRIPLES, _TRIPLES_EACH = 60, 4  # in all, and with one customer


def capacity_cuts(pricing: PricingProblem, routes: Routes, shares: Floats) -> tuple[Bools, Floats]:
    """Separate rounded capacity cuts: sets of customers, and the vehicles that each needs."""
    sites, capacity = pricing.sites, max(graph.capacity for graph in pricing.graphs)
    is_required = np.isinf(pricing.penalties)
    share, flow = is_required * pricing.graphs[0].demand / (capacity or 1.0), np.zeros((sites, sites))
    np.add.at(flow, (routes.origins, routes.stops), shares[routes.owners])
    flow += flow.T
    found = []
    for greed in (0.0, 1.0, 3.0):
        found.append(np.zeros((sites, sites), dtype=bool))
        grow_sets(flow, share, greed, found[-1], *np.zeros((3, sites)))
    sets = np.unique(np.vstack(found), axis=0)
    sets = sets[sets.any(axis=1)]
    needs = np.maximum((sets & is_required).any(axis=1), np.ceil((sets * share).sum(axis=1) - 1e-9))
    overfull = pricing.overfull_sets()
    sets, needs = np.vstack([sets, overfull]), np.append(needs, np.full(len(overfull), 2.0))
    breach = needs - np.array([flow[inside][:, ~inside].sum() / 2 for inside in sets])
    chosen = np.argsort(-breach / sets.sum(axis=1) ** 0.25, kind="stable")
    chosen = chosen[breach[chosen] > _LEAST_BREACH][:_MOST_SETS]
    return sets[chosen], needs[chosen]


def subset_row_cuts(sites: int, routes: Routes, shares: Floats) -> list[SubsetRow]:
    """Separate subset-row cuts with full memory, the most violated first."""
    visits = routes.visits(sites).astype(float)
    together = np.einsum("ir,jr->ij", visits * shares, visits)
    found = []
    for a in range(1, sites):
        near = a + 1 + np.flatnonzero(together[a, a + 1 :] > 1e-6)
        own = visits[near][:, visits[a] > 0]
        all_three = np.einsum("ir,jr->ij", own * shares[visits[a] > 0], own)
        sums = (
            np.add.outer(together[a, near], together[a, near]) + together[np.ix_(near, near)] - 2 * all_three
        )
        found += [
            (-sums[b, c], a, near[b], near[c]) for b, c in np.argwhere(np.triu(sums, 1) > 1 + _LEAST_BREACH)
        ]
    triples: list[SubsetRow] = []
    uses = np.zeros(sites)
    for _, *triple in sorted(found):
        if uses[triple].max() < _TRIPLES_EACH and len(triples) < _MOST_TRIPLES:
            uses[triple] += 1
            triples.append(SubsetRow(tuple(map(int, triple))))
    return triples


def with_least_memory(
    cuts: Sequence[SubsetRow], known: Sequence[SubsetRow], sites: int, routes: Routes, by_site: bool
) -> list[SubsetRow]:
    """Give each cut the memory with which these routes keep their coefficients, and that of a `known` one.

    That is the arcs between their two visits, or `by_site` all arcs among the sites on those.
    """
    visits, paths = routes.visits(sites), [route.customers for route in routes]
    memories = {cut.customers: cut.memory for cut in known if cut.memory is not None}
    limited = []
    for customers, _ in cuts:
        remembers = np.zeros((sites, sites), dtype=bool)
        remembers.flat[memories.get(customers, [])] = True
        for route in np.flatnonzero(visits[list(customers)].sum(axis=0) > 1):
            path = paths[route]
            places = [place for place, site in enumerate(path) if site in customers]
            pairs = list(pairwise(places))
            for first, last in pairs[::2] if len(places) > 3 else [min(pairs, key=lambda p: p[1] - p[0])]:
                remembers[path[first:last], path[first + 1 : last + 1]] = True
        members = np.union1d(customers, np.nonzero(remembers)) if by_site else np.array(customers)
        remembers[np.ix_(members, members)] = True
        limited.append(SubsetRow(customers, np.flatnonzero(remembers | remembers.T)))
    return limited
