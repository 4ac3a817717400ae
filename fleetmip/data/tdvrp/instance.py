"""An instance of time-dependent routing with two-dimensional loading."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.dimensions import DURATION, LOAD, PURE_NUMBER, SIZE, TIME_OF_DAY, Dimension, IfAbsent
from fleetmip.data.plan_tables import ClockUnit
from fleetmip.data.routing import AS_MATRICES, RoutingInstance, Rows, require_square, with_stand_ins
from fleetmip.data.sites import Site, in_the_plane
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.schema import Count, NonNegative, Positive, Record

MAX_ITEMS = 20_000
MAX_TRAVEL_TIMES = 50_000_000


class Item(Record):
    width: Annotated[Positive, SIZE]
    length: Annotated[Positive, SIZE]


class Customer(Site):
    demand: Annotated[NonNegative, LOAD, IfAbsent("the items weigh nothing")] = 0.0
    service: Annotated[NonNegative, DURATION, IfAbsent("a stop takes no time")] = 0.0
    items: Annotated[tuple[Item, ...], IfAbsent("nothing takes room on the floor")] = ()


class TdvrpInstance(RoutingInstance):
    """Identical vehicles that carry rectangles through traffic that changes with the time of day.

    Sites are numbered as in `sites`: the depot is 0. Items are numbered customer by customer.
    """

    problem: Literal["tdvrp"] = "tdvrp"
    depot: Site
    customers: Annotated[tuple[Customer, ...], Field(min_length=1, repr=False)]
    vehicles: Annotated[Count, PURE_NUMBER]
    capacity: Annotated[Positive, LOAD]
    floor_width: Annotated[Positive, SIZE]
    floor_length: Annotated[Positive, SIZE]
    start_time: Annotated[NonNegative, TIME_OF_DAY, IfAbsent("vehicles set out at time 0, or midnight")] = 0.0
    use_all_vehicles: Annotated[bool, IfAbsent("every vehicle must drive a route")] = True
    period_ends: Annotated[tuple[NonNegative, ...], TIME_OF_DAY, IfAbsent("traffic never changes")] = ()
    period_factors: Annotated[
        tuple[NonNegative, ...] | None,
        Dimension(time=1, distance=-1),
        IfAbsent("one unit of distance takes one unit of time"),
    ] = None
    travel_times: Annotated[tuple[Rows, ...] | None, AS_MATRICES, DURATION] = Field(default=None, repr=False)
    #: The unit of the times, if they are to be shown as clock times.
    clock: ClockUnit | None = None

    _ALTERNATIVES: ClassVar = (frozenset({"period_factors", "travel_times"}),)

    @property
    def sites(self) -> tuple[Site, ...]:
        return (self.depot, *self.customers)

    @cached_property
    def times(self) -> Floats:
        """The travel times by period of departure, from and to. Do not change it."""
        if self.travel_times is None:
            return np.multiply.outer(self.period_factors or (1.0,), self.distance_matrix)
        return with_stand_ins(self.travel_times)

    @cached_property
    def distance_matrix(self) -> Floats:
        """The quickest travel times stand in where nothing else gives distances."""
        if self.distances is None and in_the_plane(self.sites) is None:
            return self.times.min(axis=0)
        return super().distance_matrix

    @property
    def objective_origin(self) -> float:
        return self.vehicles * self.start_time

    @cached_property
    def period_changes(self) -> Floats:
        """The times from which a departure counts as in the next period: a hair early, against rounding."""
        ends = np.array(self.period_ends, dtype=float)
        return ends - 1e-9 - 1e-14 * ends

    @cached_property
    def demands(self) -> Floats:
        return np.array([0.0, *(customer.demand for customer in self.customers)])

    @cached_property
    def services(self) -> Floats:
        return np.array([0.0, *(customer.service for customer in self.customers)])

    @cached_property
    def first_item(self) -> Ints:
        """Site i has the items from `first_item[i]` up to `first_item[i + 1]`."""
        return np.cumsum([0, 0, *(len(customer.items) for customer in self.customers)])

    @cached_property
    def item_sizes(self) -> Floats:
        """The width and the length of every item."""
        sizes = [(item.width, item.length) for customer in self.customers for item in customer.items]
        return np.array(sizes, dtype=float).reshape(-1, 2)

    @property
    def floor(self) -> Floats:
        return np.array([self.floor_width, self.floor_length])

    @property
    def most_vehicles(self) -> int:
        return min(self.vehicles, len(self.customers))

    def _doubtful_defaults(self) -> list[str]:
        if not self._has_real_times:
            return []
        doubts = []
        if not (self.period_factors or self.travel_times):
            doubts.append(self._default_speed("period_factors"))
        if self.vehicles > 1 and "use_all_vehicles" not in self.model_fields_set:
            doubts.append("every vehicle must drive a route, unless --set use_all_vehicles=false is given")
        return doubts

    def items_of(self, site: int) -> range:
        return range(self.first_item[site], self.first_item[site + 1])

    @model_validator(mode="after")
    def _periods_agree(self) -> Self:
        periods = len(self.period_ends) + 1
        if any(later <= earlier for earlier, later in pairwise(self.period_ends)):
            raise ValueError("period_ends: should rise")
        given = [name for name in ("period_factors", "travel_times") if getattr(self, name) is not None]
        if len(given) > 1 or (periods > 1 and not given):
            raise ValueError("give either period_factors or travel_times, with an entry for each period")
        for name in given:
            if (count := len(getattr(self, name))) != periods:
                raise ValueError(f"{name}: has {count} entries, but period_ends makes {periods} periods")
        if periods * len(self.sites) ** 2 > MAX_TRAVEL_TIMES:
            raise ValueError(f"periods times sites squared is more than the limit of {MAX_TRAVEL_TIMES:,}")
        if self.first_item[-1] > MAX_ITEMS:
            raise ValueError(f"{self.first_item[-1]:,} items are more than the limit of {MAX_ITEMS:,}")
        for period, matrix in enumerate(self.travel_times or ()):
            require_square(matrix, len(self.sites), f"travel_times[{period}]")
        if self.travel_times is not None and self.missing_roads is not None:
            blank = np.isnan(np.array(self.travel_times, dtype=float))
            for period, start, end in np.argwhere(blank & ~blank.all(axis=0))[:1].tolist():
                raise ValueError(
                    f"travel_times[{period}][{start}][{end}]: a missing road must be null in every period"
                )
        return self

    @property
    def _matrices(self) -> Sequence[Rows]:
        return [*super()._matrices, *(self.travel_times or ())]

    @property
    def _needs_distances(self) -> bool:
        return self.travel_times is None
