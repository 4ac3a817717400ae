"""The checker for station siting: drives every trip arc by arc, and works out the objective.

It shares no logic with the models or the heuristics, so that a fault in those cannot hide here.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.plan_units import units_for
from fleetmip.data.verdict import TOLERANCE, Plan, Verdict
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.errors import quote
from fleetmip.support.schema import validate


class _Plan(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    stations: list[str]


@dataclass(frozen=True)
class Lap:
    """What one round of every trip comes to."""

    #: By trip, for one car: the distance on each fuel, the stops to fill up, and the fuel brought home.
    clean: Floats
    fossil: Floats
    fills: Ints
    fuel: Floats
    #: By link, over all flows: the cars, and the distance that they drive on clean fuel.
    link_flow: Floats
    link_clean: Floats
    #: By link, over all flows: the fuel taken on at its tail.
    link_sold: Floats


def check(instance: BifuelInstance, plan: Any, source: object = "plan") -> Verdict:
    """Check a plan. Only the list of stations is read; every figure is worked out again."""
    listed = Counter(validate(_Plan, plan, source).stations)
    unknown = [name for name in listed if name not in instance.numbers]
    violations = [f"station {quote(name)} is not a node of the instance" for name in unknown]
    violations += [f"station {quote(name)} is listed {n} times" for name, n in listed.items() if n > 1]
    is_open = np.array([name in listed for name in instance.ids])
    for node in np.flatnonzero(is_open & ~instance.is_site):
        violations.append(f"station {quote(instance.ids[node])} is not a candidate")
    for node in np.flatnonzero(instance.is_existing & ~is_open):
        violations.append(f"station {quote(instance.ids[node])} exists already, but is not listed")
    if len(listed) != instance.stations:
        violations.append(f"the plan opens {len(listed)}, but stations is {instance.stations}")
    if unknown:
        return Verdict(None, violations)

    steady = steady_lap(instance, is_open)
    lap = steady if instance.initial_fuel is None else counted_lap(instance, is_open)
    flow = instance.round_trips.flow
    breakdown = {
        "clean": instance.clean_emission * math.fsum(flow * lap.clean),
        "fossil": instance.fossil_emission * math.fsum(flow * lap.fossil),
        "building": math.fsum(instance.building_costs[is_open]),
    }
    covered = steady.fossil <= TOLERANCE * instance.range
    return Verdict(
        math.fsum(breakdown.values()), violations, breakdown, _details(instance, is_open, lap, covered)
    )


def steady_lap(instance: BifuelInstance, is_open: Bools) -> Lap:
    """A car that has passed a station once brings home the same fuel every time."""
    first = _drive(instance, is_open, np.zeros(len(instance.round_trips)), tally=False)
    return _drive(instance, is_open, first.fuel)


def counted_lap(instance: BifuelInstance, is_open: Bools) -> Lap:
    """The lap whose emissions count."""
    if instance.initial_fuel is None:
        return steady_lap(instance, is_open)
    return _drive(instance, is_open, np.full(len(instance.round_trips), instance.initial_range))


def _drive(instance: BifuelInstance, is_open: Bools, setting_out: Floats, tally: bool = True) -> Lap:
    """Drive all cars one arc at a time, sorted so that those still on the road come first."""
    trips, roads = instance.round_trips, instance.roads
    order = np.argsort(-trips.arcs, kind="stable")
    on_the_road = np.searchsorted(-trips.arcs[order], -np.arange(trips.arcs.max()))
    fuel, flow, first_arc = setting_out[order], trips.flow[order], trips.starts[order]
    clean, fossil, fills = np.zeros(len(trips)), np.zeros(len(trips)), np.zeros(len(trips), dtype=int)
    by_link = np.zeros((3, len(roads.length)))
    leaves_station = is_open[roads.tail]
    for step, cars in enumerate(on_the_road):
        link = trips.links[first_arc[:cars] + step]
        filling = np.flatnonzero(leaves_station[link])
        bought = instance.range - fuel[filling]
        fuel[filling] = instance.range
        length = roads.length[link]
        burnt = np.minimum(fuel[:cars], length)
        fuel[:cars] -= burnt
        if tally:
            fills[filling] += 1
            clean[:cars] += burnt
            fossil[:cars] += length - burnt
            np.add.at(by_link[0], link, flow[:cars])
            np.add.at(by_link[1], link, flow[:cars] * burnt)
            np.add.at(by_link[2], link[filling], flow[filling] * bought)
    back = np.argsort(order, kind="stable")
    return Lap(clean[back], fossil[back], fills[back], fuel[back], *by_link)


def _details(instance: BifuelInstance, is_open: Bools, lap: Lap, covered: Bools) -> Plan:
    trips, ids = instance.round_trips, np.array(instance.ids, dtype=object)
    emissions = trips.flow * (instance.clean_emission * lap.clean + instance.fossil_emission * lap.fossil)
    all_fossil = instance.fossil_emission * math.fsum(trips.flow * trips.distance)
    saved = instance.saving_rate * math.fsum(trips.flow * lap.clean)

    def at_stations(by_link: Floats) -> Any:
        return np.bincount(instance.roads.tail, by_link, len(ids))[is_open]

    return {
        "stations": ids[is_open].tolist(),
        "emissions": math.fsum(emissions),
        "all_fossil_emissions": all_fossil,
        "emission_cut_percent": _percent(saved, all_fossil),
        "covered_flow_percent": _percent(math.fsum(trips.flow[covered]), math.fsum(trips.flow)),
        "sites": _rows(
            station=ids[is_open],
            existing=instance.is_existing[is_open],
            cost=instance.building_costs[is_open],
            visits=at_stations(lap.link_flow),
            fuel_sold=at_stations(lap.link_sold),
        ),
        "trips": _rows(
            origin=ids[trips.origin],
            destination=ids[trips.destination],
            flow=trips.flow,
            distance=trips.distance,
            clean_distance=np.minimum(lap.clean, trips.distance),
            fills=lap.fills,
            emissions=emissions,
            covered=covered,
        ),
        **units_for(instance, "emission"),
    }


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def _rows(**columns: Any) -> list[dict[str, Any]]:
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]
