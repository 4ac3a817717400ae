"""An exact formulation without copies: customers are joined by links, and load and charge flow on them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.evrp.checker import check
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import routes_of
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.models.evrp import precedence
from fleetmip.models.evrp.dominance import TIMES, may_need_another_chain
from fleetmip.models.evrp.flows import add_flows, energy_terms
from fleetmip.models.evrp.links import DIRECT, Link, Linker
from fleetmip.models.evrp.time_flows import add_time_flows, time_values
from fleetmip.models.evrp.tours import light_customers, loads_along, time_reductions
from fleetmip.models.formulation import (
    ArcLayout,
    DoesNotFit,
    Formulation,
    Index,
    Model,
    NotAPlan,
    Settings,
    Values,
    chosen,
)
from fleetmip.models.reductions import Reduction, pushes_down
from fleetmip.models.rows import grouped
from fleetmip.models.tours import tours
from fleetmip.models.unserved import unserved_values
from fleetmip.support.clock import Clock

_SAMPLED_PAIRS = 60
_PER_LINK, _PER_PAIR, _PER_ORDERED_PAIR, _PER_TIMED_PAIR = 3, 2.5, 4.5, 4  # variables and rows


class Strong(Formulation):
    """A link is (from, to, way), where the way is "direct" or names its stations, as in "via.S1.S4"."""

    name = "strong"
    decisions: ClassVar = {"drive": 3}
    auxiliaries = ("order",)
    summaries = ("vehicles", "used", "charge_on_arrival", "start")
    plain_branching_columns = 2000
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        self._linker: Linker | None = None
        self._links: dict[Index, Link] | None = None

    def all_reductions(self) -> Iterator[Reduction]:
        yield Reduction("loose_charge", pushes_down("charge", "charge_on_arrival"))
        yield from time_reductions(self.instance, ("charge", "charge_on_arrival"), TIMES)
        if self.instance.stations:
            is_touched_by = partial(
                may_need_another_chain,
                parallel=grouped(self._get_links(Clock()), slice(2)),
                depot=self.instance.depot.id,
                has_chains=self._get_linker(Clock()).has_chains,
            )
            shortfall = "has the dominated chains of stations only if it is built with reductions=False"
            yield Reduction("dominated_chains", is_touched_by, shortfall)

    def arc_layout(self) -> ArcLayout:
        return ArcLayout(self.instance.ids[: self.instance.first_station])

    def size(self, limit: int, clock: Clock) -> int:
        nodes = self.instance.first_station
        pairs = nodes * (nodes - 1)
        per_pair = (
            _PER_PAIR
            + _PER_ORDERED_PAIR * precedence.applies_to(self.instance)
            + _PER_TIMED_PAIR * self.instance.has_deadlines
        )
        if (least := int(pairs * (_PER_LINK + per_pair))) > limit:
            return least
        sample = [
            divmod(int(k), nodes - 1) for k in np.random.default_rng(0).permutation(pairs)[:_SAMPLED_PAIRS]
        ]
        linker, links = self._get_linker(clock), 0
        for i, j in sample:
            clock.check()
            links += len(linker.between(i, j + (j >= i)))
        return int(pairs * (_PER_LINK * links / len(sample) + per_pair))

    def fill(self, m: Model, clock: Clock) -> None:
        instance, linker, links = self.instance, self._get_linker(clock), self._get_links(clock)
        battery = instance.battery
        demand = {customer.id: customer.demand for customer in instance.customers}
        site = {name: number for number, name in enumerate(instance.ids)}
        leaving, entering = grouped(links, 0), grouped(links, 1)
        add_flows(m, instance, links, clock)
        if precedence.applies_to(instance):
            precedence.add_precedence(m, instance, links)

        def energy(link: Index, length: float, constant: float = 0.0) -> Any:
            return sum(energy_terms(m, instance, link, length, demand, constant))

        # Every other link is last charged at the depot or at its own last station, so its charge is known.
        m.direct_arcs = pyo.Set(
            initialize=[link[:2] for link in links if self._carries_charge(link)], dimen=2
        )
        m.charge = pyo.Var(m.direct_arcs, bounds=(0, battery), doc="The charge with which the arc is begun.")

        if instance.charges_partly:
            m.unfilled = pyo.Var(
                m.customers, bounds=(0, battery), doc="What the charge just before it left empty."
            )

            @m.Constraint(m.customers, doc="Only a station can leave the battery unfilled.")
            def unfilled_limit(m: Model, i: str) -> Any:
                return m.unfilled[i] <= battery * sum(
                    m.drive[link] for link in entering[i] if links[link].stations
                )

        @m.Expression(m.customers, doc="The charge with which the customer is reached.")
        def charge_on_arrival(m: Model, i: str) -> Any:
            return sum(
                m.charge[link[:2]] + energy(link, -links[link].length)
                if self._carries_charge(link)
                else energy(link, -links[link].last_leg, battery)
                for link in entering[i]
            ) - (m.unfilled[i] if instance.charges_partly else 0)

        @m.Constraint(m.customers, doc="A vehicle leaves with no more charge than it came with.")
        def charge_flow(m: Model, i: str) -> Any:
            needed = sum(
                m.charge[link[:2]] if self._carries_charge(link) else energy(link, links[link].first_leg)
                for link in leaving[i]
            )
            return needed <= m.charge_on_arrival[i]

        if self.undoes("loose_charge"):
            onward = grouped(m.direct_arcs, 0)

            @m.Constraint(m.customers, doc="And on a direct arc it leaves with no less.")
            def exact_charge(m: Model, i: str) -> Any:
                kept = sum(m.charge[arc] - battery * m.drive[*arc, DIRECT] for arc in onward[i])
                return kept + battery * SLACK >= m.charge_on_arrival[i]

        @m.Constraint(
            m.direct_arcs, doc="Only a driven arc carries charge, less what reaching its start took."
        )
        def charge_limit(m: Model, i: str, j: str) -> Any:
            since = float(linker.since_charge[site[i]])
            at_most = battery - since * instance.load_rate * demand[i]
            return m.charge[i, j] <= energy((i, j, DIRECT), -since, at_most)

        @m.Constraint(m.direct_arcs, doc="The charge suffices for the arc, and to reach a charge after it.")
        def charge_suffices(m: Model, i: str, j: str) -> Any:
            reserve = float(linker.until_charge[site[j]]) * instance.empty_rate
            return m.charge[i, j] >= energy((i, j, DIRECT), links[i, j, DIRECT].length, reserve)

        if instance.has_deadlines:
            add_time_flows(m, linker.day, links)

        if len(light := light_customers(instance)) > 1:
            m.light = pyo.Set(initialize=light)
            m.light_arcs = pyo.Set(
                initialize=[(i, j) for i in light for j in light if (i, j) in m.arcs], dimen=2
            )
            m.order = pyo.Var(
                m.light, bounds=(0, len(light) - 1), doc="Rises along customers without demand."
            )

            @m.Constraint(m.light_arcs, doc="Customers without demand form no loop of their own.")
            def no_subtour(m: Model, i: str, j: str) -> Any:
                return m.order[j] >= m.order[i] + 1 - len(light) * (1 - m.used[i, j])

    def write(self, plan: Plan) -> Values:
        """A chain that the model lacks is replaced by one that beats it."""
        instance, links = self.instance, self._get_links(Clock())
        parallel, light = grouped(links, slice(2)), light_customers(instance)
        values: Values = defaultdict(dict, unserved_values(instance, plan))
        for route in routes_of(instance, plan):
            if not self._get_linker(Clock()).has_chains:
                route = [site for site in route if site < instance.first_station]
            sites = [0, *route, 0]
            ends = [position for position, site in enumerate(sites) if site < instance.first_station]
            if precedence.applies_to(instance):
                values["precedes"] = precedence.precedence_values(
                    [instance.ids[sites[k]] for k in ends[1:-1]]
                )
            loads, charge, order = loads_along(instance, route), instance.battery, 0
            for start, end in pairwise(ends):
                i, j, load = instance.ids[sites[start]], instance.ids[sites[end]], loads[start]
                index = self._best_match(parallel[i, j], sites[start : end + 1], load)
                values["drive"][index] = 1
                if sites[end]:
                    values["surplus"][index] = loads[end]
                if self._carries_charge(index):
                    values["charge"][i, j] = charge
                else:
                    charge = instance.battery
                charge -= links[index].last_leg * (instance.empty_rate + instance.load_rate * load)
                if j in light and len(light) > 1:
                    values["order"][j,] = order
                order = order + 1 if j in light else 0
        if instance.has_deadlines:
            self._write_times(values)
        return values

    def _write_times(self, values: Values) -> None:
        """Add the checker's times, and its amounts where charging is partial."""
        instance, day = self.instance, self._get_linker(Clock()).day
        for route in (check(instance, self.read(values)).plan or {})["routes"]:
            for name, entries in time_values(day, route).items():
                values[name] |= entries
            for before, visit in pairwise(route["visits"][:-1] if instance.charges_partly else ()):
                if (arc := (before["stop"], visit["stop"])) in values["charge"]:
                    values["charge"][arc] = before["charge_on_leaving"]
                elif (before["kind"], visit["kind"]) == ("station", "customer"):
                    values["unfilled"][visit["stop"],] = instance.battery - before["charge_on_leaving"]

    def read(self, values: Values) -> Plan:
        ids, links, depot = self.instance.ids, self._get_links(Clock()), self.instance.depot.id
        driven = chosen(values, "drive")
        for index in driven:
            if index not in links:
                raise NotAPlan(f"the model has no link {list(index)}")
        routes = [
            [depot, *(stop for link in tour for stop in (*(ids[s] for s in links[link].stations), link[1]))]
            for tour in tours(driven, depot)
        ]
        return {"routes": [{"stops": stops} for stops in routes]}

    def labels(self) -> Iterable[str]:
        return {label for index in self._get_links(Clock()) for label in index}

    def _carries_charge(self, link: Index) -> bool:
        return link[2] == DIRECT and self.instance.depot.id not in link[:2]

    def _best_match(self, candidates: list[Index], sites: list[int], load: float) -> Index:
        """The link itself, or else the cheapest that needs no more charge and leaves no less."""
        instance, links = self.instance, self._get_links(Clock())
        for index in candidates:
            if links[index].stations == tuple(sites[1:-1]):
                return index
        linker, legs = self._get_linker(Clock()), instance.distance_matrix[sites[:-1], sites[1:]]
        first_leg, last_leg, time = legs[0], legs[-1], linker.day.travel[sites[:-1], sites[1:]].sum()
        own = Link(tuple(sites[1:-1]), first_leg, last_leg, legs.sum(), load, time)
        price = instance.energy_price * (instance.empty_rate + instance.load_rate * load)
        fitting = [
            index
            for index in candidates
            if links[index].most_load >= load
            and (sites[0] == 0 or links[index].first_leg <= first_leg)
            and (sites[-1] == 0 or links[index].last_leg <= last_leg)
            and (len(sites) == 2 or not self._carries_charge(index))
            and (linker.delays(links[index], sites[-1]) <= linker.delays(own, sites[-1]) * SLACK).all()
        ]
        if not fitting:
            raise DoesNotFit(f"no link of the model passes {', '.join(instance.ids[site] for site in sites)}")

        def cost(index: Index) -> float:
            return price * links[index].length + instance.charge_cost * len(links[index].stations)

        return min(fitting, key=cost)

    def _get_linker(self, clock: Clock) -> Linker:
        if self._linker is None:
            self._linker = Linker(self.instance, clock, self.undoes("dominated_chains"))
        return self._linker

    def _get_links(self, clock: Clock) -> dict[Index, Link]:
        if self._links is None:
            ids, linker, links = self.instance.ids, self._get_linker(clock), {}
            for i, j in np.argwhere(~np.eye(self.instance.first_station, dtype=bool)).tolist():
                clock.check()
                for link in linker.between(i, j):
                    way = ".".join(["via", *(ids[s] for s in link.stations)]) if link.stations else DIRECT
                    while (ids[i], ids[j], way) in links:  # ids with dots can spell the same way twice
                        way += "."
                    links[ids[i], ids[j], way] = link
            self._links = links
        return self._links
