"""Repairing a start that breaks the user's rows: a few of its routes are freed, and the solver mends them."""

from collections import Counter
from dataclasses import replace

import numpy as np

from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.models.formulation import DoesNotFit
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.values import key_of
from fleetmip.solving.model_run import ModelRun
from fleetmip.support.arrays import Floats

_SHARE = 0.4  # of the time that is left


def repaired(run: ModelRun, plan: Plan) -> Verdict | None:
    """A plan that keeps the rows, if one is found. Each try frees twice as many routes as the last."""
    context, problem, instance = run.context, run.problem, run.context.instance
    if problem.own is None or not isinstance(instance, RoutingInstance):
        return None
    try:
        x = run.check.columns(run.formulation.write(plan))
    except DoesNotFit:
        return None
    arcs = problem.compiled.columns_of(problem.model.component(next(iter(run.formulation.decisions))))
    ends = {column: set(key_of(problem.compiled.variables[column])[1][:2]) for column in arcs[x[arcs] > 0.5]}
    routes, count = _by_blame(run, instance, plan, x), 2
    clock, customers = context.clock.part(_SHARE * context.clock.remaining), set().union(*routes)
    while count < len(routes) and not clock.expired:
        freed = set().union(*routes[:count])
        kept = [column for column, own in ends.items() if own & customers and not own & freed]
        matrix = problem.compiled.matrix.with_fixed(np.isin(np.arange(len(x)), kept), x)
        part = replace(
            problem, compiled=replace(problem.compiled, matrix=matrix), shortfall="has fixed routes"
        )
        own_clock = clock.part(0.5 * clock.remaining)
        repair = ModelRun(replace(context, clock=own_clock), part, clock)
        if (found := repair.solve(None).x) is not None and (checked := run.check.of(found)).point is not None:
            return checked.verdict
        count *= 2
    return None


def _by_blame(run: ModelRun, instance: RoutingInstance, plan: Plan, x: Floats) -> list[set[str]]:
    """The customers of each route: first those that the broken rows name, and then their neighbours."""
    own, variables = run.problem.own, run.compiled.variables
    assert own is not None
    is_open = abs(own.matrix.rows) @ np.isnan(x) > 0
    is_broken = broken_rows(own.matrix, np.nan_to_num(x), own.matrix.integer) & ~is_open
    rows, blame = (
        own.matrix.rows[np.flatnonzero(is_broken if is_broken.any() else is_open)].tocoo(),
        Counter[str](),
    )
    for column, share in zip(rows.col, 1 / np.bincount(rows.row)[rows.row], strict=True):
        for label in key_of(variables[column])[1] if run.problem.is_ours[column] else ():
            blame[label] += round(1e6 * share * (1 + (x[column] != 0)))
    site = {name: number for number, name in enumerate(instance.ids)}
    stops = (route["stops"] for period in plan.get("periods", [plan]) for route in period["routes"])
    routes = [set(own_stops[1:-1]) for own_stops in stops if len(own_stops) > 2]
    if not routes:
        return []
    worst = [site[name] for name in max(routes, key=lambda route: max(blame[name] for name in route))]

    def rank(route: set[str]) -> tuple[float, float]:
        apart = instance.distance_matrix[np.ix_(sorted(worst), sorted(site[name] for name in route))]
        return -max(blame[name] for name in route), float(apart.min(axis=0).mean())

    return sorted(routes, key=rank)
