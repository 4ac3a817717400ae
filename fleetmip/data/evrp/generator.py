"""Random instances of electric routing."""

import math
from typing import Annotated

from pydantic import Field

from fleetmip.data.documents import Document
from fleetmip.data.evrp.instance import MAX_STATIONS
from fleetmip.data.generator import Draws, InstanceGenerator
from fleetmip.data.routing import MAX_SITES
from fleetmip.support.schema import Count, Whole

_EMPTY_RATE, _LOAD_RATE = 1.0, 0.01
_USUAL_BATTERY = 150


class Generator(InstanceGenerator):
    """Customers anywhere in a square of side 100, the depot near its middle, and stations spread out."""

    customers: Annotated[Count, Field(le=MAX_SITES)] = 10
    stations: Annotated[Whole, Field(le=MAX_STATIONS)] | None = None

    def document(self) -> Document:
        draws = Draws(self.seed)
        depot = draws.point(35, 65)
        customers = [(draws.point(0, 100), draws.whole(5, 35)) for _ in range(self.customers)]
        chargers = [depot]
        count = max(3, round(math.sqrt(self.customers))) if self.stations is None else self.stations
        for _ in range(count):
            candidates = [draws.point(10, 90) for _ in range(5)]
            chargers.append(max(candidates, key=lambda p: min(math.dist(p, other) for other in chargers)))

        needed = max(_battery_for(place, demand, chargers) for place, demand in customers)
        return {
            "name": f"evrp-n{self.customers}-s{count}-seed{self.seed}",
            "depot": {"id": "D", "x": depot[0], "y": depot[1]},
            "customers": [
                {"id": f"C{number}", "x": x, "y": y, "demand": demand}
                for number, ((x, y), demand) in enumerate(customers, 1)
            ],
            "stations": [
                {"id": f"S{number}", "x": x, "y": y} for number, (x, y) in enumerate(chargers[1:], 1)
            ],
            "capacity": 100,
            "battery": max(_USUAL_BATTERY, math.ceil(needed)),
            "empty_rate": _EMPTY_RATE,
            "load_rate": _LOAD_RATE,
            "vehicle_cost": 20,
            "charge_cost": 5,
        }


def _battery_for(place: tuple[float, float], demand: float, chargers: list[tuple[float, float]]) -> float:
    """A battery with which this customer can be served alone, so that every instance has a plan."""
    loaded = _EMPTY_RATE + _LOAD_RATE * demand
    return min(
        max(math.dist(chargers[0], charger) * loaded, math.dist(charger, place) * (loaded + _EMPTY_RATE))
        for charger in chargers
    )
