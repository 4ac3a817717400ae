"""The units that a table may state, and what each field measures."""

import re
from collections.abc import Collection
from typing import NamedTuple

#: By dimension, the size of each unit in the first.
_UNITS = {
    "distance": {"km": 1, "m": 1e-3, "mi": 1.609344, "cm": 1e-5, "mm": 1e-6, "ft": 3.048e-4, "in": 2.54e-5},
    "time": {"min": 1, "s": 1 / 60, "h": 60},
    "mass": {"kg": 1, "g": 1e-3, "t": 1000, "lb": 0.45359237},
    "energy": {"kWh": 1, "Wh": 1e-3, "MWh": 1000},
}
STANDARD = {"distance": "km", "time": "min", "mass": "kg", "energy": "kWh", "size": "m"}
_SPELLINGS = {
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "mi": "mile miles",
    "ft": "feet foot",
    "in": "inch inches",
    "min": "mins minute minutes hh:mm h:mm hh:mm:ss",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "kg": "kgs kilo kilos kilogram kilograms",
    "g": "gram grams",
    "t": "tonne tonnes",
    "lb": "lbs pound pounds",
}
_NAMES = {unit.casefold(): unit for own in _UNITS.values() for unit in own}
_NAMES |= {spelling: unit for unit, own in _SPELLINGS.items() for spelling in own.split()}
_SPEEDS = {"mph": "mi/h", "kph": "km/h", "kmh": "km/h", "kmph": "km/h"}
_WORD = "|".join(sorted((name for name in (*_NAMES, *_SPEEDS) if name != "in"), key=len, reverse=True))
_TRAILING = re.compile(
    rf"(?:^|[ _,]+(?:in[ _])?)((?:per[ _])?(?:{_WORD})(?:(?: ?/ ?|[ _]per[ _])(?:\d+ ?)?(?:{_WORD}))*)$"
)

#: The power of each dimension in a field.
Powers = dict[str, int]

_MEASURES: dict[str, Powers] = {
    **{name: {"distance": 1} for name in ("x", "y", "distances", "length", "range")},
    **{
        name: {"time": 1} for name in ("service", "earliest", "latest", "window", "max_duration", "durations")
    },
    **{name: {"time": 1} for name in ("start_time", "period_ends", "travel_times")},
    **{name: {"time": -1} for name in ("early_cost", "late_cost")},
    **{name: {"mass": 1} for name in ("demand", "capacity")},
    "battery": {"energy": 1},
    "energy_price": {"energy": -1},
    "charge_time": {"time": 1, "energy": -1},
    "speed": {"distance": 1, "time": -1},
    "distance_cost": {"distance": -1},
    "empty_rate": {"distance": -1},
    "load_rate": {"distance": -1, "mass": -1},
}
_WITH_A_BATTERY: dict[str, Powers] = {
    **{name: {"energy": 1, "distance": -1} for name in ("empty_rate", "full_rate")},
    "load_rate": {"energy": 1, "distance": -1, "mass": -1},
}
_WITH_A_FLOOR: dict[str, Powers] = {
    name: {"size": 1} for name in ("width", "length", "floor_width", "floor_length")
}


class Factor(NamedTuple):
    """One part of a unit, such as the "100 km" below the line in kWh/100km."""

    name: str
    multiple: float
    power: int


def powers_of(field: str, fields: Collection[str]) -> Powers:
    """What a field measures, in an instance that has these fields."""
    own = _WITH_A_BATTERY if "battery" in fields else _WITH_A_FLOOR if "floor_width" in fields else {}
    return own.get(field) or _MEASURES.get(field, {})


def factors_of(unit: str) -> list[Factor]:
    """Split a unit. A name that is not known stays as it is."""
    text = _SPEEDS.get(unit := unit.strip().casefold(), unit)
    factors = []
    for place, part in enumerate(re.split(r"\s*(?:/|(?:^|(?<=[ _]))per[ _])\s*", text)):
        if found := re.fullmatch(r"(\d{1,6}(?= ?\D))? ?(.+)", part.strip(" _()")):
            factors.append(
                Factor(_NAMES.get(found[2], found[2]), float(found[1] or 1) or 1.0, -1 if place else 1)
            )
    return factors


def size_of(unit: str, dimension: str) -> float | None:
    """The unit in the dimension's standard one, or None if it is not one of its units."""
    if dimension == "size":
        return None if (kilometres := size_of(unit, "distance")) is None else 1000 * kilometres
    return _UNITS[dimension].get(unit)


def is_known(unit: str) -> bool:
    return any(factor.name in _NAMES.values() for factor in factors_of(unit))


def split_off(heading: str) -> tuple[str, str]:
    """A heading such as `weight_kg` or `Cost per km`, as the name and the unit that ends it, if any."""
    found = _TRAILING.search(heading.strip().casefold())
    return (heading.strip()[: found.start()], found[1]) if found else (heading, "")
