"""Turning the user's rows on arcs into what the search understands."""

import math

import numpy as np

from fleetmip.heuristics.arc_rules import ArcRules
from fleetmip.models.own_arc_rows import OwnArcRows
from fleetmip.support.arrays import Ints

_TOLERANCE = 1e-6


def rules_from(own: OwnArcRows, dearest: float) -> ArcRules:
    """The forbidden and forced arcs, and the limits on the fleet. No column of the model costs `dearest`."""
    rows, (layers, sites, _), periods = own.rows, own.shape, max(1, len(own.layout.periods))
    weights = 1.0 * rows.banned
    available, most, fewest = (
        np.full(layers, sites),
        np.full(periods, sites),
        np.zeros(periods, dtype=np.int64),
    )
    departures = own.exists[:, : own.layout.depots].sum(axis=(1, 2))
    for row in np.flatnonzero(~rows.is_ban & (np.diff(rows.others.indptr) == 0)):
        span = slice(*rows.arcs.indptr[row : row + 2])
        arcs, coefficients = rows.arcs.indices[span], rows.arcs.data[span]
        if len(arcs) == 0 or (coefficients != coefficients[0]).any():
            continue
        count, is_least = rows.sides[row] / coefficients[0], rows.senses[row] * coefficients[0] > 0
        layer, i, j = np.unravel_index(arcs, own.shape)
        period, used = layer * periods // layers, np.unique(layer)
        if (period != period[0]).any():
            continue
        counts_routes = (i < own.layout.depots).all() and len(arcs) == departures[used].sum()
        is_whole_fleet = counts_routes and len(arcs) == departures.reshape(periods, -1)[period[0]].sum()
        if is_whole_fleet and is_least:
            fewest[period[0]] = max(fewest[period[0]], min(math.ceil(count - _TOLERANCE), sites))
        elif counts_routes and not is_least:
            limit = int(np.clip(math.floor(count + _TOLERANCE), 0, sites))
            available[used] = np.minimum(available[used], limit)
            most[period[0]] = min(most[period[0]], limit if is_whole_fleet else sites)
        elif is_least and count > _most_driven(i, j, own.layout.depots) - 1 + _TOLERANCE:
            weights.flat[arcs] -= ~rows.banned.flat[arcs]
    return ArcRules(20 * sites * (dearest or 1.0) * weights, available, fewest, most)


def _most_driven(i: Ints, j: Ints, depots: int) -> int:
    """A limit on how many of these arcs one plan drives."""
    ends = [len(np.unique(own)) for own in (i, j) if (own >= depots).all()]
    edges = {
        (a, b) if min(a, b) < depots else (min(a, b), max(a, b))
        for a, b in zip(i.tolist(), j.tolist(), strict=True)
    }
    return min([len(edges), *ends])
