"""A named place, and the coordinates that it may have."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data import geometry
from fleetmip.data.dimensions import DISTANCE, PURE_NUMBER
from fleetmip.data.instance import Id
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import Number, Record

MAX_DETAILS = 100
MAX_DETAIL_LENGTH = 2000


class Site(Record):
    id: Id
    x: Annotated[Number | None, DISTANCE] = None
    y: Annotated[Number | None, DISTANCE] = None
    lat: Annotated[Annotated[Number, Field(ge=-90, le=90)] | None, PURE_NUMBER] = None
    lon: Annotated[Annotated[Number, Field(ge=-180, le=360)] | None, PURE_NUMBER] = None
    #: What no model uses, such as an address. It travels into the plan's tables.
    details: (
        Annotated[
            dict[Id, Annotated[str, Field(max_length=MAX_DETAIL_LENGTH)]], Field(max_length=MAX_DETAILS)
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"give both {first} and {second}, or neither")
        return self


def require_unique(ids: Iterable[str], kind: str) -> None:
    repeated, count = Counter(ids).most_common(1)[0]
    if count > 1:
        raise ValueError(f"the id {quote(repeated)} is used by {count} {kind}")


def coordinates(sites: Sequence[Site], first: str, second: str) -> Floats | None:
    """A pair of coordinates for each site, if all have it."""
    if any(getattr(site, first) is None for site in sites):
        return None
    return np.array([(getattr(site, first), getattr(site, second)) for site in sites], dtype=float)


def in_the_plane(sites: Sequence[Site]) -> Floats | None:
    """A point for each site, if all have coordinates of one kind."""
    if (points := coordinates(sites, "x", "y")) is not None:
        return points
    points = coordinates(sites, "lon", "lat")
    return None if points is None else geometry.flattened(points)
