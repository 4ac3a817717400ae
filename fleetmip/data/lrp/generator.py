"""Random instances of location-routing, after the paper's."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from fleetmip.data.documents import Document
from fleetmip.data.generator import Draws, InstanceGenerator
from fleetmip.data.lrp.instance import MAX_PERIODS, MAX_VISITS
from fleetmip.data.routing import MAX_SITES
from fleetmip.support.schema import Count


class Generator(InstanceGenerator):
    """Random instances whose depots and vehicles grow with the customers as in the paper (50, 15 and 10 at
    most).
    """

    customers: Annotated[Count, Field(le=MAX_SITES)] = 10
    depots: Annotated[Count, Field(le=MAX_SITES)] | None = None
    vehicles: Count | None = None
    periods: Annotated[Count, Field(le=MAX_PERIODS)] = 2

    @model_validator(mode="after")
    def _refuse_too_many_visits(self) -> Self:
        if self.customers * self.periods > MAX_VISITS:
            raise ValueError(f"customers times periods is more than the limit of {MAX_VISITS:,}")
        return self

    def document(self) -> Document:
        draws, periods = Draws(self.seed), range(self.periods)
        depots = self.depots or max(2, math.ceil(3 * self.customers / 10))
        vehicles = self.vehicles or max(2, math.ceil(self.customers / 5))
        return {
            "name": f"lrp-n{self.customers}-d{depots}-k{vehicles}-t{self.periods}-seed{self.seed}",
            "periods": self.periods,
            "customers": [
                {
                    "id": f"C{number}",
                    **draws.place(1, 100),
                    "demand": [draws.whole(10, 30) for _ in periods],
                    "slope": [draws.between(0.1, 1, digits=2) for _ in periods],
                }
                for number in range(1, self.customers + 1)
            ],
            "depots": [
                {
                    "id": f"W{number}",
                    **draws.place(20, 80),
                    "capacity": 80,
                    "opening_cost": draws.whole(10, 90),
                }
                for number in range(1, depots + 1)
            ],
            "vehicles": [{"id": "V", "capacity": 60, "count": vehicles}],
            "vehicle_cost": [10] * self.periods,
        }
