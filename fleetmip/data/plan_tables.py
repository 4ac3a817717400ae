"""The tables of a checked routing plan, and its times as a planner reads them."""

from collections.abc import Mapping
from typing import Any, Literal

from fleetmip.data.verdict import Plan
from fleetmip.support.errors import listing

ClockUnit = Literal["min", "h", "s"]

SECONDS = {"min": 60, "h": 3600, "s": 1}
#: The figures of a plan that are times of day.
MOMENTS = ("arrival", "start", "departure", "return_time")


def time_text(value: float, clock: str | None) -> str:
    """A time as a clock shows it, if `clock` gives its unit. The hours count on past midnight."""
    if clock is None:
        return f"{value:.{6 if abs(value) < 1e6 else 13}g}"
    return "{:02}:{:02}".format(*divmod(round(value * SECONDS[clock] / 60), 60))


def stop_text(visit: Mapping[str, Any], plan: Plan) -> str:
    """A stop for the summary, with the start of its service if the plan has clock times."""
    arrival = visit.get("arrival")
    moment = visit.get("departure") if arrival is None else visit.get("start", arrival)
    return visit["stop"] + (
        f" {time_text(moment, plan['clock'])}" if "clock" in plan and moment is not None else ""
    )


def routing_tables(plan: Plan) -> dict[str, list[dict[str, Any]]]:
    tables = {"stops": stop_rows(plan), "routes": route_rows(plan)}
    return tables | (
        {"unserved": _with_details(plan, [{"stop": name} for name in plan["unserved"]])}
        if plan.get("unserved")
        else {}
    )


def stop_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each stop of a checked plan."""
    rows = [
        {"route": number, **_vehicle_of(route), "position": position, **_shown(visit, plan)}
        for number, route in enumerate(plan["routes"], 1)
        for position, visit in enumerate(route["visits"])
    ]
    return _with_details(plan, rows)


def route_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each route of a checked plan, with its figures."""
    return [
        {"route": number}
        | {name: value for name, value in _shown(route, plan).items() if not isinstance(value, list)}
        for number, route in enumerate(plan["routes"], 1)
    ]


def unserved_cautions(plan: Plan) -> list[str]:
    left = plan.get("unserved")
    return [f"left out at their penalty: {listing(left, 10)}"] if left else []


def _shown(figures: Mapping[str, Any], plan: Plan) -> Mapping[str, Any]:
    if (clock := plan.get("clock")) is None:
        return figures
    return {
        name: time_text(value, clock) if name in MOMENTS and value is not None else value
        for name, value in figures.items()
    }


def _with_details(plan: Plan, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A column of the sites' own never takes the place of one of the plan's."""
    details = plan.get("details", {})
    for heading in dict.fromkeys(heading for own in details.values() for heading in own):
        column = f"{heading} (site)" if rows and heading in rows[0] else heading
        for row in rows:
            row[column] = details.get(row["stop"], {}).get(heading)
    return rows


def _vehicle_of(route: Mapping[str, Any]) -> dict[str, Any]:
    return {"vehicle": route["vehicle"]} if "vehicle" in route else {}
