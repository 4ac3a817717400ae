"""Tracing the labels that have reached the depot back into routes."""

import numpy as np

from fleetmip.decomposition.column_generation.pricing import labels as at
from fleetmip.decomposition.column_generation.pricing.labels import Labels, Small
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.support.arrays import Bools, Ints
from fleetmip.support.jit import entry

_ALWAYS_TAKEN = 3
_MOST_SCANNED = 20_000


def varied(labels: Labels, most: int, overlap: int) -> Small:
    """The best ends, but passing over those whose customers are in `overlap` better ones on average."""
    ends = labels.ends[: labels.tally[at.ENDS]]
    ends = ends[np.argsort(labels.values[ends, at.REDUCED], kind="stable")[:_MOST_SCANNED]]
    taken = np.zeros(len(ends), dtype=bool)
    _choose(labels.links, ends, np.zeros(len(labels.marks), dtype=np.int64), most, overlap, taken)
    return ends[taken]


def routes_at(labels: Labels, ends: Small, vehicle_type: int, is_backwards: bool) -> Routes:
    starts = np.zeros(len(ends) + 1, dtype=np.int64)
    _trace(labels.links, ends, starts, np.zeros(0, dtype=np.int16), is_backwards)
    stops = np.zeros(starts[-1], dtype=np.int16)
    _trace(labels.links, ends, starts, stops, is_backwards)
    return Routes(np.full(len(ends), vehicle_type), labels.values[ends, at.COST], starts, stops)


@entry
def _choose(links: Small, ends: Small, covered: Ints, most: int, overlap: int, taken: Bools) -> None:
    count = 0
    for place in range(len(ends)):
        label, excess = links[ends[place], at.PARENT], 0
        while label > 0:
            excess += covered[links[label, at.SITE]] - overlap
            label = links[label, at.PARENT]
        if count < most and (excess < 0 or count < _ALWAYS_TAKEN):
            taken[place], count, label = True, count + 1, links[ends[place], at.PARENT]
            while label > 0:
                covered[links[label, at.SITE]] += 1
                label = links[label, at.PARENT]


@entry
def _trace(links: Small, ends: Small, starts: Ints, stops: np.ndarray, is_backwards: bool) -> None:
    """Follow the labels back to the depot.

    Without room for the stops, this only finds where each route starts.
    """
    for route in range(len(ends)):
        label, size = links[ends[route], at.PARENT], 0
        while label > 0:
            if len(stops):
                place = starts[route] + size if is_backwards else starts[route + 1] - 2 - size
                stops[place] = links[label, at.SITE]
            label, size = links[label, at.PARENT], size + 1
        starts[route + 1] = starts[route] + size + 1
