"""The rows of the three tables of station siting."""

from typing import Annotated

from pydantic import Field

from fleetmip.data.dimensions import DISTANCE, PURE_NUMBER, Dimension, IfAbsent
from fleetmip.data.instance import Id
from fleetmip.data.sites import Site
from fleetmip.support.schema import NonNegative, Record


class Node(Site):
    weight: Annotated[NonNegative, PURE_NUMBER] = 0.0
    station_cost: Annotated[
        NonNegative, Dimension(emission=1), IfAbsent("a station costs nothing to build")
    ] = 0.0
    candidate: Annotated[bool, IfAbsent("a station may stand at any node")] = True
    through: bool = True
    existing: bool = False


class Edge(Record):
    from_: Annotated[Id, Field(alias="from")]
    to: Id
    length: Annotated[NonNegative, DISTANCE]


class Trip(Record):
    origin: Id
    destination: Id
    flow: Annotated[NonNegative, PURE_NUMBER]
    path: tuple[Id, ...] | None = None
