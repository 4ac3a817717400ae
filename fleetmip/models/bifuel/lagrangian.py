"""A Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000), for large covering models."""

import numpy as np

from fleetmip.data.bifuel.covering import covering_of
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.models.bifuel.strong import Strong
from fleetmip.models.formulation import Settings
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

_STEPS = 400
_PATIENCE = 10
_FRESH = 0.25  # the share of the newest subgradient in the direction


def lagrangian_bound(instance: BifuelInstance, objective: float, clock: Clock) -> float | None:
    """The volume algorithm on the covering rows, steered by the objective of a plan. Every step is valid."""
    if Strong(instance, Settings()).is_small(clock):
        return None
    covering = covering_of(instance, clock)
    savings, rank = (
        covering.savings,
        np.where(instance.is_existing, -np.inf, np.where(instance.is_site, 0, np.inf)),
    )

    def relaxed(shares: Floats) -> tuple[float, Floats]:
        """The bound if the multipliers are these shares of the savings, and how far each row is broken."""
        net_cost = instance.building_costs - covering.by_node @ (savings * shares)
        is_open = np.zeros(len(net_cost))
        is_open[np.argsort(net_cost + rank, kind="stable")[: instance.stations]] = 1
        return covering.least + float(savings @ shares + net_cost @ is_open), 1 - covering.sets @ is_open

    shares = np.zeros(len(savings))
    (best, direction), pace, failures = relaxed(shares), 0.5, 0
    level = best
    for step in range(_STEPS):
        if clock.expired or best >= objective:
            break
        free = np.where(direction > 0, shares < 1, shares > 0) * direction
        norm = float(savings @ free**2) or np.inf  # with no way open, stay and let the direction turn
        trial = np.clip(shares + pace * (objective - level) / norm * free, 0, 1)
        bound, broken = relaxed(trial)
        direction += max(_FRESH, 1 / (step + 2)) * (broken - direction)
        if bound > level:
            shares, level, best, pace, failures = trial, bound, max(best, bound), min(2.0, 1.1 * pace), 0
        elif (failures := failures + 1) == _PATIENCE:  # perhaps stuck where many sites tie, so move anyway
            shares, level, pace, failures = trial, bound, 0.6 * pace, 0
    return best
