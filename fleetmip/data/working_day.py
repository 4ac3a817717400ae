"""The working day that `evrp` and `fuelvrp` share: time, and customers that may be left out.

The arrays here count time from the depot's opening, so that nothing else depends on the clock's origin.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.dimensions import DURATION, LOAD, MONEY, SPEED, TIME_OF_DAY, IfAbsent
from fleetmip.data.plan_tables import ClockUnit
from fleetmip.data.routing import AS_MATRIX, RoutingInstance, Rows, require_square, with_stand_ins
from fleetmip.data.sites import Site
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.schema import NonNegative, Positive

Speed = Annotated[Positive, Field(ge=1e-12), SPEED]

_LULL = 100  # times the rest of the day
_LEAST_LULL = 1e5
_ROUNDING = 1e-14


class SiteWithWindow(Site):
    """For a depot: vehicles set out at `earliest`, and must be back by `latest`."""

    earliest: Annotated[NonNegative, TIME_OF_DAY, IfAbsent("open from time 0, which is midnight")] = 0.0
    latest: Annotated[NonNegative | None, TIME_OF_DAY, IfAbsent("no deadline")] = None

    @model_validator(mode="after")
    def _window_is_in_order(self) -> Self:
        if self.latest is not None and self.latest < self.earliest:
            raise ValueError(f"latest ({self.latest:.13g}) is before earliest ({self.earliest:.13g})")
        return self


class DayCustomer(SiteWithWindow):
    demand: Annotated[NonNegative, LOAD, IfAbsent("nothing is carried")] = 0.0
    service: Annotated[NonNegative, DURATION, IfAbsent("a stop takes no time")] = 0.0
    #: What it costs to leave the customer out.
    penalty: Annotated[NonNegative | None, MONEY] = None


class DayInstance(RoutingInstance):
    """The depot is site 0, and the customers follow it. Arrays are by site."""

    depot: SiteWithWindow
    customers: Annotated[tuple[DayCustomer, ...], Field(min_length=1, repr=False)]
    durations: Annotated[
        Rows | None, AS_MATRIX, DURATION, IfAbsent("driving times are distances over the speed")
    ] = Field(default=None, repr=False)
    unserved_penalty: Annotated[NonNegative | None, MONEY] = None
    #: The unit of the times, if they are to be shown as clock times.
    clock: ClockUnit | None = None

    #: By table, or "" for the instance itself: fields that a file leaves out while all have their default.
    _OPTIONAL: ClassVar[dict[str, dict[str, Any]]]

    @cached_property
    def demands(self) -> Floats:
        return self._by_site(0.0, [customer.demand for customer in self.customers], 0.0)

    @cached_property
    def services(self) -> Floats:
        return self._by_site(0.0, [customer.service for customer in self.customers], 0.0)

    @cached_property
    def opens(self) -> Floats:
        openings = self._by_site(0.0, [customer.earliest for customer in self.customers], 0.0)
        return np.maximum(openings - self.depot.earliest, 0.0)

    @cached_property
    def closes(self) -> Floats:
        """The end of each site's window, or infinity where there is no `latest`."""
        ends = [math.inf if site.latest is None else site.latest for site in (self.depot, *self.customers)]
        return self._by_site(ends[0], ends[1:], math.inf) - self.depot.earliest

    @cached_property
    def penalties(self) -> Floats:
        """What it costs to leave each site out, which is infinite for all but the optional customers."""
        usual = math.inf if self.unserved_penalty is None else self.unserved_penalty
        own = [usual if customer.penalty is None else customer.penalty for customer in self.customers]
        return self._by_site(math.inf, own, math.inf)

    @cached_property
    def is_required(self) -> Bools:
        """Whether each site is a customer that must be served."""
        return np.isinf(self.penalties) & (self._by_site(0.0, [1.0] * len(self.customers), 0.0) > 0)

    @property
    def has_optional_customers(self) -> bool:
        return bool(np.isfinite(self.penalties).any())

    @property
    def required_demand(self) -> float:
        return float(self.demands[self.is_required].sum())

    @cached_property
    def time_matrix(self) -> Floats:
        """A vehicle's driving times are these times its `pace_at`: the durations, or else the distances."""
        return self.distance_matrix if self.durations is None else with_stand_ins(self.durations)

    def pace_at(self, speed: float) -> float:
        return 1 / speed if self.durations is None else 1.0

    @property
    def is_metric(self) -> bool:
        return super().is_metric and self.durations is None

    @property
    def extensions(self) -> dict[str, str]:
        return super().extensions | (
            {"penalty": "a customer's penalty"} if self.has_optional_customers else {}
        )

    @cached_property
    def lull(self) -> tuple[float, float]:
        """The openings before and after a stretch that dwarfs the rest of the day; or else two zeros.

        There is one before windows that are given in seconds since 1970.
        """
        opens = np.sort(self.opens)
        before = int(np.diff(opens).argmax())
        length = opens[before + 1] - opens[before]
        is_long = length > max(_LEAST_LULL, _LULL * (opens[-1] - length))
        return (float(opens[before]), float(opens[before + 1])) if is_long else (0.0, 0.0)

    def leeway(self, limits: Floats, tolerance: float) -> Floats:
        """How far limits on the time may be passed: a share of the day, and the clock's rounding."""
        limits, origin = np.where(np.isinf(limits), 0.0, np.maximum(limits, 0.0)), self.lull[1]
        rounding = _ROUNDING * (self.depot.earliest + limits * bool(origin))
        return tolerance * np.where(limits < origin, limits, limits - origin) + rounding

    def doubts(self, settings: Collection[str], is_foreign: bool) -> list[str]:
        is_ignored = self.durations is not None and self._states_a_speed
        return (
            super().doubts(settings, is_foreign)
            + ["speed is ignored, since durations gives the driving times"] * is_ignored
        )

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        for table, defaults in self._OPTIONAL.items():
            own = document[table] if table else document
            records = own if isinstance(own, list) else [own]
            for name in [
                name for name in defaults if all(record[name] == defaults[name] for record in records)
            ]:
                for record in records:
                    del record[name]
        return document

    @property
    def _states_a_speed(self) -> bool:
        return False

    @property
    def _matrices(self) -> Sequence[Rows]:
        return [rows for rows in (self.distances, self.durations) if rows is not None]

    def _by_site(self, depot: float, customers: Sequence[float], others: float) -> Floats:
        return np.array([depot, *customers, *[others] * (len(self.sites) - 1 - len(customers))])

    @model_validator(mode="after")
    def _durations_are_square(self) -> Self:
        if self.durations is not None:
            require_square(self.durations, len(self.sites), "durations")
        return self
