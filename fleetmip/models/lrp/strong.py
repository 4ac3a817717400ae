"""The flows of `flows`, with every route tied to its depot, and with `rounds` where customers are few."""

from itertools import permutations
from typing import Any, ClassVar

import pyomo.environ as pyo

from fleetmip.data.verdict import Plan
from fleetmip.models.formulation import Model, Values
from fleetmip.models.lrp.flows import Flows
from fleetmip.models.lrp.rounds import add_rounds, round_count, round_values
from fleetmip.support.clock import Clock


class Strong(Flows):
    name = "strong"
    tangent_count: ClassVar[int] = 32
    plain_branching_columns = 70_000

    @property
    def exact_size(self) -> int:
        return 6000 + round_count(self.market)

    def size(self, limit: int, clock: Clock) -> int:
        ties = self.instance.periods * len(self.customers) ** 2 * (len(self.instance.depots) + 1)
        return super().size(limit, clock) + ties + round_count(self.market)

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

        if round_count(self.market):
            add_rounds(m, self.market, clock)

    def write(self, plan: Plan) -> Values:
        places: Values = {
            "position": {
                (j, t): at
                for t, period in zip(self.periods, plan["periods"], strict=True)
                for route in period["routes"]
                for at, j in enumerate(route["stops"][1:-1])
            }
        }
        takes = {"takes": round_values(self.market, plan)} if round_count(self.market) else {}
        return super().write(plan) | places | takes
