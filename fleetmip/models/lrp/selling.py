"""What the formulations of location-routing share: revenue under tangents, and reading plans."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Schedule, Tour, plan_from, schedule_of
from fleetmip.data.lrp.pricing import best_quantities, limits, rationed
from fleetmip.data.verdict import Plan
from fleetmip.models.curves import Curves
from fleetmip.models.formulation import Formulation, Index, Model, NotAPlan, Settings, Values, chosen
from fleetmip.models.reductions import Reduction, Terms, pushes_down, pushes_up
from fleetmip.models.rows import grouped
from fleetmip.models.tours import tours as follow
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError, quote

_SOLVER_EXCESS = 1e-3  # of a capacity: up to this, an overload comes from a solver's tolerance
_QUANTITIES = ("sold", "surplus", "q", "G", "L")
_GLUT = 100  # times the best quantity
_STEEPEST = 1e-5  # of the greatest quantity: nearer to 0, a tangent under constant elasticity is too steep


class Selling(Formulation):
    """A formulation with prices. Periods are numbered from 1 in the indices, as text.

    The first three of the `decisions` are the arcs by (from, to, vehicle, period), the open depots, and the
    lever by (customer, period): the price or the quantity, in which the quantity is linear.
    """

    instance: LrpInstance
    supported_options: ClassVar = ("quadratic",)
    tangent_count: ClassVar[int] = 32
    auxiliaries = ("U", "takes")
    continuous_choices = (*_QUANTITIES, "P", "revenue", "takes")
    summaries = ("total_revenue", "eq01_demand")

    def __init__(self, instance: LrpInstance, settings: Settings) -> None:
        super().__init__(instance, settings)
        if not self.is_linear and instance.demand_model != "linear":
            raise InputError(
                f"quadratic: revenue is quadratic under linear demand, not {instance.demand_model}"
            )
        self.site = {name: number for number, name in enumerate(instance.ids)}
        self.customers = [customer.id for customer in instance.customers]
        self.periods = [str(period + 1) for period in range(instance.periods)]

    @property
    def is_linear(self) -> bool:
        return not self.settings.options.get("quadratic", False)

    @cached_property
    def market(self) -> Market:
        return Market(self.instance)

    def all_reductions(self) -> Iterator[Reduction]:
        market, instance = self.market, self.instance
        if market.elasticity:
            yield Reduction(
                "quantity_caps", pushes_up(*_QUANTITIES, "eq01_demand", "revenue", "total_revenue")
            )
        is_inelastic = instance.demand_model == "elastic" and not market.elasticity

        def wants_a_lower_price(terms: Terms) -> bool:
            wants_more = is_inelastic and pushes_up(*_QUANTITIES, "eq01_demand")(terms)
            return wants_more or pushes_down("P", "G", "L", "total_revenue")(terms)

        if instance.demand_model != "fixed" and (market.top_price > instance.min_price)[~market.varies].any():
            shortfall = "keeps a price at the top wherever a lower one cannot pay"
            yield Reduction("top_prices", wants_a_lower_price, shortfall)

    def undoes(self, reduction: str) -> bool:
        return reduction != "top_prices" and super().undoes(reduction)

    @cached_property
    def most_sold(self) -> Floats:
        """The greatest quantities: no more than one vehicle can bring; nor, where demand has no end, absurdly
        more than pays.
        """
        market = self.market
        is_capped = market.elasticity and not self.undoes("quantity_caps")
        most = np.minimum(market.most, _GLUT * market.best) if is_capped else market.most
        return np.clip(market.largest_load, market.least, most)

    @cached_property
    def all_sold(self) -> float:
        """A capacity beyond this is no limit, and as a big M it would mislead the solver."""
        return float(self.most_sold.sum(axis=1).max())

    @property
    @abstractmethod
    def lever(self) -> tuple[str, Floats, Floats]:
        """The variable that sets a quantity, by name.

        The quantity is the first array plus the second times that variable.
        """

    @abstractmethod
    def vehicle_types(self) -> Mapping[str, int]:
        """Map the label of a vehicle in the arcs to its type."""

    def by_visit(self, array: Floats) -> dict[Index, float]:
        """Index an array's entries by (customer, period)."""
        rows = zip(self.periods, array.tolist(), strict=True)
        return {(j, t): value for t, row in rows for j, value in zip(self.customers, row, strict=True)}

    def add_revenue(self, m: Model, name: str, doc: str) -> None:
        """Add `total_revenue`, with rows of this name for its tangents."""
        lever = m.component(self.lever[0])
        m.priced = pyo.Set(initialize=self._priced, dimen=2)
        m.revenue = pyo.Var(m.priced, doc="At most the true revenue, and what the tangents add to it.")
        m.total_revenue = pyo.Expression(expr=self._linear_revenue(m), doc="Over all customers and periods.")
        slopes, intercepts = self._curves(m).tangents(self._points)
        lines = {
            (*visit, str(row)): (float(slopes[row, column]), float(intercepts[row, column]))
            for column, visit in enumerate(self._priced)
            for row in np.unique(self._points[:, column], return_index=True)[1].tolist()
        }
        peak = (intercepts + np.maximum(*(slopes * end for end in self._ends))).min(axis=0, initial=np.inf)
        for variable, height in zip(m.revenue.values(), peak.tolist(), strict=True):
            variable.bounds = 0, height
        m.tangents = pyo.Set(initialize=list(lines), dimen=3)

        def rule(m: Model, j: str, t: str, number: str) -> Any:
            slope, intercept = lines[j, t, number]
            return m.revenue[j, t] <= intercept + slope * lever[j, t]

        rule.__name__ = name
        m.Constraint(m.tangents, doc=doc)(rule)
        m._tangent_rows = name
        if not self.is_linear:
            m._revenues = m.total_revenue.expr, self._quadratic_revenue(m)
            _switch_revenue(m, to_quadratic=True)

    @cached_property
    def _at(self) -> Any:
        return np.nonzero(self.market.varies)

    @cached_property
    def _priced(self) -> list[Index]:
        return [(self.customers[j], self.periods[t]) for t, j in zip(*self._at, strict=True)]

    def _lever_at(self, sold: Floats) -> Floats:
        _, base, step = self.lever
        return (sold - base[self._at]) / step[self._at]

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        ends = self._lever_at(np.array([self.market.least[self._at], self.most_sold[self._at]]))
        return ends.min(axis=0), ends.max(axis=0)

    @cached_property
    def _points(self) -> Floats:
        """The points of the first tangents: spaced for equal error, and one at the quantity that would be
        best with room for all.
        """
        market, least, most = self.market, self.market.least[self._at], self.most_sold[self._at]
        power = (1 - 1 / market.elasticity) / 2 if market.elasticity else 1.0
        shares = (np.arange(self.tangent_count)[:, None] + 0.5) / self.tangent_count
        sold = (least**power + shares * (most**power - least**power)) ** (1 / power)
        sold = np.vstack([sold, market.best[self._at]])
        return self._lever_at(np.clip(sold, np.maximum(least, _STEEPEST * most), most))

    def _curves(self, m: Model) -> Curves:
        name, base, step = self.lever
        market, at, lever = self.market, self._at, m.component(name)
        return Curves(
            [lever[visit] for visit in self._priced],
            [m.revenue[visit] for visit in self._priced],
            lambda x: market.revenue(base[at] + step[at] * x, at),
            lambda x: market.marginal_revenue(base[at] + step[at] * x, at) * step[at],
        )

    def curves(self, m: Model) -> Curves | None:
        return self._curves(m) if self._priced else None

    def has_its_tangents(self, m: Model) -> bool:
        return not self.is_linear or getattr(m.component(m._tangent_rows), "active", False)

    @cached_property
    def _steady_revenue(self) -> float:
        return float(self.market.revenue(self.market.least)[~self.market.varies].sum())

    def _linear_revenue(self, m: Model) -> Any:
        return self._steady_revenue + sum(m.revenue.values())

    def _quadratic_revenue(self, m: Model) -> Any:
        name, base, step = self.lever
        arrays = (base, step, self.instance.demands, self.instance.slopes)
        revenue = self._steady_revenue
        for visit, a, s, demand, slope in zip(
            self._priced, *(x[self._at].tolist() for x in arrays), strict=True
        ):
            lever = m.component(name)[visit]
            revenue += (a + s * lever) * ((demand - a) / slope - s / slope * lever)
        return revenue

    @contextmanager
    def linear(self, m: Model) -> Iterator[None]:
        is_as_built = not self.is_linear and m.total_revenue.expr is m._revenues[1]
        if is_as_built:
            _switch_revenue(m, to_quadratic=False)
        try:
            yield
        finally:
            if is_as_built:
                _switch_revenue(m, to_quadratic=True)

    def caveat(self, m: Model) -> str | None:
        if not self.is_linear:
            return None
        if not self._priced:
            return "No price can vary, so the profit is exact: its greatest possible error is 0."
        error = (
            1.001 * self._curves(m).greatest_excess(self._points, *self._ends).sum()
        )  # against rounding down
        return f"Tangents overstate the profit a little: its greatest possible error is {error:.4g}."

    def selling_values(self, plan: Plan, sold: Floats) -> Values:
        _, opens, *_ = self.decisions
        name, base, step = self.lever
        lever = np.divide(sold - base, step, out=self.market.top_price.copy(), where=step != 0)
        revenue = self.market.revenue(sold)[self._at].tolist()
        return {
            opens: {(depot,): 1.0 for depot in plan["depots"]},
            name: self.by_visit(lever),
            "revenue": dict(zip(self._priced, revenue, strict=True)),
        }

    def read(self, values: Values) -> Plan:
        market, (name, base, step), schedule = self.market, self.lever, self._schedule(values)
        lever = [[values.get(name, {}).get((j, t), 0.0) for j in self.customers] for t in self.periods]
        sold = np.clip(base + step * np.array(lever), market.least, market.most)
        for period, tours in enumerate(schedule):
            for customers, room in limits(market, tours):
                most, least = sold[period, customers], market.least[period, customers]
                if most.sum() <= room + _SOLVER_EXCESS * self.most_sold[period, customers].sum():
                    sold[period, customers] = rationed(most, most - least, least, most, room)
        _, opens, *_ = self.decisions
        opened = {index[0] for index in chosen(values, opens)}
        return plan_from(
            market, schedule, sold, (n for n, d in enumerate(self.instance.depots) if d.id in opened)
        )

    def _schedule(self, values: Values) -> Schedule:
        arcs, vehicle_types, first = (
            chosen(values, next(iter(self.decisions))),
            self.vehicle_types(),
            len(self.instance.depots),
        )
        for i, j, vehicle, t in arcs:
            if not (i in self.site and j in self.site and vehicle in vehicle_types and t in self.periods):
                raise NotAPlan(f"there is no arc {quote((i, j, vehicle, t))}")
        by_period, schedule = grouped(arcs, 3), []
        for t in self.periods:
            tours = []
            for depot, name in enumerate(self.instance.ids[:first]):
                own = (arc for arc in by_period[t] if arc[0] == name or self.site[arc[0]] >= first)
                for legs in follow(own, name):
                    if legs[-1][1] != name:
                        raise NotAPlan(f"a route from {quote(name)} does not come back in period {t}")
                    tours.append(
                        Tour(
                            depot, vehicle_types[legs[0][2]], [self.site[j] - first for _, j, *_ in legs[:-1]]
                        )
                    )
            schedule.append(tours)
        return schedule

    def polished(self, plan: Plan) -> Plan:
        schedule = schedule_of(self.market, plan)
        opened = (self.site[name] for name in plan["depots"])
        return plan_from(self.market, schedule, best_quantities(self.market, schedule), opened)

    def labels(self) -> Iterable[str]:
        return (*self.instance.ids, *self.vehicle_types(), *self.periods)


def _switch_revenue(m: Model, to_quadratic: bool) -> None:
    m.total_revenue.set_value(m._revenues[to_quadratic])
    tangents = m.component(m._tangent_rows)
    (tangents.deactivate if to_quadratic else tangents.activate)()
