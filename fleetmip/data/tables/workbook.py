"""An instance as a workbook that reads back the same, and so serves as a template."""

import json
from collections.abc import Iterator
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.plan_tables import time_text
from fleetmip.data.tables import names, sanity
from fleetmip.data.tables.contents import SETTINGS
from fleetmip.data.tables.settings import SANITY_CHECKS, UNIT_SETTINGS
from fleetmip.data.tables.shapes import DETAILS, Shape, item_shapes, nested_tables, shapes_of, sites_in
from fleetmip.data.tables.sheet import MAX_CELLS, Sheet
from fleetmip.support.errors import InputError, printable, quote
from fleetmip.support.files import PathLike
from fleetmip.support.workbooks import Table, write_workbook


def write(instance: Instance, path: PathLike) -> None:
    tables = list(_tables(instance))
    for name, (columns, rows) in tables:
        if (len(rows) + 1) * len(columns) > MAX_CELLS:
            raise InputError(
                f"{path}: {name} would have more than the limit of {MAX_CELLS:,} cells; write JSON"
            )
        for text in {cell for row in (columns, *rows) for cell in row if isinstance(cell, str) and cell}:
            if [row.cells for row in Sheet("").filled([(1, [printable(text)])]).rows] != [[text]]:
                raise InputError(
                    f"{path}: a cell cannot keep the spaces or control characters of {quote(text)}"
                )
    write_workbook(path, tables)


def _tables(instance: Instance) -> Iterator[tuple[str, Table]]:
    kind = type(instance)
    fields, shapes = instance.model_dump(mode="json", by_alias=True), shapes_of(kind)
    single = [[name, *_setting(fields[name], shape)] for name, shape in shapes.items() if not shape.is_table]
    for name, (field, quantity) in UNIT_SETTINGS.items() if kind.LABELS else ():
        single += [[name, unit]] if (unit := (fields[field] or {}).get(quantity)) else []
    single.append([SANITY_CHECKS, _passes_sanity_checks(instance, fields)])
    if fields.get("clock") and "start_time" in fields:
        for row in (row for row in single if row[0] in shapes and shapes[row[0]].is_time_of_day):
            row[0] += f" ({fields['clock']})"
    yield SETTINGS, (["name", "value"], single)
    for name, shape in shapes.items():
        if shape.is_record and fields[name] is not None:
            records = fields[name] if shape.is_list else [fields[name]]
            yield name, _records(records, shapes_of(shape.base), fields.get("clock"))
    for name, owner in nested_tables(kind).items():
        columns = list(item_shapes(kind, name))
        rows = [[site["id"], *record.values()] for site in fields[owner] for record in site[name]]
        yield name, ([owner.removesuffix("s"), *columns], rows)
    for name, shape in shapes.items():
        if shape.is_table and not shape.is_record and fields[name] is not None:
            ids, by_period = list(getattr(instance, "ids", ())), 3 in shape.depths
            for period, matrix in enumerate(fields[name] if by_period else [fields[name]], 1):
                rows = [[site, *row] for site, row in zip(ids, matrix, strict=True)]
                yield f"{name} {period}" if by_period else name, (["", *ids], rows)


def _passes_sanity_checks(instance: Instance, fields: dict[str, Any]) -> bool:
    """A workbook must read back even if it does not, and then says so."""
    kind = type(instance)
    sites = sites_in(kind, fields)
    held = {"distance": "km"} if any(site["lat"] is not None for site in sites) else {}
    held |= {"time": fields["clock"]} if fields.get("clock") else {}
    held |= (fields["units"] or {}) if kind.LABELS else {}
    return not any(
        [*sanity.odd_geography(kind, fields, sites), *sanity.odd_speeds(kind, fields, sites, held, {})]
    )


def _setting(value: Any, shape: Shape) -> list[Any]:
    """A list goes along its row, unless that would read back as something else."""
    if not isinstance(value, list):
        return [value]
    return [_listed(value)] if len(value) == 1 and (0 in shape.depths or shape.base is str) else value


def _listed(values: list[Any]) -> str:
    is_plain = len(values) > 1 and all(isinstance(v, str) and ">" not in v and v[0] != "[" for v in values)
    return " > ".join(values) if is_plain else json.dumps(values, ensure_ascii=False)


def _records(records: list[dict[str, Any]], shapes: dict[str, Shape], clock: str | None) -> Table:
    """A field that is a list of numbers in every record gets numbered columns."""
    columns: dict[str, list[Any]] = {}
    for name in (name for name, shape in shapes.items() if not shape.is_record):
        values = [record[name] for record in records]
        if values and shapes[name].is_number and all(isinstance(value, list) for value in values):
            columns |= {f"{name} {at}": list(own) for at, own in enumerate(zip(*values, strict=True), 1)}
        else:
            columns[name] = [_listed(value) if isinstance(value, list) else value for value in values]
    headings = {}
    for name in (name for name in columns if clock and name in shapes and shapes[name].is_time_of_day):
        if clock == "min" and all(
            value is None or (value.is_integer() and value < 6e5) for value in columns[name]
        ):
            columns[name] = [None if value is None else time_text(value, clock) for value in columns[name]]
        else:  # without a unit, these numbers would be taken for clock times
            headings[name] = f"{name} ({clock})"
    for heading in dict.fromkeys(heading for record in records for heading in record.get(DETAILS) or ()):
        is_a_field = any(names.key_of(heading) == names.key_of(name) for name in (*columns, "type"))
        columns[f"{heading} note" if is_a_field else heading] = [
            (record[DETAILS] or {}).get(heading) for record in records
        ]
    return [headings.get(name, name) for name in columns], [
        list(row) for row in zip(*columns.values(), strict=True)
    ]
