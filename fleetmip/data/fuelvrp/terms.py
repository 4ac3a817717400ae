"""What an instance comes to for each vehicle type, as the models and the heuristics need it."""

import math
from functools import cached_property

import numpy as np

from fleetmip.data.fleet import Fleet
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.reach import shortest_from
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Bools, Floats


def fleet_of(instance: FuelvrpInstance) -> Fleet:
    costs = (cost for customer in instance.customers for cost in (customer.early_cost, customer.late_cost))
    listed = [cost for cost in costs if isinstance(cost, tuple)]
    traits = (
        (
            vehicle.capacity,
            instance.pace_at(vehicle.speed),
            vehicle.distance_cost,
            vehicle.fixed_cost,
            *(cost[entry] for cost in listed),
        )
        for entry, vehicle in enumerate(instance.vehicles)
    )
    return Fleet(instance.vehicles, traits, len(instance.customers))


class Terms:
    """An instance as arrays by vehicle type, by site, or by both.

    Every limit is widened by the factor `slack`.
    """

    def __init__(self, instance: FuelvrpInstance, slack: float = SLACK) -> None:
        self.instance, self.fleet = instance, fleet_of(instance)
        vehicles = [instance.vehicles[entry] for entry in self.fleet.first]
        self.capacity = np.minimum(self.fleet.capacity, instance.demands.sum()) * slack
        #: The factor on the instance's `time_matrix`.
        self.pace = np.array([instance.pace_at(vehicle.speed) for vehicle in vehicles])
        self.fixed_cost = np.array([vehicle.fixed_cost for vehicle in vehicles])
        #: What a unit of distance costs an empty vehicle.
        self.rate = np.array([vehicle.distance_cost + instance.empty_rate for vehicle in vehicles])
        self.duration = math.inf if instance.max_duration is None else instance.max_duration * slack
        #: The last time at which service may start, or a vehicle be back.
        closes = instance.closes + instance.leeway(instance.closes, slack - 1)
        self.deadline = closes - (instance.windows == "finish") * instance.services
        if instance.windows == "soft":
            self.deadline[1:] = math.inf
        # A cost that can never be charged is left out.
        self.early_cost = self._by_vehicle_type("early_cost") * (instance.opens > 0)
        self.late_cost = self._by_vehicle_type("late_cost") * (
            np.isfinite(instance.closes) & np.isinf(self.deadline)
        )

    @property
    def has_time_costs(self) -> bool:
        return bool(self.early_cost.any() or self.late_cost.any())

    @property
    def has_deadlines(self) -> bool:
        return bool(np.isfinite(self.deadline).any())

    @cached_property
    def out(self) -> Floats:
        """The shortest drive from the depot, by way of any sites."""
        return shortest_from(self.instance, [0])

    @cached_property
    def home(self) -> Floats:
        return shortest_from(self.instance, [0], backwards=True)

    def driving_times(self, vehicle_type: int) -> Floats:
        return self.pace[vehicle_type] * self.instance.time_matrix

    @cached_property
    def time_out(self) -> Floats:
        """The quickest drive from the depot, by way of any sites."""
        return np.outer(self.pace, shortest_from(self.instance, [0], matrix=self.instance.time_matrix))

    @cached_property
    def time_home(self) -> Floats:
        return np.outer(self.pace, shortest_from(self.instance, [0], True, self.instance.time_matrix))

    @cached_property
    def first_start(self) -> Floats:
        return np.maximum(self.time_out, self.instance.opens)

    @cached_property
    def last_start(self) -> Floats:
        """The latest start of service that leaves time for the way home."""
        return np.minimum(self.deadline, self.deadline[0] - self.instance.services - self.time_home)

    @cached_property
    def least_duration(self) -> Floats:
        """The least duration of a route that passes the site."""
        return self.time_out + self.time_home + self.instance.services

    @cached_property
    def can_serve(self) -> Bools:
        fits = self.instance.demands <= self.capacity[:, None]
        return fits & (self.first_start <= self.last_start) & (self.least_duration <= self.duration)

    @property
    def fewest_vehicles(self) -> int:
        return self.fleet.fewest_for(self.instance.required_demand) * bool(self.instance.is_required.any())

    def _by_vehicle_type(self, name: str) -> Floats:
        costs = np.zeros((len(self.fleet.first), len(self.instance.sites)))
        for site, customer in enumerate(self.instance.customers, 1):
            cost = getattr(customer, name)
            costs[:, site] = [cost[entry] for entry in self.fleet.first] if isinstance(cost, tuple) else cost
        return costs
