"""Location-routing over several periods, with prices on which the demand depends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fleetmip.problems.base import Problem, TableRows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Reader
    from fleetmip.data.lrp.instance import LrpInstance
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation, ModelBuilder
    from fleetmip.reports.geojson import Feature


class Lrp(Problem["LrpInstance"]):
    key = "lrp"
    formulation_names = ("strong", "paper")
    heuristic_names = ("search", "four-phase", "pso")
    maximises = True
    has_relaxation = has_pricing_problem = True

    def instance_type(self) -> type[LrpInstance]:
        from fleetmip.data.lrp.instance import LrpInstance

        return LrpInstance

    def check(self, instance: LrpInstance, plan: Any, source: object = "plan") -> Verdict:
        from fleetmip.data.lrp.checker import check

        return check(instance, plan, source)

    def plan_in_tables(self, instance: LrpInstance, book: PlanBook) -> Plan:
        from fleetmip.data.lrp.plan_sheets import plan_in

        return plan_in(instance, book)

    def generator(self) -> type[InstanceGenerator]:
        from fleetmip.data.lrp.generator import Generator

        return Generator

    def readers(self) -> Sequence[Reader]:
        from fleetmip.data.lrp import prodhon, schneider_loeffler

        return prodhon.READER, schneider_loeffler.READER

    def infeasibility_reasons(self, instance: LrpInstance) -> list[str]:
        from fleetmip.data.lrp.screening import infeasibility_reasons

        return infeasibility_reasons(instance)

    def formulation(self, name: str) -> type[Formulation]:
        if name == "paper":
            from fleetmip.models.lrp.paper import Paper

            return Paper
        from fleetmip.models.lrp.strong import Strong

        return Strong

    def heuristic(self, name: str) -> Heuristic:
        from fleetmip.heuristics.missing_roads import avoiding_missing_roads

        return avoiding_missing_roads(self._heuristic(name))

    def _heuristic(self, name: str) -> Heuristic:
        if name == "pso":
            from fleetmip.heuristics.lrp.paper import PSO

            return PSO
        if name == "four-phase":
            from fleetmip.heuristics.lrp.paper import FOUR_PHASE

            return FOUR_PHASE
        from fleetmip.heuristics.lrp.search import HEURISTIC

        return HEURISTIC

    def quick_bound(self, instance: LrpInstance) -> float:
        from fleetmip.models.lrp.bound import quick_bound

        return quick_bound(instance)

    def relaxation(self, instance: LrpInstance) -> ModelBuilder:
        from fleetmip.models.lrp.bound import relaxation

        return relaxation(instance)

    def pricing_problem(self, instance: LrpInstance) -> PricingProblem:
        from fleetmip.decomposition.lrp.pricing import LrpPricing

        return LrpPricing(instance)

    def why_no_pricing(self, instance: LrpInstance) -> str | None:
        from fleetmip.data.lrp.market import Market

        market = Market(instance)
        if instance.periods == 1 and (market.best == market.least).all():
            return None
        return "column generation takes lrp only with one period and quantities that are fixed"

    def remarks(self, instance: LrpInstance) -> list[str]:
        from fleetmip.data.lrp.market import remarks

        return remarks(instance)

    def tables(self, plan: Plan) -> dict[str, TableRows]:
        from fleetmip.data.lrp.plan import period_rows, route_rows, stop_rows

        return {"stops": stop_rows(plan), "routes": route_rows(plan), "periods": period_rows(plan)}

    def describe(self, plan: Plan) -> list[str]:
        from fleetmip.data.lrp.plan import describe

        return describe(plan)

    def draw(self, instance: LrpInstance, plan: Plan, figure: Figure) -> None:
        from fleetmip.reports.lrp import draw

        draw(instance, plan, figure)

    def map_features(self, instance: LrpInstance, plan: Plan) -> Iterable[Feature]:
        from fleetmip.reports.features import of_location_routing

        return of_location_routing(instance, plan)
