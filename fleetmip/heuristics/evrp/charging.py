"""The cheapest charging stops for a given order of customers.

A dynamic programme walks the route leg by leg. A label is one way to have reached the current customer:
its cost and the charge left. Only labels that no other beats in both are kept, cheapest first. On each
leg a label either drives on directly, or leaves by any chain of stations, which a shortest-path search
among the stations covers. A charge is numbered `leg * stations + station`, and `before` leads from each
charge to the previous one.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from fleetmip.heuristics.evrp.network import Network
from fleetmip.support.arrays import Ints
from fleetmip.support.jit import entry, inlined, kernel, whole

RATE, AHEAD = 0, 1  # columns of `legs`: energy per distance, and the least energy from here to the depot
COST, CHARGE = 0, 1  # columns of `labels`
_NONE = -1

# A low ceiling on the cost prunes nearly every station, so low ones are tried first.
_CEILINGS = (1.01, 1.04, 1.16)
_LONGEST_OPENING = 20


@kernel
def cheapest(net: Network, stops: Ints, size: int, cutoff: float) -> float:
    """The cost of the route with its best stops, or infinity if that is not below `cutoff`.

    Afterwards `net.last_charge[0]` is the last charge of the best way.
    """
    load, least, direct, ahead = 0.0, 0.0, 0.0, 0
    net.legs[size + 1, AHEAD] = 0.0
    for leg in range(size, -1, -1):
        site = stops[leg - 1] if leg else 0
        rate = net.empty_rate + net.load_rate * load
        least += net.shortest[site, ahead] * rate
        direct += net.distance[site, ahead] * rate
        net.legs[leg, RATE], net.legs[leg, AHEAD] = rate, least
        load, ahead = load + net.demand[site], site

    floor = net.vehicle_cost + net.energy_price * least
    if direct <= net.battery and direct <= least:
        net.last_charge[0] = _NONE
        return floor
    floor += net.charge_cost * max(0.0, np.ceil(least / net.battery) - 1)
    if floor >= cutoff:
        return np.inf
    for attempt in range(len(_CEILINGS) + 1):
        ceiling = min(cutoff, floor * _CEILINGS[attempt]) if attempt < len(_CEILINGS) else cutoff
        cost = _walk(net, stops, size, ceiling)
        if cost < np.inf or ceiling == cutoff:
            return cost
    return np.inf


@kernel
def _walk(net: Network, stops: Ints, size: int, ceiling: float) -> float:
    labels = net.labels
    labels[0, COST], labels[0, CHARGE], net.last_charge[0] = net.vehicle_cost, net.battery, _NONE
    count, here = whole(1), whole(0)
    for leg in range(size + 1):
        there = stops[leg] if leg < size else 0
        ahead = net.legs[leg + 1, AHEAD]
        limit = ceiling - net.energy_price * ahead  # on the cost of arriving there
        reached = _reach_stations(net, leg, here, there, count, limit)

        energy = net.distance[here, there] * net.legs[leg, RATE]
        kept = whole(0)
        for label in range(count):
            cost, charge = labels[label, COST] + net.energy_price * energy, labels[label, CHARGE] - energy
            if charge >= 0 and cost + (net.charge_cost if charge < ahead else 0.0) < limit:
                labels[kept, COST], labels[kept, CHARGE] = cost, charge
                net.last_charge[kept] = net.last_charge[label]
                kept += 1
        count = _leave_stations(net, leg, there, kept, limit) if reached else kept
        if count == 0:
            return np.inf
        here = there
    return labels[0, COST]


@inlined
def _reach_stations(net: Network, leg: int, here: int, there: int, count: int, limit: float) -> bool:
    """Set `arrival` to the cost of having charged at each station as the first stop of this leg."""
    rate, stations, reached = net.legs[leg, RATE], len(net.arrival), False
    for station in range(stations):
        site = net.first_station + station
        energy = net.distance[here, site] * rate
        visit = net.energy_price * energy + net.charge_cost
        room = limit - visit - net.energy_price * rate * net.shortest[site, there]
        net.arrival[station] = np.inf
        for label in range(count):
            if net.labels[label, COST] >= room:
                break
            if net.labels[label, CHARGE] >= energy:
                net.arrival[station] = net.labels[label, COST] + visit
                net.before[leg * stations + station] = net.last_charge[label]
                reached = True
                break
    return reached


@inlined
def _leave_stations(net: Network, leg: int, there: int, count: int, limit: float) -> int:
    """Run Dijkstra's algorithm among the stations; each one settled offers a label at the next customer."""
    rate, stations, arrival = net.legs[leg, RATE], len(net.arrival), net.arrival
    price = net.energy_price * rate
    while True:
        station, cost = _NONE, np.inf
        for other in range(stations):
            if 0 <= arrival[other] < cost:
                station, cost = other, arrival[other]
        if station == _NONE:
            return count
        arrival[station] = -1.0  # settled
        site, number = net.first_station + station, leg * stations + station
        length = net.distance[site, there]
        if length * rate <= net.battery and cost + price * length < limit:
            count = _add_label(net, count, cost + price * length, net.battery - length * rate, number)
        for other in range(stations):
            hop = net.distance[site, net.first_station + other]
            onward = cost + price * hop + net.charge_cost
            if (
                onward < arrival[other]
                and hop * rate <= net.battery
                and onward + price * net.shortest[net.first_station + other, there] < limit
            ):
                arrival[other] = onward
                net.before[leg * stations + other] = number


