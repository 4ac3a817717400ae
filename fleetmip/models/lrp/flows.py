"""Location-routing in quantities, with arcs by vehicle type and the load as a flow along them."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations, pairwise, permutations
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.lrp.plan import quantities_of
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.models.arcs import add_used
from fleetmip.models.formulation import ArcLayout, Index, Model, Values
from fleetmip.models.lrp.selling import Selling
from fleetmip.models.rows import grouped, margin
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

_NEGLIGIBLE = 1e-3  # of the most that the customer can buy


class Flows(Selling):
    """Routing by flows.

    On its own it is a relaxation: a route may end at another depot, and empty loops may form.
    """

    name = "relaxation"
    decisions: ClassVar = {"drive": 4, "is_open": 1, "sold": 2}
    tangent_count: ClassVar[int] = 16

    @cached_property
    def lever(self) -> tuple[str, Floats, Floats]:
        return "sold", np.zeros_like(self.market.least), np.ones_like(self.market.least)

    @cached_property
    def _sure_loads(self) -> dict[Index, float]:
        """The least that is sold, or 0 where that would be a coefficient near a solver's tolerance."""
        least = self.market.least
        return self.by_visit(np.where(least > _NEGLIGIBLE * self.most_sold, least, 0.0))

    def vehicle_types(self) -> Mapping[str, int]:
        return {name: vehicle_type for vehicle_type, name in enumerate(self.market.fleet.names)}

    def arc_layout(self) -> ArcLayout:
        return ArcLayout(
            self.instance.ids, self.market.fleet.names, self.periods, len(self.instance.depots), "routes"
        )

    def size(self, limit: int, clock: Clock) -> int:
        customers, depots = len(self.customers), len(self.instance.depots)
        arcs = customers * (customers + 2 * depots)
        return self.instance.periods * (
            arcs * (len(self.vehicle_types()) + 3) + customers * self.tangent_count
        )

    def fill(self, m: Model, clock: Clock) -> None:
        instance, market, site, fleet = self.instance, self.market, self.site, self.market.fleet
        depots = {depot.id: depot for depot in instance.depots}
        least, lowest, most = self._sure_loads, self.by_visit(market.least), self.by_visit(self.most_sold)
        capacity = dict(zip(fleet.names, np.minimum(fleet.capacity, self.all_sold).tolist(), strict=True))
        available = dict(zip(fleet.names, fleet.available, strict=True))
        needed = dict(zip(self.periods, market.least.sum(axis=1).tolist(), strict=True))
        links = [(i, j) for i, j in permutations(instance.ids, 2) if i not in depots or j not in depots]
        leaving, entering = grouped(links, 0), grouped(links, 1)

        m.depots = pyo.Set(initialize=list(depots))
        m.customers = pyo.Set(initialize=self.customers)
        m.nodes = pyo.Set(initialize=instance.ids)
        m.kinds = pyo.Set(initialize=fleet.names)
        m.periods = pyo.Set(initialize=self.periods)
        m.arcs = pyo.Set(initialize=links, dimen=2)
        m.loaded_arcs = pyo.Set(initialize=[arc for arc in links if arc[1] not in depots], dimen=2)
        m.customer_pairs = pyo.Set(initialize=list(combinations(self.customers, 2)), dimen=2)
        clock.check()

        def room(i: str, j: str, k: str, t: str) -> float:
            """The room on an arc for load beyond the least that j buys."""
            limit = min(capacity[k], depots[i].capacity) if i in depots else capacity[k]
            return margin(limit, least.get((i, t), 0.0) + least[j, t])

        def can_drive(m: Model, i: str, j: str, k: str, t: str) -> tuple[int, int]:
            limit = min([capacity[k], *(depots[end].capacity for end in (i, j) if end in depots)])
            fits = least.get((i, t), 0.0) + least.get((j, t), 0.0) <= limit * SLACK
            return 0, int(fits and instance.has_road(site[i], site[j]))

        m.is_open = pyo.Var(m.depots, domain=pyo.Binary, doc="The depot is open.")
        m.drive = pyo.Var(
            m.arcs,
            m.kinds,
            m.periods,
            domain=pyo.Binary,
            bounds=can_drive,
            doc="A vehicle of the type drives the arc.",
        )
        clock.check()
        m.routes = pyo.Var(
            m.depots,
            m.kinds,
            m.periods,
            domain=pyo.Integers,
            bounds=lambda m, i, k, t: (0, available[k]),
            doc="The depot's number of routes of the type.",
        )
        m.serves = pyo.Var(
            m.depots, m.customers, m.periods, domain=pyo.Binary, doc="The depot serves the customer."
        )
        m.sold = pyo.Var(
            m.customers, m.periods, bounds=lambda m, j, t: (lowest[j, t], most[j, t]), doc="The quantity."
        )
        m.surplus = pyo.Var(
            m.loaded_arcs,
            m.periods,
            bounds=(0, max(capacity.values())),
            doc="The load on the arc beyond the least that its end buys.",
        )
        clock.check()

        add_used(
            m,
            instance.ids,
            m.arcs * m.periods,
            lambda i, j, t: sum(m.drive[i, j, k, t] for k in m.kinds),
            m.periods,
        )

        @m.Expression(m.periods, doc="The number of routes in the period.")
        def vehicles(m: Model, t: str) -> Any:
            return sum(m.routes[i, k, t] for i in m.depots for k in m.kinds)

        def load_out(i: str, t: str) -> Any:
            return sum(
                least[j, t] * m.used[i, j, t] + m.surplus[i, j, t] for _, j in leaving[i] if j not in depots
            )

        self.add_revenue(m, "revenue_tangent", "Revenue lies under each of its tangents.")

        @m.Objective(sense=pyo.maximize, doc="Revenue less purchases, depots, travel and vehicles.")
        def profit(m: Model) -> Any:
            distance = instance.distance_matrix.tolist()
            route_cost = dict(zip(self.periods, instance.route_costs.tolist(), strict=True))
            return (
                m.total_revenue
                - instance.unit_cost * sum(m.sold.values())
                - sum(depots[i].opening_cost * m.is_open[i] for i in m.depots)
                - sum(distance[site[i]][site[j]] * m.drive[i, j, k, t] for i, j, k, t in m.drive)
                - sum(route_cost[t] * m.routes[i, k, t] for i, k, t in m.routes)
            )

        @m.Constraint(m.customers, m.periods, doc="Each customer is entered once.")
        def enter_once(m: Model, j: str, t: str) -> Any:
            return sum(m.used[arc, t] for arc in entering[j]) == 1

        @m.Constraint(m.nodes, m.kinds, m.periods, doc="A kind leaves a node as often as it enters.")
        def vehicle_flow(m: Model, i: str, k: str, t: str) -> Any:
            return sum(m.drive[arc, k, t] for arc in entering[i]) == sum(
                m.drive[arc, k, t] for arc in leaving[i]
            )

        @m.Constraint(m.depots, m.kinds, m.periods, doc="A route is an arc out of a depot.")
        def count_routes(m: Model, i: str, k: str, t: str) -> Any:
            return m.routes[i, k, t] == sum(m.drive[arc, k, t] for arc in leaving[i])

        @m.Constraint(m.kinds, m.periods, doc="No more routes than the type has vehicles.")
        def fleet_size(m: Model, k: str, t: str) -> Any:
            return sum(m.routes[i, k, t] for i in m.depots) <= available[k]

        @m.Constraint(m.periods, doc="Enough vehicles for the least demand.")
        def fewest_vehicles(m: Model, t: str) -> Any:
            return sum(m.routes[i, k, t] for i in m.depots for k in m.kinds) >= fleet.fewest_for(needed[t])

        @m.Constraint(doc="Enough depots for it.")
        def fewest_depots(m: Model) -> Any:
            return sum(m.is_open.values()) >= market.fewest_depots

        @m.Constraint(m.customers, m.periods, doc="What arrives and is not sold is carried on.")
        def load_flow(m: Model, j: str, t: str) -> Any:
            return least[j, t] + sum(m.surplus[arc, t] for arc in entering[j]) == m.sold[j, t] + load_out(
                j, t
            )

        @m.Constraint(
            m.loaded_arcs, m.periods, doc="Only a driven arc has a load, and one within the capacity."
        )
        def load_limit(m: Model, i: str, j: str, t: str) -> Any:
            return m.surplus[i, j, t] <= sum(room(i, j, k, t) * m.drive[i, j, k, t] for k in m.kinds)

        @m.Constraint(m.depots, m.periods, doc="An open depot supplies up to its capacity.")
        def depot_capacity(m: Model, i: str, t: str) -> Any:
            return load_out(i, t) <= min(depots[i].capacity, self.all_sold) * m.is_open[i]

        @m.Constraint(m.customers, m.periods, doc="One depot serves each customer.")
        def one_depot(m: Model, j: str, t: str) -> Any:
            return sum(m.serves[i, j, t] for i in m.depots) == 1

        @m.Constraint(m.depots, m.customers, m.periods, doc="It is open.")
        def serves_if_open(m: Model, i: str, j: str, t: str) -> Any:
            return m.serves[i, j, t] <= m.is_open[i]

        @m.Constraint(
            m.depots, m.customers, m.periods, doc="A route's first customer is served by its depot."
        )
        def first_stop(m: Model, i: str, j: str, t: str) -> Any:
            return m.used[i, j, t] <= m.serves[i, j, t]

        @m.Constraint(m.depots, m.customers, m.periods, doc="So is its last.")
        def last_stop(m: Model, i: str, j: str, t: str) -> Any:
            return m.used[j, i, t] <= m.serves[i, j, t]

        @m.Constraint(m.customer_pairs, m.periods, doc="Two customers do not each follow the other.")
        def no_return(m: Model, i: str, j: str, t: str) -> Any:
            return m.used[i, j, t] + m.used[j, i, t] <= 1

    def write(self, plan: Plan) -> Values:
        fleet, least = self.market.fleet, self._sure_loads
        values: Values = defaultdict(dict, self.selling_values(plan, quantities_of(self.market, plan)))
        for t, period in zip(self.periods, plan["periods"], strict=True):
            for route in period["routes"]:
                depot, k, load = route["stops"][0], fleet.names[fleet.type_of[route["vehicle"]]], 0.0
                values["routes"][depot, k, t] = values["routes"].get((depot, k, t), 0.0) + 1
                for j, i in pairwise(reversed(route["stops"])):
                    values["drive"][i, j, k, t] = 1.0
                    if j != depot:
                        load += values["sold"][j, t]
                        values["serves"][depot, j, t], values["surplus"][i, j, t] = 1.0, load - least[j, t]
        return values
