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

#: Figures that define the plan or are compared with it when it is read back. The plan's own number stays
#: beside the converted one.
_READ_BACK = {"x", "y", "price", "objective"}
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

    def written(sheet: str, column: Column) -> Iterator[Column]:
        for own in _versions(column):
            if own.clock or own.unit.name:
                name, held = ("time of day", own.clock) if own.clock else (own.unit.name, own.unit.held)
                factor = SECONDS[own.clock] / 86400 if own.clock else own.unit.factor
                listed.append([sheet, own.title, printable(name), printable(held), factor])
            yield own

    summary = []
    for name, value, is_objective in _summary(result):
        column = column_of("objective", name, [value], units) if is_objective else Column(name, name)
        summary += [
            [own.title, _writer(own)(value)] for own in written("summary", column._replace(title=name))
        ]
    sheets: list[tuple[str, Any]] = [("summary", (["name", "value"], summary))]
    for name, table in flattened(tables):
        columns = [
            (at, own)
            for at, column in enumerate(columns_of(table, units))
            for own in written(name, column._replace(title=column.key))
        ]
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


def _sheet(table: Table, columns: list[tuple[int, Column]]) -> tuple[list[Styled], list[list[Any]]]:
    """Each column comes with the place of its values in the table's rows."""
    notes = _NOTES if "time_out" in table[0] else {}
    writers = [(at, _writer(column)) for at, column in columns]
    return (
        [Styled(column.title, note=notes.get(column.key, "")) for _, column in columns],
        [[cell(row[at]) for at, cell in writers] for row in table[1]],
    )


def _versions(column: Column) -> Iterator[Column]:
    """Yield the columns of the workbook that show one column of the plan, with their headings as titles."""
    unit = column.unit
    if unit.factor != 1:
        if column.key in _READ_BACK:
            held = unit._replace(name=unit.held, factor=1.0)
            yield column._replace(unit=held, decimals=4)
        column = column._replace(title=printable(unit.heading(column.title)))
    yield column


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
