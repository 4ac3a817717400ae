"""An instance of electric routing."""

import math
from collections.abc import Collection
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.dimensions import ENERGY, LOAD, MONEY, PURE_NUMBER, Dimension, IfAbsent
from fleetmip.data.sites import Site
from fleetmip.data.verdict import SLACK
from fleetmip.data.working_day import DayCustomer, DayInstance, Speed
from fleetmip.support.schema import Count, NonNegative, Positive

MAX_STATIONS = 500

_CONSUMPTION = Dimension(energy=1, distance=-1)


class Customer(DayCustomer):
    demand: Annotated[NonNegative, LOAD]


class EvrpInstance(DayInstance):
    """Identical electric vehicles whose use of energy grows with their load.

    Sites are numbered as in `sites`: the depot is 0, then come the customers, then the stations.
    """

    problem: Literal["evrp"] = "evrp"
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    stations: Annotated[tuple[Site, ...], Field(repr=False), IfAbsent("there is nowhere to charge")] = ()
    capacity: Annotated[Positive, LOAD]
    battery: Annotated[Positive, ENERGY]
    empty_rate: Annotated[NonNegative, _CONSUMPTION]
    #: It is always given, or derived from `full_rate`.
    load_rate: Annotated[NonNegative, Dimension(energy=1, distance=-1, load=-1)] = math.nan
    full_rate: Annotated[NonNegative | None, _CONSUMPTION] = None
    energy_price: Annotated[
        NonNegative, Dimension(money=1, energy=-1), IfAbsent("each unit of energy costs 1")
    ] = 1.0
    vehicle_cost: Annotated[NonNegative, MONEY, IfAbsent("a further vehicle costs nothing")] = 0.0
    charge_cost: Annotated[NonNegative, MONEY] = 0.0
    max_vehicles: Annotated[Count | None, PURE_NUMBER, IfAbsent("any number of vehicles may be used")] = None
    windows: Literal["start", "none"] = "start"
    speed: Annotated[Speed, IfAbsent("one unit of distance takes one unit of time")] = 1.0
    #: The time for each unit of energy.
    charge_time: Annotated[NonNegative, Dimension(time=1, energy=-1), IfAbsent("charging takes no time")] = (
        0.0
    )
    charging: Annotated[Literal["full", "partial"], IfAbsent("each charge fills the battery")] = "full"

    _ALTERNATIVES: ClassVar = (frozenset({"load_rate", "full_rate"}),)
    _OPTIONAL: ClassVar = {
        "": {"windows": "start", "speed": 1, "charge_time": 0, "charging": "full"},
        "depot": {"earliest": 0},
        "customers": {"earliest": 0, "service": 0},
    }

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
    def has_deadlines(self) -> bool:
        """Whether time can rule a route out."""
        return self.windows == "start" and bool(np.isfinite(self.closes).any())

    @property
    def has_times(self) -> bool:
        """Whether the instance says anything of time that is to be heeded, so that its plans have times."""
        stated = (
            self.depot.earliest,
            self.opens.any(),
            self.services.any(),
            self.charge_time,
            self.durations,
        )
        return self.has_deadlines or (self.windows == "start" and (any(stated) or self._states_a_speed))

    @property
    def charges_partly(self) -> bool:
        """Where a full charge can never make a vehicle late, it is taken."""
        return self.charging == "partial" and self.has_deadlines and self.charge_time > 0

    @property
    def extensions(self) -> dict[str, str]:
        return super().extensions | ({"windows": "time windows (latest)"} if self.has_deadlines else {})

    def doubts(self, settings: Collection[str], is_foreign: bool) -> list[str]:
        is_ignored = is_foreign and self.windows == "none" and "windows" not in settings
        hint = (
            "time windows are not part of this problem unless --set windows=start is given, and are ignored"
        )
        return super().doubts(settings, is_foreign) + [hint] * is_ignored

    def _doubtful_defaults(self) -> list[str]:
        if not (self._has_real_times and self.has_deadlines):
            return []
        given = self.model_fields_set
        doubts = [] if given & {"speed", "durations"} else [self._default_speed()]
        if self.stations and "charge_time" not in given:
            doubts.append(
                "no charge_time is given, so charging takes no time; --set charge_time=50kW sets one"
            )
        return doubts

    @property
    def _states_a_speed(self) -> bool:
        return self.speed != 1

    @property
    def first_station(self) -> int:
        return 1 + len(self.customers)

    @property
    def fewest_vehicles(self) -> int:
        return max(int(self.is_required.any()), math.ceil(self.required_demand / (self.capacity * SLACK)))

    @property
    def most_vehicles(self) -> int:
        return min(self.max_vehicles or len(self.customers), len(self.customers))
