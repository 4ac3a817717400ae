"""The checker for location-routing: sells at the plan's owns, and drives each route.

It shares no logic with the models or the heuristics, so that a fault in those cannot hide here.
"""

import math
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.route_rules import (
    VehicleRoute,
    entries_named,
    faults_of_fleet,
    faults_of_roads,
    faults_of_shape,
    faults_of_visits,
    labels_of,
)
from fleetmip.data.verdict import TOLERANCE, Verdict
from fleetmip.support.errors import quote
from fleetmip.support.schema import Number, validate

_COSTS = {"purchases": "purchase_cost", "travel": "travel_cost", "vehicles": "vehicle_cost"}
_ROUNDING = 1e-13  # of a demand at price 0, from which a quantity is a difference


class _Period(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    prices: dict[str, Number] = {}
    routes: list[VehicleRoute]


class _Plan(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    depots: list[str]
    periods: list[_Period]


def check(instance: LrpInstance, plan: Any, source: object = "plan") -> Verdict:
    """Check a plan.

    Only the depots, prices, vehicles and stops are read; every figure is worked out again.
    """
    given = validate(_Plan, plan, source)
    opened = [depot for depot in instance.depots if depot.id in given.depots]
    names = [depot.id for depot in opened]
    violations = [
        f"{quote(name)} is not a depot of the instance" for name in given.depots if name not in names
    ]
    if len(given.periods) != instance.periods:
        violations.append(f"the plan has {len(given.periods)} periods, but periods is {instance.periods}")
        return Verdict(None, violations)
    periods = []
    for number, period in enumerate(given.periods):
        referee = _PeriodChecker(instance, number)
        if (figures := referee.figures(period, names)) is not None:
            periods.append(figures)
        violations += [f"period {number + 1}: {fault}" for fault in referee.faults]
    if len(periods) < instance.periods:
        return Verdict(None, violations)

    breakdown = {
        "revenue": math.fsum(period["revenue"] for period in periods),
        "opening": 0.0 - math.fsum(depot.opening_cost for depot in opened),
        **{part: 0.0 - math.fsum(period[key] for period in periods) for part, key in _COSTS.items()},
    }
    return Verdict(
        math.fsum(breakdown.values()),
        violations,
        breakdown,
        {"depots": names, "periods": periods} | labels_of(instance, "money"),
    )


class _PeriodChecker:
    """The checker of one period's routes and prices."""

    def __init__(self, instance: LrpInstance, period: int) -> None:
        self._instance, self._period = instance, period
        self._number = {name: site for site, name in enumerate(instance.ids)}
        self._depots = {depot.id: depot for depot in instance.depots}
        self._rounding = (
            _ROUNDING * float(instance.demands[period].sum()) * (instance.demand_model == "linear")
        )
        self._prices: dict[str, float] = {}
        self._sold: dict[str, float] = {}
        self.faults: list[str] = []

    def figures(self, given: _Period, opened: list[str]) -> dict[str, Any] | None:
        """The period's figures, or None if they cannot be worked out."""
        instance = self._instance
        self._sell(given.prices)
        numbered = enumerate(given.routes, 1)
        routes = {at: route for at, route in numbered if not self._stays_home(route.stops)}
        entries = entries_named(instance.vehicles, routes.values())
        driven = []
        for (position, route), entry in zip(routes.items(), entries, strict=True):
            faults = self._faults_of_depot(route.stops, opened)
            if entry is not None and all(stop in self._number for stop in route.stops):
                driven.append(self._drive(entry, route.stops, faults))
            self.faults += [f"route {position}: {fault}" for fault in faults]
        self.faults += faults_of_fleet(instance.vehicles, routes)
        self.faults += faults_of_visits(
            (c.id for c in instance.customers), [r.stops for r in routes.values()]
        )
        for name, depot in self._depots.items():
            load = math.fsum(route["load"] for route in driven if route["stops"][0] == name)
            if self._passes(load, depot.capacity):
                self.faults.append(
                    f"depot {quote(name)} sends out {load:.10g}, above its capacity {depot.capacity:.10g}"
                )
        if len(driven) < len(routes) or len(self._sold) < len(instance.customers):
            return None

        revenue = math.fsum(self._prices[name] * sold for name, sold in self._sold.items())
        costs = {
            "purchase_cost": instance.unit_cost * math.fsum(self._sold.values()),
            "travel_cost": math.fsum(route["distance"] for route in driven),
            "vehicle_cost": float(instance.route_costs[self._period]) * len(driven),
        }
        figures = {"revenue": revenue, **costs, "profit": revenue - math.fsum(costs.values())}
        return figures | {"prices": self._prices, "quantities": self._sold, "routes": driven}

    def _stays_home(self, stops: list[str]) -> bool:
        return all(stop == stops[0] and stop in self._depots for stop in stops)

    def _sell(self, prices: dict[str, float]) -> None:
        instance = self._instance
        is_fixed, strangers = (
            instance.demand_model == "fixed",
            prices.keys() - {c.id for c in instance.customers},
        )
        self.faults += [f"{quote(name)} has a price, but is not a customer" for name in sorted(strangers)]
        floor, cap = (0.0, 0.0) if is_fixed else (instance.min_price, instance.max_price)
        for number, customer in enumerate(instance.customers):
            name, price = quote(customer.id), prices.get(customer.id, 0.0 if is_fixed else None)
            if price is None:
                self.faults.append(f"customer {name} has no price")
                continue
            if price < floor * (1 - TOLERANCE):
                self.faults.append(f"the price {price:.10g} for {name} is below the least, {floor:.10g}")
            elif cap is not None and price > cap * (1 + TOLERANCE):
                self.faults.append(f"the price {price:.10g} for {name} is above the greatest, {cap:.10g}")
            sold = float(instance.demands[self._period, number])
            if instance.demand_model == "linear":
                slope = float(instance.slopes[self._period, number])
                if slope * price > max(sold, slope * floor) * (1 + TOLERANCE):
                    self.faults.append(
                        f"the price {price:.10g} for {name} is above {sold / slope:.10g}, where demand ends"
                    )
                sold = max(0.0, sold - slope * price)
            elif instance.demand_model == "elastic":
                sold *= max(price, floor * (1 - TOLERANCE)) ** -(instance.elasticity or 0.0)
            self._prices[customer.id], self._sold[customer.id] = price, sold

    def _faults_of_depot(self, stops: list[str], opened: list[str]) -> list[str]:
        home = stops[0]
        if home not in self._depots:
            return [f"starts at {quote(home)}, which is not a depot"]
        faults = faults_of_shape((home, *self._instance.ids), stops)
        if home not in opened:
            faults.append(f"starts at the depot {quote(home)}, which is not open")
        others = [stop for stop in stops[1:-1] if stop in self._depots and stop != home]
        return faults + [f"passes another depot, {quote(stop)}" for stop in others]

    def _drive(self, entry: int, stops: list[str], faults: list[str]) -> dict[str, Any]:
        vehicle, matrix = self._instance.vehicles[entry], self._instance.distance_matrix
        faults += faults_of_roads(self._instance, [self._number[stop] for stop in stops])
        sold = [self._sold.get(stop, 0.0) for stop in stops]
        if self._passes(load := math.fsum(sold), vehicle.capacity):
            faults.append(
                f"the load {load:.10g} is above the capacity {vehicle.capacity:.10g} of {quote(vehicle.id)}"
            )
        visits = [
            {
                "stop": stop,
                "price": self._prices.get(stop),
                "quantity": sold[at],
                "load": math.fsum(sold[at + 1 :]),
            }
            for at, stop in enumerate(stops)
        ]
        distance = math.fsum(matrix[self._number[i], self._number[j]] for i, j in pairwise(stops))
        return {"vehicle": vehicle.id, "stops": stops, "load": load, "distance": distance, "visits": visits}

    def _passes(self, load: float, capacity: float) -> bool:
        return load > capacity * (1 + TOLERANCE) + self._rounding
