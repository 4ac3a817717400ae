"""The paper's core set: the sites that the LP relaxation favours."""

import numpy as np

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.models.formulation import Values


def narrowed(instance: BifuelInstance, relaxed: Values, threshold: float) -> tuple[BifuelInstance, str]:
    """The instance with the sites above the threshold, or else the P highest, and what that amounts to."""
    z = np.array([relaxed["z"].get((name,), 0.0) for name in instance.ids])
    z = np.where(instance.is_existing, np.inf, np.where(instance.is_site, z, -np.inf))
    kept = z > threshold
    kept[np.argsort(-z, kind="stable")[: instance.stations]] = True
    return instance.with_candidates(kept), f"{kept.sum()} of {instance.is_site.sum()} sites"
