"""An instance of electric routing."""

import math
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.routing import RoutingInstance
from fleetmip.data.sites import Site
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats
from fleetmip.support.schema import Count, NonNegative, Positive

MAX_STATIONS = 500


class Customer(Site):
    demand: NonNegative


class EvrpInstance(RoutingInstance):
    """Identical electric vehicles whose use of energy grows with their load.

    Sites are numbered as in `sites`: the depot is 0, then come the customers, then the stations.
    """

    problem: Literal["evrp"] = "evrp"
    depot: Site
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    stations: Annotated[tuple[Site, ...], Field(repr=False)] = ()
    capacity: Positive
    battery: Positive
    empty_rate: NonNegative
    load_rate: NonNegative = math.nan  # always given, or derived from full_rate
    full_rate: NonNegative | None = None
    energy_price: NonNegative = 1.0
    vehicle_cost: NonNegative = 0.0
    charge_cost: NonNegative = 0.0
    max_vehicles: Count | None = None

    _ALTERNATIVES: ClassVar = (frozenset({"load_rate", "full_rate"}),)

    @model_validator(mode="after")
    def _derive_load_rate(self) -> Self:
        """Work out the load rate from the vehicle's physics, by equation (1) of the paper."""
        if self.full_rate is None:
            if math.isnan(self.load_rate):
                raise ValueError("load_rate: is required (or give full_rate)")
            return self
        if self.full_rate < self.empty_rate:
            raise ValueError(f"full_rate: {self.full_rate:g} is less than empty_rate {self.empty_rate:g}")
        derived = (self.full_rate - self.empty_rate) / self.capacity
        if not math.isnan(self.load_rate) and not math.isclose(self.load_rate, derived):
            raise ValueError(f"full_rate: means a load_rate of {derived:g}, not {self.load_rate:g}; give one")
        object.__setattr__(self, "load_rate", derived)
        return self

    @model_validator(mode="after")
    def _refuse_too_many_stations(self) -> Self:
        if len(self.stations) > MAX_STATIONS:
            raise ValueError(f"stations: {len(self.stations)} are more than the limit of {MAX_STATIONS}")
        return self

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        if self.full_rate is not None:
            del document["load_rate"]
        return document

    @property
    def sites(self) -> tuple[Site, ...]:
        return (self.depot, *self.customers, *self.stations)

    @cached_property
    def demands(self) -> Floats:
        """The demand at every site."""
        return np.array([0.0, *(customer.demand for customer in self.customers), *[0.0] * len(self.stations)])

    @property
    def first_station(self) -> int:
        return 1 + len(self.customers)

    @property
    def fewest_vehicles(self) -> int:
        return max(1, math.ceil(self.demands.sum() / (self.capacity * SLACK)))

    @property
    def most_vehicles(self) -> int:
        return min(self.max_vehicles or len(self.customers), len(self.customers))
