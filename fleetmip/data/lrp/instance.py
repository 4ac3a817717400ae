"""An instance of location-routing with prices."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.dimensions import LOAD, MONEY, PURE_NUMBER, Dimension, IfAbsent
from fleetmip.data.fleet import SOME_VEHICLES, Vehicle
from fleetmip.data.lines import Located
from fleetmip.data.routing import FleetInstance
from fleetmip.data.sites import Site
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE, Count, NonNegative, NumberOrList, Positive

MAX_PERIODS = 1000
MAX_VISITS = 200_000  # customers times periods

_PRICE = Dimension(money=1, load=-1)


class Depot(Site):
    capacity: Annotated[NonNegative, LOAD]
    opening_cost: Annotated[NonNegative, MONEY, IfAbsent("a depot costs nothing to open")] = 0.0


class Customer(Site):
    demand: Annotated[NumberOrList, LOAD]
    #: The demand that is lost for each unit of price.
    slope: Annotated[NumberOrList | None, Dimension(load=2, money=-1)] = None


class LrpInstance(FleetInstance):
    """Depots that are opened once, and routes and prices for each period.

    Sites are numbered as in `sites`: the depots come first. Arrays are by period, and then by customer.
    """

    problem: Literal["lrp"] = "lrp"
    periods: Annotated[Count, Field(le=MAX_PERIODS), PURE_NUMBER] = 1
    depots: Annotated[tuple[Depot, ...], Field(min_length=1)]
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    vehicles: Annotated[tuple[Vehicle, ...], SOME_VEHICLES]
    vehicle_cost: Annotated[NumberOrList, MONEY, IfAbsent("a route costs only its distance, at 1 a unit")] = (
        0.0
    )
    demand_model: Literal["linear", "elastic", "fixed"] = "linear"
    elasticity: Annotated[Annotated[Positive, Field(le=20)] | None, PURE_NUMBER] = None
    min_price: Annotated[NonNegative, _PRICE] = 0.0
    max_price: Annotated[NonNegative | None, _PRICE] = None
    unit_cost: Annotated[NonNegative, _PRICE, IfAbsent("the goods cost nothing")] = 0.0

    @classmethod
    def _after_conversion(cls, fields: Mapping[str, Any], factors: Mapping[str, float]) -> None:
        """Under constant elasticity `demand` is that at the price 1, which depends on the unit of prices."""
        elasticity, factor = fields.get("elasticity"), factors.get("max_price", 1.0)
        if fields.get("demand_model") == "elastic" and isinstance(elasticity, int | float) and factor != 1:
            for customer in fields.get("customers", ()):
                if isinstance(customer, Located) and "demand" in customer and 0 < elasticity <= 20:
                    customer["demand"] = np.multiply(customer["demand"], factor**elasticity).tolist()

    @property
    def sites(self) -> tuple[Site, ...]:
        return (*self.depots, *self.customers)

    @cached_property
    def demands(self) -> Floats:
        """The demand at price 0; under constant elasticity, at price 1."""
        return np.column_stack([np.broadcast_to(c.demand, self.periods) for c in self.customers]).astype(
            float
        )

    @cached_property
    def slopes(self) -> Floats:
        slopes = [np.broadcast_to(customer.slope or 0.0, self.periods) for customer in self.customers]
        return np.column_stack(slopes).astype(float)

    @cached_property
    def route_costs(self) -> Floats:
        """The `vehicle_cost` of each period."""
        return np.array(np.broadcast_to(self.vehicle_cost, self.periods), dtype=float)

    @model_validator(mode="after")
    def _lists_suit_the_periods(self) -> Self:
        if len(self.customers) * self.periods > MAX_VISITS:
            raise ValueError(f"customers times periods is more than the limit of {MAX_VISITS:,}")
        fields = {"vehicle_cost": self.vehicle_cost} | {
            self._place(number, name): getattr(customer, name)
            for number, customer in enumerate(self.customers)
            for name in ("demand", "slope")
        }
        for place, value in fields.items():
            if isinstance(value, tuple) and len(value) != self.periods:
                raise ValueError(f"{place}: has {len(value)} entries, but periods is {self.periods}")
        return self

    @model_validator(mode="after")
    def _profit_has_a_limit(self) -> Self:
        if self.max_price is not None and self.max_price < self.min_price:
            raise ValueError(f"max_price: {self.max_price:g} is below min_price {self.min_price:g}")
        if self.demand_model == "elastic":
            if self.elasticity is None:
                raise ValueError("elasticity: is required where demand_model is 'elastic'")
            if self.max_price is None:
                raise ValueError(
                    "max_price: is required under constant elasticity, for demand then never ends, "
                    "and a higher price can pay for ever"
                )
            if self.min_price < 1 / MAX_MAGNITUDE:
                raise ValueError(
                    "min_price: should be above 0 under constant elasticity, or demand is infinite"
                )
        if self.demand_model == "linear":
            self._require_slopes()
        return self

    def _require_slopes(self) -> None:
        for number, customer in enumerate(self.customers):
            if customer.slope is None:
                raise ValueError(
                    f"{self._place(number, 'slope')}: is required where demand_model is 'linear'"
                )
        if self.max_price is None:
            for period, number in np.argwhere(self.demands > MAX_MAGNITUDE * self.slopes).tolist():
                raise ValueError(
                    f"{self._place(number, 'slope')}: is {self.slopes[period, number]:g} "
                    f"in period {period + 1}, so demand never falls and profit has no limit; give max_price"
                )

    def _place(self, number: int, name: str) -> str:
        return f"customers[{number}].{name} (id {quote(self.customers[number].id)})"
