"""Random instances with three periods of traffic, from scratch or on top of a 2L-CVRP file."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fleetmip.data.documents import Document
from fleetmip.data.generator import BaseFile, Draws, InstanceGenerator
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.iori import READER
from fleetmip.data.tdvrp.scales import fewest_vehicles
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError
from fleetmip.support.files import read_text
from fleetmip.support.schema import Count

MOST_CUSTOMERS = 1000

# The ranges of width and length of class 2 in the 2L-CVRP files: long, squarish and wide items.
_SHAPES = [((2, 4), (16, 36)), ((4, 10), (8, 20)), ((8, 18), (4, 8))]
_FLOOR_FILL, _WEIGHT_FILL = 0.7, 0.8

_Between = Callable[[float, float], float]


class Generator(InstanceGenerator):
    """Random instances.

    With `base`, the sites, items and vehicles are those of that file, cut to its first `customers`.
    """

    customers: Annotated[Count, Field(le=MOST_CUSTOMERS)] | None = None
    vehicles: Count | None = None
    base: BaseFile = None

    def document(self) -> Document:
        draw = Draws(self.seed).share

        def between(low: float, high: float) -> float:
            return low + (high - low) * draw()

        document = self._from_scratch(between) if self.base is None else self._from_file(self.base)
        document["name"] += f"-n{len(document['customers'])}-k{document['vehicles']}-seed{self.seed}"
        for customer in document["customers"]:
            customer["service"] = round(between(1, 5), 1)
        distance = TdvrpInstance.from_dict(document, source=self.base or "generate tdvrp").distance_matrix
        middle = np.array([[_with_noise(2 * d, between) for d in row] for row in distance.tolist()])
        np.fill_diagonal(middle, 0)
        first, last = (middle * [[between(1.01, 1.2) for _ in row] for row in middle] for _ in range(2))
        day = _nearest_neighbour_time(middle) + sum(c["service"] for c in document["customers"])
        third = max(0.1, round(day / document["vehicles"] / 3, 1))
        return document | {
            "use_all_vehicles": True,
            "period_ends": [third, round(2 * third, 1)],
            "travel_times": np.round([first, middle, last], 1).tolist(),
        }

    def _from_scratch(self, between: _Between) -> Document:
        def whole(low: int, high: int) -> int:
            return int(between(low, high + 1))

        def place() -> Document:
            return {"x": round(between(0, 70), 1), "y": round(between(0, 70), 1)}

        def item() -> Document:
            widths, lengths = _SHAPES[whole(0, 2)]
            return {"width": whole(*widths), "length": whole(*lengths)}

        customers: list[dict[str, Any]] = []
        while len(customers) < (self.customers or 10):
            customers.append({"id": f"C{len(customers) + 1}", **place(), "demand": whole(5, 30)})
            items = [item() for _ in range(whole(1, 2))]
            fits = sum(i["width"] for i in items) <= 20 or sum(i["length"] for i in items) <= 40
            customers[-1]["items"] = items if fits else items[:1]
        document: Document = {"name": "tdvrp", "depot": {"id": "D", "x": 35, "y": 35}, "customers": customers}
        document |= {"floor_width": 20, "floor_length": 40}
        demand = sum(customer["demand"] for customer in customers)
        area = sum(i["width"] * i["length"] for customer in customers for i in customer["items"])
        needed = fewest_vehicles(TdvrpInstance.from_dict(document | {"vehicles": 1, "capacity": demand}))
        vehicles = self.vehicles or min(len(customers), max(2, needed, math.ceil(area / 800 / _FLOOR_FILL)))
        return document | {
            "vehicles": vehicles,
            "capacity": max(40, math.ceil(demand / vehicles / _WEIGHT_FILL)),
        }

    def _from_file(self, path: str) -> Document:
        if not READER.recognises(text := read_text(path)):
            raise InputError(f"{path}: base: should be a 2L-CVRP file")
        document = READER.parse(text, path)
        if (self.customers or 0) > (count := len(document["customers"])):
            raise InputError(f"{path}: has {count} customers, fewer than the {self.customers} asked for")
        customers = document["customers"][: self.customers or MOST_CUSTOMERS]
        vehicles = self.vehicles or min(document["vehicles"], len(customers))
        return document | {"name": Path(path).stem, "customers": customers, "vehicles": vehicles}


def _with_noise(time: float, between: _Between) -> float:
    """Add or take away 1 to 10; add where taking away would leave less than 1."""
    noise, is_less = between(1, 10), between(0, 1) < 0.5
    return time - noise if is_less and time - noise >= 1 else time + noise


def _nearest_neighbour_time(times: Floats) -> float:
    left, here, total = list(range(1, len(times))), 0, 0.0
    while left:
        there = left.pop(int(times[here, left].argmin()))
        here, total = there, total + float(times[here, there])
    return total + float(times[here, 0])
