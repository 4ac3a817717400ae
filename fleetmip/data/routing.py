"""What the instances of the routing problems have in common: sites, and the distances between them."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fleetmip.data import geometry
from fleetmip.data.geometry import Floats, Rounding
from fleetmip.data.instance import Id, Instance
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE, Number, Record

MAX_SITES = 5000

# Strict, so that millions of cells are checked without a call into Python for each.
_Distance = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE, allow_inf_nan=False, strict=True)]


class Site(Record):
    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=360)] | None = None

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"give both {first} and {second}, or neither")
        return self


class RoutingInstance(Instance):
    distances: tuple[tuple[_Distance, ...], ...] | None = Field(default=None, repr=False)
    rounding: Rounding = "none"

    @property
    @abstractmethod
    def sites(self) -> tuple[Site, ...]:
        """Every site, in the order of the distance matrix."""

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(site.id for site in self.sites)

    @cached_property
    def distance_matrix(self) -> Floats:
        """Distances from row to column, in the order of `sites`. Do not change it."""
        if self.distances is not None:
            matrix = np.array(self.distances, dtype=float)
            np.fill_diagonal(matrix, 0.0)
        elif self._all_have("x"):
            matrix = geometry.euclidean(self._points("x", "y"))
        else:
            matrix = geometry.great_circle(self._points("lon", "lat"))
        return geometry.rounded(matrix, self.rounding)

    @cached_property
    def positions(self) -> Floats:
        """A point in the plane for each site, for drawing and for angles."""
        if self._all_have("x"):
            return self._points("x", "y")
        if self._all_have("lat"):
            return geometry.flattened(self._points("lon", "lat"))
        return geometry.embedded(self.distance_matrix)

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is certain to hold."""
        return self.distances is None and self.rounding == "none"

    def _all_have(self, coordinate: str) -> bool:
        return all(getattr(site, coordinate) is not None for site in self.sites)

    def _points(self, first: str, second: str) -> Floats:
        return np.array([(getattr(site, first), getattr(site, second)) for site in self.sites], dtype=float)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        last = {name: document.pop(name) for name in ("rounding", "distances") if name in document}
        return document | last

    @model_validator(mode="before")
    @classmethod
    def _refuse_too_many_sites(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            lists = (value for name, value in data.items() if name != "distances")
            count = sum(len(value) for value in lists if isinstance(value, list | tuple))
            if count > MAX_SITES:
                raise ValueError(f"{count} sites are more than the limit of {MAX_SITES}")
        return data

    @field_validator("distances", mode="before")
    @classmethod
    def _accept_arrays(cls, value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray) else value

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        repeated, count = Counter(self.ids).most_common(1)[0]
        if count > 1:
            raise ValueError(f"the id {quote(repeated)} is used by {count} sites")
        return self

    @model_validator(mode="after")
    def _distances_are_known(self) -> Self:
        count = len(self.sites)
        if self.distances is not None:
            if len(self.distances) != count:
                raise ValueError(f"distances: has {len(self.distances)} rows, but there are {count} sites")
            for number, row in enumerate(self.distances):
                if len(row) != count:
                    raise ValueError(f"distances[{number}]: has {len(row)} entries, but needs {count}")
        elif not (self._all_have("x") or self._all_have("lat")):
            geographic = sum((site.lat is not None) - (site.x is not None) for site in self.sites) > 0
            field, pair = ("lat", "lat and lon") if geographic else ("x", "x and y")
            site = next(site for site in self.sites if getattr(site, field) is None)
            raise ValueError(f"site {quote(site.id)} has no {pair}, and there is no 'distances' matrix")
        return self
