"""`used` and `vehicles`: the names that mean the same in the routing models of every problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.base.set import OrderedScalarSet

from fleetmip.data.routing import RoutingInstance
from fleetmip.models.formulation import Index, Model


class _ArcUse(IndexedExpression):
    """It holds the arcs that the model has. Any other pair of sites gives 0, so that no row has to ask."""

    def construct(self, data: Any = None) -> None:
        self._rule = None  # or Pyomo would make an empty entry for every pair
        super().construct(data)

    def _getitem_when_not_present(self, index: Index) -> Any:
        return self._setitem_when_not_present(index, 0)


def add_used(
    m: Model, sites: Sequence[str], arcs: Iterable[Index], total: Callable[..., Any], *sets: Any
) -> None:
    """`total(i, j, ...)` sums the variables of one of the arcs. `sets` index them further, as periods do."""
    m.used = _ArcUse(
        sites, sites, *sets, doc="1 if j is served next after i, whatever the vehicle and the way."
    )
    for arc in arcs:
        m.used[arc] = total(*arc)


class FloorsAndCount(OrderedScalarSet):
    """`vehicles` in the `strong` model of `tdvrp`, which is the set of floors and also counts the routes.

    Beside a number, a variable or an expression it stands for the model's `route_count`.
    """

    def as_numeric(self) -> Any:
        return self.parent_block().route_count

    def __call__(self, exception: bool = True) -> Any:
        return self.as_numeric()(exception=exception)

    def __neg__(self) -> Any:
        return -self.as_numeric()

    __hash__ = OrderedScalarSet.__hash__


def _also_for_numbers(name: str) -> Callable[[FloorsAndCount, Any], Any]:
    def operator(self: FloorsAndCount, other: Any) -> Any:
        if isinstance(other, Real) or getattr(other, "is_numeric_type", bool)():
            return getattr(self.as_numeric(), name)(other)
        return getattr(OrderedScalarSet, name, lambda *_: NotImplemented)(self, other)

    return operator


for _name in ("le", "ge", "eq", "add", "radd", "sub", "rsub", "mul", "rmul", "truediv"):
    setattr(FloorsAndCount, f"__{_name}__", _also_for_numbers(f"__{_name}__"))


def ban_missing_roads(
    m: Model, instance: RoutingInstance, drive: Any, site: Mapping[str, int], name: str
) -> None:
    """Add the rows that keep `drive` at 0 where there is no road.

    Its index begins with two keys of `site`.
    """
    if instance.missing_roads is not None:
        banned = [index for index in drive if not instance.has_road(site[index[0]], site[index[1]])]
        m.add_component(
            name,
            pyo.Constraint(banned, rule=lambda m, *index: drive[index] == 0, doc="There is no such road."),
        )