@inlined
def _add_label(net: Network, count: int, cost: float, charge: float, last_charge: int) -> int:
    labels = net.labels
    for label in range(count):
        if labels[label, COST] <= cost and labels[label, CHARGE] >= charge:
            return count
    kept = whole(0)
    for label in range(count):
        # On a tie in cost the older label stays in front, so that a stop that gains nothing is not made.
        if labels[label, COST] <= cost or labels[label, CHARGE] > charge:
            _move_label(net, label, kept)
            kept += 1
    at = kept
    while at > 0 and labels[at - 1, COST] > cost:
        _move_label(net, at - 1, at)
        at -= 1
    labels[at, COST], labels[at, CHARGE], net.last_charge[at] = cost, charge, last_charge
    return kept + 1


@inlined
def _move_label(net: Network, source: int, target: int) -> None:
    net.labels[target, COST], net.labels[target, CHARGE] = (
        net.labels[source, COST],
        net.labels[source, CHARGE],
    )
    net.last_charge[target] = net.last_charge[source]


@entry
def _cheapest(net: Network, stops: Ints) -> float:
    return cheapest(net, stops, len(stops), np.inf)


def with_best_stops(net: Network, customers: Sequence[int]) -> tuple[list[int], float]:
    """The sites of the route, stations included, and its cost; infinity if it cannot be driven."""
    sites = list(customers)
    if len(sites) + 2 > len(net.legs) or net.demand[sites].sum() > net.capacity:
        return sites, np.inf
    cost = _cheapest(net, np.array(customers, dtype=np.int64))
    charge = net.last_charge[0] if cost < np.inf else _NONE
    while charge != _NONE:
        leg, station = divmod(int(charge), len(net.arrival))
        sites.insert(leg, net.first_station + station)
        charge = net.before[charge]
    return sites, cost


def repaired(net: Network, customers: Sequence[int]) -> list[list[int]] | None:
    """Split customers, in this order, into long routes; None if some customer cannot begin one."""
    routes, rest = [], list(customers)
    while rest:
        sizes = range(1, min(len(rest), len(net.legs) - 2) + 1)

        def fails(size: int, rest: list[int] = rest) -> bool:
            return with_best_stops(net, rest[:size])[1] == np.inf

        # Without the triangle inequality a route may work although its beginning does not.
        size = bisect_left(sizes, True, key=fails) or next(
            (k for k in sizes[:_LONGEST_OPENING] if not fails(k)), 0
        )
        if size == 0:
            return None
        routes.append(with_best_stops(net, rest[:size])[0])
        rest = rest[size:]
    return routes
