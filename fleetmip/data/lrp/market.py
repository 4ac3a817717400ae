"""What the demand curves come to, in quantities. Revenue is concave in a quantity that can vary."""

from functools import cached_property
from typing import Any

import numpy as np

from fleetmip.data.fleet import Fleet
from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats


def fleet_of(instance: LrpInstance) -> Fleet:
    return Fleet(
        instance.vehicles, (vehicle.capacity for vehicle in instance.vehicles), len(instance.customers)
    )


def remarks(instance: LrpInstance) -> list[str]:
    if instance.demand_model != "elastic" or (instance.elasticity or 0) > 1:
        return []
    return [
        f"with an elasticity of {instance.elasticity:g}, which is not above 1, a higher price always pays, "
        f"so every price is max_price ({instance.max_price:g})"
    ]


class Market:
    """The demand curves, as arrays by period and customer.

    `at` picks some of them, for quantities of that shape.
    """

    def __init__(self, instance: LrpInstance) -> None:
        self.instance, self.fleet = instance, fleet_of(instance)
        self.depot_capacity = np.array([depot.capacity for depot in instance.depots])
        self.opening_cost = np.array([depot.opening_cost for depot in instance.depots])
        #: The elasticity where it is constant and above 1, and else 0.
        self.elasticity = (instance.elasticity or 0.0) * (
            instance.demand_model == "elastic" and not remarks(instance)
        )
        demand, floor = instance.demands, instance.min_price
        cap = np.inf if instance.max_price is None else instance.max_price
        if instance.demand_model == "linear":
            is_sloped = instance.slopes > 0
            ends = np.divide(demand, instance.slopes, out=np.where(demand > 0, cap, 0.0), where=is_sloped)
            self.top_price = np.clip(ends, floor, cap)
            self.floor_price = np.where(is_sloped, floor, self.top_price)
        else:
            self.top_price = np.full(demand.shape, 0.0 if instance.demand_model == "fixed" else cap)
            self.floor_price = np.full(demand.shape, floor) if self.elasticity else self.top_price
        self.least, self.most = self.sold_at(self.top_price), self.sold_at(self.floor_price)
        #: Whether the price changes the quantity at all. If not, it stays at the top.
        self.varies = self.most > self.least

        # Scarce room acts as a surcharge on the unit cost. As a level that stands for it rises from 0, the
        # best quantity is `intercept - level * softness`, kept between `least` and `best`.
        if self.elasticity:
            markup = instance.unit_cost * self.elasticity / (self.elasticity - 1)
            self.intercept, self.softness = (
                self.sold_at(np.clip(markup, floor, self.top_price)),
                demand * self.varies,
            )
        else:
            self.softness = instance.slopes / 2 * self.varies
            self.intercept = demand / 2 - instance.unit_cost * self.softness
        self.best = np.clip(self.intercept, self.least, self.most)

    @cached_property
    def largest_load(self) -> float:
        return float(min(self.fleet.capacity.max(), self.depot_capacity.max()))

    @property
    def fewest_depots(self) -> int:
        room = np.cumsum(np.sort(self.depot_capacity)[::-1]) * SLACK
        return int(np.searchsorted(room, self.least.sum(axis=1).max())) + 1

    def sold_at(self, price: Floats) -> Floats:
        instance = self.instance
        if instance.demand_model == "elastic":
            return instance.demands * price ** -(instance.elasticity or 0.0)
        sold = instance.demands - instance.slopes * price  # a fixed demand has the price 0
        return np.where(sold > 1e-14 * instance.demands, sold, 0.0)

    def price(self, sold: Floats, at: Any = ...) -> Floats:
        demand, varies = self.instance.demands[at], self.varies[at]
        with np.errstate(all="ignore"):  # where nothing varies
            if self.elasticity:
                price = (demand / np.maximum(sold, self.least[at])) ** (1 / self.elasticity)
            else:
                price = (demand - sold) / self.instance.slopes[at]
        return np.where(varies, np.clip(price, self.floor_price[at], self.top_price[at]), self.top_price[at])

    def revenue(self, sold: Floats, at: Any = ...) -> Floats:
        return sold * self.price(sold, at)

    def marginal_revenue(self, sold: Floats, at: Any) -> Floats:
        """The slope of the revenue, for quantities that can vary."""
        price = self.price(sold, at)
        return (
            price * (1 - 1 / self.elasticity) if self.elasticity else price - sold / self.instance.slopes[at]
        )

    def margin(self, sold: Floats, at: Any = ...) -> Floats:
        """The revenue less the cost of purchases."""
        return self.revenue(sold, at) - self.instance.unit_cost * sold
