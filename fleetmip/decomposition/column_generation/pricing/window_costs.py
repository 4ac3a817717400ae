"""The cost of waiting and lateness, arc by arc, for paths that keep no clock.

Each arc chooses for itself when service starts at its origin. A customer's *time price* is the Lagrangian
multiplier of the rule that this is the time at which the arc before it starts that service. Half of a
customer's lateness counts on either arc, which is why a price may be at most half the cost of lateness.
"""

import numpy as np

from fleetmip.decomposition.column_generation.pricing.graph import Graph, Timing
from fleetmip.support.arrays import Floats, Ints


class WindowCosts:
    def __init__(self, timing: Timing) -> None:
        self._leg = timing.service[:, None] + timing.travel.min(axis=0)
        self._opens, is_customer = np.maximum(timing.opens, timing.start), np.arange(len(timing.opens)) > 0
        self._opens[0], is_due = timing.start, np.isfinite(timing.closes) & is_customer
        self._closes, self._early = (
            np.where(is_due, timing.closes, self._opens),
            timing.early_cost * is_customer,
        )
        #: By site, the most that its price may be in either sign.
        self.most_price = timing.late_cost * is_due / 2
        #: About how far apart the two times at a customer can lie.
        self.span = float(abs(self._closes - self._opens).mean() + self._leg[0].mean()) or 1.0

    @classmethod
    def of(cls, graph: Graph) -> "WindowCosts | None":
        has_costs = graph.timing.early_cost.any() or graph.timing.late_cost.any()
        return cls(graph.timing) if has_costs and not graph.is_backwards else None

    def least(self, i: Ints, j: Ints, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The least cost of each arc, and how long after the openings service then starts at its two ends."""
        ready = (
            self._opens[i] + self._leg[i, j] - self._opens[j]
        )  # the soonest arrival, from the opening at j
        width, late = self._closes - self._opens, self.most_price
        width_i, width_j, late_i, late_j, early = width[i], width[j], late[i], late[j], self._early[j]
        price_i, price_j, best, delay = prices[i], prices[j], np.full(len(i), np.inf), np.zeros(len(i))
        for kink in (
            0 * ready,
            width_i,
            -ready,
            width_j - ready,
        ):  # it is linear between them, and then rises
            left = np.maximum(kink, 0.0) * (i > 0)
            arrived = np.maximum(ready + left, 0.0)
            cost = late_i * np.maximum(left - width_i, 0.0) + late_j * np.maximum(arrived - width_j, 0.0)
            cost += early * (arrived - ready - left) + price_i * left - price_j * arrived
            best, delay = np.minimum(best, cost), np.where(cost < best, left, delay)
        return best, delay, np.maximum(ready + delay, 0.0)
