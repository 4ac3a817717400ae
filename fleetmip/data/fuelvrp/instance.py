"""An instance of routing for fuel and punctuality."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data import fleet
from fleetmip.data.routing import FleetInstance
from fleetmip.data.sites import Site
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import NonNegative, NumberOrList, Positive

_LULL = 100  # times the rest of the day
_LEAST_LULL = 1e5
_ROUNDING = 1e-14


class Depot(Site):
    #: When every vehicle must be back.
    latest: NonNegative | None = None


class Customer(Site):
    demand: NonNegative = 0.0
    service: NonNegative = 0.0
    earliest: NonNegative = 0.0
    latest: NonNegative | None = None
    early_cost: NumberOrList = 0.0
    late_cost: NumberOrList = 0.0

    @model_validator(mode="after")
    def _window_is_in_order(self) -> Self:
        if self.latest is not None and self.latest < self.earliest:
            raise ValueError(f"latest ({self.latest:g}) is before earliest ({self.earliest:g})")
        return self


class Vehicle(fleet.Vehicle):
    speed: Annotated[Positive, Field(ge=1e-12)] = 1.0
    distance_cost: NonNegative = 1.0


class FuelvrpInstance(FleetInstance):
    """A mixed fleet that pays for distance, for fuel that grows with the load, and for bad timing.

    Sites are numbered as in `sites`: the depot is 0.
    """

    problem: Literal["fuelvrp"] = "fuelvrp"
    depot: Depot
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    vehicles: Annotated[tuple[Vehicle, ...], fleet.SOME_VEHICLES]
    empty_rate: NonNegative = 0.0
    load_rate: NonNegative = 0.0
    max_duration: NonNegative | None = None
    windows: Literal["soft", "start", "finish"] = "soft"

    @property
    def sites(self) -> tuple[Site, ...]:
        return (self.depot, *self.customers)

    @cached_property
    def demands(self) -> Floats:
        return np.array([0.0, *(customer.demand for customer in self.customers)])

    @cached_property
    def services(self) -> Floats:
        return np.array([0.0, *(customer.service for customer in self.customers)])

    @cached_property
    def opens(self) -> Floats:
        return np.array([0.0, *(customer.earliest for customer in self.customers)])

    @cached_property
    def closes(self) -> Floats:
        """The end of each site's window, or infinity where there is no `latest`."""
        ends = (self.depot.latest, *(customer.latest for customer in self.customers))
        return np.array([math.inf if end is None else end for end in ends])

    @cached_property
    def lull(self) -> tuple[float, float]:
        """The openings before and after a stretch that dwarfs the rest of the day; or else two zeros.

        There is one before windows that are given in seconds since 1970.
        """
        opens = np.sort(self.opens)
        before = int(np.diff(opens).argmax())
        length = opens[before + 1] - opens[before]
        is_long = length > max(_LEAST_LULL, _LULL * (opens[-1] - length))
        return (float(opens[before]), float(opens[before + 1])) if is_long else (0.0, 0.0)

    def leeway(self, limits: Floats, tolerance: float) -> Floats:
        """How far limits on the time may be passed: a share of the day, and the clock's rounding."""
        if not (origin := self.lull[1]):
            return tolerance * limits
        return tolerance * np.where(limits < origin, limits, limits - origin) + _ROUNDING * limits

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
