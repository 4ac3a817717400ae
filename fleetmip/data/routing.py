"""What the instances of the routing problems have in common: sites, and the distances between them."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from fleetmip.data import geometry
from fleetmip.data.fleet import Vehicle
from fleetmip.data.geometry import Rounding
from fleetmip.data.instance import Instance
from fleetmip.data.sites import Site, coordinates, in_the_plane, require_unique
from fleetmip.data.verdict import Plan
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE

MAX_SITES = 5000

# Strict, so that millions of cells are checked without a call into Python for each.
Distance = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE, allow_inf_nan=False, strict=True)]

_SAMPLED_SITES = 100


def _as_matrix(rows: Any) -> Any:
    """A matrix may be a NumPy array, and may have blanks on its diagonal, which is never used."""
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, list | tuple):
        return rows

    def filled(at: int, row: Any) -> Any:
        is_blank = isinstance(row, list | tuple) and at < len(row) and (row[at] is None or row[at] != row[at])
        return [*row[:at], 0.0, *row[at + 1 :]] if is_blank else row

    return [filled(at, row) for at, row in enumerate(rows)]


AS_MATRIX = BeforeValidator(_as_matrix)
AS_MATRICES = BeforeValidator(
    lambda value: list(map(_as_matrix, value)) if isinstance(value, list | tuple | np.ndarray) else value
)


class RoutingInstance(Instance):
    distances: Annotated[tuple[tuple[Distance, ...], ...] | None, AS_MATRIX] = Field(default=None, repr=False)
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
        """The distances from row to column, in the order of `sites`. Do not change it."""
        if self.distances is not None:
            matrix = np.array(self.distances, dtype=float)
            np.fill_diagonal(matrix, 0.0)
        elif (points := coordinates(self.sites, "x", "y")) is not None:
            matrix = geometry.euclidean(points)
        else:
            matrix = geometry.great_circle(np.array([(site.lon, site.lat) for site in self.sites]))
        return geometry.rounded(matrix, self.rounding)

    @cached_property
    def positions(self) -> Floats:
        """A point in the plane for each site, for drawing and for angles."""
        points = in_the_plane(self.sites)
        return geometry.embedded(self.distance_matrix) if points is None else points

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is certain to hold."""
        return self.distances is None and self.rounding == "none"

    @property
    def _needs_distances(self) -> bool:
        return True

    def doubts(self, settings: Collection[str], is_foreign: bool) -> list[str]:
        points = coordinates(self.sites, "x", "y")
        if (
            self.rounding != "nearest"
            or "rounding" in settings
            or self.distances is not None
            or points is None
        ):
            return []
        sample = points[:: 1 + len(points) // _SAMPLED_SITES]
        apart = np.hypot(*(sample[:, None] - points).T)
        stated = self._stated_value
        if stated is not None and not stated.value.is_integer():
            cause = f"the file states the value {stated.value:.10g}, which rounded distances cannot give"
        elif stated is not None:
            return []
        elif ((apart > 0) & (apart < 0.5)).any(axis=0).mean() > 0.1:
            cause = "rounding to whole numbers wipes out the distances between neighbours"
        elif is_foreign and (points != np.round(points)).any():
            cause = "the distances are rounded to whole numbers, though the coordinates are not whole"
        else:
            return []
        return [f"{cause}; --set rounding=none keeps them as they are"]

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        last = {
            name: document.pop(name) for name in ("rounding", "distances", "travel_times") if name in document
        }
        return document | last

    @model_validator(mode="before")
    @classmethod
    def _refuse_too_many_sites(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            lists = (data.get(name) for name in ("depots", "customers", "stations"))
            count = sum(len(value) for value in lists if isinstance(value, list | tuple))
            if count > MAX_SITES:
                raise ValueError(f"{count} sites are more than the limit of {MAX_SITES}")
        return data

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        require_unique(self.ids, "sites")
        return self

    @model_validator(mode="after")
    def _distances_are_known(self) -> Self:
        if self.distances is not None:
            require_square(self.distances, len(self.sites), "distances")
        elif self._needs_distances and in_the_plane(self.sites) is None:
            geographic = sum((site.lat is not None) - (site.x is not None) for site in self.sites) > 0
            field, pair = ("lat", "lat and lon") if geographic else ("x", "x and y")
            site = next(site for site in self.sites if getattr(site, field) is None)
            raise ValueError(f"site {quote(site.id)} has no {pair}, and there is no 'distances' matrix")
        return self


class FleetInstance(RoutingInstance):
    """A routing instance whose `vehicles` are a list of entries."""

    @classmethod
    def from_dict(
        cls, document: dict[str, Any], overrides: Mapping[str, Any] | None = None, source: object = "instance"
    ) -> Self:
        """Where the fleet has one entry, a whole number set for `vehicles` is its count."""
        match document.get("vehicles"), (overrides or {}).get("vehicles"):
            case [dict() as entry], int() as count:
                overrides = {**(overrides or {}), "vehicles": [entry | {"count": count}]}
        return super().from_dict(document, overrides, source)

    @field_validator("vehicles", check_fields=False)
    @classmethod
    def _vehicles_are_unique(cls, vehicles: Sequence[Vehicle]) -> Sequence[Vehicle]:
        require_unique((vehicle.id for vehicle in vehicles), "vehicles")
        return vehicles


def require_square(matrix: Sequence[Sequence[float]], count: int, field: str) -> None:
    if len(matrix) != count:
        raise ValueError(f"{field}: has {len(matrix)} rows, but there are {count} sites")
    for number, row in enumerate(matrix):
        if len(row) != count:
            raise ValueError(f"{field}[{number}]: has {len(row)} entries, but needs {count}")


def stop_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each stop of a checked plan."""
    return [
        {"route": number, **_vehicle_of(route), "position": position, **visit}
        for number, route in enumerate(plan["routes"], 1)
        for position, visit in enumerate(route["visits"])
    ]


def route_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each route of a checked plan, with its figures."""
    return [
        {"route": number} | {name: value for name, value in route.items() if not isinstance(value, list)}
        for number, route in enumerate(plan["routes"], 1)
    ]


def _vehicle_of(route: Mapping[str, Any]) -> dict[str, Any]:
    return {"vehicle": route["vehicle"]} if "vehicle" in route else {}
