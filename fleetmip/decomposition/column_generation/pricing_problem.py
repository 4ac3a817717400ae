"""What column generation needs to know of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from fleetmip.data.route import Route
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.pricing.graph import Graph, without_impossible_steps
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.models.arc_rows import ArcRows
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock


class PricingProblem(ABC):
    """The routes of a problem as paths.

    Customers are numbered from 1, and vehicle types from 0, as in its search.
    """

    #: Whether every path without a loop is a route at its true cost. If not, `verify` finds out.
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

    def keeps_the_rows(self, routes: Sequence[Route]) -> bool:
        """Whether a plan's routes keep those of the `arc_rows` that have no further variables."""
        if not len(rows := self.arc_rows):
            return True
        return not rows.broken_by(Routes.of(routes).flows(np.ones(len(routes)), rows.shape)).any()

    @abstractmethod
    def graph_for(self, vehicle_type: int) -> Graph:
        """Every valid route must be one of its paths, at no more than its true cost."""

    @abstractmethod
    def routes_of(self, plan: Plan) -> list[Route]:
        """The routes of a checked plan, with their costs."""

    def plan_from(self, routes: Iterable[Route]) -> Plan:
        """The plan of routes that `can_drive` accepts. Their costs are not read."""
        raise NotImplementedError

    def warm_up(self) -> None:
        """Run any compiled code of its own once."""
        return

    def verify(self, routes: Iterable[Route], effort: int, clock: Clock) -> bool:
        """Look into what the paths leave out, and tell whether one of these routes is dearer than it says.

        Each further unit of `effort` may double the time.
        """
        return False

    def corrected(self, routes: Routes) -> Routes:
        """The routes at the costs that `verify` has found, and without those that cannot be driven."""
        return routes

    def can_drive(self, routes: Iterable[Route], clock: Clock) -> bool:
        """Whether these paths, in which there is no loop, are known to be routes."""
        return True

    def overfull_sets(self) -> Bools:
        """Sets of customers that `verify` has found to need two vehicles, by set and site."""
        return np.zeros((0, self.sites), dtype=bool)

    def cost_at(self, objective: float) -> float:
        """The cost that a value of the problem's objective stands for. The function is its own inverse."""
        return objective

    @cached_property
    def arc_rows(self) -> ArcRows:
        """The rows that the master has beyond the usual ones. Set them before anything else is asked."""
        return ArcRows.none(len(self.vehicle_types), self.sites)

    @cached_property
    def allowed(self) -> Bools:
        """The arcs that a plan may have, by vehicle type, origin and destination."""
        steps = [graph.cost.T if graph.is_backwards else graph.cost for graph in self.graphs]
        return np.isfinite(steps) & ~self.arc_rows.banned

    @cached_property
    def dearest_plan(self) -> float:
        """If there is a plan, then there is one that costs less than this."""
        variables = self.arc_rows.variables
        others = self.penalties[self.optional].sum() - variables.least(-variables.cost).sum()
        routes = 2 * self.sites * max(graph.dearest_step for graph in self.graphs)
        return self.fixed_cost + (1.01 * float(routes + others) or 1.0)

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
        variables = self.arc_rows.variables
        if (
            not all(graph.has_fixed_steps for graph in self.graphs)
            or variables.cost[~variables.integer].any()
        ):
            return 0.0
        costs = np.concatenate([graph.cost[np.isfinite(graph.cost)] for graph in self.graphs])
        costs = np.concatenate([costs, self.penalties[self.optional], variables.cost])
        if (abs(costs[costs != 0]) < 0.05).any():  # it would pass for a multiple that is 0
            return 0.0
        return next((s for s in (1.0, 0.1) if (abs(costs / s - np.rint(costs / s)) < 1e-11).all()), 0.0)
