"""The routes of one vehicle type, as paths that gather cost and use up resources.

Site 0 is where a path begins and ends. A step's row is the site that it leaves. A problem whose cost depends
on the load that is still on board lets its paths run against the direction of driving.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.charging_rules import Charger

_NONE, _NO_ROWS = np.zeros(0), np.zeros((0, 0))
_FEWEST_BUCKETS, _USUAL_BUCKETS, _MOST_BUCKETS = 100, 250, 1000
_BUCKETS_EACH = 8  # mean demand, where that needs more than the usual buckets
_CELLS = 12_000_000  # sites squared times buckets, where the fewest buckets allow it


class Timing(NamedTuple):
    """A path may wait for a period in which its next step is quicker."""

    travel: Floats = np.zeros((0, 0, 0))  # by period, from and to
    period_starts: Floats = _NONE
    service: Floats = _NONE
    opens: Floats = _NONE
    closes: Floats = _NONE
    deadline: Floats = _NONE  # for the start of service
    early_cost: Floats = _NONE
    late_cost: Floats = _NONE
    start: float = 0.0
    #: For each unit of time by which a step takes longer than its `length`.
    delay_cost: float = 0.0
    #: Until `early_until`, being earlier by one unit can cost at most `early_slope` more.
    early_slope: float = 0.0
    early_until: float = 0.0
    #: All times after this one are as good as each other.
    matters_until: float = math.inf


class Battery(NamedTuple):
    """The battery and the stations, for paths against the direction of driving.

    The stations are numbered after the sites.
    """

    distance: Floats = _NO_ROWS
    by_nearness: Ints = np.zeros((0, 0), dtype=np.int64)  # for each site, the stations that lead to it
    size: float = math.inf
    empty_rate: float = 0.0
    load_rate: float = 0.0
    price: float = 0.0
    charge_cost: float = 0.0
    #: With time windows or missing roads: the times between all sites and stations, and the rules of
    #: charging.
    travel: Floats = _NO_ROWS
    charger: Charger = Charger(math.inf, 0.0, False)
    is_metric: bool = False


class Graph(NamedTuple):
    #: Of a step with no load, by the shortest way; infinity where there is no step.
    cost: Floats
    length: Floats
    demand: Floats
    capacity: float
    is_backwards: bool = False
    #: For a unit of length, times the demand gathered so far.
    carry: float = 0.0
    #: For a unit of a site's demand, times the length so far, which is at least `least_length`.
    haul: float = 0.0
    least_length: Floats = _NONE
    #: One more resource, by step.
    spend: Floats = _NO_ROWS
    budget: float = math.inf
    timing: Timing = Timing()
    battery: Battery = Battery()

    @property
    def has_fixed_steps(self) -> bool:
        """Whether every step costs the same on any path."""
        timed = self.timing.early_cost.any() or self.timing.late_cost.any() or self.timing.delay_cost
        return not (self.carry or self.haul or timed or math.isfinite(self.battery.size))

    @property
    def dearest_step(self) -> float:
        """No step of a route costs more, with the best charging stops."""
        timing, battery, sites = self.timing, self.battery, len(self.demand)
        cost = _largest(self.cost) + (self.carry + self.haul) * self.capacity * _largest(self.length)
        rate = battery.empty_rate + battery.load_rate * self.capacity
        hop = battery.price * min(battery.size, rate * _largest(battery.distance)) + battery.charge_cost
        day = _largest(timing.opens) + _largest(-timing.closes) + timing.start
        day += sites * (_largest(timing.travel) + _largest(timing.service))
        by_time = _largest(timing.early_cost) + _largest(timing.late_cost) + timing.delay_cost
        return cost + (battery.by_nearness.shape[1] + 1) * hop + by_time * day


def _largest(values: Floats) -> float:
    return float(values.max(initial=0.0, where=np.isfinite(values)))


class Grid(NamedTuple):
    """Buckets of time or of weight, such that every step leads to a later one.

    Weights are demands, with the small ones raised to a whole bucket. `padding` is all that this adds.
    """

    by_time: bool
    unit: float
    buckets: int
    weight: Floats
    padding: float
    stride: Floats  # by site, the least that a step to it advances
    near: NDArray[np.uint16]  # by site, the customers from near to far
    degree: Ints  # by site, to how many of those a path may step


def grid_for(graph: Graph, graphs: int) -> Grid:
    """Choose the buckets for a graph. `graphs` share the work that a finer grid makes."""
    demand, timing = graph.demand, graph.timing
    most = int(np.clip(_CELLS / graphs / len(demand) ** 2, _FEWEST_BUCKETS, _MOST_BUCKETS))
    least = demand[1:].mean() / _BUCKETS_EACH
    unit = max(graph.capacity / most, min(graph.capacity / _USUAL_BUCKETS, least)) or 1.0
    if (demand == np.rint(demand)).all():
        unit = max(unit, float(np.gcd.reduce(demand.astype(np.int64))))
    weight = np.maximum(demand, unit) * (np.arange(len(demand)) > 0)
    padding = float((weight - demand).sum())
    near = successors(graph.cost)
    if len(timing.travel) == 1 and 0 < (day := _end_of_day(graph)) < math.inf:
        steps = np.where(np.isfinite(graph.cost), timing.travel[0] + timing.service, day).min(axis=0)
        # Time leads if the windows allow fewer stops than the capacity does, or cut the day up.
        is_tight = np.mean(timing.deadline[1:] - timing.opens[1:] < 0.6 * day) > 0.1
        is_short = day * demand.mean() < 2 * graph.capacity * timing.service.mean()
        if steps[1:].min() >= day / most and (is_tight or is_short):
            most = min(most, max(_USUAL_BUCKETS, math.ceil(day / steps[1:].min())))
            return Grid(True, day / most, most + 2, weight, padding, steps, *near)
    return Grid(False, unit, int((graph.capacity + padding) / unit) + 2, weight, padding, weight, *near)


def successors(cost: Floats) -> tuple[NDArray[np.uint16], Ints]:
    """For each site the customers by rising cost, and to how many of them the cost is finite."""
    near = np.ascontiguousarray(1 + np.argsort(cost[:, 1:], axis=1, kind="stable"), dtype=np.uint16)
    return near, np.isfinite(cost[:, 1:]).sum(axis=1)


def reversed_graph(graph: Graph) -> Graph | None:
    """The same routes from their other end; None if a step's cost depends on the path before it."""
    timing = graph.timing
    if not graph.has_fixed_steps:
        return None
    if len(timing.travel):
        if len(timing.travel) > 1 or not math.isfinite(end := float(timing.deadline[0])):
            return None
        opens = np.maximum(end - timing.deadline - timing.service, 0.0)
        deadline = end * (1 + 1e-12) - np.maximum(timing.opens, timing.start) - timing.service
        opens[0], deadline[0] = 0.0, end * (1 + 1e-12)
        timing = timing._replace(
            travel=timing.travel.transpose(0, 2, 1), opens=opens, deadline=deadline, start=0
        )
    turned = graph._replace(cost=graph.cost.T, length=graph.length.T, spend=graph.spend.T)
    return _uniform(turned._replace(timing=timing, budget=graph.budget * (1 + 1e-12)))


def _end_of_day(graph: Graph) -> float:
    """The last time at which a path can leave a customer."""
    timing = graph.timing
    return float(min(timing.deadline[0], (timing.deadline + timing.service)[1:].max()))


def without_impossible_steps(graph: Graph) -> Graph:
    """The graph without the arcs that stay in place, or that no path has the room or the time for."""
    timing, banned = graph.timing, np.add.outer(graph.demand, graph.demand) > graph.capacity
    if len(timing.travel):
        ready = np.maximum(timing.opens, timing.start) + timing.service
        banned |= ready[:, None] + timing.travel.min(axis=0) > timing.deadline
    np.fill_diagonal(banned, True)
    return _uniform(graph._replace(cost=np.where(banned, np.inf, graph.cost)))


def _uniform(value: Any) -> Any:
    """Convert a value to the types for which the code is compiled."""
    if isinstance(value, tuple):
        return type(value)(*map(_uniform, value))
    if isinstance(value, np.ndarray):
        return np.require(value, requirements=["C", "W"])
    return value if isinstance(value, bool) else float(value)
