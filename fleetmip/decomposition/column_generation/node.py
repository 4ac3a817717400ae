"""A node of the branch-and-bound tree: a part of the plans, and what its master starts from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Bools, Floats


@dataclass(eq=False)
class Node:
    rows: MasterRows
    #: The arcs that branching and the reduced costs have left, by vehicle type, origin and destination.
    allowed: Bools
    columns: Routes
    duals: Floats
    #: About how many routes a good plan has.
    vehicles: int
    #: No plan of this node costs less, unless it costs as much as the cutoff.
    bound: float = -math.inf
    #: Once the routes are enumerated: if the node has a plan below the cutoff, these make one as good.
    listed: Routes | None = None
    depth: int = 0
    #: The gap at which arcs were last removed, and an enumeration tried.
    reduced_at: float = math.inf

    @classmethod
    def root(cls, pricing: PricingProblem, plan: Sequence[Route]) -> "Node":
        """The plan may be empty."""
        rows = MasterRows.of(pricing)
        return cls(rows, pricing.allowed, Routes.of(plan), first_duals(rows, plan), len(plan) or rows.fewest)


def first_duals(rows: MasterRows, plan: Sequence[Route]) -> Floats:
    """A plan's cost, shared out: to each customer its nearest legs, and the rest by demand and distance."""
    graphs, duals = rows.pricing.graphs, np.zeros(len(rows.sides))
    cost, graph = np.min([own.cost for own in graphs], axis=0), graphs[0]
    apart = np.minimum(cost, cost.T)[1:]
    near = np.nan_to_num(np.sort(apart, axis=1)[:, :2].mean(axis=1), posinf=0.0)
    far = ((graph.demand + 0.1 * graph.demand.mean()) * (graph.length[0] + graph.length[:, 0]))[1:] + 1e-12
    if rows.fewest >= len(plan):  # no customer can save a vehicle
        duals[rows.fleet_row] = rows.pricing.vehicle_cost
    total = sum(route.cost - duals[rows.fleet_row] for route in plan) or near.sum()
    near *= min(1.0, total / (near.sum() or 1.0))
    duals[: len(near)] = near + (total - near.sum()) * far / far.sum()
    return duals
