"""What the times of an electric instance come to, as the models, the search and the pricing need them."""

from functools import cached_property

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.reach import settle
from fleetmip.support.arrays import Floats


class Day:
    """The times by site, on a clock that skips the stretches in which every vehicle can only be waiting.

    Waiting is free, so the plans are the same, and no big M has the size of a clock that counts from 1970.
    Deadlines are finite, and widened by the share `tolerance`. A missing road takes for ever.
    """

    def __init__(self, instance: EvrpInstance, tolerance: float) -> None:
        self.instance, heeded = instance, instance.has_deadlines
        self.charge_time = instance.charge_time * heeded
        self.services = instance.services * heeded
        self.travel = instance.time_matrix * (instance.pace_at(instance.speed) * heeded)
        # No route that is worth driving passes a station twice between two customers.
        hops = instance.first_station * (1 + len(instance.stations))
        busy = self.services.sum() + hops * (self.travel.max() + self.charge_time * instance.battery) or 1.0
        if instance.missing_roads is not None:
            self.travel[instance.missing_roads] = np.inf

        opens = instance.opens * heeded
        closes = instance.closes + instance.leeway(instance.closes, tolerance) if heeded else opens + np.inf
        marks = np.unique(opens)
        skipped = np.floor(np.maximum(np.diff(marks, prepend=0.0) - 2 * busy, 0.0)).cumsum()
        #: How far the clock is behind when each site's window opens.
        self.skipped = skipped[np.searchsorted(marks, opens)]
        self.opens = opens - self.skipped
        # Nothing happens later than `busy` after the last opening before it.
        last = np.maximum(
            np.searchsorted(marks, closes := np.minimum(closes, closes[0]), side="right") - 1, 0
        )
        self.deadline = np.minimum(closes, marks[last] + busy) - skipped[last]

    @property
    def end(self) -> float:
        return float(self.deadline[0])

    def reading(self, moment: float) -> float:
        """What this clock shows at a time of a checked plan at which the vehicle is not waiting."""
        since = moment - self.instance.depot.earliest
        return since - float(self.skipped[self.instance.opens <= since + 1e-6 + 1e-12 * moment].max())

    @cached_property
    def first_start(self) -> Floats:
        """No service starts sooner, whatever the way."""
        return np.maximum(self.opens, self._quickest(self.travel))

    @cached_property
    def last_start(self) -> Floats:
        """The latest start of service that leaves time for the way home."""
        return np.minimum(self.deadline, self.end - self.services - self._quickest(self.travel.T))

    def _quickest(self, travel: Floats) -> Floats:
        return travel[0] if self.instance.is_metric else settle(travel, travel[0], np.add)
