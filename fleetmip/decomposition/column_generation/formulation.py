"""The master as a formulation of its own, to export or to extend."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.decomposition.column_generation.initial_columns import generate_columns
from fleetmip.decomposition.column_generation.pricer import MAX_CUSTOMERS
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.set_partitioning_model import SetPartitioningModel
from fleetmip.heuristics.task import Heuristic
from fleetmip.models.arcs import add_used
from fleetmip.models.formulation import (
    ArcLayout,
    DoesNotFit,
    Formulation,
    Index,
    Model,
    Settings,
    Values,
    chosen,
)
from fleetmip.models.rows import grouped
from fleetmip.models.tours import tours
from fleetmip.models.unserved import unserved_values
from fleetmip.support.clock import Clock

_MOST_LEGS = 200_000  # beyond which the model has only those of its routes


class RouteFormulation(Formulation):
    """The set-partitioning model over a pool of routes.

    `leg` repeats the choice of routes arc by arc, so that a solution can be read without the pool, and
    so that a row on it also holds for the routes that pricing finds later.
    """

    name = "routes"
    decisions: ClassVar = {"leg": 3}
    pricing_type: ClassVar[Any]
    search: ClassVar[Heuristic]
    instance: DayInstance

    def __init__(self, instance: Any, settings: Settings) -> None:
        super().__init__(instance, settings)
        self._partition: SetPartitioningModel | None = None
        self._routes: list[Route] = []

    @cached_property
    def _pricing(self) -> PricingProblem:
        return self.pricing_type(self.instance)

    @property
    def restriction(self) -> str:
        return "holds only some of the routes"

    def caveat(self, m: Model) -> str:
        return f"This model {self.restriction}, so its optimum is a plan but no bound."

    def arc_layout(self) -> ArcLayout | None:
        pricing = self._pricing
        layout = ArcLayout(self.instance.ids[: pricing.sites], pricing.vehicle_types)
        return layout if len(pricing.vehicle_types) * pricing.sites**2 <= _MOST_LEGS else None

    def size(self, limit: int, clock: Clock) -> int:
        pricing = self._pricing
        return (
            100 * pricing.sites
            if pricing.is_within(MAX_CUSTOMERS)
            else len(pricing.vehicle_types) * pricing.sites**2
        )

    def fill(self, m: Model, clock: Clock) -> None:
        if self._partition is None:  # a second model must number the routes as the first does
            self._partition = SetPartitioningModel(
                *generate_columns(self._pricing, self.search, self.settings.start, clock)
            )
        self._partition.fill(m, clock)
        self._routes, users = list(self._partition.routes), defaultdict[Index, list[int]](list)
        ids, types = self.instance.ids[: self._pricing.sites], self._pricing.vehicle_types
        for layer, i, j in np.argwhere(self._pricing.allowed).tolist() if self.arc_layout() else ():
            users[ids[i], ids[j], types[layer]] = []
        for number, route in enumerate(self._routes):
            for leg in self._legs(route):
                users[leg].append(number)
        m.legs = pyo.Set(initialize=list(users), dimen=3)
        m.leg = pyo.Var(m.legs, domain=pyo.Binary, doc="1 if this vehicle type serves j next after i.")

        @m.Constraint(m.legs, doc="A leg is driven if a route that has it is.")
        def leg_of_routes(m: Model, i: str, j: str, vehicle_type: str) -> Any:
            return m.leg[i, j, vehicle_type] == sum(m.use[number] for number in users[i, j, vehicle_type])

        between = grouped(users, slice(2))
        add_used(m, ids, between, lambda i, j: sum(m.leg[leg] for leg in between[i, j]))
        first_legs = (m.leg[leg] for leg in users if leg[0] == ids[0])
        m.vehicles = pyo.Expression(expr=sum(first_legs), doc="The number of routes.")

    def write(self, plan: Plan) -> Values:
        numbers = {
            (route.vehicle_type, *route.customers): number for number, route in enumerate(self._routes)
        }
        routes = self._pricing.routes_of(plan)
        if any((route.vehicle_type, *route.customers) not in numbers for route in routes):
            raise DoesNotFit("the model lacks one of its routes")
        return {
            "use": {(numbers[route.vehicle_type, *route.customers],): 1.0 for route in routes},
            "leg": {leg: 1.0 for route in routes for leg in self._legs(route)},
        } | unserved_values(self.instance, plan)

    def read(self, values: Values) -> Plan:
        pricing = self._pricing
        site = {name: number for number, name in enumerate(pricing.instance.ids[: pricing.sites])}
        legs = [
            leg
            for leg in chosen(values, "leg")
            if leg[0] in site and leg[1] in site and leg[2] in pricing.vehicle_types
        ]
        return pricing.plan_from(
            Route(
                pricing.vehicle_types.index(tour[0][2]), [site[leg[1]] for leg in tour if site[leg[1]]], 0.0
            )
            for tour in tours(legs, pricing.instance.ids[0])
        )

    def labels(self) -> Iterable[str]:
        return [*self._pricing.instance.ids, *self._pricing.vehicle_types]

    def _legs(self, route: Route) -> list[Index]:
        names = [self._pricing.instance.ids[site] for site in (0, *route.customers, 0)]
        return [
            (names[at], names[at + 1], self._pricing.vehicle_types[route.vehicle_type])
            for at in range(len(names) - 1)
        ]
