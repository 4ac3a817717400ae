"""Optional customers, in the same way in every routing model."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.models.formulation import Model, Values


def penalties_of(instance: DayInstance) -> dict[str, float]:
    return {
        instance.ids[site]: float(instance.penalties[site])
        for site in np.flatnonzero(np.isfinite(instance.penalties))
    }


def add_unserved(m: Model, optional: Collection[str]) -> None:
    if optional:
        m.optional = pyo.Set(initialize=list(optional))
        m.unserved = pyo.Var(m.optional, domain=pyo.Binary, doc="The customer is left out, at its penalty.")


def penalty_cost(m: Model, penalties: Mapping[str, float]) -> Any:
    return sum(penalty * m.unserved[name] for name, penalty in penalties.items())


def unserved(m: Model, site: str) -> Any:
    """The customer's variable, or 0 if it must be served."""
    return m.unserved[site] if hasattr(m, "optional") and site in m.optional else 0


def add_optional_visits(m: Model, visits: Callable[[str], Any]) -> None:
    """Add the rows that take the place of a paper's "each customer once" for the optional customers."""
    if hasattr(m, "optional"):

        @m.Constraint(m.optional, doc="An optional customer is visited once, or else left out.")
        def ext_optional_visit(m: Model, i: str) -> Any:
            return visits(i) + m.unserved[i] == 1


def unserved_values(instance: DayInstance, plan: Plan) -> Values:
    visited = {stop for route in plan["routes"] for stop in route["stops"]}
    left = {(name,): 1.0 for name in penalties_of(instance) if name not in visited}
    return {"unserved": left} if left else {}
