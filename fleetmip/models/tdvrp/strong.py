"""The flows of `flows`, and a floor for the items of each route."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, ClassVar

import pyomo.environ as pyo

from fleetmip.data.tdvrp.plan import tours_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import FloorsAndCount
from fleetmip.models.formulation import Model, Values
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.models.rows import possibly_empty
from fleetmip.models.tdvrp.floor import add_floor, floor_size, floor_values, item_labels
from fleetmip.models.tdvrp.flows import Flows
from fleetmip.support.clock import Clock


class Strong(Flows):
    """Routes carry no vehicle's number; customers are given floors, and the arcs keep a route on one."""

    decisions: ClassVar = {"drive": 3, "px": 2, "py": 2}

    def all_reductions(self) -> Iterator[Reduction]:
        yield from super().all_reductions()
        yield Reduction("floor_numbers", mentions("on_floor"))

    def size(self, limit: int, clock: Clock) -> int:
        instance = self.instance
        return (
            super().size(limit, clock)
            + floor_size(instance)
            + instance.most_vehicles * len(instance.sites) ** 2
        )

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        instance, site = self.instance, self.site
        m.vehicles = FloorsAndCount(initialize=[str(k) for k in range(instance.most_vehicles)])
        m.goods = pyo.Set(initialize=item_labels(instance), dimen=2)
        m.inner_arcs = pyo.Set(initialize=[(i, j) for i, j in m.arcs if site[i] and site[j]], dimen=2)
        m.on_floor = pyo.Var(
            m.customers, m.vehicles, domain=pyo.Binary, doc="The customer's items lie on it."
        )
        if self.undoes("floor_numbers"):
            depot = instance.depot.id
            m.customer_pairs = pyo.Set(initialize=list(combinations(m.customers, 2)), dimen=2)

            @m.Constraint(m.customer_pairs, m.vehicles, doc="Two routes do not share a floor.")
            def exact_floor(m: Model, i: str, j: str, k: str) -> Any:
                return m.on_floor[i, k] + m.on_floor[j, k] + m.used[depot, i] + m.used[depot, j] <= 3

        else:  # floors are numbered in the order of their first customers
            for i, k in m.on_floor:
                if int(k) >= site[i]:
                    m.on_floor[i, k].setub(0)

        @m.Constraint(m.customers, doc="A customer's items lie on one floor.")
        def one_floor(m: Model, i: str) -> Any:
            return sum(m.on_floor[i, k] for k in m.vehicles) == 1

        @m.Constraint(m.inner_arcs, m.vehicles, doc="Neighbours on a route share their floor.")
        def same_floor(m: Model, i: str, j: str, k: str) -> Any:
            return m.on_floor[i, k] - m.on_floor[j, k] + m.used[i, j] + m.used[j, i] <= 1

        @m.Constraint(m.vehicles, doc="The area is within that of the floor.")
        def floor_area(m: Model, k: str) -> Any:
            return possibly_empty(
                sum(float(self.shares[site[i], 1]) * m.on_floor[i, k] for i in m.customers) <= 1
            )

        add_floor(m, instance, lambda i, _, k: m.on_floor[i, k], numbered=False)

    def write(self, plan: Plan) -> Values:
        instance = self.instance
        routes = sorted(tours_of(instance, plan), key=lambda route: min(route.customers))
        floors = {(instance.ids[c], str(k)): 1.0 for k, route in enumerate(routes) for c in route.customers}
        return self.route_values(routes) | floor_values(instance, routes) | {"on_floor": dict(floors)}
