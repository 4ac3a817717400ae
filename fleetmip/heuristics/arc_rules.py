"""What a search is told of the user's rows on arcs.

A layer is a vehicle type in one period, and the types of one period are next to each other.
"""

from typing import NamedTuple

from fleetmip.support.arrays import Floats, Ints


class ArcRules(NamedTuple):
    #: Added to the cost, by layer, origin and destination: very high for an arc that is forbidden, and very
    #: low for one that is forced.
    surcharges: Floats
    #: The most routes, by layer.
    available: Ints
    #: The fewest and the most routes in all, by period.
    fewest: Ints
    most: Ints

    def in_period(self, period: int) -> "ArcRules":
        types = len(self.available) // len(self.most)
        layers, own = slice(period * types, (period + 1) * types), slice(period, period + 1)
        return ArcRules(self.surcharges[layers], self.available[layers], self.fewest[own], self.most[own])
