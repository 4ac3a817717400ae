"""What column generation needs to know of a problem."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.pricing.graph import Graph, without_impossible_steps
from fleetmip.support.arrays import Floats, Ints


class PricingProblem(ABC):
    """The routes of a problem as paths.

    Customers are numbered from 1, and vehicle types from 0, as in its search.
    """

    #: Whether every path without a loop is a route at its true cost. If not, there is only a bound.
    is_exact: ClassVar[bool] = True

    def __init__(
        self,
        instance: RoutingInstance,
        sites: int,
        vehicle_types: Sequence[str],
        available: Sequence[int],
        fewest: int,
    ) -> None:
        self.instance, self.sites, self.vehicle_types = instance, sites, vehicle_types
        self.available, self.fewest = available, fewest
        #: What the objective has beyond the costs of the routes.
        self.fixed_cost = 0.0
        #: By site, what it costs to leave it out. That is infinite for a customer that must be served.
        self.penalties: Floats = np.full(sites, np.inf)
        #: What any route costs before it is driven.
        self.vehicle_cost = 0.0

    @property
    def optional(self) -> Ints:
        """The customers that may be left out."""
        return np.flatnonzero(np.isfinite(self.penalties))

    def cost_of(self, routes: Iterable[Route]) -> float:
        """The cost of a plan's routes, and of the optional customers that they leave out."""
        left, cost = np.isfinite(self.penalties), 0.0
        for route in routes:
            left[route.customers], cost = False, cost + route.cost
        return cost + float(self.penalties[left].sum())

    @abstractmethod
    def graph_for(self, vehicle_type: int) -> Graph:
        """Every valid route must be one of its paths, at no more than its true cost."""

    @abstractmethod
    def routes_of(self, plan: Plan) -> list[Route]:
        """The routes of a checked plan, with their costs."""

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        """The plan of these routes, if the pricing problem is exact. The routes' costs are not read."""
        raise NotImplementedError

    def with_fleet(self, fewest: int, most: int) -> Self:
        """The same routes, for the plans with so many vehicles of its one type."""
        narrowed = copy.copy(self)
        narrowed.fewest, narrowed.available = fewest, [most]
        return narrowed

    def is_within(self, customers: int) -> bool:
        """Each vehicle type has a graph of its own, so many types count like more customers."""
        return (
            self.sites - 1 <= customers
            and len(self.vehicle_types) * (self.sites - 1) ** 2 <= 10 * customers**2
        )

    @cached_property
    def graphs(self) -> list[Graph]:
        return [
            without_impossible_steps(self.graph_for(vehicle_type))
            for vehicle_type in range(len(self.vehicle_types))
        ]

    @cached_property
    def cost_step(self) -> float:
        """A number of which the cost of every path is a multiple; 0 if none is known."""
        for graph in self.graphs:
            timed = graph.timing.early_cost.any() or graph.timing.late_cost.any() or graph.timing.delay_cost
            if graph.carry or graph.haul or timed or np.isfinite(graph.battery.size):
                return 0.0
        costs = np.concatenate([graph.cost[np.isfinite(graph.cost)] for graph in self.graphs])
        costs = np.append(costs, self.penalties[self.optional])
        return next((s for s in (1.0, 0.1) if (abs(costs / s - np.rint(costs / s)) < 1e-11).all()), 0.0)
