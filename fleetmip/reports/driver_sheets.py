"""The part of the report that is for the drivers: a page for each route, and who is left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from fleetmip.data.plan_tables import time_text
from fleetmip.data.verdict import Plan
from fleetmip.data.working_day import DayInstance
from fleetmip.support.html import as_text

_MOST_STOPS = 2000
_TIMES = {"arrival": "arrive", "start": "start", "departure": "leave"}
_FIGURES = {
    "delivered": "deliver",
    "load": "load after",
    "charge_on_arrival": "charge",
    "charged": "charge up",
}
_ORDER = ["stop", "window", *_TIMES.values(), "late by", *_FIGURES.values(), "why", "penalty"]
_TOO_DEAR = "the plan has no room for it at less than its penalty"


def driver_sheets(instance: DayInstance, plan: Plan, causes: Mapping[str, str]) -> Iterator[str]:
    """Yield pieces of HTML. `causes` are for the customers that no vehicle could serve."""
    site, details = {name: number for number, name in enumerate(instance.ids)}, plan.get("details", {})
    if plan.get("unserved"):
        rows = [
            {
                "stop": name,
                **_own(details.get(name, {})),
                "why": causes.get(name, _TOO_DEAR),
                "penalty": _figure(instance.penalties[site[name]]),
            }
            for name in plan["unserved"][:_MOST_STOPS]
        ]
        yield f'<section class="left-out"><h2>Left out</h2>{_table(rows)}</section>'
    if not 0 < sum(len(route["stops"]) for route in plan["routes"]) <= _MOST_STOPS:
        return
    yield '<h2 class="screen">Driver sheets</h2>'
    for number, route in enumerate(plan["routes"], 1):
        rows = [
            _row(instance, site[visit["stop"]], visit, details.get(visit["stop"], {}))
            for visit in route["visits"]
        ]
        facts = [f"load {_figure(route['load'])}", f"distance {_figure(route['distance'])}"]
        if "return_time" in route:
            leaves, back = (
                _time(instance, moment) for moment in (instance.depot.earliest, route["return_time"])
            )
            facts += [f"leaves at {leaves}", f"back at {back}"]
        title = f"Route {number}" + (f": {route['vehicle']}" if "vehicle" in route else "")
        summary = as_text(" · ".join([instance.name or instance.problem, *facts]))
        yield f'<section class="sheet"><h3>{as_text(title)}</h3><p>{summary}</p>{_table(rows)}</section>'


def _row(
    instance: DayInstance, site: int, visit: Mapping[str, Any], details: Mapping[str, str]
) -> dict[str, str]:
    is_station = visit.get("kind") == "station"
    if is_station:
        visit = {"charged": visit["charge_on_leaving"] - visit["charge_on_arrival"], **visit}
    row = {"stop": visit["stop"] + " (charging)" * is_station, **_own(details)}
    if "arrival" in visit:
        own = instance.sites[site]
        earliest, latest = getattr(own, "earliest", 0.0), getattr(own, "latest", None)
        row["window"] = (
            f"{_time(instance, earliest or None)} \u2013 {_time(instance, latest)}"
            if earliest or latest is not None
            else ""
        )
        row |= {heading: _time(instance, visit[name]) for name, heading in _TIMES.items()}
        row["late by"] = _figure(visit["late"]) if visit.get("late", 0) > 1e-6 else ""
    for name, heading in _FIGURES.items():
        is_blank = name not in visit or (name in ("delivered", "charged") and not visit[name])
        row[heading] = "" if is_blank else _figure(visit[name])
    return row


def _own(details: Mapping[str, str]) -> dict[str, str]:
    """A space keeps a site's own columns apart from the sheet's."""
    return {f"{name} ": text for name, text in details.items()}


def _time(instance: DayInstance, moment: float | None) -> str:
    return "" if moment is None else time_text(moment, instance.clock) if instance.clock else _figure(moment)


def _figure(value: float) -> str:
    return (
        f"{round(value, 1) + 0:,.1f}".removesuffix(".0") if abs(value) >= 1 else f"{round(value, 9) + 0:.2g}"
    )


def _table(rows: list[dict[str, str]]) -> str:
    """Columns that are empty throughout are left out. Those of the sites' own come after the name."""
    names = dict.fromkeys(name for row in rows for name in row if row[name])
    columns = sorted(names, key=lambda name: _ORDER.index(name) if name in _ORDER else 0.5)
    head = "".join(f"<th>{as_text(name.strip())}</th>" for name in columns)
    body = "\n".join(
        "<tr>" + "".join(f"<td><bdi>{as_text(row.get(name, ''))}</bdi></td>" for name in columns) + "</tr>"
        for row in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"
