"""Lagrangian prices that lead the search to plans which keep the rows on arcs."""

from collections.abc import Sequence

import numpy as np

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Floats

_FIRST = 0.1  # of a plan's cost, spread over what the plan counts in the row
_RISE, _FALL, _DEAREST = 2.0, 0.7, 1e4


class RowPenalties:
    """A row costs its dual at the root, and a penalty that rises for as long as the searches break it."""

    def __init__(self, pricing: PricingProblem) -> None:
        self._rows = MasterRows.of(pricing).on_arcs
        self._penalties = np.zeros(len(self._rows))

    def on_arcs(self, root: Node | None) -> Floats:
        """What to add to the cost, by vehicle type, origin and destination."""
        rows, prices = self._rows, self._rows.senses * self._penalties
        if root is not None:
            prices = prices + root.rows.split(root.duals)[3][: len(rows)]
        return -(prices @ rows.arcs).reshape(rows.shape)

    def update(self, routes: Sequence[Route]) -> None:
        """Take note of the solution with which a search ended."""
        flows = Routes.of(routes).flows(np.ones(len(routes)), self._rows.shape)
        first = _FIRST * sum(route.cost for route in routes) / (1 + abs(self._rows.arcs) @ flows.ravel())
        raised = np.clip(_RISE * self._penalties, first, _DEAREST * first)
        self._penalties = np.where(self._rows.broken_by(flows), raised, _FALL * self._penalties)
