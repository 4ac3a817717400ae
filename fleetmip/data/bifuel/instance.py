"""An instance of siting stations for bi-fuel cars."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.bifuel import demand
from fleetmip.data.bifuel.records import Edge, Node, Trip
from fleetmip.data.bifuel.roads import Roads
from fleetmip.data.bifuel.round_trips import RoundTrips
from fleetmip.data.dimensions import DISTANCE, PURE_NUMBER, Dimension, IfAbsent
from fleetmip.data.documents import Document
from fleetmip.data.instance import Id
from fleetmip.data.measured import MeasuredInstance
from fleetmip.data.sites import require_unique
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.errors import listing, quote, warn
from fleetmip.support.schema import NonNegative, Positive, Share, Whole

MAX_NODES = 20_000
_EMISSION_RATE = Dimension(emission=1, distance=-1)
_MOST = {"nodes": MAX_NODES, "edges": 200_000, "trips": demand.MAX_TRIPS}


class BifuelInstance(MeasuredInstance):
    """A road network, the round trips on it, and how many clean-fuel stations to have.

    Arrays over the nodes are in the order of `nodes`. Fuel is measured by the distance that it lasts.
    """

    problem: Literal["bifuel"] = "bifuel"
    range: Annotated[Positive, DISTANCE]
    stations: Annotated[Whole, PURE_NUMBER]
    existing: tuple[Id, ...] = ()
    clean_emission: Annotated[
        NonNegative, _EMISSION_RATE, IfAbsent("the paper's figure, for each unit of distance")
    ] = 0.15
    fossil_emission: Annotated[
        NonNegative, _EMISSION_RATE, IfAbsent("the paper's figure, for each unit of distance")
    ] = 0.20
    initial_fuel: Annotated[Share | None, PURE_NUMBER] = None
    directed: Annotated[bool, IfAbsent("every road runs both ways")] = False
    nodes: Annotated[tuple[Node, ...], Field(min_length=1, repr=False)]
    edges: Annotated[tuple[Edge, ...], Field(repr=False)]
    trips: Annotated[
        tuple[Trip, ...] | None,
        Field(repr=False),
        IfAbsent("flows follow the gravity model, from the nodes' weights"),
    ] = None

    @classmethod
    def from_dict(
        cls, document: Document, overrides: Mapping[str, Any] | None = None, source: object = "instance"
    ) -> Self:
        instance = super().from_dict(document, overrides, source)
        trips = instance.trips or ()
        if idle := [trip for trip in trips if trip.origin == trip.destination]:
            warn(
                f"{source}: trips from a node to itself are dropped, a flow of "
                f"{sum(trip.flow for trip in idle):g} in all: {listing((quote(t.origin) for t in idle), 3)}"
            )
            object.__setattr__(instance, "trips", tuple(t for t in trips if t.origin != t.destination))
        if not instance.directed and {"edges", "directed"} & (overrides or document).keys():
            instance._warn_of_one_way_lengths(source)
        return instance

    def to_dict(self) -> Document:
        document = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        scalars = self.model_dump(mode="json", exclude_none=True, exclude=set(_MOST))
        return scalars | {name: document[name] for name in _MOST if name in document}

    def _doubtful_defaults(self) -> list[str]:
        absent = [name for name in ("clean_emission", "fossil_emission") if name not in self.model_fields_set]
        unit = f"{self.unit_of('emission')}/{self.unit_of('distance') or 'km'}"
        if not self.unit_of("emission") or unit == "kg/km":
            return []
        return [f"{name} is not given, so it is {getattr(self, name):g} {unit}" for name in absent]

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(node.id for node in self.nodes)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.ids)}

    def number_of(self, name: str, table: str, row: int, field: str = "") -> int:
        """The number of the node that a row of a list refers to."""
        if name not in self.numbers:
            raise ValueError(f"{table}[{row}]{field and '.'}{field}: there is no node {quote(name)}")
        return self.numbers[name]

    @cached_property
    def is_existing(self) -> Bools:
        """Where a station stands already. It stays open, and counts towards `stations`."""
        flags = np.array([node.existing for node in self.nodes])
        flags[[self.number_of(name, "existing", row) for row, name in enumerate(self.existing)]] = True
        return flags

    @cached_property
    def is_site(self) -> Bools:
        """Where a station may be open."""
        return np.array([node.candidate for node in self.nodes]) | self.is_existing

    @cached_property
    def building_costs(self) -> Floats:
        return np.where(self.is_existing, 0.0, [node.station_cost for node in self.nodes])

    @property
    def saving_rate(self) -> float:
        """The emissions saved on each unit of distance that is driven on clean fuel."""
        return self.fossil_emission - self.clean_emission

    @property
    def initial_range(self) -> float:
        """How far a car gets before it has passed any station."""
        return (self.initial_fuel or 0.0) * self.range

    @property
    def all_clean_emissions(self) -> float:
        return self.clean_emission * float(self.round_trips.flow @ self.round_trips.distance)

    @cached_property
    def roads(self) -> Roads:
        links = [
            (
                self.number_of(e.from_, "edges", row, "from"),
                self.number_of(e.to, "edges", row, "to"),
                e.length,
            )
            for row, e in enumerate(self.edges)
        ]
        links += [] if self.directed else [(j, i, length) for i, j, length in links]
        return Roads(links, np.array([node.through for node in self.nodes]))

    @cached_property
    def round_trips(self) -> RoundTrips:
        return demand.gravity_trips(self) if self.trips is None else demand.stated_trips(self)

    @cached_property
    def _derived(self) -> dict[str, Any]:
        """Where other modules keep what they have worked out from this instance."""
        return {}

    def with_candidates(self, kept: Bools) -> Self:
        """A copy in which no other node is a candidate. It shares the trips, which need no new search."""
        nodes = [
            node.model_copy(update={"candidate": bool(k)}) for node, k in zip(self.nodes, kept, strict=True)
        ]
        copy = self.model_construct(**{name: getattr(self, name) for name in type(self).model_fields})
        vars(copy).update(nodes=tuple(nodes), roads=self.roads, round_trips=self.round_trips)
        return copy

    @model_validator(mode="before")
    @classmethod
    def _refuse_long_lists(cls, data: Any) -> Any:
        for name, most in _MOST.items():
            rows = data.get(name) if isinstance(data, Mapping) else None
            if isinstance(rows, list | tuple) and len(rows) > most:
                raise ValueError(f"{name}: {len(rows):,} are more than the limit of {most:,}")
        return data

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.clean_emission > self.fossil_emission:
            fossil = f"fossil_emission {self.fossil_emission:g}"
            raise ValueError(f"clean_emission: {self.clean_emission:g} is more than {fossil}")
        require_unique(self.ids, "nodes")
        _ = self.is_existing, self.roads, self.round_trips  # each refuses what it cannot make sense of
        return self

    def _warn_of_one_way_lengths(self, source: object) -> None:
        length = {(e.from_, e.to): e.length for e in sorted(self.edges, key=lambda edge: -edge.length)}
        for (i, j), there in length.items():
            if length.get((j, i), there) != there:
                warn(
                    f"{source}: edges: the lengths between {quote(i)} and {quote(j)} differ by direction, "
                    "and the shorter is used both ways; set directed=true if edges are one-way"
                )
                return
