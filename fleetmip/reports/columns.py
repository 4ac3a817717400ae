"""How each column of a plan's table is shown to people: its title, its unit and its decimals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fleetmip.data.plan_tables import MOMENTS
from fleetmip.data.plan_units import QUANTITY_OF, PlanUnits, Unit
from fleetmip.support.workbooks import Table

#: Titles for the keys that a reader could take for something else, in a table that has `time_out`.
_TITLES = {
    "duration": "driving + service",
    "travel": "driving time",
    "service": "service time",
    "transport": "transport cost",
    "waiting": "waiting cost",
    "lateness": "lateness cost",
    "vehicles": "vehicle cost",
}


class Column(NamedTuple):
    key: str
    title: str
    unit: Unit = Unit()
    #: None unless the column holds numbers.
    decimals: int | None = None
    #: For times of day that are shown as clock times, the unit of the plan's numbers.
    clock: str | None = None


def columns_of(table: Table, units: PlanUnits) -> list[Column]:
    keys, rows = table
    titles = _TITLES if "time_out" in keys else {}
    return [
        column_of(key, titles.get(key, key.replace("_", " ")), [row[at] for row in rows], units)
        for at, key in enumerate(keys)
    ]


def column_of(key: str, title: str, cells: Sequence[Any], units: PlanUnits) -> Column:
    """A column of text has no unit, even if it is a site's own and has the name of a figure."""
    values = [cell for cell in cells if cell is not None]
    if not values or any(isinstance(value, bool) or not isinstance(value, int | float) for value in values):
        return Column(key, title)
    if key in MOMENTS and units.clock:
        return Column(key, title, decimals=0, clock=units.clock)
    unit = units[key]
    decimals = _decimals([value * unit.factor for value in values])
    if unit.is_money:
        decimals = 2
    elif unit.is_price or (QUANTITY_OF.get(key) == "objective" and not unit.name):
        decimals = max(decimals, 2)
    return Column(key, unit.heading(title), unit, decimals)


def _decimals(values: Sequence[float]) -> int:
    """Whole numbers need none. Others get two, or enough for three digits of the largest."""
    if all(abs(value - round(value, 0)) <= 1e-9 * abs(value) for value in values):
        return 0
    largest = max(map(abs, values))
    return next((digits for digits in range(2, 12) if largest >= 10.0 ** (2 - digits)), 12)
