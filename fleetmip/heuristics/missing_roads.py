"""Missing roads, for the heuristics whose cost is the length or the time of a drive."""

from dataclasses import replace
from typing import Any

import numpy as np

from fleetmip.data.route_rules import faults_of_roads
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.schema import MAX_MAGNITUDE

_PROHIBITIVE = 1000  # times the longest drive, for each site


def avoiding_missing_roads(heuristic: Heuristic) -> Heuristic:
    """The heuristic sees each such road as a very long one. A plan that still needs one is no plan."""

    def run(instance: RoutingInstance, parameters: Any, task: HeuristicTask) -> HeuristicResult:
        matrices = {
            name: np.array(rows, dtype=float)
            for name in ("distances", "travel_times")
            if (rows := getattr(instance, name, None)) is not None
        }
        longest = max(float(np.nanmax(matrix)) for matrix in matrices.values()) or 1.0
        far = min(_PROHIBITIVE * len(instance.sites) * longest, MAX_MAGNITUDE)
        missing = np.asarray(instance.missing_roads)
        paved = instance.replace(**{name: np.where(missing, far, own) for name, own in matrices.items()})

        def report(best: float | None = None, bound: float | None = None) -> None:
            task.report(
                best=best if best is not None and abs(best - instance.objective_origin) < far / 2 else None
            )

        found = heuristic.run(paved, parameters, replace(task, report=report))
        return (
            replace(found, plan=None) if found.plan and _needs_a_missing_road(instance, found.plan) else found
        )

    return replace(
        heuristic,
        variant_for=lambda instance: None if instance.missing_roads is None else replace(heuristic, run=run),
    )


def _needs_a_missing_road(instance: RoutingInstance, plan: Plan) -> bool:
    site = {name: number for number, name in enumerate(instance.ids)}
    routes = (route for period in plan.get("periods", [plan]) for route in period["routes"])
    return any(faults_of_roads(instance, [site[stop] for stop in route["stops"]]) for route in routes)
