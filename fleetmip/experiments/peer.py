"""PyVRP as a peer: it solves an instance for distance alone, and our checker prices its plan."""

import time
from typing import Any

import numpy as np

import fleetmip
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_of_vehicles
from fleetmip.support.errors import InputError

# PyVRP takes whole numbers only.
_SCALES = {"nearest": 1, "ceil100": 1, "dimacs": 10, "none": 1000}


def pyvrp_objective(instance: FuelvrpInstance, time_limit: float, seed: int = 0) -> float | None:
    """With each route driven in its cheaper direction. None if PyVRP found no valid plan."""
    try:
        import pyvrp
        from pyvrp.stop import MaxRuntime
    except ImportError:
        raise InputError("this benchmark needs PyVRP: install fleetmip with the extra 'peer'") from None
    began = time.perf_counter()
    data = _problem_data(pyvrp, instance)
    stop = MaxRuntime(max(0.0, time_limit - (time.perf_counter() - began)))
    best = pyvrp.solve(data, stop, seed, collect_stats=False).best
    routes = [[1 + visit.idx for visit in route if visit.is_client()] for route in best.routes()]
    return _price(instance, [_better_way(instance, route) for route in routes])


def _better_way(instance: FuelvrpInstance, route: list[int]) -> list[int]:
    if instance.load_rate == 0 or instance.windows != "soft":
        return route
    vehicle = instance.vehicles[0].id
    ways = (route, route[::-1])
    prices = [
        fleetmip.check(instance, plan_of_vehicles(instance, [(vehicle, way)])).objective for way in ways
    ]
    return ways[int(np.argmin(np.array(prices, dtype=float)))]


def _price(instance: FuelvrpInstance, routes: list[list[int]]) -> float | None:
    vehicle = instance.vehicles[0].id
    verdict = fleetmip.check(instance, plan_of_vehicles(instance, ((vehicle, route) for route in routes)))
    return verdict.objective if verdict.valid else None


def _problem_data(pyvrp: Any, instance: FuelvrpInstance) -> Any:
    """For one kind of vehicle at speed 1. Times are rounded up, so that its plans keep the true limits."""
    [vehicle], scale = instance.vehicles, _SCALES[instance.rounding]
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
    fleet = pyvrp.VehicleType(
        vehicle.count,
        [round(scale * vehicle.capacity)],
        **limit("tw_late", instance.depot.latest),
        **limit("shift_duration", instance.max_duration),
    )
    locations = [pyvrp.Location(x, y) for x, y in instance.positions.tolist()]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [distance], [duration])
