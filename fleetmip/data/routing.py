"""What the instances of the routing problems have in common: sites, and the distances between them."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from fleetmip.data import geometry
from fleetmip.data.dimensions import DISTANCE, IfAbsent
from fleetmip.data.fleet import Vehicle
from fleetmip.data.geometry import Rounding
from fleetmip.data.measured import MeasuredInstance, UnitNames
from fleetmip.data.sites import Site, coordinates, in_the_plane, require_unique
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import MAX_MAGNITUDE

MAX_SITES = 5000

# Strict, so that millions of cells are checked without a call into Python for each.
Distance = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE, allow_inf_nan=False, strict=True)]

_SAMPLED_SITES = 100


def _as_matrix(rows: Any) -> Any:
    """A matrix may be a NumPy array, in which NaN stands for null. Its diagonal is never used."""
    if isinstance(rows, np.ndarray):
        has_blanks = rows.dtype.kind == "f" and np.isnan(rows).any()
        rows = (np.where(np.isnan(rows), np.array(None), rows) if has_blanks else rows).tolist()
    if not isinstance(rows, list | tuple):
        return rows

    def filled(at: int, row: Any) -> Any:
        is_blank = isinstance(row, list | tuple) and at < len(row) and (row[at] is None or row[at] != row[at])
        return [*row[:at], 0.0, *row[at + 1 :]] if is_blank else row

    return [filled(at, row) for at, row in enumerate(rows)]


def with_stand_ins(rows: Sequence[Any]) -> Floats:
    """An array of one or more matrices, with a long but ordinary value for each null."""
    values = np.array(rows, dtype=float)
    values[..., np.arange(values.shape[-1]), np.arange(values.shape[-1])] = 0.0
    return np.where(blank, 2 * np.nanmax(values), values) if (blank := np.isnan(values)).any() else values


AS_MATRIX = BeforeValidator(_as_matrix)
AS_MATRICES = BeforeValidator(
    lambda value: list(map(_as_matrix, value)) if isinstance(value, list | tuple | np.ndarray) else value
)
#: From row to column. Null means that there is no such road.
Rows = tuple[tuple[Distance | None, ...], ...]


class RoutingInstance(MeasuredInstance):
    distances: Annotated[Rows | None, AS_MATRIX, DISTANCE, IfAbsent("distances are straight lines")] = Field(
        default=None, repr=False
    )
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
        """The distances from row to column, in the order of `sites`. Do not change it.

        Each of the `missing_roads` has a finite stand-in, so that a bound from this matrix still holds.
        """
        if self.distances is not None:
            matrix = with_stand_ins(self.distances)
        elif (points := coordinates(self.sites, "x", "y")) is not None:
            matrix = geometry.euclidean(points)
        else:
            matrix = geometry.great_circle(np.array([(site.lon, site.lat) for site in self.sites]))
        return geometry.rounded(matrix, self.rounding)

    @cached_property
    def missing_roads(self) -> Bools | None:
        """From row to column, where a matrix has a null; or None if every road exists."""
        blank = [
            np.isnan(np.array(rows, dtype=float))
            for rows in self._matrices
            if any(None in row for row in rows)
        ]
        return np.any(blank, axis=0) if blank else None

    def has_road(self, start: int, end: int) -> bool:
        return self.missing_roads is None or not self.missing_roads[start, end]

    @property
    def _matrices(self) -> Sequence[Rows]:
        return [] if self.distances is None else [self.distances]

    @property
    def extensions(self) -> dict[str, str]:
        return {} if self.missing_roads is None else {"missing_roads": "a null in a matrix"}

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
    def _implied_units(self) -> UnitNames:
        is_geographic = self.distances is None and all(site.lat is not None for site in self.sites)
        units: UnitNames = {"distance": "km"} if is_geographic and self.sites[0].x is None else {}
        if clock := getattr(self, "clock", None):
            units["time"] = clock
        return units

    @property
    def _needs_distances(self) -> bool:
        return True

    def doubts(self, settings: Collection[str], is_foreign: bool) -> list[str]:
        return self._doubts_of_rounding(settings, is_foreign) + self._doubts_of_scale()

    def _doubts_of_scale(self) -> list[str]:
        if self.distances is None or (points := in_the_plane(self.sites)) is None:
            return []
        some = slice(None, None, 1 + len(points) // _SAMPLED_SITES)
        straight, given = geometry.euclidean(points[some]), self.distance_matrix[some, some]
        if not straight.any() or not 500 < np.median(given[straight > 0] / straight[straight > 0]) < 3000:
            return []
        return [
            "the distances are about 1000 times those between the sites' coordinates; if they are metres, "
            "name their table 'distances (m)'"
        ]

    def _doubts_of_rounding(self, settings: Collection[str], is_foreign: bool) -> list[str]:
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
            name: document.pop(name)
            for name in ("rounding", "distances", "durations", "travel_times")
            if name in document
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


def require_square(matrix: Sequence[Sequence[object]], count: int, field: str) -> None:
    if len(matrix) != count:
        raise ValueError(f"{field}: has {len(matrix)} rows, but there are {count} sites")
    for number, row in enumerate(matrix):
        if len(row) != count:
            raise ValueError(f"{field}[{number}]: has {len(row)} entries, but needs {count}")
