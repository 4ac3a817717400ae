"""The cheapest q-route from each first customer: a walk within the capacity that never turns straight back.

The relaxation is that of Christofides, Mingozzi and Toth. It is weaker than ng-routes, but its dynamic
programme is quick at a thousand customers. It runs from the end of a route, so that each load is known.
"""

from typing import NamedTuple

import numpy as np

from fleetmip.decomposition.column_generation.pricing.graph import Graph
from fleetmip.decomposition.column_generation.pricing.window_costs import WindowCosts
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.jit import entry

_LEVELS = 200
_STEPS_IN_A_SLICE = 10_000_000


class Arcs(NamedTuple):
    """Those between customers, in the direction of driving and sorted by their origin."""

    starts: Ints
    tails: Ints
    heads: Ints
    cost: Floats
    carry: Floats  # for each unit of load


class Table(NamedTuple):
    """By level of load and customer, the two best ways to the end that differ in their next stop."""

    best: Floats
    second: Floats
    after_best: Ints
    after_second: Ints


class QRoutes:
    def __init__(self, graph: Graph) -> None:
        cost, length = (own.T if graph.is_backwards else own for own in (graph.cost, graph.length))
        self.windows = WindowCosts.of(graph)
        #: In the direction of driving.
        self.cost, self.carry = cost, (graph.carry + graph.haul) * length
        demand, self.capacity = graph.demand, min(graph.capacity, graph.demand.sum())
        unit = self.capacity / _LEVELS
        if (demand == np.rint(demand)).all():
            unit = max(float(np.floor(unit)), float(np.gcd.reduce(demand.astype(np.int64))))
        whole = np.floor(demand / (unit := unit or 1.0)).astype(np.int64)
        self._weight, raised = np.maximum(whole, 1), np.count_nonzero(whole[1:] == 0)
        levels = np.arange(int(self.capacity / unit * (1 + 1e-12)) + raised + 1)
        self._loads, shape = unit * np.maximum(levels - raised, 0), (len(levels), len(demand))
        self._table = Table(np.zeros(shape), np.zeros(shape), np.zeros(shape, int), np.zeros(shape, int))

    def arcs(self, allowed: Bools) -> Arcs:
        allowed = allowed & np.isfinite(self.cost)
        allowed[0] = allowed[:, 0] = False
        starts = np.append(0, np.cumsum(allowed.sum(axis=1)))
        tails, heads = (own.copy() for own in np.nonzero(allowed))
        return Arcs(starts, tails, heads, self.cost[allowed], self.carry[allowed])

    def solve(self, arcs: Arcs, duals: Floats, time_prices: Floats, clock: Clock) -> tuple[Floats, Ints]:
        """By first customer, the least reduced cost and its level. Duals and prices are by site."""
        out, home, levels = self.cost[0], self.cost[:, 0].copy(), len(self._loads)
        if (windows := self.windows) is not None:
            sites = np.arange(len(home))
            arcs = arcs._replace(cost=arcs.cost + windows.least(arcs.tails, arcs.heads, time_prices)[0])
            out = out + windows.least(0 * sites, sites, time_prices)[0]
            home += windows.least(sites, 0 * sites, time_prices)[0]
        for first in range(0, levels, count := 1 + _STEPS_IN_A_SLICE // (1 + len(arcs.heads))):
            clock.check()
            _fill(
                self._table, arcs, self._weight, self._loads, home, duals, first, min(first + count, levels)
            )
        reduced = self._table.best + out + np.outer(self._loads, self.carry[0])
        return reduced.min(axis=0), reduced.argmin(axis=0)

    def steps(self, firsts: Ints, levels: Ints) -> tuple[Ints, Ints]:
        """The origins and destinations of all steps on some routes of the last solve."""
        table, here, before = self._table, firsts, np.zeros_like(firsts)
        origins, destinations = [before], [here]
        while len(here):
            after = table.after_best[levels, here]
            after = np.where((after == before) & (before > 0), table.after_second[levels, here], after)
            origins.append(here)
            destinations.append(after)
            levels, before, here = (own[after > 0] for own in (levels - self._weight[here], here, after))
        return np.concatenate(origins), np.concatenate(destinations)


@entry
def _fill(
    table: Table, arcs: Arcs, weight: Ints, loads: Floats, home: Floats, duals: Floats, first: int, end: int
) -> None:
    for level in range(first, end):
        table.best[level, 0] = np.inf
        for here in range(1, len(weight)):
            rest, best, second, after_best, after_second = level - weight[here], np.inf, np.inf, 0, 0
            if rest == 0:
                best = home[here]
            elif rest > 0:
                ahead, load = table.best[rest], loads[rest]
                for arc in range(np.uint64(arcs.starts[here]), np.uint64(arcs.starts[here + 1])):
                    there, step = arcs.heads[arc], arcs.cost[arc] + load * arcs.carry[arc]
                    value = step + ahead[np.uint64(there)]
                    if value >= second:
                        continue
                    if table.after_best[rest, there] == here:
                        value = step + table.second[rest, there]
                    if value < best:
                        best, second, after_best, after_second = value, best, there, after_best
                    elif value < second:
                        second, after_second = value, there
            table.best[level, here], table.second[level, here] = best - duals[here], second - duals[here]
            table.after_best[level, here], table.after_second[level, here] = after_best, after_second


def warm_up() -> None:
    """Run the compiled code once."""
    routes = QRoutes(Graph(np.ones((2, 2)), np.ones((2, 2)), np.array([0.0, 1.0]), 1.0))
    routes.solve(routes.arcs(np.ones((2, 2), dtype=bool)), np.zeros(2), np.zeros(2), Clock())
