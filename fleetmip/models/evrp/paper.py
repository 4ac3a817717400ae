"""Equations (2) to (15) of "Electric vehicle routing with consumption that depends on the load"."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import pyomo.environ as pyo

from fleetmip.data.evrp.checker import check
from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import routes_of
from fleetmip.data.verdict import Plan
from fleetmip.models.arcs import ban_missing_roads
from fleetmip.models.evrp.paper_times import add_times
from fleetmip.models.evrp.tours import light_customers, loads_along, time_reductions
from fleetmip.models.formulation import DoesNotFit, Formulation, Model, Settings, Values, chosen
from fleetmip.models.reductions import Reduction, Terms, mentions
from fleetmip.models.rows import grouped
from fleetmip.models.tours import tours
from fleetmip.models.unserved import (
    add_optional_visits,
    add_unserved,
    penalties_of,
    penalty_cost,
    unserved,
    unserved_values,
)
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, quote

_USUAL_COPIES = 2
_MOST_COPIES = 1000
_FAR = 100  # batteries


class Paper(Formulation):
    """A station can be visited as often as it has copies; copy 2 of S1 is the node "S1.2"."""

    name = "paper"
    decisions: ClassVar = {"x": 2}
    supported_options = ("station_copies",)
    auxiliaries = ("order",)
    plain_branching_columns = 2000
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        needed = max(self._station_visits(settings.start).values(), default=0) if settings.start else 0
        self.copies = settings.options.get("station_copies", max(_USUAL_COPIES, needed))
        if settings.options.get("station_copies", 0) > _MOST_COPIES:
            raise InputError(f"station_copies: {self.copies} are more than the limit of {_MOST_COPIES}")

    @classmethod
    def for_solution_files(cls, instance: EvrpInstance) -> Self:
        """The model with the most copies has a name for every variable of one with fewer."""
        return cls(instance, Settings({"station_copies": _MOST_COPIES}))

    @property
    def restriction(self) -> str | None:
        # No best plan visits a station twice on one leg, and there is a leg for each customer and vehicle.
        legs = len(self.instance.customers) + self.instance.most_vehicles
        if not self.instance.stations or self.copies >= legs:
            return None
        return f"allows each station {self.copies} visit{'s' * (self.copies > 1)} (--station-copies)"

    def all_reductions(self) -> Iterator[Reduction]:
        def rewards_a_loop(terms: Terms) -> bool:
            first, site = self.instance.first_station, self._site_of
            arcs = (
                arc for name in "xw" for arc, coefficient in terms.get(name, {}).items() if coefficient < 0
            )
            return any(min(site[i], site[j]) >= first for i, j in arcs)

        yield Reduction("loose_load", mentions("w", "y", "q"))
        yield Reduction("station_loops", rewards_a_loop)
        yield from time_reductions(self.instance, ("y", "q"), ("t",))

    def size(self, limit: int, clock: Clock) -> int:
        copies = len(self.instance.stations) * self.copies
        arcs = (self.instance.first_station + copies) ** 2 - copies * self.copies
        return (6 + self.instance.has_deadlines) * arcs + (
            len(light_customers(self.instance)) + copies
        ) ** 2 * self._has_order

    def fill(self, m: Model, clock: Clock) -> None:
        instance, site = self.instance, self._site_of
        depot, battery, capacity = instance.depot.id, instance.battery, instance.capacity
        distance = instance.distance_matrix.tolist()

        def d(i: str, j: str) -> float:
            return distance[site[i]][site[j]]

        m.nodes = pyo.Set(initialize=list(site))
        m.customers = pyo.Set(initialize=[customer.id for customer in instance.customers])
        m.stations = pyo.Set(initialize=list(site)[instance.first_station :])
        m.stops = pyo.Set(initialize=list(site)[1:])
        m.charge_points = pyo.Set(initialize=[depot, *m.stations])
        m.arcs = pyo.Set(initialize=[(i, j) for i in site for j in site if site[i] != site[j]], dimen=2)
        leaving, entering = grouped(m.arcs, 0), grouped(m.arcs, 1)
        m.arcs_to_customers = pyo.Set(initialize=[arc for j in m.customers for arc in entering[j]], dimen=2)
        m.arcs_to_stations = pyo.Set(initialize=[arc for j in m.stations for arc in entering[j]], dimen=2)
        clock.check()

        m.x = pyo.Var(m.arcs, domain=pyo.Binary, doc="(14) The arc is driven.")
        m.w = pyo.Var(m.arcs, bounds=(0, capacity), doc="(15) The load on the arc.")
        m.y = pyo.Var(m.nodes, bounds=(0, battery), doc="(15) The charge on leaving the node.")
        m.q = pyo.Var(m.stations, bounds=(0, battery), doc="(15) The charge on reaching the station.")
        add_unserved(m, penalties := penalties_of(instance))
        # A huge distance often stands for a missing road, and as a coefficient it would mislead the solver.
        for i, j in m.arcs:
            if d(i, j) * instance.empty_rate > _FAR * battery:
                m.x[i, j].fix(0)
                m.w[i, j].fix(0)
            elif d(i, j) * instance.load_rate * capacity > _FAR * battery:
                m.w[i, j].setub(2 * battery / (d(i, j) * instance.load_rate))

        @m.Expression(m.arcs, doc="The energy used on the arc.")
        def energy(m: Model, i: str, j: str) -> Any:
            return d(i, j) * instance.empty_rate * m.x[i, j] + d(i, j) * instance.load_rate * m.w[i, j]

        @m.Objective(sense=pyo.minimize, doc="(2) The cost of energy, vehicles and charging stops.")
        def eq02_cost(m: Model) -> Any:
            return (
                instance.energy_price * sum(m.energy.values())
                + instance.vehicle_cost * sum(m.x[arc] for arc in leaving[depot])
                + instance.charge_cost * sum(m.x[arc] for arc in m.arcs_to_stations)
                + penalty_cost(m, penalties)
            )

        @m.Constraint(m.customers, doc="(3) Each customer is left once.")
        def eq03_visit_customer(m: Model, i: str) -> Any:
            return pyo.Constraint.Skip if i in penalties else sum(m.x[arc] for arc in leaving[i]) == 1

        @m.Constraint(m.stations, doc="(4) Each copy of a station is left at most once.")
        def eq04_visit_station(m: Model, i: str) -> Any:
            return sum(m.x[arc] for arc in leaving[i]) <= 1

        @m.Constraint(m.nodes, doc="(5) As many vehicles leave a node as enter it.")
        def eq05_vehicle_flow(m: Model, j: str) -> Any:
            return sum(m.x[arc] for arc in leaving[j]) - sum(m.x[arc] for arc in entering[j]) == 0

        @m.Constraint(m.stops, doc="(6) The load falls by the demand.")
        def eq06_load_flow(m: Model, i: str) -> Any:
            demand = float(instance.demands[site[i]]) * (1 - unserved(m, i))
            return sum(m.w[arc] for arc in entering[i]) == demand + sum(m.w[arc] for arc in leaving[i])

        @m.Constraint(m.arcs, doc="(7) Only a driven arc carries load, and at most the capacity.")
        def eq07_capacity(m: Model, i: str, j: str) -> Any:
            return m.w[i, j] <= capacity * m.x[i, j]

        @m.Constraint(m.arcs_to_customers, doc="(8) Charge falls by at least the energy of the arc.")
        def eq08_energy_at_customer(m: Model, i: str, j: str) -> Any:
            return m.energy[i, j] - battery * (1 - m.x[i, j]) <= m.y[i] - m.y[j]

        @m.Constraint(m.arcs_to_customers, doc="(9) Charge falls by at most the energy of the arc.")
        def eq09_energy_at_customer(m: Model, i: str, j: str) -> Any:
            return m.y[i] - m.y[j] <= m.energy[i, j] + battery * (1 - m.x[i, j])

        @m.Constraint(m.arcs_to_stations, doc="(10) On the way to a station, by at least the energy.")
        def eq10_energy_at_station(m: Model, i: str, j: str) -> Any:
            return m.energy[i, j] - battery * (1 - m.x[i, j]) <= m.y[i] - m.q[j]

        @m.Constraint(m.arcs_to_stations, doc="(11) On the way to a station, by at most the energy.")
        def eq11_energy_at_station(m: Model, i: str, j: str) -> Any:
            return m.y[i] - m.q[j] <= m.energy[i, j] + battery * (1 - m.x[i, j])

        @m.Constraint(m.stops, doc="(12) The charge suffices to drive home empty.")
        def eq12_energy_to_depot(m: Model, i: str) -> Any:
            return m.y[i] >= d(i, depot) * instance.empty_rate * m.x[i, depot]

        @m.Constraint(m.charge_points, doc="(13) Vehicles leave the depot and the stations full.")
        def eq13_full_charge(m: Model, i: str) -> Any:
            return m.y[i] == battery if i == depot or not instance.charges_partly else pyo.Constraint.Skip

        add_optional_visits(m, lambda i: sum(m.x[arc] for arc in leaving[i]))
        ban_missing_roads(m, instance, m.x, site, "ext_no_road")
        if instance.has_deadlines:
            add_times(m, self._day, site)

        if (fleet := instance.max_vehicles) is not None:

            @m.Constraint(doc="The fleet is limited, as in the paper's tables.")
            def fix_fleet_size(m: Model) -> Any:
                return sum(m.x[arc] for arc in leaving[depot]) <= fleet

        if self.undoes("loose_load"):

            @m.Constraint(m.stops, doc="Nothing is carried home.")
            def exact_load(m: Model, i: str) -> Any:
                return m.w[i, depot] == 0

        if light := self._light_nodes:
            m.light = pyo.Set(initialize=light)
            m.light_arcs = pyo.Set(
                initialize=[(i, j) for i in light for j in light if (i, j) in m.arcs], dimen=2
            )
            m.order = pyo.Var(
                m.light, bounds=(0, len(light) - 1), doc="Rises along a run of nodes without demand."
            )

            @m.Constraint(m.light_arcs, doc="Nodes without demand form no loop, which (6) would allow.")
            def fix_no_subtour(m: Model, i: str, j: str) -> Any:
                return m.order[j] >= m.order[i] + 1 - len(light) * (1 - m.x[i, j])

    def write(self, plan: Plan) -> Values:
        instance = self.instance
        for station, visits in self._station_visits(plan).items():
            if visits > self.copies:
                raise DoesNotFit(
                    f"it visits {quote(instance.ids[station])} {visits} times, "
                    f"but the model {self.restriction}"
                )
        visited: Counter[int] = Counter()

        def node(site: int) -> str:
            visited[site] += 1
            return self._copy(site, visited[site]) if site >= instance.first_station else instance.ids[site]

        return self._along([[node(site) for site in route] for route in routes_of(instance, plan)])

    def true_values(self, plan: Plan, solution: Values) -> Values:
        """A copy that is not visited has no charge on arrival."""
        routes = self._routes(solution)
        if len(plan["routes"]) < len(routes):
            routes = [route for route in routes if not self._is_idle(route)]
        values = self._along([route[:-1] for route in routes])
        copies = list(self._site_of)[self.instance.first_station :]
        return values | {"q": {(copy,): math.nan for copy in copies} | values["q"]}

    def _along(self, routes: Sequence[Sequence[str]]) -> Values:
        """The routes are given by their nodes, without the depot."""
        instance, depot, light = self.instance, self.instance.depot.id, set(self._light_nodes)
        values: Values = defaultdict(dict)
        values["y"] = {(node,): instance.battery for node in self._site_of}
        for route in routes:
            charge, order = instance.battery, 0
            loads = loads_along(instance, [self._site_of[node] for node in route])
            for (here, there), load in zip(pairwise([depot, *route, depot]), loads, strict=True):
                start, end = self._site_of[here], self._site_of[there]
                is_station = end >= instance.first_station
                values["x"][here, there], values["w"][here, there] = 1, load
                charge -= instance.distance_matrix[start, end] * (
                    instance.empty_rate + instance.load_rate * load
                )
                if end:
                    values["q" if is_station else "y"][there,] = max(charge, 0.0)
                if there in light:
                    values["order"][there,] = order
                order = order + 1 if there in light else 0
                charge = instance.battery if is_station else charge
        plan = self._plan([*route, depot] for route in routes)
        if instance.has_deadlines:
            self._write_times(values, routes, plan)
        return values | unserved_values(instance, plan)

    def _write_times(self, values: Values, routes: Sequence[Sequence[str]], plan: Plan) -> None:
        """Add the checker's times and amounts. A customer that is left out has the opening of its window."""
        values["t"] = {(c.id,): float(self._day.opens[at]) for at, c in enumerate(self.instance.customers, 1)}
        for nodes, route in zip(routes, (check(self.instance, plan).plan or {})["routes"], strict=True):
            for node, visit in zip(nodes, route["visits"][1:-1], strict=True):
                values["t"][node,], values["y"][node,] = (
                    self._day.reading(visit["start"]),
                    max(visit["charge_on_leaving"], 0.0),
                )
                if visit["kind"] == "station":
                    values["q"][node,] = max(visit["charge_on_arrival"], 0.0)

    @cached_property
    def _day(self) -> Day:
        return Day(self.instance, 1e-12)

    def read(self, values: Values) -> Plan:
        return self._plan(route for route in self._routes(values) if not self._is_idle(route))

    def read_literally(self, values: Values) -> Plan:
        return self._plan(self._routes(values))

    def _routes(self, values: Values) -> list[list[str]]:
        """The routes of a solution, each as the heads of its arcs."""
        return [[j for _, j in tour] for tour in tours(chosen(values, "x"), self.instance.depot.id)]

    def _plan(self, routes: Iterable[Sequence[str]]) -> Plan:
        ids, site = self.instance.ids, self._site_of
        return {"routes": [{"stops": [ids[0], *(ids[site[node]] for node in route)]} for route in routes]}

    def _is_idle(self, route: Sequence[str]) -> bool:
        """Whether a route goes nowhere at no cost, as it can through a station at the depot."""
        instance, sites = self.instance, [0, *(self._site_of[node] for node in route)]
        return not any(0 < number < instance.first_station for number in sites) and not (
            instance.vehicle_cost
            or instance.charge_cost
            or instance.distance_matrix[sites[:-1], sites[1:]].any()
        )

    def labels(self) -> Iterable[str]:
        return self._site_of

    def _station_visits(self, plan: Plan) -> Counter[int]:
        sites = (site for route in routes_of(self.instance, plan) for site in route)
        return Counter(site for site in sites if site >= self.instance.first_station)

    def _copy(self, station: int, number: int) -> str:
        return f"{self.instance.ids[station]}{self._separator}{number}"

    @cached_property
    def _separator(self) -> str:
        """A dot, or more of them if a copy could otherwise be taken for another site."""
        separator, stations = ".", {station.id for station in self.instance.stations}
        while any(name.rpartition(separator)[0] in stations for name in self.instance.ids):
            separator += "."
        return separator

    @cached_property
    def _site_of(self) -> dict[str, int]:
        ids, first = self.instance.ids, self.instance.first_station
        copies = {self._copy(s, k): s for s in range(first, len(ids)) for k in range(1, self.copies + 1)}
        return dict(zip(ids[:first], range(first), strict=True)) | copies

    @property
    def _has_order(self) -> bool:
        """A loop of stations alone does no harm, unless it takes in a customer or a row rewards it."""
        return bool(light_customers(self.instance)) or self.undoes("station_loops")

    @cached_property
    def _light_nodes(self) -> list[str]:
        copies = list(self._site_of)[self.instance.first_station :]
        return [*light_customers(self.instance), *copies] if self._has_order else []
