"""The cheapest charging stops that keep the time windows, for a given order of customers.

A dynamic programme walks the route from its end, with the labels of `charging_rules`. A label is done once
the vehicle can come straight from the depot. One is dropped if another dominates it, or if it is too dear or
too late even for a vehicle that could charge anywhere on its way there.
"""

from collections.abc import Sequence

import numpy as np

from fleetmip.heuristics.evrp.timed_network import TimedNetwork
from fleetmip.support.arrays import Ints
from fleetmip.support.charging_rules import Resources, before_charge, before_drive, before_service
from fleetmip.support.jit import entry, inlined, kernel, whole

# The columns of `legs`, for the site at which each leg begins. On the leg: the energy per distance. On the
# way
# from the depot: the least energy; the soonest arrival, and that less the time of its charge; and the energy
# and
# the arrival without any station. The last is the cost of the least energy.
_RATE, _LEAST, _SOONEST, _SPAN, _DIRECT, _DIRECT_ARRIVAL, _BEHIND = range(7)
_COST, _ENERGY, _TIME, _LABEL_SPAN = range(4)  # the columns of `labels`
_PARENT, _SITE, _IS_OPEN = range(3)  # and of `links`; row 0 holds the best label that is done, as its parent
_CEILINGS = (1.02, 1.1)  # of the cost of driving: a low ceiling prunes nearly every station


@kernel
def cheapest(net: TimedNetwork, stops: Ints, size: int, cutoff: float, with_chains: bool) -> float:
    """The cost of the route with its best stops, or infinity if that is not below `cutoff`."""
    base = net.base
    if not _look_ahead(net, stops, size):
        return np.inf
    end = net.legs[size + 1]
    floor = end[_BEHIND] + base.charge_cost * max(0.0, np.ceil(end[_LEAST] / base.battery) - 1)
    cutoff -= base.vehicle_cost
    if floor >= cutoff:
        return np.inf
    for attempt in range(len(_CEILINGS) + 1):
        ceiling = min(cutoff, floor * _CEILINGS[attempt]) if attempt < len(_CEILINGS) else cutoff
        cost = _walk(net, stops, size, ceiling, with_chains)
        if cost < ceiling:
            return cost + base.vehicle_cost
        if ceiling == cutoff:
            break
    return np.inf


@inlined
def _look_ahead(net: TimedNetwork, stops: Ints, size: int) -> bool:
    """Fill `legs`, and return whether a vehicle that could charge anywhere would be in time."""
    base, legs, g = net.base, net.legs, net.charger.charge_time
    load = 0.0
    for leg in range(size, -1, -1):
        legs[leg, _RATE] = base.empty_rate + base.load_rate * load
        load += base.demand[stops[leg - 1]] if leg else 0.0
    least = now = direct = direct_now = 0.0
    span, here = -g * base.battery, whole(0)
    for leg in range(size + 2):
        own = legs[leg]
        own[_LEAST], own[_SOONEST], own[_SPAN], own[_BEHIND] = least, now, span, base.energy_price * least
        own[_DIRECT], own[_DIRECT_ARRIVAL] = direct, direct_now
        now, direct_now = max(now, net.opens[here]), max(direct_now, net.opens[here])
        if now > net.deadline[here]:
            return False
        if leg > size:
            break
        there = stops[leg] if leg < size else whole(0)
        energy, time = own[_RATE] * base.shortest[here, there], net.service[here] + net.quickest[here, there]
        span = max(span, now - g * base.battery) + time + g * energy
        least, now = least + energy, max(now + time, span)
        direct += own[_RATE] * base.distance[here, there]
        direct_now = (
            direct_now + net.service[here] + net.travel[here, there]
            if direct_now <= net.deadline[here]
            else np.inf
        )
        here = there
    return True


@kernel
def _walk(net: TimedNetwork, stops: Ints, size: int, ceiling: float, with_chains: bool) -> float:
    """The least cost below the ceiling, or else the ceiling.

    The labels at a site lie from `first` to `end`.
    """
    base, labels, links = net.base, net.labels, net.links
    first, end = (
        whole(1),
        _store(net, whole(1), whole(1), 0.0, (0.0, -net.deadline[0], -net.deadline[0]), whole(0), whole(0)),
    )
    there = whole(0)
    for leg in range(size, -2, -1):
        own, least = net.legs[leg + 1], np.inf
        for label in range(first, end):
            if links[label, _IS_OPEN] and _is_done(net, label, leg + 1):
                cost = labels[label, _COST] + base.energy_price * own[_DIRECT]
                if cost < ceiling:
                    ceiling, links[0, _PARENT] = cost, label
            if links[label, _IS_OPEN]:
                least = min(least, labels[label, _COST])
        if leg < 0 or least + own[_BEHIND] >= ceiling:
            break
        here, rate = stops[leg - 1] if leg else whole(0), net.legs[leg, _RATE]
        limit = ceiling - net.legs[leg, _BEHIND]  # on the cost from here on
        last = _reach_stations(net, leg, here, there, first, end, limit - least, limit)
        if with_chains:
            last = _chain_stations(net, leg, here, end, last, limit)
        count = last
        for label in range(first, last):
            site = links[label, _SITE]
            cost = labels[label, _COST] + base.energy_price * rate * base.distance[here, site]
            if links[label, _IS_OPEN] and cost < limit:
                needs = _driven(net, label, here, rate)
                if leg:
                    needs = before_service(
                        net.charger, needs, net.service[here], net.opens[here], net.deadline[here]
                    )
                if _is_in_time(net, needs, leg):
                    count = _store(net, last, count, cost, needs, label, here)
        first, end, there = last, count, here
    return ceiling


