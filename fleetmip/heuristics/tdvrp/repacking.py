"""Placing the items of a route that somebody has put together by hand."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Corners
from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE, UNDECIDED
from fleetmip.heuristics.tdvrp.cargo import Loader
from fleetmip.support.clock import Clock, OutOfTime

_ROUNDS = 16
_SECONDS = 5.0  # for one route


class Repacker:
    def __init__(self, instance: TdvrpInstance) -> None:
        self._instance = instance

    def __call__(self, customers: Sequence[int]) -> Corners | str:
        """A placement of the customers' items, or the reason why there is none."""
        outcome = UNDECIDED
        with suppress(OutOfTime):
            outcome = self._loader.verdict(customers, _ROUNDS, Clock(_SECONDS))
        if outcome == FITS:
            return self._loader.packings[frozenset(customers)]
        if outcome == IMPOSSIBLE:
            return "its items do not fit on one floor"
        return "no placement of its items was found, though there may be one"

    @cached_property
    def _loader(self) -> Loader:
        loader = Loader(self._instance)
        loader.defer_compiling()
        return loader
