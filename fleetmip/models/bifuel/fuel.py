"""The fuel along each trip: rows (2) to (7) of the paper's model, which are (11) to (16) of its subproblem.

Fuel is measured by the distance that it lasts, so the rate r is 1 and the tank Cm is the range. Arc (q, k)
leaves position k of trip q; position 0 is the origin, and so is the last.
"""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.models.formulation import Model
from fleetmip.models.rows import numbered_rows
from fleetmip.support.clock import Clock

SIZE_PER_ARC = 8  # variables and rows


class Itinerary:
    """The trips as plain lists, for the rules of a model to look things up in."""

    def __init__(self, instance: BifuelInstance, clock: Clock) -> None:
        trips = instance.round_trips
        self.flow: list[float] = trips.flow.tolist()
        #: By trip and position: the id of the node if it is a site; the length of the arc that leaves it.
        self.site: list[list[str | None]] = []
        self.length: list[list[float]] = []
        for trip in range(len(trips)):
            clock.check()
            nodes, lengths = trips.legs(trip)
            self.site.append([instance.ids[i] if instance.is_site[i] else None for i in (*nodes, nodes[0])])
            self.length.append(lengths)

    def add_sets(self, m: Model) -> None:
        m.trips = pyo.Set(initialize=range(len(self.flow)))
        m.arcs = pyo.Set(initialize=[(q, k) for q in m.trips for k in range(len(self.length[q]))], dimen=2)
        m.stops = pyo.Set(initialize=[(q, k) for q in m.trips for k in range(len(self.site[q]))], dimen=2)
        m.stops_at_sites = pyo.Set(initialize=[(q, k) for q, k in m.stops if self.site[q][k]], dimen=2)

    def opening(self, z: Any) -> Callable[[int, int], Any]:
        """Return a function that gives z by trip and position, and 0 where no station can be."""
        return lambda q, k: z[self.site[q][k]] if self.site[q][k] else 0


def add_fuel(
    m: Model, instance: BifuelInstance, z: Any, clock: Clock, first: int, domains: int
) -> Callable[[Model], Any]:
    """Number the rows from `first`, and return the rule for the emissions."""
    trips, tank = Itinerary(instance, clock), instance.range
    d, is_open = trips.length, trips.opening(z)
    trips.add_sets(m)
    m.flow = pyo.Param(m.trips, initialize=dict(enumerate(trips.flow)), doc="The cars on the trip.")
    m.length = pyo.Param(m.arcs, initialize=lambda _, q, k: d[q][k], doc="The length of the arc.")
    m.site = pyo.Param(
        m.stops_at_sites,
        initialize=lambda _, q, k: trips.site[q][k],
        within=pyo.Any,
        doc="The site of the stop.",
    )
    m.x = pyo.Var(m.arcs, bounds=(0, None), doc=f"({domains}) The share of the arc driven on clean fuel.")
    m.u = pyo.Var(m.arcs, bounds=(0, None), doc=f"({domains}) The share of the arc driven on petrol.")
    clock.check()
    m.y = pyo.Var(m.stops, bounds=(0, None), doc=f"({domains}) The clean fuel on leaving the stop.")

    def equation(offset: int, index: Any, doc: str, letter: str = "") -> Callable[[Any], None]:
        return numbered_rows(m, first + offset, index, doc=doc, letter=letter)

    @equation(0, m.trips, "A car sets out with its initial fuel, a full tank, or what it brought home.")
    def initial_fuel(m: Model, q: int) -> Any:
        if instance.initial_fuel is None:
            return m.y[q, 0] == m.y[q, len(d[q])]
        return m.y[q, 0] == instance.initial_range + (tank - instance.initial_range) * is_open(q, 0)

    @equation(1, m.arcs, "No fuel is lost on an arc.")
    def fuel_kept(m: Model, q: int, k: int) -> Any:
        return m.y[q, k] - d[q][k] * m.x[q, k] <= m.y[q, k + 1] + tank * is_open(q, k + 1)

    @equation(2, m.arcs, "Fuel is gained only at an open station.")
    def fuel_gained(m: Model, q: int, k: int) -> Any:
        return m.y[q, k] - d[q][k] * m.x[q, k] >= m.y[q, k + 1] - tank * is_open(q, k + 1)

    @equation(2, m.arcs, "A car burns no more than it has.", "a")
    def fuel_on_arrival(m: Model, q: int, k: int) -> Any:
        return m.y[q, k] - d[q][k] * m.x[q, k] >= 0

    @equation(3, m.stops_at_sites, "An open station fills the tank.")
    def refill(m: Model, q: int, k: int) -> Any:
        return m.y[q, k] >= tank * is_open(q, k)

    @equation(4, m.stops, "The tank holds no more than its size.")
    def tank_size(m: Model, q: int, k: int) -> Any:
        return m.y[q, k] <= tank

    @equation(5, m.arcs, "An arc is driven on one fuel or the other.")
    def shares(m: Model, q: int, k: int) -> Any:
        return m.x[q, k] + m.u[q, k] == 1

    def emissions(m: Model) -> Any:
        clean, fossil = instance.clean_emission, instance.fossil_emission
        return sum(
            trips.flow[q] * d[q][k] * rate * share[q, k]
            for q, k in m.arcs
            for rate, share in ((clean, m.x), (fossil, m.u))
        )

    return emissions
