"""The paper's solutions: one string of customers, with a separator between vehicles.

Separators are numbered on from the last customer, so that a string is a permutation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Tour, plan_from, tours_of
from fleetmip.data.tdvrp.scales import FULL
from fleetmip.data.verdict import TOLERANCE, Plan
from fleetmip.heuristics.packing.corner_rules import RULES, place_by_rule
from fleetmip.heuristics.ruin_recreate.routes import reverse
from fleetmip.heuristics.tdvrp.cargo import Cargo, cargo_of, corners_in, gather
from fleetmip.heuristics.tdvrp.roads import Roads, duration, roads_of
from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, kernel, whole
from fleetmip.support.jit_random import below, scramble

SWAP, TWO_OPT, OR_OPT = range(3)

_CELLS = 2**18
_LONGEST_CHAIN = 3


class Workspace(NamedTuple):
    roads: Roads
    cargo: Cargo
    demand: Floats
    capacity: float
    use_all: bool
    penalty: float  # for each route that cannot be driven; more than any one route can cost
    rng: jit_random.Rng
    known_key: NDArray[np.uint64]
    known_to_fit: NDArray[np.bool_]
    spare: Ints
    best: Ints  # the best string without a penalty
    best_cost: Floats


def workspace_for(instance: TdvrpInstance, seed: int) -> Workspace:
    length = len(instance.customers) + instance.most_vehicles - 1
    longest_leg = float(instance.times.max() + instance.services.max())
    return Workspace(
        roads=roads_of(instance),
        cargo=cargo_of(instance),
        demand=instance.demands,
        capacity=instance.capacity * (1 + TOLERANCE / 2),
        use_all=instance.use_all_vehicles,
        penalty=1 + longest_leg * (1 + len(instance.customers) / instance.most_vehicles),
        rng=jit_random.seeded(seed),
        known_key=np.zeros(_CELLS, dtype=np.uint64),
        known_to_fit=np.zeros(_CELLS, dtype=np.bool_),
        spare=np.zeros(length + 1, dtype=np.int64),
        best=np.zeros(length, dtype=np.int64),
        best_cost=np.array([np.inf]),
    )


def first_population(
    instance: TdvrpInstance, shop: Workspace, size: int, start: Plan | None
) -> tuple[Ints, Floats]:
    """Return strings and their costs: half built by nearness and half at random, and any start among them."""
    strings, costs = np.zeros((size, len(shop.best)), dtype=np.int64), np.zeros(size)
    if start is not None:
        tours = [tour.customers for tour in tours_of(instance, start)]
        tours += [[]] * (instance.most_vehicles - len(tours))
        strings[-1] = [site for k, tour in enumerate(tours) for site in (*tour, len(instance.sites) + k)][:-1]
    _populate(shop, strings, costs)
    return strings, costs


def best_plan(instance: TdvrpInstance, shop: Workspace) -> Plan | None:
    if np.isinf(shop.best_cost[0]):
        return None
    tours = []
    for part in np.split(shop.best, np.flatnonzero(shop.best >= len(instance.sites))):
        if len(customers := part[part < len(instance.sites)]):
            _load(shop.cargo, customers)
            tours.append(Tour(customers.tolist(), corners_in(shop.cargo, customers.tolist())))
    return plan_from(instance, tours)


@kernel
def load_by_rules(cargo: Cargo, customers: Ints, size: int) -> bool:
    """Try to load a route with two orders of the items, each under five rules."""
    for order in range(2):
        count = gather(cargo, customers, size, order == 1)
        for rule in range(len(RULES)):
            if place_by_rule(cargo.load, count, rule):
                return True
    return False


@entry
def _load(cargo: Cargo, customers: Ints) -> bool:
    return load_by_rules(cargo, customers, len(customers))


@kernel
def _excess(shop: Workspace, route: Ints) -> float:
    """The penalty of a route: 0 if it can be loaded; else more, the heavier and the fuller it is."""
    weight, area, key = 0.0, 0.0, np.uint64(1)
    for customer in route:
        weight, area = weight + shop.demand[customer], area + shop.cargo.shares[customer, 0]
        key = scramble(key + shop.cargo.keys[customer])
    if weight > shop.capacity or area > FULL:
        return 1 + max(0.0, weight / shop.capacity - 1) + area
    cell = key & np.uint64(_CELLS - 1)
    if shop.known_key[cell] != key:
        shop.known_key[cell], shop.known_to_fit[cell] = key, load_by_rules(shop.cargo, route, len(route))
    return 0.0 if shop.known_to_fit[cell] else 1 + area


@kernel
def cost_of(shop: Workspace, string: Ints, cutoff: float) -> float:
    """A string's cost with its penalties; the best string is noted.

    Any figure past the cutoff may stand for a higher one.
    """
    total, faults = 0.0, 0.0
    for loading in range(2):  # the times come first, for they often settle the matter
        first = 0
        for end in range(len(string) + 1):
            if end < len(string) and string[end] < len(shop.demand):
                continue
            if end == first:
                faults += shop.use_all and loading == 0
            elif loading:
                faults += _excess(shop, string[first:end])
            else:
                total += duration(shop.roads, string[first:end], end - first)
            first = end + 1
            if total + shop.penalty * faults > cutoff:
                return total + shop.penalty * faults
    if faults == 0 and total < shop.best_cost[0]:
        shop.best_cost[0] = total
        copy(string, shop.best)
    return total + shop.penalty * faults


@kernel
def copy(source: Ints, target: Ints) -> None:
    for at in range(min(len(source), len(target))):
        target[at] = source[at]


@kernel
def move(string: Ints, kind: int, rng: jit_random.Rng) -> None:
    one, other = below(rng, len(string)), below(rng, len(string))
    first, last = min(one, other), max(one, other)
    if kind == SWAP:
        string[first], string[last] = string[last], string[first]
    elif kind == TWO_OPT:
        reverse(string, first, last)
    else:  # a short chain goes from one end of the stretch to the other
        chain = min(1 + below(rng, whole(_LONGEST_CHAIN)), last - first)
        middle = first + chain if one < other else last + 1 - chain
        reverse(string, first, middle - 1)
        reverse(string, middle, last)
        reverse(string, first, last)


@entry
def _populate(shop: Workspace, strings: Ints, costs: Floats) -> None:
    for row in range(len(strings)):
        string = strings[row]
        if string[0] == 0:
            for at in range(len(string)):
                other = below(shop.rng, at + 1)
                string[at], string[other] = string[other], at + 1
            if row % 2 == 0:
                _build_by_nearness(shop, string)
        costs[row] = cost_of(shop, string, np.inf)


@kernel
def _build_by_nearness(shop: Workspace, string: Ints) -> None:
    """Take either of the two nearest customers that wait while the load fits, and then the next vehicle."""
    sites, first = len(shop.demand), 0
    for at in range(len(string)):
        here = string[at - 1] if at > first else 0
        nearest, second, separator = -1, -1, -1
        for other in range(at, len(string)):
            if string[other] >= sites:
                separator = other
                continue
            time = shop.roads.times[here, string[other], 0]
            if nearest < 0 or time < shop.roads.times[here, string[nearest], 0]:
                nearest, second = other, nearest
            elif second < 0 or time < shop.roads.times[here, string[second], 0]:
                second = other
        if nearest < 0:
            return
        chosen = second if second >= 0 and below(shop.rng, whole(2)) == 0 else nearest
        string[at], string[chosen] = string[chosen], string[at]
        if separator >= 0 and at > first and _excess(shop, string[first : at + 1]) > 0:
            separator = chosen if separator == at else separator
            string[at], string[separator] = string[separator], string[at]
            first = at + 1
