"""A plan for location-routing from its workbook or CSV file."""

import math
from collections.abc import Sequence

import numpy as np

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.plan_sheets.book import PlanBook, PlanTable
from fleetmip.data.plan_sheets.routes import ReadRoute, numbered, read_routes
from fleetmip.data.verdict import Plan


def plan_in(instance: LrpInstance, book: PlanBook) -> Plan:
    """A price stays with its row. The depots that are open are those at which a route starts."""
    table = book.main_table("stops", "stop")
    depots, vehicles = ([own.id for own in entries] for entries in (instance.depots, instance.vehicles))
    periods: list[list[ReadRoute]] = [[] for _ in range(instance.periods)]
    for route in read_routes(book, table, instance, depots, vehicles, instance.periods):
        if route.label.period is None:
            raise table.error("is required", route.visits[0].row, "period")
        periods[route.label.period - 1].append(route)
    starts = {route.stops[0] for routes in periods for route in routes}
    return {
        "depots": [depot for depot in depots if depot in starts],
        "periods": [
            {"prices": prices, "routes": numbered(routes)}
            for routes, prices in zip(periods, _prices(instance, book, table, periods), strict=True)
        ],
    }


def _prices(
    instance: LrpInstance, book: PlanBook, table: PlanTable, periods: Sequence[Sequence[ReadRoute]]
) -> list[dict[str, float]]:
    """By period and customer, in the instance's units."""
    if instance.demand_model == "fixed":
        return [{} for _ in periods]
    column = {customer.id: number for number, customer in enumerate(instance.customers)}
    prices, quantities = np.full((2, *instance.demands.shape), math.nan)
    for period, routes in enumerate(periods):
        for stop in (stop for route in routes for stop in route.visits):
            prices[period, column[stop.name]] = table.required_number(stop.row, "price")
            quantities[period, column[stop.name]] = stop.unloaded[0] if stop.unloaded else math.nan
    market = Market(instance)

    def agreement(factors: tuple[float, float]) -> int:
        """The number of rows whose quantity is sold at their price, if the table is in these units."""
        money, load = factors
        with np.errstate(all="ignore"):  # a price of 0 or less is for the checker to refuse
            sold = market.sold_at(prices * load / money) * load
        return int((np.isclose(sold, quantities, rtol=1e-2, atol=0) & (quantities > 0)).sum())

    shown = instance.shown_unit("money").factor, instance.shown_unit("load").factor
    money, load = max(book.likeliest_first(shown, (1.0, 1.0)), key=agreement)
    return [
        {name: price for name, price in zip(column, row, strict=True) if not math.isnan(price)}
        for row in (prices * load / money).tolist()
    ]
