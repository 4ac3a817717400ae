"""Strong branching on the number of vehicles, on arcs, and on the further variables of the rows on arcs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.restricted_master import RestrictedMaster, Solution
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock

_FRACTION = 1e-5
_CANDIDATES, _CANDIDATES_IF_LISTED = 20, 8  # a node whose routes are listed is itself quick to solve


class Branch(NamedTuple):
    """A sum that has a fractional value: of how often some arcs are driven, or else a variable."""

    value: float
    arcs: Ints = np.zeros(0, dtype=np.int64)
    variable: int = -1

    @property
    def key(self) -> tuple[bytes, int]:
        return self.arcs.tobytes(), self.variable

    def children(self, node: Node) -> list[Node]:
        return [self._child(node, -1.0, np.floor(self.value)), self._child(node, 1.0, np.ceil(self.value))]

    def _child(self, node: Node, sense: float, side: float) -> Node:
        rows, allowed = node.rows, node.allowed
        if self.variable >= 0:
            rows = replace(rows, on_arcs=rows.on_arcs.with_bound(self.variable, sense, side))
            allowed = allowed & ~rows.on_arcs.banned
        elif side == 0:
            allowed = allowed.copy()
            allowed.flat[self.arcs] = False
        elif sense > 0 and np.array_equal(self.arcs, _departures(allowed.shape).ravel()):
            rows = replace(rows, fewest=int(side))
        else:
            rows = replace(rows, on_arcs=rows.on_arcs.with_row(self.arcs, sense, side))
        duals = rows.duals_from(node.rows, node.duals)
        return replace(node, rows=rows, allowed=allowed, duals=duals, depth=node.depth + 1)


def on_vehicles(node: Node, value: float) -> Branch:
    return Branch(value, _departures(node.allowed.shape).ravel())


class StrongBranching:
    """It tries some candidates in the restricted master. Those that did well before are tried again."""

    def __init__(self) -> None:
        self._scores: dict[tuple[bytes, int], float] = {}

    def choose(
        self, node: Node, lp: RestrictedMaster, solution: Solution, gap: float, clock: Clock
    ) -> Branch | None:
        """None if the solution is whole. `gap` is what the LP lacks to be pruned."""
        flows = lp.routes.flows(np.maximum(solution.shares, 0.0), node.allowed.shape)
        variables = lp.rows.on_arcs.variables
        own = [Branch(solution.values[k], variable=k) for k in np.flatnonzero(variables.integer).tolist()]
        count = _CANDIDATES if node.listed is None else _CANDIDATES_IF_LISTED
        # What has a cost of its own, such as a depot, moves the bound most.
        candidates = _most_fractional([branch for branch in own if variables.cost[branch.variable]], count)
        if not candidates:
            candidates = _most_fractional(list(_on_fleet(flows)), count // 2) + _most_fractional(
                own, count // 4
            )
            candidates += _most_fractional(list(_on_customers(flows)), count // 4)
            candidates += self._promising(list(_on_edges(flows)), count)
        candidates = candidates or _most_fractional(list(_on_arcs(flows)), count)
        if len(candidates) <= 1:
            return next(iter(candidates), None)
        scores, driven = [], lp.routes.arcs(flows.shape[1])
        for branch in candidates:
            clock.check()
            by_route = lp.routes.sums(np.isin(driven, branch.arcs, kind="table")).astype(float)
            objectives = lp.probe(
                by_route, (np.arange(len(variables.cost)) == branch.variable) * 1.0, branch.value
            )
            gains = np.clip(np.subtract(objectives, solution.objective) / gap, 1e-4, 1.0)
            scores.append(float(gains.prod()))
            self._scores[branch.key] = scores[-1]
        return candidates[int(np.argmax(scores))]

    def _promising(self, branches: list[Branch], count: int) -> list[Branch]:
        known = [branch for branch in _most_fractional(branches, len(branches)) if branch.key in self._scores]
        best = sorted(known, key=lambda branch: -self._scores[branch.key])[: count // 2]
        new = [branch for branch in branches if branch.key not in self._scores]
        return best + _most_fractional(new, count - len(best))


def on_a_whole_solution(node: Node, lp: RestrictedMaster, solution: Solution) -> Branch | None:
    """For a solution that is whole and yet no plan: one of its arcs that no row of this node forces."""
    flows, rows = lp.routes.flows(solution.shares, node.allowed.shape), node.rows.on_arcs
    is_single = (np.diff(rows.arcs.indptr) == 1) & (np.diff(rows.others.indptr) == 0) & (rows.senses > 0)
    forced = rows.arcs.indices[rows.arcs.indptr[:-1][is_single & (rows.sides > 0)]]
    free = np.setdiff1d(np.flatnonzero(flows > 0.5), forced)
    return Branch(0.5, free[:1]) if len(free) else None


def _most_fractional(branches: list[Branch], count: int) -> list[Branch]:
    fractional = [branch for branch in branches if _FRACTION < branch.value % 1 < 1 - _FRACTION]
    return sorted(fractional, key=lambda branch: round(abs(branch.value % 1 - 0.5), 6))[:count]


def _departures(shape: tuple[int, ...]) -> Ints:
    """The arcs that leave the depot, by vehicle type."""
    return np.add.outer(np.arange(shape[0]) * shape[1] ** 2, np.arange(1, shape[1]))


def _sum_of(flows: Floats, arcs: Ints) -> Branch:
    return Branch(float(flows.flat[arcs].sum()), arcs)


def _on_fleet(flows: Floats) -> Iterator[Branch]:
    departures = _departures(flows.shape)
    for arcs in [departures.ravel(), *(departures if len(departures) > 1 else ())]:
        yield _sum_of(flows, arcs)


def _on_customers(flows: Floats) -> Iterator[Branch]:
    """Whether a vehicle type serves a customer."""
    sites, served = flows.shape[1], flows.sum(axis=1)
    for layer, customer in np.argwhere((served > _FRACTION) & (served < 1 - _FRACTION)):
        if customer:
            yield _sum_of(flows, (layer * sites + np.arange(sites)) * sites + customer)


def _on_edges(flows: Floats) -> Iterator[Branch]:
    """Whether two sites are next to each other, in either order and on any vehicle."""
    sites, total = flows.shape[1], flows.sum(axis=0)
    for i, j in np.argwhere(np.triu(total + total.T) > _FRACTION):
        yield _sum_of(
            flows, np.add.outer(np.arange(len(flows)) * sites**2, [i * sites + j, j * sites + i]).ravel()
        )


def _on_arcs(flows: Floats) -> Iterator[Branch]:
    for arc in np.flatnonzero(flows > _FRACTION):
        yield _sum_of(flows, np.array([arc]))
