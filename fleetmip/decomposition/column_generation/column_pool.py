"""The routes that the searches meet, gathered from any thread."""

import math
import threading
from collections.abc import Callable, Sequence

from fleetmip.data.route import Route

_MOST_ROUTES = 50_000


class ColumnPool:
    def __init__(self, cost_of: Callable[[Sequence[Route]], float]) -> None:
        self._cost_of = cost_of
        self._lock = threading.Lock()
        self._routes: dict[tuple[int, frozenset[int]], Route] = {}
        #: The cheapest whole solution, after its cost.
        self.best: tuple[float, Sequence[Route]] = math.inf, ()
        #: Rises with each route that is new, or cheaper than before.
        self.changes = 0

    def add_solution(self, routes: Sequence[Route]) -> None:
        self.add(routes)
        with self._lock:
            if (cost := self._cost_of(routes)) < self.best[0]:
                self.best = cost, routes

    def add(self, routes: Sequence[Route]) -> None:
        """Add routes. When it is full, the routes that were met longest ago make room."""
        with self._lock:
            for route in routes:
                known = self._routes.pop(key := (route.vehicle_type, frozenset(route.customers)), None)
                self._routes[key] = route if known is None or route.cost < known.cost else known
                self.changes += self._routes[key] is not known
                if len(self._routes) > _MOST_ROUTES:
                    del self._routes[next(iter(self._routes))]

    def routes(self) -> list[Route]:
        with self._lock:
            return list(self._routes.values())
