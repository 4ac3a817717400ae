"""What a numeric field measures, declared beside its definition: `speed: Annotated[Positive, SPEED]`."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal

#: `size` is a length of the load, which need not be in the unit of the roads. `fuel` may be stated as money
#: or as an amount.
BaseQuantity = Literal["distance", "time", "load", "energy", "size", "money", "fuel", "emission"]


@dataclass(frozen=True)
class Dimension:
    """What a field measures, as the power of each base quantity, so that tables can state it in any unit.

    A speed is `Annotated[float, Dimension(distance=1, time=-1)]`, and a pure number has `Dimension()`.

    Attributes:
        distance: The power of the length of roads.
        time: The power of time.
        load: The power of what vehicles carry, by weight or by count.
        energy: The power of electric energy.
        size: The power of the length of floors and items.
        money: The power of money.
        fuel: The power of fuel, stated as an amount or by its cost.
        emission: The power of the mass that is emitted.
        is_time_of_day: Whether a time is a moment, such as 08:30, and not a duration.
    """

    distance: int = 0
    time: int = 0
    load: int = 0
    energy: int = 0
    size: int = 0
    money: int = 0
    fuel: int = 0
    emission: int = 0
    is_time_of_day: bool = False

    @cached_property
    def powers(self) -> dict[str, int]:
        """The base quantities whose power is not 0."""
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: power for name, power in own.items() if power and name != "is_time_of_day"}


@dataclass(frozen=True)
class IfAbsent:
    """Marks a field whose default shapes the plan. `fleetmip read` shows the consequence."""

    consequence: str


PURE_NUMBER = Dimension()
DISTANCE = Dimension(distance=1)
DURATION = Dimension(time=1)
TIME_OF_DAY = Dimension(time=1, is_time_of_day=True)
LOAD = Dimension(load=1)
ENERGY = Dimension(energy=1)
SIZE = Dimension(size=1)
MONEY = Dimension(money=1)
SPEED = Dimension(distance=1, time=-1)
