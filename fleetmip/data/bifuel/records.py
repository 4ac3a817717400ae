"""The rows of the three tables of station siting."""

from typing import Annotated

from pydantic import Field

from fleetmip.data.instance import Id
from fleetmip.data.sites import Site
from fleetmip.support.schema import NonNegative, Record


class Node(Site):
    weight: NonNegative = 0.0
    station_cost: NonNegative = 0.0
    candidate: bool = True
    through: bool = True
    existing: bool = False


class Edge(Record):
    from_: Annotated[Id, Field(alias="from")]
    to: Id
    length: NonNegative


class Trip(Record):
    origin: Id
    destination: Id
    flow: NonNegative
    path: tuple[Id, ...] | None = None
