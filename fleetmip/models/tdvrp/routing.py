"""What the formulations of time-dependent routing share: reading routes, and the guard against idle loops."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.plan import Corners, Tour, plan_from
from fleetmip.data.verdict import Plan
from fleetmip.models.formulation import Formulation, Index, Model, Settings, Values
from fleetmip.models.reductions import Reduction, mentions
from fleetmip.models.tdvrp.floor import corners_from, item_labels
from fleetmip.models.tdvrp.timing import Timing
from fleetmip.models.tours import add_order, order_values, tours


class TimedRouting(Formulation):
    """What the formulations share.

    Periods, vehicles and items are numbered from 0 in the indices, as text.
    """

    instance: TdvrpInstance
    auxiliaries = ("position", "on_floor", "l", "b")
    continuous_choices = ("px", "py", "l", "b")

    def __init__(self, instance: TdvrpInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        self.site = {name: number for number, name in enumerate(instance.ids)}

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.instance)

    def all_reductions(self) -> Iterator[Reduction]:
        if self.timing.cut_short.any():
            yield Reduction("huge_legs", mentions("t", "departure"), "cuts huge travel times short")

    def undoes(self, reduction: str) -> bool:
        return reduction != "huge_legs" and super().undoes(reduction)

    @abstractmethod
    def driven(self, values: Values) -> list[Index]:
        """The arcs of a solution as (tail, head, period), with the depot's id at both ends of a route."""

    def corners(self, values: Values, customers: Sequence[int], tight: bool) -> Corners:
        return corners_from(self.instance, values, customers, tight)

    def routes_in(self, values: Values) -> list[list[tuple[int, int]]]:
        """The routes of a solution, each as the head and the period of its legs."""
        found = tours(self.driven(values), self.instance.depot.id)
        return [[(self.site[head], int(period)) for _, head, period in tour] for tour in found]

    def read(self, values: Values) -> Plan:
        return self._plan(values, tight=True)

    def read_literally(self, values: Values) -> Plan:
        return self._plan(values, tight=False)

    def _plan(self, values: Values, tight: bool) -> Plan:
        routes = [[head for head, _ in route if head] for route in self.routes_in(values)]
        return plan_from(
            self.instance, [Tour(route, self.corners(values, route, tight)) for route in routes if route]
        )

    def miscosted_by(self, values: Values) -> str | None:
        """Where a period includes its end, a departure at that very moment may have picked the wrong one."""
        return (
            None if all(map(self.timing.is_faithful, self.routes_in(values))) else next(iter(self.decisions))
        )

    def labels(self) -> Iterable[str]:
        instance = self.instance
        numbers = range(max(instance.most_vehicles, len(instance.times)))
        return {*instance.ids, *map(str, numbers), *(own for _, own in item_labels(instance))}

    def add_order(self, m: Model, name: str, drives: Any) -> None:
        """Rule out subtours on the arcs that take no time. `drives(i, j)` is 1 if the arc is driven."""
        ids = self.instance.ids
        instant = [(ids[i], ids[j]) for i, j in self.timing.instant_arcs()]
        add_order(m, name, instant, drives, "Legs that take no time form no loop.")

    def order_values(self, routes: Sequence[Tour]) -> Values:
        places = order_values(self.instance.ids, (route.customers for route in routes))
        return {"position": places} if self.timing.instant_arcs() else {}
