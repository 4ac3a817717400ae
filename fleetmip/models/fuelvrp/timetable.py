"""What the models know about time beforehand. Arrays are by vehicle type, and then by site."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetmip.data.fuelvrp.terms import Terms

_FAR = 10  # times the longest of the shortest round trips


class Leg(NamedTuple):
    tail: int
    head: int
    load: float
    #: When service began at the tail, and the driving and service before that.
    ready: float
    elapsed: float
    arrival: float


class Timetable:
    def __init__(self, terms: Terms, in_full: bool = False) -> None:
        """`in_full` cuts no leg short."""
        self.instance = instance = terms.instance
        opens, services = instance.opens, instance.services
        # A huge distance often stands for a missing road, and as a big M it would mislead the solver. Cut
        # short on the clock, it still ends after every window has opened, so no plan is lost or made dearer.
        longest = opens.max() + _FAR * (terms.time_out + terms.time_home).max(axis=1, keepdims=True)
        drives = np.array([terms.driving_times(vehicle_type) for vehicle_type in range(len(terms.pace))])
        self.is_cut_short = not in_full and bool((drives > longest[:, None]).any())
        #: From and to: from the start of service at one site to the arrival at the next.
        self.legs = (drives if in_full else np.minimum(drives, longest[:, None])) + services[:, None]

        rooms = np.searchsorted(np.cumsum(np.sort(instance.demands)), terms.capacity, side="right")
        slowest = np.sort(self.legs.max(axis=2))[:, ::-1].cumsum(axis=1)
        #: No route needs more for driving and service, whatever the limit on that.
        self.longest = slowest[np.arange(len(rooms)), rooms - 1]
        #: From the start of service until the vehicle is back, at the least.
        self.to_go = services + terms.time_home
        last_wait = np.maximum(opens - terms.time_out, 0).max(axis=1)
        horizon = (last_wait + np.minimum(self.longest, terms.duration))[:, None] * (1 + 1e-12)
        #: The first and the last start of service; for the depot, the last return.
        self.first, self.last = terms.first_start, np.minimum(terms.last_start, horizon - self.to_go)

    def along(self, vehicle_type: int, customers: Sequence[int]) -> Iterator[Leg]:
        instance, ready, elapsed = self.instance, 0.0, 0.0
        for at, (i, j) in enumerate(pairwise((0, *customers, 0))):
            leg = float(self.legs[vehicle_type, i, j])
            yield Leg(i, j, float(instance.demands[list(customers[at:])].sum()), ready, elapsed, ready + leg)
            ready, elapsed = max(ready + leg, float(instance.opens[j])), elapsed + leg
