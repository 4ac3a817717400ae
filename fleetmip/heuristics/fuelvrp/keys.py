"""The paper's encoding: a key for each customer, whose whole part is the vehicle and fraction the order."""

from typing import NamedTuple

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import plan_from, tours_of
from fleetmip.heuristics.fuelvrp.driving import Day, day_of, drive, terms_for_search
from fleetmip.heuristics.pacing import Pace
from fleetmip.heuristics.task import HeuristicResult, HeuristicTask, StopReason
from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, kernel
from fleetmip.support.jit_random import below

_PENALTY = 10  # times a typical cost, for each unit of a limit that is passed


class _VehicleStock(NamedTuple):
    """The routes of the solution at hand, by vehicle."""

    vehicle_type: Ints
    stops: Ints
    size: Ints
    cost: Floats  # penalties included
    trial: Ints  # two routes
    load_penalty: float
    time_penalty: float
    rng: jit_random.Rng


class Keys:
    """Solutions as random keys. It improves and evaluates them, and keeps the best that breaks no limit."""

    def __init__(self, instance: FuelvrpInstance, task: HeuristicTask) -> None:
        self._terms = terms = terms_for_search(instance)
        self._day, self._task, self._pace = day_of(terms), task, Pace()
        self._customers = len(instance.customers)
        vehicle_types = np.repeat(np.arange(len(terms.capacity)), terms.fleet.available)
        #: Keys lie from 0 up to this, the number of vehicles.
        self.span = len(vehicle_types)
        self.rng = np.random.default_rng(task.seed)
        per_distance = float(terms.rate.max() + instance.load_rate * terms.capacity.max()) or 1.0
        round_trip = float((self._day.distance[0] + self._day.inward[0]).mean()) or 1.0
        per_time = per_distance / terms.pace.min() + terms.early_cost.max() + terms.late_cost.max()
        per_time *= (
            max(1.0, round_trip / (2 * float(instance.time_matrix[0].mean()) or 1.0))
            if instance.durations
            else 1
        )
        self._garage = _VehicleStock(
            vehicle_type=vehicle_types,
            stops=np.zeros((self.span, self._customers), dtype=np.int64),
            size=np.zeros(self.span, dtype=np.int64),
            cost=np.zeros(self.span),
            trial=np.zeros((2, self._customers), dtype=np.int64),
            load_penalty=_PENALTY * per_distance * round_trip / (float(instance.demands[1:].mean()) or 1.0),
            time_penalty=_PENALTY * float(per_time),
            rng=jit_random.seeded(task.seed),
        )
        self._best, self._best_cost = np.zeros(0), np.inf

    def at_random(self, count: int) -> Floats:
        return self.rng.uniform(0, self.span, (count, self._customers))

    def first(self, count: int) -> Floats:
        """The first solutions, which are random but for the task's start."""
        keys = self.at_random(count)
        vehicle = np.searchsorted(self._garage.vehicle_type, np.arange(len(self._terms.capacity)))
        for vehicle_type, customers in tours_of(self._terms, self._task.start) if self._task.start else ():
            keys[0, np.array(customers) - 1] = vehicle[vehicle_type] + np.arange(len(customers)) / len(
                customers
            )
            vehicle[vehicle_type] += 1
        return keys

    def improve(self, keys: Floats) -> Floats:
        """Improve the keys in place, and return their costs. Rows for which no time is left cost infinity."""
        np.clip(keys, 0, np.nextafter(self.span, 0), out=keys)
        costs, is_valid = np.full(len(keys), np.inf), np.zeros(len(keys), dtype=bool)
        for rows in self._pace.rows(len(keys), self._task.clock):
            order = np.argsort(keys[rows], axis=1, kind="stable")
            _improve(self._day, self._garage, keys[rows], order, costs[rows], is_valid[rows])
        valid_costs = np.where(is_valid, costs, np.inf)
        if valid_costs.min() < self._best_cost:
            self._best, self._best_cost = keys[valid_costs.argmin()].copy(), float(valid_costs.min())
            self._task.report(best=self._best_cost)
        return costs

    def found(self, stop_reason: StopReason, iterations: int) -> HeuristicResult:
        routes: dict[int, list[int]] = {}
        for customer in np.argsort(self._best, kind="stable").tolist():
            routes.setdefault(int(self._best[customer]), []).append(customer + 1)
        tours = [
            (int(self._garage.vehicle_type[vehicle]), customers) for vehicle, customers in routes.items()
        ]
        return HeuristicResult(plan_from(self._terms, tours) if tours else None, stop_reason, iterations)


