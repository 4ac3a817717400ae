"""Rows for a fleet of one, where of any two customers one comes first.

That order settles the load at each customer, which the flows alone leave far too free in the LP.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.models.formulation import Index, Model
from fleetmip.models.rows import grouped, possibly_empty


def applies_to(instance: EvrpInstance) -> bool:
    return instance.max_vehicles == 1 and len(instance.customers) > 1 and not instance.has_optional_customers


def add_precedence(m: Model, instance: EvrpInstance, links: Mapping[Index, object]) -> None:
    depot, demand = instance.depot.id, {customer.id: customer.demand for customer in instance.customers}
    parallel, entering = grouped(links, slice(2)), grouped(links, 1)
    m.ordered_pairs = pyo.Set(initialize=list(permutations(demand, 2)), dimen=2)
    m.unordered_pairs = pyo.Set(initialize=list(combinations(demand, 2)), dimen=2)
    m.precedes = pyo.Var(
        m.ordered_pairs, bounds=(0, 1), doc="The first customer is served before the second."
    )

    @m.Constraint(m.unordered_pairs, doc="Of two customers, one comes first.")
    def one_first(m: Model, i: str, j: str) -> Any:
        return m.precedes[i, j] + m.precedes[j, i] == 1

    @m.Constraint(
        m.ordered_pairs, ["next", "first", "last"], doc="i precedes j if j is next or last, or i first."
    )
    def link_orders(m: Model, i: str, j: str, case: str) -> Any:
        ends = {"next": (i, j), "first": (depot, i), "last": (j, depot)}[case]
        return m.precedes[i, j] >= sum(m.drive[link] for link in parallel[ends])

    @m.Constraint(m.customers, doc="What is carried past a customer is the demand of those who come later.")
    def load_by_order(m: Model, i: str) -> Any:
        later = sum(demand[j] * m.precedes[i, j] for j in demand if j != i)
        return possibly_empty(sum(m.surplus[link] for link in entering[i]) == later)


def precedence_values(customers: Sequence[str]) -> dict[Index, float]:
    return dict.fromkeys(combinations(customers, 2), 1.0)
