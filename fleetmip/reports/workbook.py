"""A plan as a workbook for people: time cells, and numbers in the user's units.

A plain heading, such as `distance`, stands over the plan's own numbers. A converted column has its unit in
the heading, as `distance (mi)` does. So no program can take miles for kilometres.
"""

from collections.abc import Callable, Iterator
from typing import Any

from fleetmip.data.plan_tables import SECONDS
from fleetmip.data.plan_units import PlanUnits, Unit
from fleetmip.data.result import ResultRecord
from fleetmip.reports.columns import Column, column_of, columns_of
from fleetmip.reports.sheets import PlanTables, flattened, single_values
from fleetmip.support.errors import printable
from fleetmip.support.files import PathLike
from fleetmip.support.workbooks import Styled, Table, write_workbook

_NOTES = {
    "time_out": "From leaving the depot to coming back, with any waiting.",
    "duration": "Driving and service, without waiting: what max_duration limits. The whole day is time_out.",
    "waiting": "The cost of waiting. The time is waiting_time.",
    "lateness": "The cost of being late.",
}
#: The hours count on past midnight.
_CLOCK_FORMAT = "[hh]:mm"
#: A number format has at most 255 characters. A longer unit is named in the sheet `units` alone.
_LONGEST_UNIT = 100
#: These would end the quoted text of a number format, for a spreadsheet or for openpyxl.
_IN_FORMAT = str.maketrans({'"': "\u2033", ";": ","})


def write(result: ResultRecord, tables: PlanTables, path: PathLike) -> None:
    """Write a summary, a sheet for each table, and a list of the units if any is known."""
    units = PlanUnits(result.plan)
    listed: list[list[Any]] = []

    def headed(sheet: str, heading: str, column: Column) -> Column:
        """The column with its heading in the workbook as its title. Its unit joins the list."""
        unit = column.unit
        heading = heading if unit.factor == 1 else printable(unit.heading(heading))
        if column.clock:
            listed.append([sheet, heading, "time of day", column.clock, SECONDS[column.clock] / 86400])
        elif unit.name:
            listed.append([sheet, heading, printable(unit.name), printable(unit.held), unit.factor])
        return column._replace(title=heading)

    summary = []
    for name, value, is_objective in _summary(result):
        column = column_of("objective", name, [value], units) if is_objective else Column(name, name)
        # Programs look the objective up by its name, so its own number stays above a converted one.
        held = column._replace(unit=column.unit._replace(name=column.unit.held, factor=1.0))
        for own in (column,) if column.unit.factor == 1 else (held, column):
            summary.append([headed("summary", name, own).title, _writer(own)(value)])
    sheets: list[tuple[str, Any]] = [("summary", (["name", "value"], summary))]
    for name, table in flattened(tables):
        columns = [headed(name, column.key, column) for column in columns_of(table, units)]
        sheets.append((name, _sheet(table, columns)))
    if listed:
        sheets.append(("units", (["sheet", "heading", "unit", "instance_unit", "factor"], listed)))
    write_workbook(path, sheets)


def _summary(result: ResultRecord) -> Iterator[tuple[str, Any, bool]]:
    """Yield each name and value, and whether the value is in the unit of the objective."""
    for name, value in single_values(result).items():
        yield name, printable(value) if isinstance(value, str) else value, name in ("objective", "bound")
    for name, value in (result.breakdown or {}).items():
        yield f"breakdown: {name}", value, True


def _sheet(table: Table, columns: list[Column]) -> tuple[list[Styled], list[list[Any]]]:
    notes, writers = _NOTES if "time_out" in table[0] else {}, list(map(_writer, columns))
    return (
        [Styled(column.title, note=notes.get(column.key, "")) for column in columns],
        [[cell(value) for cell, value in zip(writers, row, strict=True)] for row in table[1]],
    )


def _writer(column: Column) -> Callable[[Any], Any]:
    """The function that makes a cell of each value of the column."""
    if column.decimals is None or not (column.decimals or column.clock or column.unit.name):
        return lambda value: value
    number_format = _CLOCK_FORMAT if column.clock else _number_format(column.unit, column.decimals)

    def cell(value: float | None) -> Styled | None:
        if value is None:
            return None
        if column.clock:  # a spreadsheet would cut the seconds off, where the other outputs round them
            value = round(value * SECONDS[column.clock] / 60) / 1440
        elif column.unit.factor != 1:  # 200 lb comes back from kilograms as 200, and not 200.00000000000003
            value = float(f"{value * column.unit.factor:.13g}")
        return Styled(value, number_format)

    return cell


def _number_format(unit: Unit, decimals: int) -> str:
    digits = "#,##0" + ("." + "0" * decimals) * (decimals > 0)
    affixes = [printable(text).translate(_IN_FORMAT) for text in unit.affixes]
    before, after = (f'"{text}"' if 0 < len(text) <= _LONGEST_UNIT else "" for text in affixes)
    return before + digits + after
