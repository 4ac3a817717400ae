"""The routes that the searches meet, gathered from any thread."""

import math
import threading
from collections.abc import Sequence

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes

_MOST_ROUTES = 50_000


class ColumnPool:
    """Of one set of customers it keeps the cheapest order, among those that the rows on arcs count alike."""

    def __init__(self, pricing: PricingProblem) -> None:
        self._pricing = pricing
        self._lock = threading.Lock()
        self._routes: dict[tuple[int, frozenset[int], float], Route] = {}
        #: The cheapest whole solution, after its cost.
        self.best: tuple[float, Sequence[Route]] = math.inf, ()
        #: Rises with each route that is new, or cheaper than before.
        self.changes = 0

    def add_solution(self, routes: Sequence[Route]) -> None:
        self.add(routes)
        cost = self._pricing.cost_of(routes) if self._pricing.keeps_the_rows(routes) else math.inf
        with self._lock:
            if cost < self.best[0]:
                self.best = cost, routes

    def add(self, routes: Sequence[Route]) -> None:
        """Add routes. When it is full, the routes that were met longest ago make room."""
        rows, tags = self._pricing.arc_rows, [0.0] * len(routes)
        if len(rows):
            paths = Routes.of(routes)
            tags = paths.sums(rows.tags.ravel()[paths.arcs(self._pricing.sites)]).tolist()
        with self._lock:
            for route, tag in zip(routes, tags, strict=True):
                known = self._routes.pop(key := (route.vehicle_type, frozenset(route.customers), tag), None)
                self._routes[key] = route if known is None or route.cost < known.cost else known
                self.changes += self._routes[key] is not known
                if len(self._routes) > _MOST_ROUTES:
                    del self._routes[next(iter(self._routes))]

    def routes(self) -> list[Route]:
        with self._lock:
            return list(self._routes.values())
