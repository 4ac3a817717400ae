"""The routes for a master that stands alone: the search's, the LP's, and those of least reduced cost."""

import math
from contextlib import suppress

import numpy as np

from fleetmip.data.verdict import Plan
from fleetmip.decomposition.column_generation.column_pool import ColumnPool
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricer import Pricer, warm_up
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration
from fleetmip.heuristics.task import Heuristic, HeuristicTask
from fleetmip.support.clock import Clock, DeterministicClock, OutOfTime
from fleetmip.support.errors import InputError
from fleetmip.support.jit import compile_first

_ITERATIONS = 30_000
_SECONDS = 1.5  # by the deterministic clock
_ROUNDS_OF_CUTS = 4
_MOST_ENUMERATED = 5000
_ALL_UP_TO = 10  # customers


def generate_columns(
    pricing: PricingProblem, search: Heuristic, start: Plan | None, clock: Clock
) -> tuple[MasterRows, Routes]:
    """The routes of `start` are among them."""
    search = search.suited_to(pricing.instance)
    compile_first(search.warm_up or (lambda: None), clock)
    compile_first(warm_up, clock, "the pricing of routes")
    clock, pool = clock.part(0.6 * clock.remaining), ColumnPool(pricing)
    iterations = min(_ITERATIONS, 100 * pricing.sites**2)
    task = HeuristicTask(
        clock.part(clock.remaining / 3), iterations=iterations, start=start, on_solution=pool.add_solution
    )
    search.run(pricing.instance, search.parameters(), task)
    upper, best = pool.best
    scale = 2 * upper if 0 < upper < math.inf else 1.0 + pricing.sites * float(pricing.graphs[0].length.max())
    pricer = Pricer(pricing, clock, work := DeterministicClock(_SECONDS))
    generation = ColumnGeneration(Node.root(pricing, best), pricer, scale)
    with suppress(OutOfTime):
        for _ in range(_ROUNDS_OF_CUTS):
            generation.converge(1e-4, lambda solution: work.elapsed > _SECONDS)
            if work.elapsed > _SECONDS or not generation.strengthen(False):
                break
        gap = math.inf if pricing.sites - 1 <= _ALL_UP_TO else min(upper, scale) - generation.bound
        while math.isfinite(generation.bound) and work.elapsed < 1.5 * _SECONDS:
            if (
                listed := generation.enumerate_below(generation.bound + gap, _MOST_ENUMERATED, 0.1 * _SECONDS)
            ) is not None:
                pool.add(list(listed))
                break
            gap = 0.5 * min(gap, scale)
    pricer.release()
    pool.add(generation.lp.routes.without_loops())
    known = {(route.vehicle_type, *route.customers): route for route in pool.routes()}
    known |= {
        (route.vehicle_type, *route.customers): route for route in (pricing.routes_of(start) if start else ())
    }
    if not known:
        raise InputError(f"{pricing.instance.name or 'instance'}: no route was found for the routes model")
    routes = Routes.of(known.values())
    return generation.lp.rows, routes[np.argsort(routes.cost, kind="stable")]
