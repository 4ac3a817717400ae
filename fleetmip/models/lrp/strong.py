"""The flows of `flows`, with every route tied to its depot; with few customers, also a bound by sets.

Flows of a load that can shrink give a weak LP. But a plan also gives each depot a set of customers, and earns
no more than `territories` finds for those sets. That row makes the LP nearly exact.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import permutations
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.lrp.plan import schedule_of
from fleetmip.data.verdict import Plan
from fleetmip.models.formulation import Index, Model, Values
from fleetmip.models.lrp.flows import Flows
from fleetmip.models.lrp.territories import Territories, Usage
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.support.clock import Clock

_MOST_TERRITORIES, _MOST_CUSTOMERS = 60_000, 12

#: A set of customers, the vehicles that serve it, and the most that they can earn.
_Territory = tuple[int, Usage, float]


class Strong(Flows):
    name = "strong"
    tangent_count: ClassVar[int] = 32
    plain_branching_columns = 2 * _MOST_TERRITORIES

    #: By depot and period, once the model is built.
    _territories: dict[Index, list[_Territory]]

    def all_reductions(self) -> Iterator[Reduction]:
        yield from super().all_reductions()
        yield Reduction("loose_places", mentions("position"))
        shortfall = "has territories only for the vehicles that serve them best"
        yield Reduction("territories", mentions("takes"), shortfall)

    @property
    def _territory_count(self) -> int:
        """Estimate the number of territories; 0 if there would be too many."""
        instance = self.instance
        if self.undoes("territories") or self.instance.missing_roads is not None:
            return 0
        count = (
            2 ** len(self.customers)
            * (2 ** len(self.vehicle_types()) - 1)
            * len(instance.depots)
            * instance.periods
        )
        return count if count <= _MOST_TERRITORIES and len(self.customers) <= _MOST_CUSTOMERS else 0

    @property
    def exact_size(self) -> int:
        return super().exact_size + self._territory_count

    def size(self, limit: int, clock: Clock) -> int:
        ties = self.instance.periods * len(self.customers) ** 2 * (len(self.instance.depots) + 1)
        return super().size(limit, clock) + ties + self._territory_count

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        last = len(self.customers) - 1
        m.customer_arcs = pyo.Set(initialize=list(permutations(self.customers, 2)), dimen=2)
        m.position = pyo.Var(
            m.customers, m.periods, bounds=(0, last), doc="The customer's place on its route."
        )

        @m.Constraint(m.depots, m.customer_arcs, m.periods, doc="Neighbours on a route share their depot.")
        def same_depot(m: Model, depot: str, i: str, j: str, t: str) -> Any:
            return m.serves[depot, i, t] - m.serves[depot, j, t] + m.used[i, j, t] + m.used[j, i, t] <= 1

        @m.Constraint(m.customer_arcs, m.periods, doc="Customers who buy nothing form no loop.")
        def no_empty_loop(m: Model, i: str, j: str, t: str) -> Any:
            arcs = (last + 1) * m.used[i, j, t] + (last - 1) * m.used[j, i, t]
            return m.position[i, t] - m.position[j, t] + arcs <= last

        if self.undoes("loose_places"):

            @m.Constraint(m.customers, m.periods, doc="A route's first customer has the place 0.")
            def exact_place(m: Model, j: str, t: str) -> Any:
                return m.position[j, t] <= last * (1 - sum(m.used[i, j, t] for i in m.depots))

        self._territories = {}
        if self._territory_count:
            self._add_territories(m, Territories(self.market, clock))

    def _add_territories(self, m: Model, table: Territories) -> None:
        instance, market, site, vehicle_types = self.instance, self.market, self.site, self.vehicle_types()
        for i, t in m.depots * m.periods:
            self._territories[i, t] = [
                (bits, usage, float(profits[bits]))
                for usage, profits in table.profits(site[i], int(t) - 1).items()
                for bits in np.flatnonzero(profits > -np.inf).tolist()
            ]
        numbered = [
            (*key, str(number)) for key, own in self._territories.items() for number in range(len(own))
        ]
        m.territories = pyo.Set(initialize=numbered, dimen=3)
        m.takes = pyo.Var(m.territories, bounds=(0, 1), doc="The depot serves just this set of customers.")
        columns = {
            key: [(m.takes[key, str(number)], *territory) for number, territory in enumerate(own)]
            for key, own in self._territories.items()
        }

        @m.Constraint(m.depots, m.periods, doc="An open depot takes one set at most.")
        def one_territory(m: Model, i: str, t: str) -> Any:
            return sum(takes for takes, *_ in columns[i, t]) <= m.is_open[i]

        @m.Constraint(m.depots, m.customers, m.periods, doc="It serves the customers of that set.")
        def territory_serves(m: Model, i: str, j: str, t: str) -> Any:
            bit = 1 << site[j] - len(m.depots)
            return sum(takes for takes, bits, _, _ in columns[i, t] if bits & bit) == m.serves[i, j, t]

        @m.Constraint(m.depots, m.kinds, m.periods, doc="It has the routes that the set's profit needs.")
        def territory_routes(m: Model, i: str, k: str, t: str) -> Any:
            return (
                sum(usage[vehicle_types[k]] * takes for takes, _, usage, _ in columns[i, t])
                <= m.routes[i, k, t]
            )

        @m.Constraint(m.periods, doc="A period earns no more than its sets can.")
        def territory_profit(m: Model, t: str) -> Any:
            period, legs = int(t) - 1, table.distance.tolist()
            earned = (
                float(market.revenue(market.least[period], period) @ ~market.varies[period])
                + sum(m.revenue[visit] for visit in m.priced if visit[1] == t)
                - instance.unit_cost * sum(m.sold[j, t] for j in m.customers)
                - sum(legs[site[i]][site[j]] * m.used[i, j, t] for i, j in m.arcs)
                - float(instance.route_costs[period]) * sum(m.routes[i, k, t] for i, k in m.depots * m.kinds)
            )
            return earned <= sum(profit * takes for i in m.depots for takes, _, _, profit in columns[i, t])

    def write(self, plan: Plan) -> Values:
        values: Values = {"position": {}, "takes": {}}
        for t, tours in zip(self.periods, schedule_of(self.market, plan), strict=True):
            for tour in tours:
                values["position"] |= {(self.customers[c], t): at for at, c in enumerate(tour.customers)}
            for depot in {tour.depot for tour in tours} if self._territories else ():
                own, key = [tour for tour in tours if tour.depot == depot], (self.instance.ids[depot], t)
                served, used = (
                    sum(1 << c for tour in own for c in tour.customers),
                    Counter(r.vehicle_type for r in own),
                )
                covering = [
                    (profit, str(number))
                    for number, (bits, usage, profit) in enumerate(self._territories[key])
                    if bits == served
                    and all(count <= used[vehicle_type] for vehicle_type, count in enumerate(usage))
                ]
                values["takes"][*key, max(covering)[1]] = 1.0
        return super().write(plan) | {name: own for name, own in values.items() if own}
