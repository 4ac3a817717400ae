"""Plans for station siting: making one from node numbers, and laying a checked one out."""

import numpy as np

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.verdict import Plan
from fleetmip.support.arrays import Bools


def plan_from(instance: BifuelInstance, is_open: Bools) -> Plan:
    return {"stations": [instance.ids[node] for node in np.flatnonzero(is_open)]}


def open_nodes(instance: BifuelInstance, plan: Plan) -> Bools:
    """The inverse of `plan_from`."""
    stations = set(plan["stations"])
    return np.array([name in stations for name in instance.ids])


def describe(plan: Plan) -> list[str]:
    """The two measures of a checked plan, and a line for each station."""
    units = PlanUnits(plan)
    emissions = units["emissions"].text(plan["emissions"], ".4f")
    lines = [
        f"emissions  {emissions}  (cut by {plan['emission_cut_percent']:.2f} % from all petrol)",
        f"covered    {plan['covered_flow_percent']:.2f} % of the flow needs no petrol",
    ]
    for site in plan["sites"]:
        state = "existing" if site["existing"] else units.phrase(site, "cost")
        figures = f"{state}, visits {site['visits']:.6g}, {units.phrase(site, 'fuel_sold')}"
        lines.append(f"station {site['station']} ({figures})")
    return lines