@entry
def _improve(
    day: Day, garage: _VehicleStock, keys: Floats, order: Ints, costs: Floats, is_valid: Ints
) -> None:
    """Try as many random exchanges of tails (2-opt*) as there are customers."""
    vehicles, customers = len(garage.size), keys.shape[1]
    for row in range(len(keys)):
        for vehicle in range(vehicles):
            garage.size[vehicle] = 0
        for customer in order[row]:
            vehicle = int(keys[row, customer])
            garage.stops[vehicle, garage.size[vehicle]] = customer + 1
            garage.size[vehicle] += 1
        for vehicle in range(vehicles):
            garage.cost[vehicle] = _cost(day, garage, vehicle, garage.stops[vehicle], garage.size[vehicle])[0]
        for _ in range(customers if vehicles > 1 else 0):
            # Mostly two vehicles that are in use, for an idle fleet may be large.
            one, other = (
                int(keys[row, below(garage.rng, customers)]),
                int(keys[row, below(garage.rng, customers)]),
            )
            _exchange_tails(day, garage, one, other if other != one else below(garage.rng, vehicles))
        costs[row], is_valid[row] = 0.0, True
        for vehicle in range(vehicles):
            size = garage.size[vehicle]
            cost, keeps_limits = _cost(day, garage, vehicle, garage.stops[vehicle], size)
            costs[row] += cost
            is_valid[row] &= keeps_limits
            for position in range(size):
                keys[row, garage.stops[vehicle, position] - 1] = vehicle + (position + 0.5) / size


@kernel
def _cost(day: Day, garage: _VehicleStock, vehicle: int, stops: Ints, size: int) -> tuple[float, bool]:
    """A route's cost with its penalties, and whether there are none."""
    if size == 0:
        return 0.0, True
    vehicle_type, load = garage.vehicle_type[vehicle], 0.0
    for position in range(size):
        load += day.demand[stops[position]]
    overload = max(0.0, load - day.capacity[vehicle_type])
    cost, overtime = drive(day, vehicle_type, stops, size)
    return cost + garage.load_penalty * overload + garage.time_penalty * overtime, overload + overtime == 0


@kernel
def _exchange_tails(day: Day, garage: _VehicleStock, one: int, other: int) -> None:
    """Exchange the tails of two routes at random cuts, if that costs less."""
    if one == other:
        return
    vehicles = (one, other)
    cuts = (below(garage.rng, garage.size[one] + 1), below(garage.rng, garage.size[other] + 1))
    sizes = (cuts[0] + garage.size[other] - cuts[1], cuts[1] + garage.size[one] - cuts[0])
    for side in range(2):
        for at in range(sizes[side]):
            own, theirs = vehicles[side], vehicles[1 - side]
            garage.trial[side, at] = (
                garage.stops[own, at]
                if at < cuts[side]
                else garage.stops[theirs, at - cuts[side] + cuts[1 - side]]
            )
    costs = (
        _cost(day, garage, one, garage.trial[0], sizes[0])[0],
        _cost(day, garage, other, garage.trial[1], sizes[1])[0],
    )
    if costs[0] + costs[1] < garage.cost[one] + garage.cost[other]:
        for side in range(2):
            garage.size[vehicles[side]], garage.cost[vehicles[side]] = sizes[side], costs[side]
            for at in range(sizes[side]):
                garage.stops[vehicles[side], at] = garage.trial[side, at]
