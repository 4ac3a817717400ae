"""Overrides that are written like cells, with a unit or as a clock time, or that set a whole column."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.tables.columns import Column, leaves
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.settings import Settings, setting_shapes, take_setting
from fleetmip.data.tables.shapes import ENDS, WINDOW, shapes_of
from fleetmip.data.tables.values import Numbers, split_unit
from fleetmip.data.units import SIZES
from fleetmip.support.errors import InputError


def need_reading(kind: type[Instance], overrides: Mapping[str, Any]) -> list[str]:
    """The overrides that an instance cannot take as they are."""
    shapes = {
        name: shape for name, shape in setting_shapes(kind).items() if shape.is_number or name == WINDOW
    }
    return [
        name
        for name, value in overrides.items()
        if name in shapes and name != "format" and (name not in shapes_of(kind) or _is_written(value))
    ]


def bare_numbers(kind: type[Instance], overrides: Mapping[str, Any]) -> list[str]:
    """The overrides that measure something, but state no unit."""
    measured = {name for name, shape in setting_shapes(kind).items() if shape.powers.keys() & SIZES.keys()}
    return [
        name
        for name, value in overrides.items()
        if name in measured and isinstance(value, int | float) and value
    ]


def read_overrides(kind: type[Instance], overrides: dict[str, Any], reading: Reading) -> Settings:
    """Take those that need reading out of `overrides`."""
    values, shapes = Settings(), setting_shapes(kind)
    if WINDOW in overrides and WINDOW in shapes and overrides.keys() & set(ENDS):
        raise InputError("window: set either the whole window or its ends")
    for name in need_reading(kind, overrides):
        value, shape = overrides.pop(name), shapes[name]
        if not _is_written(value) and name != WINDOW:
            values[name] = value
            continue
        if isinstance(value, str) and shape.is_list and len(entries := re.split(r" *[;,] *", value)) > 1:
            unit = split_unit(entries[-1])[1]  # in "20,40 km/h" it holds for all
            value = [entry if split_unit(entry)[1] or ":" in entry else f"{entry}{unit}" for entry in entries]
        try:
            column = Column("settings", name, shape, name, "", Numbers(list, reading.hints.decimal, False))
            column.is_override = True
            take_setting(column, value, values, reading)
        except ValueError as error:
            values.faulty.add(name)
            reading.refuse(f"{name}: {error}")
    return values


def _is_written(value: Any) -> bool:
    """Whether a value has text that is no plain number, or a time."""
    if isinstance(value, Mapping):
        return False
    return any(
        isinstance(own, datetime.time | datetime.timedelta | datetime.datetime)
        or (
            isinstance(own, str)
            and bool(re.search(r"\d", own))
            and not re.fullmatch(r"\s*[-+]?\d*\.?\d*(e[-+]?\d+)?\s*", own)
        )
        for own in leaves(value)
    )
