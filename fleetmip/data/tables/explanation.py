"""How an instance was read, as plain data: its tables and fields, the defaults, and what is unused."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

import numpy as np

from fleetmip.data import units
from fleetmip.data.dimensions import BaseQuantity
from fleetmip.data.instance import Instance
from fleetmip.data.measured import MeasuredInstance
from fleetmip.data.provenance import ColumnSource, Provenance
from fleetmip.data.tables.columns import leaves
from fleetmip.data.tables.contents import FLEET, SETTINGS, SITES
from fleetmip.data.tables.shapes import Shape, item_shapes, nested_tables, shapes_of
from fleetmip.support.schema import Record, field_names

_NOT_SHOWN = ("format", "problem", "name")


def explanation(instance: Instance) -> dict[str, Any]:
    """An instance that came from no tables has no sources and no columns."""
    origin = instance._provenance or Provenance({}, [], [], [], [])
    tables, defaults = [], []
    for table, shapes, records in _tables(instance):
        fields = []
        for name, shape in shapes.items():
            if values := [_value(record, name) for record in records if _is_given(record, name)]:
                fields += (
                    [_field(instance, origin, table, name, shape, values)] if not shape.is_record else []
                )
            elif shape.if_absent and records and not _is_replaced(instance, name):
                default = _value(records[0], name)
                own = {"table": table, "field": name, "value": None if default == () else default}
                defaults.append(own | {"consequence": shape.if_absent})
        if fields:
            source = origin.sources.get(table) or origin.sources.get(SITES if "x" in shapes else "", [])
            rows = (
                None
                if table == SETTINGS
                else len(getattr(instance, "ids", ()) if records[0] is instance else records)
            )
            tables.append({"table": table, "source": source, "rows": rows, "fields": fields})
    return {
        "problem": instance.problem,
        "name": instance.name,
        "clock": getattr(instance, "clock", None),
        "tables": tables,
        "defaults": defaults,
        "assumed": list(origin.assumed),
        "unused": list(origin.unused),
    }


def _tables(instance: Instance) -> Iterator[tuple[str, dict[str, Shape], Sequence[Record]]]:
    """Each table with its fields and its records. The record of a setting or a matrix is the instance."""
    kind = type(instance)
    shapes = {name: shape for name, shape in shapes_of(kind).items() if name not in _NOT_SHOWN}
    for name, shape in shapes.items():
        if shape.is_record and (own := _value(instance, name)):
            yield name, shapes_of(shape.base), own if shape.is_list else [own]
        elif shape.is_table:
            yield name, {name: shape}, [instance]
    for name, owner in nested_tables(kind).items():
        yield (
            name,
            item_shapes(kind, name),
            [own for site in _value(instance, owner) for own in _value(site, name)],
        )
    yield SETTINGS, {name: shape for name, shape in shapes.items() if not shape.is_table}, [instance]


def _is_replaced(instance: Instance, name: str) -> bool:
    """Whether another field is given in this one's place, as a matrix of times is in that of a speed."""
    others = [own for group in instance._ALTERNATIVES if name in group for own in group]
    return any(
        getattr(instance, own, None) for own in [*others, *["durations"] * (name == "speed")] if own != name
    )


def _attribute(record: Record, name: str) -> str:
    return list(type(record).model_fields)[field_names(type(record)).index(name)]


def _value(record: Record, name: str) -> Any:
    return getattr(record, _attribute(record, name))


def _is_given(record: Record, name: str) -> bool:
    return _attribute(record, name) in record.model_fields_set and _value(record, name) not in (None, ())


def _field(
    instance: Instance, origin: Provenance, table: str, name: str, shape: Shape, values: list[Any]
) -> dict[str, Any]:
    """A field comes from an override, or else its table's column, that of `sites`, or a setting."""
    tables = [table, SITES, "customers", SETTINGS] if table != FLEET else [table, SETTINGS]
    found = [own for own in origin.columns if own.field == name and own.table in tables]
    found.sort(key=lambda own: (bool(own.heading), tables.index(own.table)))
    column = found[0] if found else ColumnSource(table, name, "", "")
    is_set = name in origin.overrides or (table in origin.overrides and not found)
    field = {
        "field": name,
        "column": None if is_set else column.heading or None,
        "is_set": is_set,
        "unit_given": (None if is_set and column.heading else column.unit) or None,
        "unit": _unit(instance, shape),
        "is_time_of_day": shape.is_time_of_day,
    }
    ends: list[Any]
    if shape.is_number:
        numbers = np.array(values[0] if shape.is_table else list(leaves(values)), dtype=float)
        if shape.is_table:
            numbers[..., np.arange(numbers.shape[-1]), np.arange(numbers.shape[-1])] = np.nan
        numbers = numbers[~np.isnan(numbers)]
        ends = [shape.base(own(numbers)) if numbers.size else None for own in (np.min, np.max)]
    else:
        ends = [own(leaves(values)) for own in (min, max)]
    return field | {"least": ends[0], "greatest": ends[1]}


def _unit(instance: Instance, shape: Shape) -> str | None:
    """The unit of the instance's numbers, in which a base quantity without one keeps its own name."""
    if shape.dimension is None or not isinstance(instance, MeasuredInstance):
        return None
    names = {name: instance.unit_of(name) for name in get_args(BaseQuantity)}
    names["fuel"] = names["fuel"] or names["money"]
    known = {name: unit for name, unit in names.items() if unit and name in shape.dimension.powers}
    return units.name_of(shape.dimension, known) if known else None
