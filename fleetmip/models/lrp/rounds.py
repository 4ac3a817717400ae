"""With few customers, every set of them is worked out beforehand as a route from each depot.

Flows of a load that can shrink give a weak LP. A plan is also a choice of such sets, and so it travels no less
than their shortest tours and earns no more than their best margins, which makes the LP nearly exact.
"""

from functools import cache
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.geometry import Bools, Floats
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import schedule_of
from fleetmip.data.lrp.pricing import squeezed
from fleetmip.data.verdict import SLACK, Plan
from fleetmip.models.formulation import Index, Model
from fleetmip.models.rows import grouped
from fleetmip.support.clock import Clock

_MOST_ROUNDS = 60_000
_FAR = 1000  # times a short leg


def round_count(market: Market) -> int:
    """0 if there would be too many."""
    instance = market.instance
    count = 2 ** len(instance.customers) * len(instance.depots) * len(market.fleet.names) * instance.periods
    return count if count <= _MOST_ROUNDS else 0


def shortest_tours(out: Floats, between: Floats, home: Floats, members: Bools) -> Floats:
    """For each set, numbered by its bits, after Held and Karp."""
    sets, sizes = np.arange(len(members)), members.sum(axis=1)
    paths = np.where(members & (sizes == 1)[:, None], out, np.inf)  # by set, and the customer that is last
    for size in range(2, len(out) + 1):
        for last in range(len(out)):
            rows = sets[members[:, last] & (sizes == size)]
            paths[rows, last] = (paths[rows ^ (1 << last)] + between[:, last]).min(axis=1)
    return (paths + home).min(axis=1)


def add_rounds(m: Model, market: Market, clock: Clock) -> None:
    """To a model of `Flows`. A set is named by the number whose bits are its customers, as text."""
    instance, first, count = market.instance, len(market.instance.depots), len(market.instance.customers)
    members = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    # The row holds for any distances, so those that stand for missing roads are cut short in it.
    distance = instance.distance_matrix
    distance = np.minimum(distance, _FAR * np.percentile(distance[distance > 0], 10) if distance.any() else 0)

    @cache
    def margins(period: int, room: float) -> dict[int, float]:
        least, best = market.least[period], market.best[period]
        fitting, sold = np.flatnonzero(members @ least <= room * SLACK)[1:], members * best
        for row in fitting[sold[fitting].sum(axis=1) > room]:
            clock.check()
            at = period, members[row]
            sold[row, members[row]] = squeezed(
                market.intercept[at], market.softness[at], market.least[at], market.best[at], room
            )
        earned = (market.margin(sold, period) * (members & market.varies[period])).sum(axis=1)
        return dict(zip(fitting.tolist(), earned[fitting].tolist(), strict=True))

    figures: dict[Index, tuple[float, float]] = {}
    for depot, name in enumerate(m.depots):
        tours = shortest_tours(
            distance[depot, first:], distance[first:, first:], distance[first:, depot], members
        )
        for period, t in enumerate(m.periods):
            for k, capacity in zip(m.kinds, market.fleet.capacity, strict=True):
                for bits, margin in margins(period, min(capacity, market.depot_capacity[depot])).items():
                    figures[name, k, t, str(bits)] = float(tours[bits]), margin
    by_route, by_period = grouped(figures, slice(3)), grouped(figures, 2)
    bit = {name: 1 << number for number, name in enumerate(m.customers)}
    m.rounds = pyo.Set(initialize=list(figures), dimen=4)
    m.takes = pyo.Var(
        m.rounds, bounds=(0, 1), doc="A route of the depot and kind has just this set of customers."
    )

    @m.Constraint(m.depots, m.kinds, m.periods, doc="Each route takes one set.")
    def round_routes(m: Model, *route: str) -> Any:
        return sum(m.takes[index] for index in by_route[route]) == m.routes[route]

    @m.Constraint(m.depots, m.customers, m.periods, doc="A depot serves the customers of its sets.")
    def round_serves(m: Model, i: str, j: str, t: str) -> Any:
        own = (index for k in m.kinds for index in by_route[i, k, t] if int(index[3]) & bit[j])
        return sum(m.takes[index] for index in own) == m.serves[i, j, t]

    site, legs = {name: number for number, name in enumerate(instance.ids)}, distance.tolist()

    @m.Constraint(m.periods, doc="Travel is no less than the shortest tours of the sets.")
    def round_travel(m: Model, t: str) -> Any:
        travel = sum(legs[site[i]][site[j]] * m.used[i, j, t] for i, j in m.arcs)
        return travel >= sum(figures[index][0] * m.takes[index] for index in by_period[t])

    @m.Constraint(m.periods, doc="The margin is no more than the best of each set within its capacity.")
    def round_margin(m: Model, t: str) -> Any:
        if not (priced := [visit for visit in m.priced if visit[1] == t]):
            return pyo.Constraint.Skip
        margin = sum(m.revenue[visit] - instance.unit_cost * m.sold[visit] for visit in priced)
        return margin <= sum(figures[index][1] * m.takes[index] for index in by_period[t])


def round_values(market: Market, plan: Plan) -> dict[Index, float]:
    ids, names = market.instance.ids, market.fleet.names
    return {
        (ids[depot], names[kind], str(period), str(sum(1 << customer for customer in customers))): 1.0
        for period, tours in enumerate(schedule_of(market, plan), 1)
        for depot, kind, customers in tours
    }
