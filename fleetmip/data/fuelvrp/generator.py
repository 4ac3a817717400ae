"""Random instances of routing for fuel and punctuality."""

import math
from pathlib import Path
from typing import Annotated

from pydantic import Field

from fleetmip.data import stated_value
from fleetmip.data.documents import Document
from fleetmip.data.fleet import MAX_ENTRIES
from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.vrplib import READER
from fleetmip.data.generator import BaseFile, Draws, InstanceGenerator
from fleetmip.data.routing import MAX_SITES
from fleetmip.support.errors import InputError
from fleetmip.support.files import read_text
from fleetmip.support.schema import Count

_VEHICLE_TYPES = (
    {"capacity": 90, "speed": 1.0, "distance_cost": 1.0},
    {"capacity": 60, "speed": 1.4, "distance_cost": 1.2},
)
_USUAL_LOAD = 60  # four fifths of the mean capacity
_USUAL_DISTANCE = 40  # from the depot
_EMPTY_RATE, _LOAD_RATE = 0.3, 0.008


class Generator(InstanceGenerator):
    """Customers with soft windows in a square of side 100, and two vehicle types in turn.

    With `base`, the sites, demands and vehicles are those of that VRPLIB file, and the rest is drawn.
    """

    customers: Annotated[Count, Field(lt=MAX_SITES)] = 10
    vehicles: Annotated[Count, Field(le=MAX_ENTRIES)] | None = None
    base: BaseFile = None

    def document(self) -> Document:
        draws = Draws(self.seed)
        if self.base is not None:
            return self._from_file(self.base, draws)
        depot = {"id": "D", **draws.place(35, 65)}
        customers = []
        for number in range(1, self.customers + 1):
            earliest = draws.whole(20, 180)
            site = {"id": f"C{number}", **draws.place(0, 100), "demand": draws.whole(5, 30)}
            customers.append(site | _times(draws, earliest))
        count = self.vehicles or max(2, math.ceil(sum(c["demand"] for c in customers) / _USUAL_LOAD))
        return {
            "name": f"fuelvrp-n{self.customers}-k{count}-seed{self.seed}",
            "depot": depot,
            "customers": customers,
            "vehicles": [{"id": f"V{number + 1}", **_VEHICLE_TYPES[number % 2]} for number in range(count)],
            "empty_rate": _EMPTY_RATE,
            "load_rate": _LOAD_RATE,
            "max_duration": 320,
        }

    def _from_file(self, path: str, draws: Draws) -> Document:
        """Times grow with the distances from the depot, and a full vehicle burns the default amount."""
        if not READER.recognises(text := read_text(path)):
            raise InputError(f"{path}: base: should be a VRPLIB file")
        if "customers" in self.model_fields_set:
            raise InputError(f"customers: are those of {path}, so leave this size out")
        document = READER.parse(text, path)
        del document[stated_value.KEY]
        unit = (
            FuelvrpInstance.from_dict(document, source=path).distance_matrix[0, 1:].mean() / _USUAL_DISTANCE
        )
        for customer in document["customers"]:
            times = _times(draws, draws.whole(20, 180))
            customer |= times | {
                name: round(float(unit * times[name]), 2) for name in ("service", "earliest", "latest")
            }
        (vehicle,) = document["vehicles"]
        vehicle["count"] = self.vehicles or vehicle["count"]
        return document | {
            "name": f"{Path(path).stem}-seed{self.seed}",
            "windows": "soft",
            "empty_rate": _EMPTY_RATE,
            "load_rate": _LOAD_RATE * _VEHICLE_TYPES[0]["capacity"] / vehicle["capacity"],
        }


def _times(draws: Draws, earliest: int) -> Document:
    return {
        "service": draws.whole(2, 10),
        "earliest": earliest,
        "latest": earliest + draws.whole(30, 110),
        "early_cost": (0.1, 0.5, 2.0)[draws.whole(0, 2)],
        "late_cost": (1.0, 3.0)[draws.whole(0, 1)],
    }
