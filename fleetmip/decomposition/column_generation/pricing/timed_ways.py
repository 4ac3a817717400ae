"""The ways along an arc for an electric vehicle against the clock, by the rules of `charging_rules`.

Paths run against the direction of driving. A label's TIME and SPENT are its time and its span, each plus the
end of the day, so that they rise from 0.
"""

from fleetmip.decomposition.column_generation.pricing.graph import Graph
from fleetmip.decomposition.column_generation.pricing.labels import ENERGY, LOAD, SPENT, TIME
from fleetmip.support.arrays import Floats
from fleetmip.support.charging_rules import Resources, before_charge, before_drive, before_service
from fleetmip.support.jit import inlined, kernel, whole

_COST, _TIME, _SPAN, _SITE = range(4)  # the columns of `charges`


@kernel
def list_charges(graph: Graph, label: Floats, here: int, charges: Floats) -> int:
    """List the labels at the stations, by any chain.

    Returns their number, or -1 if there is no room for all.
    """
    battery, count = graph.battery, whole(0)
    rate = battery.empty_rate + battery.load_rate * label[LOAD]
    parent = -1
    while parent < count:
        if parent < 0:
            cost, site, needs = 0.0, here, (label[ENERGY], label[TIME], label[SPENT])
        else:
            own = charges[parent]
            cost, site, needs = own[_COST], int(own[_SITE]), (0.0, own[_TIME], own[_SPAN])
        for station in range(len(graph.demand), len(battery.distance)):
            # With the triangle inequality, a chain is of use only where its last station cannot be left out.
            is_direct = label[ENERGY] + rate * battery.distance[here, station] <= battery.size
            if station == site or (parent >= 0 and battery.is_metric and is_direct):
                continue
            energy = rate * battery.distance[site, station]
            leaving = before_drive(battery.charger, needs, energy, battery.travel[site, station])
            if leaving[0] > battery.size:
                continue
            _, time, span = before_charge(battery.charger, leaving)
            more = cost + battery.price * energy + battery.charge_cost
            if time <= graph.timing.deadline[0] and not _is_dominated(
                charges, count, more, time, span, station
            ):
                if count == len(charges):
                    return -1
                own = charges[count]
                own[_COST], own[_TIME], own[_SPAN], own[_SITE] = more, time, span, station
                count += 1
        parent += 1
    return count


@inlined
def _is_dominated(charges: Floats, count: int, cost: float, time: float, span: float, station: int) -> bool:
    for other in range(count):
        own = charges[other]
        if own[_SITE] == station and own[_COST] <= cost and own[_TIME] <= time and own[_SPAN] <= span:
            return True
    return False


@kernel
def list_timed_ways(
    graph: Graph, label: Floats, here: int, there: int, charges: Floats, room: float, ways: Floats
) -> int:
    """List the ways that cost less than `room` beyond the shortest, and that no other dominates.

    Each is that extra cost, and its energy, time and span on reaching `there`.
    """
    battery, timing, count = graph.battery, graph.timing, whole(0)
    rate = battery.empty_rate + battery.load_rate * label[LOAD]
    service = timing.service[there]
    opens, closes = -(timing.deadline[there] + service), -(timing.opens[there] + service)
    for row in range(-1, len(charges)):
        site = here if row < 0 else int(charges[row, _SITE])
        energy = rate * battery.distance[site, there]
        extra = battery.price * (energy - rate * graph.length[here, there]) + (
            charges[row, _COST] if row >= 0 else 0.0
        )
        if extra >= room:
            continue
        needs = (
            (label[ENERGY], label[TIME], label[SPENT])
            if row < 0
            else (0.0, charges[row, _TIME], charges[row, _SPAN])
        )
        needs = before_drive(battery.charger, needs, energy, battery.travel[site, there])
        needs = before_service(battery.charger, needs, service, opens, closes)
        if needs[0] <= battery.size:
            count = _add_way(ways, count, extra, needs if there else (0.0, 0.0, 0.0))
    return count


@inlined
def _add_way(ways: Floats, count: int, cost: float, needs: Resources) -> int:
    for way in ways[:count]:
        if way[0] <= cost and way[1] <= needs[0] and way[2] <= needs[1] and way[3] <= needs[2]:
            return count
    kept = whole(0)
    for way in ways[:count]:
        if way[0] < cost or way[1] < needs[0] or way[2] < needs[1] or way[3] < needs[2]:
            ways[kept, 0], ways[kept, 1], ways[kept, 2], ways[kept, 3] = way[0], way[1], way[2], way[3]
            kept += 1
    ways[kept, 0], ways[kept, 1], ways[kept, 2], ways[kept, 3] = cost, needs[0], needs[1], needs[2]
    return kept + 1
