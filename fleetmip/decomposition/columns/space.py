"""What column generation needs to know of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.columns.pricing.graph import Graph, without_impossible_steps
from fleetmip.heuristics.engine.search import Route


class RouteSpace(ABC):
    """Customers are numbered from 1, and kinds of vehicle from 0, as the problem's search numbers them."""

    #: Whether every path without a loop is a route at its true cost. If not, there is only a bound.
    is_exact: ClassVar[bool] = True

    def __init__(
        self,
        instance: RoutingInstance,
        sites: int,
        kinds: Sequence[str],
        available: Sequence[int],
        fewest: int,
    ) -> None:
        self.instance, self.sites, self.kinds = instance, sites, kinds
        self.available, self.fewest = available, fewest
        #: What the objective has beyond the costs of the routes.
        self.fixed_cost = 0.0

    @abstractmethod
    def graph_for(self, kind: int) -> Graph:
        """Every valid route must be one of its paths, at no more than its true cost."""

    @abstractmethod
    def routes_of(self, plan: Plan) -> list[Route]:
        """Of a checked plan."""

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        """In an exact space. The routes' costs are not read."""
        raise NotImplementedError

    def is_within(self, customers: int) -> bool:
        """Each kind of vehicle has a graph of its own, so many kinds count like more customers."""
        return self.sites - 1 <= customers and len(self.kinds) * (self.sites - 1) ** 2 <= 10 * customers**2

    @cached_property
    def graphs(self) -> list[Graph]:
        return [without_impossible_steps(self.graph_for(kind)) for kind in range(len(self.kinds))]

    @cached_property
    def cost_step(self) -> float:
        """Of which the cost of every path is a multiple; 0 if none is known."""
        for graph in self.graphs:
            timed = graph.timing.early_cost.any() or graph.timing.late_cost.any() or graph.timing.delay_cost
            if graph.carry or graph.haul or timed or np.isfinite(graph.battery.size):
                return 0.0
        costs = np.concatenate([graph.cost[np.isfinite(graph.cost)] for graph in self.graphs])
        return next((s for s in (1.0, 0.1) if (abs(costs / s - np.rint(costs / s)) < 1e-11).all()), 0.0)
