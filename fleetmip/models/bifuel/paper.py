"""Equations (1) to (9) of "A model and algorithm for locating fuel stations for bi-fuel vehicles to minimise
greenhouse gas emissions". Rows (2) to (7) are in `fuel`, since the Benders subproblem has them too.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.data.verdict import Plan
from fleetmip.models.bifuel.fuel import SIZE_PER_ARC, Itinerary, add_fuel
from fleetmip.models.bifuel.siting import Siting
from fleetmip.models.formulation import Model, Values
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.support.clock import Clock


class Paper(Siting):
    name = "paper"
    auxiliaries = ("runs_dry",)

    def all_reductions(self) -> Iterator[Reduction]:
        yield Reduction("loose_fuel", mentions("x", "u", "y"))

    def size(self, limit: int, clock: Clock) -> int:
        return len(self.instance.nodes) + SIZE_PER_ARC * len(self.instance.round_trips.links)

    def fill(self, m: Model, clock: Clock) -> None:
        instance = self.instance
        self.add_sites(m, "(9) The station is open.")
        emissions = add_fuel(m, instance, m.z, clock, first=2, domains=9)

        @m.Objective(sense=pyo.minimize, doc="(1) The emissions of both fuels, and the building cost.")
        def eq01_cost(m: Model) -> Any:
            costs = instance.building_costs.tolist()
            return emissions(m) + sum(costs[instance.numbers[i]] * m.z[i] for i in m.sites)

        @m.Constraint(doc="(8) So many stations are open.")
        def eq08_station_count(m: Model) -> Any:
            return self.station_count(m)

        if self.undoes("loose_fuel"):
            self._burn_clean_fuel_first(m, Itinerary(instance, clock).length)

    def _burn_clean_fuel_first(self, m: Model, d: list[list[float]]) -> None:
        m.runs_dry = pyo.Var(m.arcs, domain=pyo.Binary, doc="The clean fuel runs out on the arc.")

        @m.Constraint(m.arcs, doc="A car takes petrol only if it runs dry.")
        def exact_petrol(m: Model, q: int, k: int) -> Any:
            return m.u[q, k] <= int(d[q][k] > 0) * m.runs_dry[q, k]

        @m.Constraint(m.arcs, doc="It then arrives with no clean fuel.")
        def exact_fuel(m: Model, q: int, k: int) -> Any:
            return m.y[q, k] - d[q][k] * m.x[q, k] <= self.instance.range * (1 - m.runs_dry[q, k])

    def write(self, plan: Plan) -> Values:
        instance = self.instance
        values: Values = super().write(plan) | {"x": {}, "u": {}, "y": {}}
        is_open = open_nodes(instance, plan).tolist()
        for q in range(len(instance.round_trips)):
            nodes, lengths = instance.round_trips.legs(q)
            fuel = instance.initial_range
            for _ in range(2 if instance.initial_fuel is None else 1):  # the second lap is the steady one
                for k, (node, length) in enumerate(zip(nodes, lengths, strict=True)):
                    fuel = values["y"][q, k] = instance.range if is_open[node] else fuel
                    clean = 1.0 if fuel >= length else fuel / length
                    values["x"][q, k], values["u"][q, k] = clean, 1 - clean
                    fuel = max(0.0, fuel - length)
            values["y"][q, len(nodes)] = instance.range if is_open[nodes[0]] else fuel
        if self.undoes("loose_fuel"):
            values["runs_dry"] = {arc: float(petrol > 0) for arc, petrol in values["u"].items()}
        return values
