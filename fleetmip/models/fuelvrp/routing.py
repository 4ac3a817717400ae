"""What the formulations for fuel and punctuality share: reading routes, and the guard against empty loops."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.fuelvrp.plan import Tour
from fleetmip.data.fuelvrp.terms import Terms
from fleetmip.models.formulation import Formulation, Index, Model, NotAPlan, Settings, Values, chosen
from fleetmip.models.fuelvrp.short_clock import ShortClock
from fleetmip.models.fuelvrp.timetable import Timetable
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.models.reductions import Terms as RowTerms
from fleetmip.models.tours import add_order, order_values, tours
from fleetmip.support.errors import quote

_NEGLIGIBLE = 1e-4  # of the largest load: so small a demand can hide in a solver's tolerance


class FleetRouting(Formulation):
    """The first of the `decisions` is indexed by (from, to, vehicle)."""

    instance: FuelvrpInstance
    auxiliaries = ("position", "starts_at_opening", "is_late")

    def __init__(self, instance: FuelvrpInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        self.short_clock = ShortClock(instance)
        self.site = {name: number for number, name in enumerate(instance.ids)}

    @cached_property
    def terms(self) -> Terms:
        """The instance's limits, widened against rounding alone; the solver's tolerance stands in for the
        checker's.

        Its instance has the times of the model's clock.
        """
        return Terms(self.short_clock.instance(), 1 + 1e-12)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.terms)

    @cached_property
    def true_timetable(self) -> Timetable:
        return Timetable(Terms(self.instance, 1 + 1e-12), in_full=True)

    @cached_property
    def skipped(self) -> list[float]:
        """How far the model's clock is behind when each site's window opens."""
        return np.round(self.instance.opens - self.terms.instance.opens).tolist()

    @cached_property
    def offsets(self) -> list[float]:
        """By site, what the instance's clock reads beyond the model's, which starts as the depot opens."""
        return [self.instance.depot.earliest + skipped for skipped in self.skipped]

    def cost_of_lull(self, vehicle_type: int, tail: int, head: int) -> float:
        """The waiting and lateness at the arc's head that are certain, and that the model's clock skips."""
        begins, lasts = self.short_clock.stops_at, self.short_clock.skipped
        terms, close = self.terms, float(self.instance.closes[head])
        if self.skipped[head]:
            is_before = not tail or terms.deadline[tail] < begins
            return float(terms.early_cost[vehicle_type, head] * lasts * is_before)
        return float(
            terms.late_cost[vehicle_type, head]
            * np.clip(begins + lasts - close, 0, lasts)
            * bool(self.skipped[tail])
        )

    def all_reductions(self) -> Iterator[Reduction]:
        def is_off_the_clock(terms: RowTerms) -> bool:
            """The start of service is true at a customer whose window opens after the lull."""
            starts = (index[0] for name in ("start", "delay", "B") for index in terms.get(name, {}))
            others = any(terms.get(name) for name in ("A", "wait", "late", "is_early"))
            return others or not all(self.skipped[self.site[i]] for i in starts)

        if self.timetable.is_cut_short:
            times = ("start", "delay", "wait", "late", "is_early", "detour", "A", "B")
            yield Reduction("huge_legs", mentions(*times), "cuts huge travel times short")
        if self.short_clock.skipped:
            yield Reduction("lull", is_off_the_clock, "skips the long wait for the first window")

    def undoes(self, reduction: str) -> bool:
        return reduction not in ("huge_legs", "lull") and super().undoes(reduction)

    def routes_in(self, values: Values, vehicles: Iterable[str]) -> Iterator[tuple[str, list[int]]]:
        """The routes of a solution, each as the label of its vehicle, and its customers."""
        arcs, known = chosen(values, next(iter(self.decisions))), set(vehicles)
        for i, j, vehicle in arcs:
            if i not in self.site or j not in self.site or vehicle not in known:
                raise NotAPlan(f"there is no arc {quote((i, j, vehicle))}")
        for tour in tours(arcs, self.instance.depot.id):
            yield tour[0][2], [self.site[head] for _, head, _ in tour if self.site[head]]

    @cached_property
    def _light(self) -> list[str]:
        """The customers among whom the load cannot rule out a loop."""
        is_light = self.instance.demands <= _NEGLIGIBLE * self.terms.capacity.max()
        return [self.instance.ids[site] for site in np.flatnonzero(is_light) if site]

    def add_order(self, m: Model, name: str, drives: Callable[[str, str], Any]) -> None:
        arcs: list[Index] = list(permutations(self._light, 2))
        add_order(m, name, arcs, drives, "Customers without demand form no loop.")

    def order_values(self, routes: Sequence[Tour]) -> Values:
        places = order_values(self.instance.ids, (customers for _, customers in routes))
        return {"position": places} if len(self._light) > 1 else {}
