"""The paper's model, equations (1) to (29)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.fleet import labelled
from fleetmip.data.lrp.plan import quantities_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import ban_missing_roads
from fleetmip.models.formulation import Index, Model, Values, chosen
from fleetmip.models.lrp.selling import Selling
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.models.rows import numbered_rows
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock


class Paper(Selling):
    name = "paper"
    decisions: ClassVar = {"X": 4, "Z": 1, "P": 2, "q": 2}

    @cached_property
    def lever(self) -> tuple[str, Floats, Floats]:
        """The price; but under constant elasticity the quantity, in which alone the loads are linear."""
        market, instance = self.market, self.instance
        if market.elasticity:
            return "q", np.zeros_like(market.least), np.ones_like(market.least)
        return "P", np.where(market.varies, instance.demands, market.least), -instance.slopes * market.varies

    @cached_property
    def _vehicles(self) -> dict[str, str]:
        return self.market.fleet.singly()

    def vehicle_types(self) -> Mapping[str, int]:
        return {label: self.market.fleet.type_of[entry] for label, entry in self._vehicles.items()}

    def all_reductions(self) -> Iterator[Reduction]:
        yield from super().all_reductions()
        yield Reduction("loose_service", mentions("Y", "G"))

    def size(self, limit: int, clock: Clock) -> int:
        instance = self.instance
        routing = 6 * len(instance.sites) ** 2 * self.market.fleet.single_count
        return instance.periods * (routing + len(instance.customers) * self.tangent_count)

    def fill(self, m: Model, clock: Clock) -> None:
        instance, market, site = self.instance, self.market, self.site
        depots, n, c = (
            {depot.id: depot for depot in instance.depots},
            len(self.customers),
            instance.distance_matrix.tolist(),
        )
        capacity = {
            k: float(market.fleet.capacity[vehicle_type]) for k, vehicle_type in self.vehicle_types().items()
        }
        f = dict(zip(self.periods, instance.route_costs.tolist(), strict=True))
        name, base, step = self.lever[0], self.by_visit(self.lever[1]), self.by_visit(self.lever[2])
        ends = (
            (market.least, self.most_sold)
            if name == "q"
            else (market.price(self.most_sold), market.top_price)
        )
        low, big = map(self.by_visit, ends)

        m.nodes = pyo.Set(initialize=instance.ids)
        m.depots = pyo.Set(initialize=list(depots))
        m.customers = pyo.Set(initialize=self.customers)
        m.vehicles = pyo.Set(initialize=list(capacity))
        m.periods = pyo.Set(initialize=self.periods)
        m.arcs = pyo.Set(initialize=list(permutations(instance.ids, 2)), dimen=2)
        m.arcs_to_customers = pyo.Set(initialize=[arc for arc in m.arcs if arc[1] not in depots], dimen=2)
        m.customer_arcs = pyo.Set(initialize=list(permutations(self.customers, 2)), dimen=2)
        m.depot_arcs = pyo.Set(initialize=list(permutations(depots, 2)), dimen=2)
        m.services = m.depots * m.customers * m.periods
        m.entries = m.arcs_to_customers * m.vehicles * m.periods
        clock.check()

        m.X = pyo.Var(
            m.arcs, m.vehicles, m.periods, domain=pyo.Binary, doc="(14) The vehicle drives the arc."
        )
        ban_missing_roads(m, instance, m.X, site, "ext_no_road")
        m.Y = pyo.Var(m.services, domain=pyo.Binary, doc="(15) The depot serves the customer.")
        m.Z = pyo.Var(m.depots, domain=pyo.Binary, doc="(16) The depot is open.")
        m.U = pyo.Var(
            m.customers, m.vehicles, m.periods, bounds=(0, n - 1), doc="(17) The order of the visits."
        )
        meaning = (
            "(18) The quantity sold." if name == "q" else "(18) The price, up to that at which demand ends."
        )
        lever = pyo.Var(m.customers, m.periods, bounds=lambda m, j, t: (low[j, t], big[j, t]), doc=meaning)
        m.add_component(name, lever)
        clock.check()
        m.G = pyo.Var(m.services, bounds=lambda m, i, j, t: (0, big[j, t]), doc=f"(22) {name} times Y.")
        m.L = pyo.Var(m.entries, bounds=lambda m, v, j, k, t: (0, big[j, t]), doc=f"(23) {name} times X.")
        clock.check()

        def into(w: str, k: str, t: str) -> Any:
            return sum(m.X[v, w, k, t] for v in m.nodes if v != w)

        def out_of(v: str, k: str, t: str) -> Any:
            return sum(m.X[v, w, k, t] for w in m.nodes if v != w)

        def routes(k: str, t: str) -> Any:
            return sum(m.X[i, j, k, t] for i in m.depots for j in m.customers)

        @m.Expression(m.customers, m.periods, doc="(1) The quantity sold; under constant elasticity, (3).")
        def eq01_demand(m: Model, j: str, t: str) -> Any:
            return base[j, t] + step[j, t] * lever[j, t]

        self.add_revenue(m, "eq05a_revenue_tangent", "(5a) Revenue lies under each of its tangents.")

        @m.Objective(sense=pyo.maximize, doc="(5) Revenue less purchases, depots, travel and vehicles.")
        def eq05_profit(m: Model) -> Any:
            return (
                m.total_revenue
                - instance.unit_cost * sum(m.eq01_demand.values())
                - sum(depots[i].opening_cost * m.Z[i] for i in m.depots)
                - sum(c[site[v]][site[w]] * m.X[v, w, k, t] for v, w, k, t in m.X)
                - sum(f[t] * routes(k, t) for k in m.vehicles for t in m.periods)
            )

        @m.Constraint(m.customers, m.periods, doc="(6) Each customer is visited once in each period.")
        def eq06_visit_customer(m: Model, j: str, t: str) -> Any:
            return sum(into(j, k, t) for k in m.vehicles) == 1

        @m.Constraint(m.customer_arcs, m.vehicles, m.periods, doc="(7) Customers form no loop of their own.")
        def eq07_no_subtour(m: Model, v: str, j: str, k: str, t: str) -> Any:
            return m.U[v, k, t] - m.U[j, k, t] + n * m.X[v, j, k, t] <= n - 1

        @m.Constraint(
            m.nodes, m.vehicles, m.periods, doc="(8) A vehicle leaves a node as often as it arrives."
        )
        def eq08_vehicle_flow(m: Model, v: str, k: str, t: str) -> Any:
            return into(v, k, t) == out_of(v, k, t)

        @m.Constraint(m.vehicles, m.periods, doc="(9) A vehicle makes at most one route in a period.")
        def eq09_one_route(m: Model, k: str, t: str) -> Any:
            return routes(k, t) <= 1

        @m.Constraint(m.services, m.vehicles, doc="(10) A depot serves the customers on its routes.")
        def eq10_route_serves(m: Model, i: str, j: str, t: str, k: str) -> Any:
            return out_of(i, k, t) + into(j, k, t) <= 1 + m.Y[i, j, t]

        @m.Constraint(m.depot_arcs, m.vehicles, m.periods, doc="(13) No vehicle drives from depot to depot.")
        def eq13_no_depot_arc(m: Model, i: str, other: str, k: str, t: str) -> Any:
            return m.X[i, other, k, t] == 0

        @m.Constraint(m.depots, m.periods, doc="(22) As (12): an open depot supplies up to its capacity.")
        def eq22_depot_capacity(m: Model, i: str, t: str) -> Any:
            load = sum(base[j, t] * m.Y[i, j, t] + step[j, t] * m.G[i, j, t] for j in m.customers)
            return load <= min(depots[i].capacity, self.all_sold) * m.Z[i]

        @m.Constraint(m.vehicles, m.periods, doc="(23) As (11): a vehicle carries up to its capacity.")
        def eq23_vehicle_capacity(m: Model, k: str, t: str) -> Any:
            arcs = m.arcs_to_customers
            return (
                sum(base[j, t] * m.X[v, j, k, t] + step[j, t] * m.L[v, j, k, t] for v, j in arcs)
                <= capacity[k]
            )

        _add_product(m, 24, m.G, m.Y, lever, big)
        _add_product(m, 25, m.L, m.X, lever, big)

        @m.Constraint(m.services, doc="A closed depot serves nobody, not even a customer who buys nothing.")
        def fix_closed_depot(m: Model, i: str, j: str, t: str) -> Any:
            return m.Y[i, j, t] <= m.Z[i]

        if self.undoes("loose_service"):

            @m.Constraint(m.customers, m.periods, doc="No other depot serves the customer.")
            def exact_service(m: Model, j: str, t: str) -> Any:
                return sum(m.Y[i, j, t] for i in m.depots) == 1

    def write(self, plan: Plan) -> Values:
        entries = ([route["vehicle"] for route in period["routes"]] for period in plan["periods"])
        return self._values(plan, [labelled(self._vehicles, vehicles) for vehicles in entries])

    def true_values(self, plan: Plan, solution: Values) -> Values:
        vehicle = {(j, t): k for _, j, k, t in chosen(solution, "X")}
        periods = zip(self.periods, plan["periods"], strict=True)
        return self._values(plan, [[vehicle[r["stops"][1], t] for r in own["routes"]] for t, own in periods])

    def _values(self, plan: Plan, vehicles: Sequence[Sequence[str]]) -> Values:
        """The values of the variables under a plan. `vehicles` has a label for each route of each period."""
        values: Values = defaultdict(dict, self.selling_values(plan, quantities_of(self.market, plan)))
        lever = values[self.lever[0]]
        for t, period, labels in zip(self.periods, plan["periods"], vehicles, strict=True):
            for k, route in zip(labels, period["routes"], strict=True):
                depot = route["stops"][0]
                for at, (v, j) in enumerate(pairwise(route["stops"])):
                    values["X"][v, j, k, t] = 1.0
                    if j != depot:
                        values["Y"][depot, j, t], values["U"][j, k, t] = 1.0, at
                        values["G"][depot, j, t] = values["L"][v, j, k, t] = lever[j, t]
        return values


def _add_product(
    m: Model, first: int, product: Any, binary: Any, lever: Any, big: Mapping[Index, float]
) -> None:
    """Add rules (19) to (21), as the rows `first`, and two and four later.

    Indices have the customer second.
    """
    index, name = product.index_set(), f"{product.name} = {lever.name} {binary.name}"

    @numbered_rows(
        m, first, index, doc=f"For {name}, by (19): the product is no less, where the binary is 1."
    )
    def product_at_least(m: Model, *at: str) -> Any:
        return lever[at[1], at[-1]] <= product[at] + big[at[1], at[-1]] * (1 - binary[at])

    @numbered_rows(m, first + 2, index, doc=f"For {name}, by (20): it is never more.")
    def product_at_most(m: Model, *at: str) -> Any:
        return product[at] <= lever[at[1], at[-1]]

    @numbered_rows(m, first + 4, index, doc=f"For {name}, by (21): it is 0 where the binary is.")
    def product_is_zero(m: Model, *at: str) -> Any:
        return product[at] <= big[at[1], at[-1]] * binary[at]
