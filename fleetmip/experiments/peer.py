"""PyVRP as a peer: it solves an instance for distance and vehicles alone, and our checker costs its plan."""

import time
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np

from fleetmip.data.fuelvrp.checker import check
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_of_vehicles
from fleetmip.data.instance import Instance
from fleetmip.data.result import ResultRecord
from fleetmip.solving.options import Options
from fleetmip.support.errors import InputError

#: The `method` by which a plan asks for it.
PEER = "pyvrp"

# PyVRP takes whole numbers only.
_SCALES = {"nearest": 1, "ceil100": 1, "dimacs": 10, "none": 1000}


def require_peer(instance: Instance, options: Mapping[str, Any]) -> None:
    if find_spec("pyvrp") is None:
        raise InputError(f"method: {PEER} is not installed; install fleetmip with the extra 'peer'")
    if not isinstance(instance, FuelvrpInstance) or any(vehicle.speed != 1 for vehicle in instance.vehicles):
        raise InputError(f"method: {PEER} takes fuelvrp at speed 1")
    if instance.extensions or instance.durations is not None:
        raise InputError(f"method: {PEER} is given no penalties, durations or missing roads")
    if unheeded := options.keys() - {"method", "time_limit", "seed"}:
        raise InputError(f"method: {PEER} takes time_limit and seed, but not {', '.join(sorted(unheeded))}")


def pyvrp_result(instance: FuelvrpInstance, options: Mapping[str, Any]) -> dict[str, Any]:
    """Solve with PyVRP, and return a result document. Each route is driven in its cheaper direction."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    began, time_limit = time.perf_counter(), options.get("time_limit", Options().time_limit)
    data = _problem_data(pyvrp, instance)
    stop = MaxRuntime(max(0.0, time_limit - (time.perf_counter() - began)))
    outcome = pyvrp.solve(data, stop, options.get("seed", 0), collect_stats=False)
    figures = {"runtime": round(time.perf_counter() - began, 3), "iterations": outcome.num_iterations}
    routes = [
        (instance.vehicles[route.vehicle_type()].id, [1 + visit.idx for visit in route if visit.is_client()])
        for route in outcome.best.routes()
    ]
    verdict = check(
        instance, plan_of_vehicles(instance, [(own[0], _better_way(instance, *own)) for own in routes])
    )
    if verdict.valid:
        figures |= {"objective": verdict.objective, "breakdown": verdict.breakdown, "plan": verdict.plan}
    status = "feasible" if verdict.valid else "unknown"
    about = {"problem": instance.problem, "instance": instance.name, "method": PEER}
    return ResultRecord.model_validate(
        about | figures | {"status": status, "stop_reason": "time_limit"}
    ).to_dict()


def _better_way(instance: FuelvrpInstance, vehicle: str, route: list[int]) -> list[int]:
    if instance.load_rate == 0 or instance.windows != "soft":
        return route
    return min(
        route,
        route[::-1],
        key=lambda way: check(instance, plan_of_vehicles(instance, [(vehicle, way)])).objective or 0.0,
    )


def _problem_data(pyvrp: Any, instance: FuelvrpInstance) -> Any:
    """The instance for PyVRP, whose vehicles have the speed 1.

    Times are rounded up, so that its plans keep the true limits.
    """
    scale = _SCALES[instance.rounding]
    is_mixed = len(instance.vehicles) > 1 or instance.vehicles[0].fixed_cost > 0
    per_cost = 1 if all(vehicle.distance_cost.is_integer() for vehicle in instance.vehicles) else 100
    distance = np.rint(scale * instance.distance_matrix).astype(np.int64)
    duration = np.ceil(scale * instance.distance_matrix - 1e-6).astype(np.int64)

    def limit(name: str, value: float | None) -> dict[str, int]:
        return {} if value is None else {name: int(scale * value)}

    clients = [
        pyvrp.Client(
            site,
            delivery=[round(scale * customer.demand)],
            service_duration=round(scale * customer.service),
            **limit("tw_early", customer.earliest),
            **limit("tw_late", customer.latest),
        )
        for site, customer in enumerate(instance.customers, 1)
    ]
    fleet = [
        pyvrp.VehicleType(
            vehicle.count,
            [round(scale * vehicle.capacity)],
            fixed_cost=round(per_cost * scale * vehicle.fixed_cost),
            unit_distance_cost=round(per_cost * vehicle.distance_cost) if is_mixed else 1,
            **limit("tw_early", instance.depot.earliest),
            **limit("tw_late", instance.depot.latest),
            **limit("shift_duration", instance.max_duration),
        )
        for vehicle in instance.vehicles
    ]
    locations = [pyvrp.Location(x, y) for x, y in instance.positions.tolist()]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], fleet, [distance], [duration])
