"""An instance of routing for fuel and punctuality."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fleetmip.data import fleet
from fleetmip.data.dimensions import DURATION, MONEY, Dimension, IfAbsent
from fleetmip.data.routing import FleetInstance
from fleetmip.data.sites import Site
from fleetmip.data.working_day import DayCustomer, DayInstance, Speed
from fleetmip.support.errors import quote
from fleetmip.support.schema import NonNegative, NumberOrList

_MONEY_PER_TIME = Dimension(money=1, time=-1)


class Customer(DayCustomer):
    early_cost: Annotated[NumberOrList, _MONEY_PER_TIME] = 0.0
    late_cost: Annotated[
        NumberOrList, _MONEY_PER_TIME, IfAbsent("lateness has no cost, which matters if windows is soft")
    ] = 0.0


class Vehicle(fleet.Vehicle):
    speed: Annotated[Speed, IfAbsent("one unit of distance takes one unit of time")] = 1.0
    distance_cost: Annotated[
        NonNegative, Dimension(money=1, distance=-1), IfAbsent("each unit of distance costs 1")
    ] = 1.0
    fixed_cost: Annotated[NonNegative, MONEY, IfAbsent("a further vehicle costs nothing")] = 0.0


class FuelvrpInstance(FleetInstance, DayInstance):
    """A mixed fleet that pays for distance, for fuel that grows with the load, and for bad timing.

    Sites are numbered as in `sites`: the depot is 0.
    """

    problem: Literal["fuelvrp"] = "fuelvrp"
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    vehicles: Annotated[tuple[Vehicle, ...], fleet.SOME_VEHICLES]
    empty_rate: Annotated[NonNegative, Dimension(fuel=1, distance=-1)] = 0.0
    load_rate: Annotated[
        NonNegative, Dimension(fuel=1, distance=-1, load=-1), IfAbsent("the load takes no extra fuel")
    ] = 0.0
    max_duration: Annotated[NonNegative | None, DURATION] = None
    windows: Annotated[
        Literal["soft", "start", "finish"], IfAbsent("a vehicle may be late, at the customer's late_cost")
    ] = "soft"

    _OPTIONAL: ClassVar = {"depot": {"earliest": 0}, "vehicles": {"fixed_cost": 0}}

    @property
    def sites(self) -> tuple[Site, ...]:
        return (self.depot, *self.customers)

    def _doubtful_defaults(self) -> list[str]:
        has_deadlines = any(customer.latest is not None for customer in self.customers)
        if not self._has_real_times or not (has_deadlines or self.depot.latest or self.max_duration):
            return []
        has_speeds = all("speed" in vehicle.model_fields_set for vehicle in self.vehicles)
        return [] if has_speeds or self.durations else [self._default_speed()]

    @property
    def _states_a_speed(self) -> bool:
        return any(vehicle.speed != 1 for vehicle in self.vehicles)

    @model_validator(mode="after")
    def _costs_suit_the_fleet(self) -> Self:
        for number, customer in enumerate(self.customers):
            for name in ("early_cost", "late_cost"):
                costs = getattr(customer, name)
                if isinstance(costs, tuple) and len(costs) != len(self.vehicles):
                    raise ValueError(
                        f"customers[{number}].{name} (id {quote(customer.id)}): has {len(costs)} entries, "
                        f"but vehicles has {len(self.vehicles)}"
                    )
        return self
