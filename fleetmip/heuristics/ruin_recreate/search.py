"""The search's driver: rounds of annealing, fitted to the time or to a number of iterations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data.route import Route
from fleetmip.heuristics.pacing import Pace
from fleetmip.heuristics.ruin_recreate import state as arrays
from fleetmip.heuristics.ruin_recreate.state import MISSING, SLOTS, Parameters, Routes, Setting
from fleetmip.heuristics.task import HeuristicTask, StopReason
from fleetmip.support.arrays import Floats

# A round lasts this many iterations times the squared number of customers, if the budget allows, and the
# search ends after so many rounds in a row without a gain.
_ROUND, _PATIENCE = 200, 10
_BRIEF_ROUND, _BRIEF_PATIENCE = 40, 3
_SHORTEST_ROUND = 500
_SHEDDING_SHARE, _SHEDDING_STEPS = 0.3, 20
_PASS_ON_FROM = 0.25  # of the cooling


@dataclass(frozen=True)
class Routing:
    """A routing problem as the search sees it. Row 0 of `demand` and `distance` is the depot."""

    #: A NamedTuple whose type has been registered with `callbacks.register`.
    data: Any
    #: The problem's `jit.entry` around `step.iterate`, which gives it a disk cache of its own.
    iterate: Callable[..., float]
    demand: Floats
    #: Says which customers are near each other; costs come from the callbacks alone.
    distance: Floats
    cost_per_distance: float
    #: One entry for each vehicle type.
    capacity: Sequence[float]
    available: Sequence[int]
    #: Whether a further customer never makes a route cheaper; if so, hopeless steps end early.
    monotone: bool
    fewest_routes: int = 0
    #: What the objective has beyond the costs of the routes.
    fixed_cost: float = 0.0
    #: False if a route that was refused may be accepted later.
    cache_costs: bool = True
    #: Whether the types set out from several depots, and have a shared cost. Row 0 is then the nearest depot.
    has_depots: bool = False
    #: Whether the best estimated position is the best in truth, so that no other needs an exact cost.
    exact_insertion_costs: bool = False
    #: For leaving each customer out, and infinite for one that must be served.
    penalties: Floats | None = None
    #: With one vehicle type: what a route costs before it is driven, and how many the demand needs.
    vehicle_cost: float = 0.0
    fewest_vehicles: int = 0


class Outcome(NamedTuple):
    routes: list[Route] | None
    stop_reason: StopReason
    iterations: int
    #: Of the routes, with their shared cost and any penalties and surcharges.
    cost: float


def search(
    routing: Routing, parameters: Parameters, task: HeuristicTask, start: Sequence[Route] = ()
) -> Outcome:
    return _Search(routing, parameters, task).run(start)


class _Search:
    def __init__(self, routing: Routing, parameters: Parameters, task: HeuristicTask) -> None:
        self.routing, self.parameters, self.task = routing, parameters, task
        rules, self.customers = task.arc_rules, len(routing.demand) - 1
        self.available = np.minimum(routing.available, self.customers if rules is None else rules.available)
        has_surcharges = rules is not None and rules.surcharges.any()
        self.surcharges = rules.surcharges if rules is not None and has_surcharges else np.zeros((0, 0, 0))
        self.setting = Setting(
            demand=np.ascontiguousarray(routing.demand, dtype=float),
            neighbours=arrays.nearest_neighbours(routing.distance),
            remoteness=routing.distance[0] + routing.distance[:, 0],
            penalty=np.zeros(0) if routing.penalties is None else np.ascontiguousarray(routing.penalties),
            capacity=np.array(routing.capacity, dtype=float),
            available=self.available.astype(np.int64),
            fewest_routes=max(routing.fewest_routes, 0 if rules is None else int(rules.fewest[0])),
            most_routes=self.customers if rules is None else int(rules.most[0]),
            monotone=routing.monotone and not has_surcharges,
            has_depots=routing.has_depots,
            exact_insertion_costs=routing.exact_insertion_costs,
            mean_removed=float(parameters.mean_removed),
            longest_string=float(parameters.longest_string),
            blink_rate=parameters.blink_rate,
            rejoin_rate=parameters.rejoin_rate,
        )
        self.state = arrays.allocate(self.setting, task.seed, routing.cache_costs, self.surcharges)
        self.pace = Pace()
        self.iterations = 0

    def run(self, start: Sequence[Route]) -> Outcome:
        task = self.task
        factor, patience = (_BRIEF_ROUND, _BRIEF_PATIENCE) if task.brief else (_ROUND, _PATIENCE)
        length = max(_SHORTEST_ROUND, factor * self.customers**2)
        for routes in self.state[:3]:
            self._load(routes, start if self._suits_the_fleet(start) else ())
        stale = 0
        while True:
            before = self._best_cost()
            self._advance(0.0, 1.0, 1)  # a first solution, whatever the clock says
            self._shed_routes(length)
            self._anneal(
                length if task.iterations is None else min(length, task.iterations - self.iterations)
            )
            stale = 0 if self._best_cost() < before * (1 - math.copysign(1e-9, before)) else stale + 1
            if task.iterations is not None and self.iterations >= task.iterations:
                return self._outcome("iterations")
            if task.clock.expired:
                return self._outcome(task.clock.stop_reason)
            if task.iterations is None and stale >= patience:
                return self._outcome("completed")
            self._restart_from([])

    def _suits_the_fleet(self, routes: Sequence[Route]) -> bool:
        used = np.bincount([route.vehicle_type for route in routes], minlength=len(self.available))
        in_range = self.setting.fewest_routes <= len(routes) <= self.setting.most_routes
        return in_range and bool((used <= self.available).all())

    def _restart_from(self, routes: Sequence[Route]) -> None:
        for own in (self.state.trial, self.state.current):
            arrays.clear(own)
            self._load(own, routes)

    def _shed_routes(self, length: int) -> None:
        """Where a vehicle costs more than a route's driving, look first for a plan with one route fewer.

        A route's customers are made absent and its vehicle is taken away, until an attempt fails.
        """
        task, routing, available = self.task, self.routing, self.setting.available
        clock = (
            task.clock
            if task.iterations
            else task.clock.part(_SHEDDING_SHARE * task.clock.remaining, within=True)
        )
        end = self.iterations + int(_SHEDDING_SHARE * min(length, task.iterations or length))
        temperature, routes = self.parameters.first_temperature * self._typical_leg(), None
        while self._is_complete(self.state.current) and not clock.expired and self.iterations < end:
            routes = self._listed(self.state.current)
            driving = sum(route.cost for route in routes) - routing.vehicle_cost * len(routes)
            if (
                len(routes) <= max(routing.fewest_vehicles, self.setting.fewest_routes, 1)
                or routing.vehicle_cost * len(routes) <= driving
            ):
                break
            left_out = self.state.scratch.absences
            self._restart_from(sorted(routes, key=lambda own: (left_out[own.customers] + 1).sum())[1:])
            available[0] = len(routes) - 1
            while not self._is_complete(self.state.current) and not clock.expired and self.iterations < end:
                self._advance(temperature, 1.0, min(_SHEDDING_STEPS, end - self.iterations))
        if available[0] != self.available[0]:
            available[0] = self.available[0]
            if routes is not None and not self._is_complete(self.state.current):
                self._restart_from(routes)

    def _anneal(self, length: int) -> None:
        """Cool once, over `length` iterations or over the time that is left, whichever ends first."""
        clock, parameters = self.task.clock, self.parameters
        first = parameters.first_temperature * self._typical_leg()
        fall = parameters.last_temperature / parameters.first_temperature
        seconds = clock.remaining
        # With a count of iterations the clock has no say in the schedule, so that runs repeat.
        is_timed = self.task.iterations is None and math.isfinite(seconds)
        cooling = 1.0 if is_timed else fall ** (1 / max(length, 1))
        temperature, done = first, 0
        stretch = 1 + length // 100 if is_timed or self.task.on_solution else length
        while done < length and not clock.expired:
            if is_timed:
                temperature = first * fall ** max(done / length, 1 - clock.remaining / seconds)
            with self.pace.slice(min(length - done, stretch - done % stretch)) as steps:
                temperature = self._advance(temperature, cooling, steps)
            done += steps
            if temperature < first * fall**_PASS_ON_FROM and (is_timed or done % stretch == 0):
                self._pass_on(self.state.current)
        self._pass_on(self.state.best)

    def _pass_on(self, routes: Routes) -> None:
        if self.task.on_solution is not None and self._is_complete(routes):
            self.task.on_solution(self._listed(routes))

    def _advance(self, temperature: float, cooling: float, steps: int) -> float:
        routing = self.routing
        temperature = routing.iterate(routing.data, self.setting, self.state, temperature, cooling, steps)
        self.iterations += steps
        if math.isfinite(best := self._best_cost()):
            self.task.report(best=best + routing.fixed_cost)
        return temperature

    def _typical_leg(self) -> float:
        """The cost of driving to a near neighbour; where driving is free, a part of what else is paid."""
        near = self.setting.neighbours[1:, 1:6]
        lengths = np.take_along_axis(self.routing.distance[1:], near, axis=1)
        leg = float(np.median(lengths)) * self.routing.cost_per_distance if near.size else 0.0
        return leg or 0.1 * float(self.state.current.cost.sum()) / self.customers

    def _best_cost(self) -> float:
        best = self.state.best
        return float(best.cost.sum() + best.shared_cost[0]) + self._penalties(best)

    def _is_complete(self, routes: Routes) -> bool:
        return self._penalties(routes) < math.inf

    def _penalties(self, routes: Routes) -> float:
        if not len(penalty := self.setting.penalty):
            return math.inf if routes.tally[MISSING] else 0.0
        return float(penalty[1:][routes.slot_of[1:] == arrays.ABSENT].sum())

    def _load(self, routes: Routes, start: Sequence[Route]) -> None:
        for slot, (vehicle_type, customers, cost) in enumerate(start):
            routes.stops[slot, : len(customers)] = customers
            routes.size[slot], routes.vehicle_type[slot], routes.cost[slot] = (
                len(customers),
                vehicle_type,
                cost + self._surcharge_on(vehicle_type, customers),
            )
            routes.load[slot] = self.setting.demand[customers].sum()
            routes.slot_of[customers] = slot
            routes.in_use[vehicle_type] += 1
            routes.tally[SLOTS] += 1
            routes.tally[MISSING] -= len(customers)

    def _outcome(self, stop_reason: StopReason) -> Outcome:
        best = self.state.best
        routes = self._listed(best) if self._is_complete(best) else None
        return Outcome(routes, stop_reason, self.iterations, self._best_cost())

    def _surcharge_on(self, vehicle_type: int, customers: Sequence[int]) -> float:
        if not len(self.surcharges):
            return 0.0
        return float(self.surcharges[vehicle_type, [0, *customers], [*customers, 0]].sum())

    def _listed(self, routes: Routes) -> list[Route]:
        """The routes at their own costs."""
        listed = []
        for slot in np.flatnonzero(routes.size):
            vehicle_type, customers = (
                int(routes.vehicle_type[slot]),
                routes.stops[slot, : routes.size[slot]].tolist(),
            )
            cost = float(routes.cost[slot]) - self._surcharge_on(vehicle_type, customers)
            listed.append(Route(vehicle_type, customers, cost))
        return listed
