"""The part of the report that is for the drivers: a page for each route, and who is left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.floor_plan import floor_plan
from fleetmip.support.html import as_text

_MOST_STOPS = 2000
_MOST_IN_LARGE_PRINT = 12  # stops
#: The heading of each figure of a visit, in the order of the columns.
_TIMES = {"arrival": "arrive", "start": "start", "departure": "leave"}
_FIGURES = {
    "late": "late by",
    "delivered": "deliver",
    "load": "load after",
    "charge_on_arrival": "battery",
    "charged": "charge up",
}
_BLANK_IF_ZERO = ("late", "delivered", "charged")
_PARTS_OF_TIME_OUT = {
    "driving_time": "driving",
    "travel": "driving",
    "service_time": "service",
    "service": "service",
    "charging_time": "charging",
    "waiting_time": "waiting",
}
_TOO_DEAR = "the plan has no room for it at less than its penalty"


def left_out(plan: Plan, penalties: Mapping[str, float], causes: Mapping[str, str]) -> str:
    """The table of unserved customers. `causes` are for those that no vehicle could serve."""
    names, details, money = plan["unserved"][:_MOST_STOPS], plan.get("details", {}), PlanUnits(plan)["cost"]
    own = list(dict.fromkeys(heading for name in names for heading in details.get(name, {})))
    head = "".join(f"<th>{as_text(heading)}</th>" for heading in ("stop", *own, "why", "penalty"))
    rows = (
        (
            name,
            *(details.get(name, {}).get(heading, "") for heading in own),
            causes.get(name, _TOO_DEAR),
            money.text(penalties[name]),
        )
        for name in names
    )
    body = "\n".join(f"<tr>{''.join(f'<td>{_isolated(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return (
        '<section class="left-out"><h2>Left out</h2>'
        f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></section>"
    )


def driver_sheets(instance: RoutingInstance, plan: Plan) -> Iterator[str]:
    """Yield pieces of HTML, with a section for each route."""
    if not 0 < sum(len(route["stops"]) for route in plan["routes"]) <= _MOST_STOPS:
        return
    yield '<h2 class="screen">Driver sheets</h2>'
    sheets = _DriverSheets(instance, plan)
    for number, route in enumerate(plan["routes"], 1):
        yield sheets.sheet(number, route)


class _DriverSheets:
    def __init__(self, instance: RoutingInstance, plan: Plan) -> None:
        self._instance, self._units, self._details = instance, PlanUnits(plan), plan.get("details", {})
        self._sites = dict(zip(instance.ids, instance.sites, strict=True))

    def sheet(self, number: int, route: Plan) -> str:
        """The route's name is in the head of the table, which a browser repeats on each printed page."""
        rows = [self._cells(visit) for visit in route["visits"]]
        keys = [key for key in ("window", *_TIMES, *_FIGURES) if any(row.get(key) for row in rows)]
        title = f"Route {number}" + (f": {route['vehicle']}" if "vehicle" in route else "")
        facts = "".join(f"<p>{as_text(' · '.join(line))}</p>" for line in self._facts(route) if line)
        headings = "".join(f'<th class="number">{self._heading(key)}</th>' for key in keys)
        head = (
            f'<tr class="route"><th colspan="{len(keys) + 2}"><h3>{as_text(title)}</h3>{facts}</th></tr>'
            f'<tr><th class="number">no.</th><th class="name">stop</th>{headings}</tr>'
        )
        body = "\n".join(
            self._stop(
                position if 0 < position < len(rows) - 1 else None, visit, [row.get(k, "") for k in keys]
            )
            for position, (visit, row) in enumerate(zip(route["visits"], rows, strict=True))
        )
        size = getattr(self._instance, "floor", None)
        floor = (
            "" if size is None or not route["loading"] else floor_plan(size, route, number, self._units["x"])
        )
        kind = "sheet" + " short" * (len(rows) - 2 <= _MOST_IN_LARGE_PRINT)
        return f'<section class="{kind}"><table><thead>{head}</thead>\n{body}\n</table>{floor}</section>'

    def _facts(self, route: Plan) -> tuple[list[str], list[str]]:
        """Two lines: what the route carries and how far, and its times."""
        units, stops = self._units, len(route["stops"]) - 2
        amounts = [self._instance.name or self._instance.problem, f"{stops} stop{'s' * (stops != 1)}"]
        amounts += [f"{key} {units[key].text(route[key])}" for key in ("load", "distance") if key in route]
        if "time_out" not in route:
            return amounts, []
        parts = ", ".join(
            f"{name} {units.span(route[key])}" for key, name in _PARTS_OF_TIME_OUT.items() if route.get(key)
        )
        return amounts, [
            f"leaves at {self._time(route['visits'][0]['departure'])}",
            f"back at {self._time(route['return_time'])}",
            f"out for {units.span(route['time_out'])}" + f" ({parts})" * bool(parts),
        ]

    def _cells(self, visit: Mapping[str, Any]) -> dict[str, str]:
        site = self._sites[visit["stop"]]
        figures = {"delivered": getattr(site, "demand", 0.0), **visit}
        if visit.get("kind") == "station":
            figures.setdefault("charged", visit["charge_on_leaving"] - visit["charge_on_arrival"])
        cells = {key: self._time(visit.get(key)) for key in _TIMES} | {
            key: self._units[key].number(figures[key])
            for key in _FIGURES
            if key in figures and (key not in _BLANK_IF_ZERO or figures[key] > 1e-6 * (key == "late"))
        }
        earliest, latest = getattr(site, "earliest", 0.0), getattr(site, "latest", None)
        if "arrival" in visit and earliest and latest is not None:
            cells["window"] = f"{self._time(earliest)} \u2013 {self._time(latest)}"
        elif "arrival" in visit and (earliest or latest is not None):
            cells["window"] = f"from {self._time(earliest)}" if earliest else f"by {self._time(latest)}"
        return cells

    def _stop(self, number: int | None, visit: Mapping[str, Any], cells: list[str]) -> str:
        """A row of figures, and beneath it the site's own columns, which then have the page's whole width."""
        name = _isolated(visit["stop"]) + " (charging)" * (visit.get("kind") == "station")
        figures = "".join(f'<td class="number">{as_text(cell)}</td>' for cell in cells)
        rows = f'<tr><td class="number">{number or ""}</td><td class="name">{name}</td>{figures}</tr>'
        own = self._details.get(visit["stop"], {})
        if details := [f"<i>{_isolated(key)}:</i> {_isolated(text)}" for key, text in own.items() if text]:
            rows += (
                f'<tr class="details"><td></td><td colspan="{len(cells) + 1}">{" ".join(details)}</td></tr>'
            )
        return f"<tbody>{rows}</tbody>"

    def _heading(self, key: str) -> str:
        is_time = key not in _FIGURES
        unit = "" if is_time and self._units.clock else self._units["arrival" if is_time else key].name
        return (_TIMES | _FIGURES).get(key, key) + f" <small>({as_text(unit)})</small>" * bool(unit)

    def _time(self, moment: float | None) -> str:
        if moment is None:
            return ""
        return self._units.moment(moment) if self._units.clock else self._units["arrival"].number(moment)


def _isolated(text: str) -> str:
    """A name in a right-to-left script must not reorder what stands beside it."""
    return f"<bdi>{as_text(text)}</bdi>"
