"""What the models know about time beforehand. Times are counted from the start of the day's driving."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.support.arrays import Floats

_GRIDS = (1.0, 0.1, 0.01, 0.001)
_FAR = 100  # times the longest of the sites' quickest legs in
_NEGLIGIBLE = 1e-4  # of the longest day: so short a leg can hide in a solver's tolerance


class Timing:
    def __init__(self, instance: TdvrpInstance) -> None:
        self._instance = instance
        #: By period, from and to: from leaving one site to leaving the next.
        self.legs = instance.times + instance.services
        ends = np.array(instance.period_ends) - instance.start_time
        # A huge time often stands for a missing road, and as a big M it would mislead the solver. A leg that
        # ends in the last period anyway may be cut short on the clock; the objective adds what is cut.
        usual = np.where(np.eye(len(instance.sites), dtype=bool), np.inf, self.legs).min(axis=(0, 1)).max()
        longest = np.ceil(ends.max(initial=0) + _FAR * usual + 1)
        self.cut_short = np.maximum(self.legs - longest, 0)
        self.legs = np.minimum(self.legs, longest)
        #: No route takes longer.
        self.horizon = float(self.legs.max(axis=(0, 1)).sum())
        step = next(
            (
                step
                for step in _GRIDS
                if _on_grid(ends, step, instance.start_time) and _on_grid(self.legs, step)
            ),
            0.0,
        )
        # Off any grid a margin could forbid a legal departure, so a period then includes its end.
        ends = np.round(ends / step) * step if step else ends
        changes = ends if step else instance.period_changes - instance.start_time
        self.opens = np.maximum(np.concatenate([[0.0], changes]), 0.0).tolist()
        self.closes = np.minimum(np.append(ends - step / 2, np.inf), self.horizon).tolist()
        self.first_period = self.period_at(0.0)
        #: The periods in which a vehicle can be on the road.
        self.periods = [
            period
            for period in range(self.first_period, len(self.opens))
            if period == self.first_period or self.opens[period] <= self.horizon
        ]
        self.opens[self.first_period] = 0.0

    def period_at(self, elapsed: float) -> int:
        return int(
            np.searchsorted(self._instance.period_changes, self._instance.start_time + elapsed, "right")
        )

    def along(self, customers: Sequence[int], in_full: bool = False) -> list[tuple[int, int, int, float]]:
        """Return, for each leg of a route: from, to, period and time of departure.

        `in_full` cuts no leg short.
        """
        legs, now = [], 0.0
        for i, j in pairwise((0, *customers, 0)):
            legs.append((i, j, period := self.period_at(now), now))
            now += float(self.legs[period, i, j] + in_full * self.cut_short[period, i, j])
        return legs

    def is_faithful(self, route: Iterable[tuple[int, int]]) -> bool:
        """Whether each leg, given as its head and its period, sets out in that period by the clock."""
        heads, periods = zip(*route, strict=True)
        return list(periods) == [period for _, _, period, _ in self.along(heads[:-1])]

    def instant_arcs(self) -> list[tuple[int, int]]:
        """The arcs between customers on which time cannot rule out a subtour."""
        is_instant = self.legs[self.periods].min(axis=0) <= _NEGLIGIBLE * self.horizon
        return [(i, j) for i, j in np.argwhere(is_instant).tolist() if 0 != i != j != 0]


def shortest_from_depot(times: Floats) -> Floats:
    return csgraph.dijkstra(csgraph.csgraph_from_dense(times, null_value=np.inf), indices=0)


def _on_grid(times: Floats, step: float, origin: float = 0.0) -> bool:
    """Whether all times are multiples of the step.

    Those that were counted from an origin have lost the digits that it took.
    """
    return bool((abs(times / step - np.round(times / step)) * step < 1e-11 + 2 * np.spacing(origin)).all())
