"""Bringing the units that a book's tables state into agreement."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetmip.data.tables.unit_names import STANDARD, Powers, factors_of, powers_of, size_of
from fleetmip.support.errors import InputError, listing, quote


class Quantity(NamedTuple):
    """A column, a setting or a matrix of numbers."""

    field: str
    #: As it was stated, or as clock times imply it; or else empty.
    unit: str
    heading: str
    #: The records that hold its values.
    records: Sequence[dict[str, Any]]
    is_matrix: bool = False


class _Use(NamedTuple):
    """A quantity's unit in one dimension."""

    unit: str
    multiple: float
    quantity: Quantity


class Units:
    """The numbers stay as they are if the stated units agree, and otherwise all get the standard ones.

    `fields` are the instance's. Latitudes and longitudes count as a statement of kilometres.
    """

    def __init__(self, quantities: Sequence[Quantity], fields: Collection[str]) -> None:
        self._quantities = [(own, powers_of(own.field, fields)) for own in quantities]
        self._uses: dict[str, list[_Use]] = defaultdict(list)
        for quantity, powers in self._quantities:
            for dimension, use in _uses_in(quantity, powers).items():
                self._uses[dimension].append(use)
            if quantity.field == "lat" and any("lat" in record for record in quantity.records):
                self._uses["distance"].append(_Use("km", 1.0, quantity))
        self._differ = any(
            len({use.unit for use in uses}) > 1 or any(use.multiple != 1 for use in uses)
            for uses in self._uses.values()
        )

    def time_unit(self) -> str:
        """The unit of the times after `convert`."""
        return "min" if self._differ or not self._uses["time"] else self._uses["time"][0].unit

    def require_reconcilable(self) -> None:
        for dimension, uses in self._uses.items():
            odd = next((use for use in uses if size_of(use.unit, dimension) is None), None)
            if odd is not None and (other := next((use for use in uses if use.unit != odd.unit), None)):
                first, second = (f"{quote(use.quantity.heading)} is in {use.unit}" for use in (odd, other))
                raise InputError(f"the units cannot be reconciled: {first}, but {second}")

    def convert(self) -> str | None:
        """Convert the records in place, and return a line that says what was converted."""
        changed: dict[str, None] = {}
        for quantity, powers in self._quantities if self._differ else ():
            own, factor = _uses_in(quantity, powers), 1.0
            for dimension, power in powers.items():
                use = own.get(dimension) or self._assumed(dimension)
                factor *= (
                    1.0 if use is None else (use.multiple * (size_of(use.unit, dimension) or 1.0)) ** power
                )
            for record in quantity.records if factor != 1 else ():
                if quantity.field in record:
                    record[quantity.field] = _times(record[quantity.field], factor)
                    changed[quote(quantity.heading)] = None
        standard = ", ".join(STANDARD[dimension] for dimension, uses in self._uses.items() if uses)
        return (
            f"the units differ, so these are converted to {standard}: {listing(changed, 12)}"
            if changed
            else None
        )

    def _assumed(self, dimension: str) -> _Use | None:
        """A column without a unit is taken to have that of the other columns of its kind, if they agree.

        A matrix comes from elsewhere and tells nothing of them, and nor do the hours in a speed.
        """
        uses = [use for use in self._uses[dimension] if not use.quantity.is_matrix]
        plain = [use for use in uses if all(part.power > 0 for part in factors_of(use.quantity.unit))]
        telling = plain or (uses if dimension != "time" else [])
        return telling[0]._replace(multiple=1.0) if len({use.unit for use in telling}) == 1 else None


def _uses_in(quantity: Quantity, powers: Powers) -> dict[str, _Use]:
    """Match the parts of a unit with the field's dimensions.

    Money, and whatever else it cannot be, is passed over.
    """
    uses = {}
    for name, multiple, power in factors_of(quantity.unit):
        free = [dimension for dimension, own in powers.items() if own == power and dimension not in uses]
        fitting = [dimension for dimension in free if size_of(name, dimension) is not None]
        for dimension in (fitting or free)[:1]:
            uses[dimension] = _Use(name, multiple, quantity)
    return uses


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_times(entry, factor) for entry in value]
    return value * factor if isinstance(value, np.ndarray) else float(f"{value * factor:.15g}")
