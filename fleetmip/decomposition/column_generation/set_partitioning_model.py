"""The set-partitioning master as a Pyomo model."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from scipy import sparse

from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.models.formulation import Model, ModelBuilder
from fleetmip.models.unserved import add_unserved, penalty_cost, unserved
from fleetmip.support.clock import Clock


class SetPartitioningModel(ModelBuilder):
    name = "routes"

    def __init__(self, rows: MasterRows, routes: Routes) -> None:
        self.instance, self.rows, self.routes = rows.pricing.instance, rows, routes

    def size(self, limit: int, clock: Clock) -> int:
        return len(self.routes) + len(self.rows.sides)

    def fill(self, m: Model, clock: Clock) -> None:
        rows, pricing = self.rows, self.rows.pricing
        m.routes = pyo.Set(initialize=range(len(self.routes)))
        m.use = pyo.Var(m.routes, domain=pyo.Binary, doc="1 if the route is driven.")
        use, matrix = list(m.use.values()), sparse.csr_array(rows.matrix(self.routes))
        names = pricing.instance.ids
        penalties = {names[site]: float(pricing.penalties[site]) for site in pricing.optional}
        add_unserved(m, penalties)
        m.cost = pyo.Objective(
            expr=LinearExpression(linear_coefs=self.routes.cost.tolist(), linear_vars=use)
            + penalty_cost(m, penalties)
        )

        def relation(row: int, further: Any = 0) -> Any:
            entries, side, sense = slice(*matrix.indptr[row : row + 2]), rows.sides[row], rows.senses[row]
            variables = [use[route] for route in matrix.indices[entries]] or use[:1]
            total = (
                LinearExpression(linear_coefs=matrix.data[entries].tolist() or [0], linear_vars=variables)
                + further
            )
            return total == side if sense == 0 else total >= side if sense > 0 else total <= side

        customers = {name: row for row, name in enumerate(pricing.instance.ids[1 : pricing.sites])}
        vehicle_types = {name: row for row, name in enumerate(pricing.vehicle_types, len(customers))}

        @m.Constraint(list(customers), doc="One route serves each customer.")
        def serve_once(m: Model, customer: str) -> Any:
            return relation(customers[customer], unserved(m, customer))

        @m.Constraint(list(vehicle_types), doc="No more routes of a type than there are vehicles.")
        def fleet(m: Model, vehicle_type: str) -> Any:
            return relation(vehicle_types[vehicle_type])

        @m.Constraint(doc="At least as many routes as the whole demand needs.")
        def enough_vehicles(m: Model) -> Any:
            return relation(rows.fleet_row)

        @m.Constraint(
            range(len(rows.sets)), doc="A set of customers is entered as often as its demand needs."
        )
        def capacity_cut(m: Model, cut: int) -> Any:
            return relation(rows.first_cut + cut)

        @m.Constraint(range(len(rows.triples)), doc="At most one route serves two of three customers.")
        def subset_row_cut(m: Model, cut: int) -> Any:
            return relation(rows.first_cut + len(rows.sets) + cut)
