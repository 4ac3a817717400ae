"""The subproblem (10) to (17), its dual (18), (19) and the Pareto problem (25), (26), as Pyomo models.

A solve gets the same duals far sooner from `trips`. These are for reading, exporting and checking it against.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import pyomo.environ as pyo

from fleetmip.data.bifuel.checker import check
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.plan import plan_from
from fleetmip.decomposition.bifuel.subproblems import first_core_point
from fleetmip.models.bifuel.fuel import SIZE_PER_ARC, Itinerary, add_fuel
from fleetmip.models.bifuel.siting import site_ids
from fleetmip.models.formulation import Model, ModelBuilder, Settings
from fleetmip.support.clock import Clock


class _AtPlan(ModelBuilder):
    """An LP for given stations: those of the start, or else only the existing ones."""

    instance: BifuelInstance
    _SIZE_PER_ARC: ClassVar[int] = 9

    def __init__(self, instance: BifuelInstance, settings: Settings) -> None:
        self.instance = instance
        self.plan = settings.start or plan_from(instance, instance.is_existing)

    def size(self, limit: int, clock: Clock) -> int:
        return self._SIZE_PER_ARC * len(self.instance.round_trips.links)

    def fill(self, m: Model, clock: Clock) -> None:
        m.sites = pyo.Set(initialize=site_ids(self.instance))
        is_open = {site: float(site in self.plan["stations"]) for site in m.sites}
        m.z_bar = pyo.Param(m.sites, initialize=is_open, mutable=True, doc="The master's solution.")


class Subproblem(_AtPlan):
    name = "subproblem"
    _SIZE_PER_ARC = SIZE_PER_ARC

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        emissions = add_fuel(m, self.instance, m.z_bar, clock, first=11, domains=17)
        m.eq10_emissions = pyo.Objective(rule=emissions, doc="(10) The emissions of both fuels.")


class Dual(_AtPlan):
    name = "dual"

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        value = _add_duals(m, self.instance, clock)

        @m.Objective(sense=pyo.maximize, doc="(18) The cut's value at the master's solution.")
        def eq18_cut_value(m: Model) -> Any:
            return sum(value(q, m.z_bar) for q in m.trips)


class Pareto(_AtPlan):
    name = "pareto"

    def fill(self, m: Model, clock: Clock) -> None:
        super().fill(m, clock)
        value = _add_duals(m, self.instance, clock)
        core = dict(zip(m.sites, first_core_point(self.instance).tolist(), strict=True))
        emissions = [trip["emissions"] for trip in (check(self.instance, self.plan).plan or {})["trips"]]
        m.core = pyo.Param(m.sites, initialize=core, mutable=True, doc="The core point.")
        m.optimum = pyo.Param(
            m.trips,
            initialize=dict(enumerate(emissions)),
            mutable=True,
            doc="The subproblem's value at z_bar.",
        )

        @m.Objective(sense=pyo.maximize, doc="(25) The cut's value at the core point.")
        def eq25_core_value(m: Model) -> Any:
            return sum(value(q, m.core) for q in m.trips)

        @m.Constraint(m.trips, doc="(26) The duals are optimal at the master's solution.")
        def eq26_optimal_duals(m: Model, q: int) -> Any:
            return value(q, m.z_bar) == m.optimum[q]


def _add_duals(m: Model, instance: BifuelInstance, clock: Clock) -> Callable[[int, Any], Any]:
    """Add the polyhedron (19), and return the value of a trip's cut at some z."""
    trips, tank, given = Itinerary(instance, clock), instance.range, instance.initial_range
    d, f, is_steady = trips.length, trips.flow, instance.initial_fuel is None
    trips.add_sets(m)
    m.alpha = pyo.Var(m.trips, doc="The dual of (11).")
    m.beta = pyo.Var(m.arcs, bounds=(None, 0), doc="The dual of (12).")
    m.delta = pyo.Var(m.arcs, bounds=(0, None), doc="The dual of (13).")
    m.nu = pyo.Var(m.arcs, bounds=(0, None), doc="The dual of (13a).")
    m.lam = pyo.Var(m.stops_at_sites, bounds=(0, None), doc="The dual of (14).")
    m.eta = pyo.Var(m.stops, bounds=(None, 0), doc="The dual of (15).")
    m.theta = pyo.Var(m.arcs, doc="The dual of (16).")

    @m.Constraint(m.arcs, doc="(19) The column of x.")
    def eq19_clean_share(m: Model, q: int, k: int) -> Any:
        fuel_price = m.beta[q, k] + m.delta[q, k] + m.nu[q, k]
        return m.theta[q, k] - d[q][k] * fuel_price <= f[q] * instance.clean_emission * d[q][k]

    @m.Constraint(m.arcs, doc="(19a) The column of u.")
    def eq19a_fossil_share(m: Model, q: int, k: int) -> Any:
        return m.theta[q, k] <= f[q] * instance.fossil_emission * d[q][k]

    @m.Constraint(m.stops, doc="(19b) The column of y.")
    def eq19b_fuel(m: Model, q: int, k: int) -> Any:
        leaving = m.beta[q, k] + m.delta[q, k] + m.nu[q, k] if k < len(d[q]) else -is_steady * m.alpha[q]
        arriving = -m.beta[q, k - 1] - m.delta[q, k - 1] if k > 0 else m.alpha[q]
        return leaving + arriving + m.eta[q, k] + (m.lam[q, k] if trips.site[q][k] else 0) <= 0

    def value(q: int, z: Any) -> Any:
        is_open, arcs, stops = trips.opening(z), range(len(d[q])), range(len(d[q]) + 1)
        return (
            (0 if is_steady else (given + (tank - given) * is_open(q, 0)) * m.alpha[q])
            + sum(tank * is_open(q, k + 1) * (m.beta[q, k] - m.delta[q, k]) + m.theta[q, k] for k in arcs)
            + sum(tank * is_open(q, k) * m.lam[q, k] for k in stops if trips.site[q][k])
            + sum(tank * m.eta[q, k] for k in stops)
        )

    return value
