"""Random instances of routing for fuel and punctuality."""

import math
from typing import Annotated

from pydantic import Field

from fleetmip.data.documents import Document
from fleetmip.data.fleet import MAX_ENTRIES
from fleetmip.data.generator import Draws, InstanceGenerator
from fleetmip.data.routing import MAX_SITES
from fleetmip.support.schema import Count

_VEHICLE_TYPES = (
    {"capacity": 90, "speed": 1.0, "distance_cost": 1.0},
    {"capacity": 60, "speed": 1.4, "distance_cost": 1.2},
)
_USUAL_LOAD = 60  # four fifths of the mean capacity


class Generator(InstanceGenerator):
    """Customers with soft windows in a square of side 100, and two vehicle types in turn."""

    customers: Annotated[Count, Field(lt=MAX_SITES)] = 10
    vehicles: Annotated[Count, Field(le=MAX_ENTRIES)] | None = None

    def document(self) -> Document:
        draws = Draws(self.seed)
        depot = {"id": "D", **draws.place(35, 65)}
        customers = []
        for number in range(1, self.customers + 1):
            earliest = draws.whole(20, 180)
            customers.append(
                {
                    "id": f"C{number}",
                    **draws.place(0, 100),
                    "demand": draws.whole(5, 30),
                    "service": draws.whole(2, 10),
                    "earliest": earliest,
                    "latest": earliest + draws.whole(30, 110),
                    "early_cost": (0.1, 0.5, 2.0)[draws.whole(0, 2)],
                    "late_cost": (1.0, 3.0)[draws.whole(0, 1)],
                }
            )
        count = self.vehicles or max(2, math.ceil(sum(c["demand"] for c in customers) / _USUAL_LOAD))
        return {
            "name": f"fuelvrp-n{self.customers}-k{count}-seed{self.seed}",
            "depot": depot,
            "customers": customers,
            "vehicles": [{"id": f"V{number + 1}", **_VEHICLE_TYPES[number % 2]} for number in range(count)],
            "empty_rate": 0.3,
            "load_rate": 0.008,
            "max_duration": 320,
        }
