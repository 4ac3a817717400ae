"""An instance that remembers the units of its numbers, and the units that its user prefers to read."""

from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from fleetmip.data.dimensions import BaseQuantity
from fleetmip.data.instance import Instance
from fleetmip.data.units import SIZES

#: By base quantity, the name of a unit, such as "km", "pallets" or "£".
UnitNames = dict[BaseQuantity, Annotated[str, Field(min_length=1, max_length=200)]]


class ShownUnit(NamedTuple):
    """A unit for people: a number of the instance times `factor` is in the unit `name`."""

    #: Empty if the unit is not known.
    name: str
    factor: float = 1.0


class MeasuredInstance(Instance):
    """No model reads the units. They label what is shown, and convert a value that is set with a unit."""

    #: The units that the numbers are in, as far as they are known.
    units: Annotated[UnitNames | None, Field(repr=False)] = None
    #: The units in which to show a plan, where they differ from `units`.
    shown_units: Annotated[UnitNames | None, Field(repr=False)] = None

    LABELS: ClassVar = frozenset({"units", "shown_units"})

    def unit_of(self, quantity: BaseQuantity) -> str:
        """The unit that the numbers of this base quantity are in, or "" if it is not known."""
        return (self.units or {}).get(quantity) or self._implied_units.get(quantity, "")

    def shown_unit(self, quantity: BaseQuantity) -> ShownUnit:
        """The unit in which the user gave this base quantity."""
        held, sizes = self.unit_of(quantity), SIZES.get(quantity, {})
        shown = (self.shown_units or {}).get(quantity, held)
        if held in sizes and shown in sizes:
            return ShownUnit(shown, sizes[held] / sizes[shown])
        return ShownUnit(held)

    def _doubtful_defaults(self) -> list[str]:
        """Warnings of defaults that someone who gave real units is unlikely to want."""
        return []

    @property
    def _has_real_times(self) -> bool:
        return self.unit_of("distance") in SIZES["distance"] and self.unit_of("time") in SIZES["time"]

    def _default_speed(self, field: str = "speed") -> str:
        speed = 60 * SIZES["distance"][self.unit_of("distance")] / SIZES["time"][self.unit_of("time")]
        return f"no speed is given, so vehicles drive at {speed:.4g} km/h; --set {field}=50km/h sets one"

    @property
    def _implied_units(self) -> UnitNames:
        """The units that follow from other fields, as kilometres do from latitudes and longitudes."""
        return {}


def units_remark(instance: Instance) -> str | None:
    """What to add to a message that has the instance's numbers, if its plans are shown in other units."""
    if not isinstance(instance, MeasuredInstance):
        return None
    other = [name for name in instance.shown_units or () if instance.shown_unit(name).factor != 1]
    return f"these figures are in {' and '.join(map(instance.unit_of, other))}" if other else None
