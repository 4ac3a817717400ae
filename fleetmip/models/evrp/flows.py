"""The rows that route vehicles and their load over links in `strong`."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.models.arcs import add_used
from fleetmip.models.evrp.links import Link
from fleetmip.models.formulation import Index, Model
from fleetmip.models.rows import grouped, possibly_empty
from fleetmip.models.unserved import add_unserved, penalties_of, penalty_cost, unserved
from fleetmip.support.clock import Clock


def add_flows(m: Model, instance: EvrpInstance, links: Mapping[Index, Link], clock: Clock) -> None:
    """Add the variables, the objective and the rows for links, which are indexed by (from, to, way)."""
    depot = instance.depot.id
    demand = {customer.id: customer.demand for customer in instance.customers}
    leaving, entering, parallel = grouped(links, 0), grouped(links, 1), grouped(links, slice(2))
    rank = {name: number for number, name in enumerate(instance.ids)}

    m.customers = pyo.Set(initialize=list(demand))
    m.links = pyo.Set(initialize=list(links), dimen=3)
    m.loaded_links = pyo.Set(initialize=[link for link in links if link[1] != depot], dimen=3)
    pairs = [(i, j) for i, j in parallel if 0 < rank[i] < rank[j] and (j, i) in parallel]
    m.customer_pairs = pyo.Set(initialize=pairs, dimen=2)
    clock.check()

    m.drive = pyo.Var(m.links, domain=pyo.Binary, doc="The link is driven.")
    add_unserved(m, penalties := penalties_of(instance))
    m.surplus = pyo.Var(
        m.loaded_links,
        bounds=lambda m, i, j, way: (0, links[i, j, way].most_load - demand[j]),
        doc="The load on the link beyond the demand at its end.",
    )
    clock.check()

    @m.Expression(doc="The number of vehicles used.")
    def vehicles(m: Model) -> Any:
        return sum(m.drive[link] for link in leaving[depot])

    m.arcs = pyo.Set(initialize=list(parallel), dimen=2)

    add_used(m, [depot, *demand], parallel, lambda i, j: sum(m.drive[link] for link in parallel[i, j]))

    @m.Objective(sense=pyo.minimize, doc="The cost of energy, vehicles and charging stops.")
    def cost(m: Model) -> Any:
        def terms() -> Any:
            for index, link in links.items():
                fixed = instance.charge_cost * len(link.stations) + instance.vehicle_cost * (
                    index[0] == depot
                )
                yield from energy_terms(
                    m, instance, index, instance.energy_price * link.length, demand, fixed
                )

        return sum(terms()) + penalty_cost(m, penalties)

    @m.Constraint(m.customers, doc="Each customer is entered once, unless it is left out.")
    def enter_once(m: Model, j: str) -> Any:
        return possibly_empty(sum(m.drive[link] for link in entering[j]) + unserved(m, j) == 1)

    @m.Constraint(m.customers, doc="Each customer is left once, unless it is left out.")
    def leave_once(m: Model, i: str) -> Any:
        return possibly_empty(sum(m.drive[link] for link in leaving[i]) + unserved(m, i) == 1)

    @m.Constraint(m.customers, doc="What arrives beyond a customer's demand is carried on.")
    def load_flow(m: Model, i: str) -> Any:
        onward = sum(
            demand[link[1]] * m.drive[link] + m.surplus[link] for link in leaving[i] if link[1] != depot
        )
        return possibly_empty(sum(m.surplus[link] for link in entering[i]) == onward)

    @m.Constraint(m.loaded_links, doc="Only a driven link carries load, and what capacity and battery allow.")
    def load_limit(m: Model, i: str, j: str, way: str) -> Any:
        return m.surplus[i, j, way] <= (links[i, j, way].most_load - demand[j]) * m.drive[i, j, way]

    @m.Constraint(doc="Enough vehicles for the total demand.")
    def fewest_vehicles(m: Model) -> Any:
        return m.vehicles >= instance.fewest_vehicles

    if instance.max_vehicles is not None:

        @m.Constraint(doc="No more vehicles than the fleet has.")
        def fleet_size(m: Model) -> Any:
            return m.vehicles <= instance.max_vehicles

    @m.Constraint(m.customer_pairs, doc="Two customers do not each follow the other.")
    def no_return(m: Model, i: str, j: str) -> Any:
        return m.used[i, j] + m.used[j, i] <= 1


def energy_terms(
    m: Model,
    instance: EvrpInstance,
    link: Index,
    length: float,
    demand: Mapping[str, float],
    constant: float = 0.0,
) -> list[Any]:
    """The energy for `length` with the link's load, plus `constant`, if the link is driven; else zero."""
    rate = instance.empty_rate + instance.load_rate * demand.get(link[1], 0.0)
    terms = [(constant + length * rate) * m.drive[link]]
    if link[1] in demand and instance.load_rate:
        terms.append(length * instance.load_rate * m.surplus[link])
    return terms
