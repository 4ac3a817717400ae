"""The routes for a master that stands alone: the search's, the LP's, and those of least reduced cost."""

import math
from contextlib import suppress

import numpy as np

from fleetmip.data.verdict import Plan
from fleetmip.decomposition.columns.effort import Effort
from fleetmip.decomposition.columns.generation import Generation
from fleetmip.decomposition.columns.pool import Pool
from fleetmip.decomposition.columns.pricer import warm_up
from fleetmip.decomposition.columns.routes import Routes
from fleetmip.decomposition.columns.rows import Rows
from fleetmip.decomposition.columns.space import RouteSpace
from fleetmip.heuristics.jit import compile_first
from fleetmip.heuristics.task import Heuristic, Task
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import InputError

_ITERATIONS = 200_000
_SECONDS = 20.0
_ROUNDS_OF_CUTS = 3
_MOST_LISTED = 20_000
_ALL_UP_TO = 10  # customers


def gathered(space: RouteSpace, search: Heuristic, start: Plan | None, clock: Clock) -> tuple[Rows, Routes]:
    """The routes of `start` are among them."""
    compile_first(search.warm_up or (lambda: None), clock)
    compile_first(warm_up, clock, "the pricing of routes")
    clock, pool = clock.part(min(_SECONDS, 0.6 * clock.remaining)), Pool()
    iterations = min(_ITERATIONS, 100 * space.sites**2)
    task = Task(
        clock.part(clock.remaining / 3), iterations=iterations, start=start, harvest=pool.add_solution
    )
    search.run(space.instance, search.parameters(), task)
    upper, best = pool.best
    scale = 2 * upper if 0 < upper < math.inf else 1.0 + space.sites * float(space.graphs[0].length.max())
    generation, listed = Generation(space, best, scale, clock, lambda bound: None, Effort(_SECONDS)), None
    with suppress(OutOfTime):
        generation.converge(1e-4)
        for _ in range(_ROUNDS_OF_CUTS):
            if generation.strengthen(False):
                generation.converge(1e-4)
        generation.pricer.adopt(generation.prices)
        ceiling = math.inf if space.sites - 1 <= _ALL_UP_TO else min(upper, scale) - generation.bound
        while listed is None and ceiling > 1e-6 * scale:
            listed, ceiling = (
                generation.pricer.list_routes(ceiling, _MOST_LISTED, 1.0),
                min(ceiling, scale) / 2,
            )
    pool.add(generation.lp.routes.without_loops())
    pool.add(list(listed or ()))
    known = {(route.kind, *route.customers): route for route in pool.routes()}
    known |= {(route.kind, *route.customers): route for route in (space.routes_of(start) if start else ())}
    if not known:
        raise InputError(f"{space.instance.name or 'instance'}: no route was found for the routes model")
    routes = Routes.of(known.values())
    return generation.lp.rows, routes[np.argsort(routes.cost, kind="stable")]
