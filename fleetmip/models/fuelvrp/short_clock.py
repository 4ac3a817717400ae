"""The models' clock, which skips a lull before the windows, since as a big M that would mislead a solver."""

import math

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.support.arrays import Floats

_WORTH_SKIPPING = 1000  # times the longest that a route can be busy


class ShortClock:
    """A clock that stands still for `skipped` from the time `stops_at`, while every vehicle can only be
    waiting.
    """

    def __init__(self, instance: FuelvrpInstance) -> None:
        self._instance, (before, after) = instance, instance.lull
        self.stops_at = self.skipped = 0.0
        if after:
            pace = instance.pace_at(min(vehicle.speed for vehicle in instance.vehicles))
            busy = float(instance.time_matrix.max(axis=1).sum() * pace + instance.services.sum()) or 1.0
            if after - before > _WORTH_SKIPPING * busy:
                self.stops_at, self.skipped = before + 2 * busy, float(math.floor(after - before - 4 * busy))

    def reading(self, times: Floats) -> Floats:
        return times - np.clip(times - self.stops_at, 0, self.skipped)

    def instance(self) -> FuelvrpInstance:
        """The instance on this clock, which has the same plans.

        Only the waiting and the lateness that last through the lull are shorter.
        """
        instance = self._instance
        if not self.skipped:
            return instance
        document, is_hard = instance.to_dict(), instance.windows != "soft"
        opens, closes = self.reading(instance.opens), self.reading(instance.closes)
        origin = instance.depot.earliest
        for number, site in enumerate([document["depot"], *document["customers"]]):
            site["earliest"] = float(origin + min(opens[number], closes[number]))
            if "latest" in site:
                rounding = instance.leeway(instance.closes[number], 0.0) if is_hard or not number else 0.0
                site["latest"] = float(origin + closes[number] + rounding)
        return instance.from_dict(document)
