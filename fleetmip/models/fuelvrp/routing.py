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
from fleetmip.models.fuelvrp.timetable import Timetable
from fleetmip.models.tours import add_order, order_values, tours
from fleetmip.support.errors import quote

_NEGLIGIBLE = 1e-4  # of the largest load: so small a demand can hide in a solver's tolerance


class FleetRouting(Formulation):
    """The first of the `decisions` is indexed by (from, to, vehicle)."""

    instance: FuelvrpInstance

    def __init__(self, instance: FuelvrpInstance, settings: Settings) -> None:
        self.instance = instance
        self.site = {name: number for number, name in enumerate(instance.ids)}

    @cached_property
    def terms(self) -> Terms:
        """Limits are widened against rounding alone; the solver's tolerance stands in for the checker's."""
        return Terms(self.instance, 1 + 1e-12)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.terms)

    def routes_in(self, values: Values, vehicles: Iterable[str]) -> Iterator[tuple[str, list[int]]]:
        """Each as the label of its vehicle, and its customers."""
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