@inlined
def _reach_stations(
    net: TimedNetwork, leg: int, here: int, there: int, first: int, end: int, room: float, limit: float
) -> int:
    """Add the labels for a charge just before `there`, and return where they end."""
    base, count, rate = net.base, end, net.legs[leg, _RATE]
    price, leaving, coming = base.energy_price * rate, net.to_stations[here], net.from_stations[there]
    for station in range(len(leaving)):
        site = base.first_station + station
        onward = price * (leaving[station] if net.is_metric else base.shortest[here, site])
        step = price * coming[station] + base.charge_cost
        if step + onward >= room:
            continue
        begin = count
        for label in range(first, end):
            if net.links[label, _IS_OPEN] and net.labels[label, _COST] + step + onward < limit:
                count = _charge(net, leg, here, label, site, net.labels[label, _COST] + step, begin, count)
    return count


@kernel
def _chain_stations(net: TimedNetwork, leg: int, here: int, first: int, count: int, limit: float) -> int:
    """Let each label at a station, the new ones too, go on to the stations that lie before it."""
    base, links, rate, label = net.base, net.links, net.legs[leg, _RATE], first
    while label < count:
        parent, later = links[label, _PARENT], links[label, _SITE]
        for site in range(base.first_station, len(base.distance) if links[label, _IS_OPEN] else 0):
            cost = (
                net.labels[label, _COST]
                + base.energy_price * rate * base.distance[site, later]
                + base.charge_cost
            )
            skipping = net.labels[parent, _ENERGY] + rate * base.distance[site, links[parent, _SITE]]
            is_needed = site != later and not (net.is_metric and skipping <= base.battery)
            if is_needed and cost + base.energy_price * rate * base.shortest[here, site] < limit:
                count = _charge(net, leg, here, label, site, cost, first, count)
        label += 1
    return count


@inlined
def _charge(
    net: TimedNetwork, leg: int, here: int, label: int, site: int, cost: float, first: int, count: int
) -> int:
    needs = _driven(net, label, site, net.legs[leg, _RATE])
    if needs[0] > net.base.battery:
        return count
    needs = before_charge(net.charger, needs)
    leaving = max(net.legs[leg, _SOONEST], net.opens[here]) + net.service[here]
    if leaving + net.quickest[here, site] + needs[1] > 0:
        return count
    return _store(net, first, count, cost, needs, label, site)


@inlined
def _driven(net: TimedNetwork, label: int, start: int, rate: float) -> Resources:
    own, end = net.labels[label], net.links[label, _SITE]
    needs = own[_ENERGY], own[_TIME], own[_LABEL_SPAN]
    return before_drive(net.charger, needs, rate * net.base.distance[start, end], net.travel[start, end])


@inlined
def _is_in_time(net: TimedNetwork, needs: Resources, leg: int) -> bool:
    own = net.legs[leg]
    return needs[0] <= net.base.battery and own[_SOONEST] + needs[1] <= 0 and own[_SPAN] + needs[2] <= 0


@inlined
def _is_done(net: TimedNetwork, label: int, leg: int) -> bool:
    own, needs = net.legs[leg], net.labels[label]
    charge, arrival = net.base.battery - own[_DIRECT], own[_DIRECT_ARRIVAL]
    is_soon_enough = arrival + max(needs[_TIME], needs[_LABEL_SPAN] - net.charger.charge_time * charge) <= 0
    return charge >= needs[_ENERGY] and is_soon_enough


@inlined
def _store(
    net: TimedNetwork, first: int, count: int, cost: float, needs: Resources, parent: int, site: int
) -> int:
    """Add a label unless one at its site, from `first` on, dominates it. Returns the new count."""
    labels, links = net.labels, net.links
    energy, time, span = needs
    for other in range(first, count):
        own = labels[other]
        if links[other, _SITE] != site or not links[other, _IS_OPEN]:
            continue
        if (
            (own[_COST] <= cost)
            & (own[_ENERGY] <= energy)
            & (own[_TIME] <= time)
            & (own[_LABEL_SPAN] <= span)
        ):
            return count
        if (
            (own[_COST] >= cost)
            & (own[_ENERGY] >= energy)
            & (own[_TIME] >= time)
            & (own[_LABEL_SPAN] >= span)
        ):
            links[other, _IS_OPEN] = False
    if count == len(labels):
        return count
    own = labels[count]
    own[_COST], own[_ENERGY], own[_TIME], own[_LABEL_SPAN] = cost, energy, time, span
    links[count, _PARENT], links[count, _SITE], links[count, _IS_OPEN] = parent, site, True
    return count + 1


@entry
def _cheapest(net: TimedNetwork, stops: Ints) -> float:
    return cheapest(net, stops, len(stops), np.inf, len(stops) >= 0)


def with_best_stops(net: TimedNetwork, customers: Sequence[int]) -> tuple[list[int], float]:
    """The sites of the route, stations included, and its cost; infinity if it cannot be driven."""
    sites, base = list(customers), net.base
    if len(sites) + 2 > len(net.legs) or base.demand[sites].sum() > base.capacity:
        return sites, np.inf
    if (cost := _cheapest(net, np.array(customers, dtype=np.int64))) == np.inf:
        return sites, cost
    label, rest = net.links[0, _PARENT], []
    while label:
        rest.append(int(net.links[label, _SITE]))
        label = net.links[label, _PARENT]
    rest = [site for site in rest if site]
    return sites[: len(sites) - sum(site < base.first_station for site in rest)] + rest, cost
