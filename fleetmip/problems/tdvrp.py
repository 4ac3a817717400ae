"""Routing in time-of-day traffic, with rectangles loaded on the vehicles' floors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from fleetmip.problems.base import Problem, TableRows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Reader
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.tdvrp.instance import TdvrpInstance
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.benders.master import Master
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation
    from fleetmip.reports.geojson import Feature


class Tdvrp(Problem["TdvrpInstance"]):
    key = "tdvrp"
    formulation_names = ("strong", "paper")
    heuristic_names = ("search", "genetic", "genetic-basic", "annealing")
    decompositions: ClassVar = {"strong": ()}
    has_pricing_problem = True

    def instance_type(self) -> type[TdvrpInstance]:
        from fleetmip.data.tdvrp.instance import TdvrpInstance

        return TdvrpInstance

    def check(self, instance: TdvrpInstance, plan: Any, source: object = "plan") -> Verdict:
        from fleetmip.data.tdvrp.checker import check

        return check(instance, plan, source)

    def plan_in_tables(self, instance: TdvrpInstance, book: PlanBook) -> Plan:
        from fleetmip.data.tdvrp.plan_sheets import plan_in
        from fleetmip.heuristics.tdvrp.repacking import Repacker

        return plan_in(instance, book, Repacker(instance))

    def generator(self) -> type[InstanceGenerator]:
        from fleetmip.data.tdvrp.generator import Generator

        return Generator

    def readers(self) -> Sequence[Reader]:
        from fleetmip.data.tdvrp import iori

        return (iori.READER,)

    def infeasibility_reasons(self, instance: TdvrpInstance) -> list[str]:
        from fleetmip.data.tdvrp.screening import infeasibility_reasons

        return infeasibility_reasons(instance)

    def formulation(self, name: str) -> type[Formulation]:
        if name == "paper":
            from fleetmip.models.tdvrp.paper import Paper

            return Paper
        from fleetmip.models.tdvrp.strong import Strong

        return Strong

    def heuristic(self, name: str) -> Heuristic:
        from fleetmip.heuristics.missing_roads import avoiding_missing_roads

        return avoiding_missing_roads(self._heuristic(name))

    def _heuristic(self, name: str) -> Heuristic:
        if name == "annealing":
            from fleetmip.heuristics.tdvrp.annealing import HEURISTIC

            return HEURISTIC
        if name == "genetic-basic":
            from fleetmip.heuristics.tdvrp.genetic import BASIC

            return BASIC
        if name == "genetic":
            from fleetmip.heuristics.tdvrp.genetic import HEURISTIC

            return HEURISTIC
        from fleetmip.heuristics.tdvrp.search import HEURISTIC

        return HEURISTIC

    def warm_ups(self) -> dict[str, Callable[[], object]]:
        from fleetmip.decomposition.tdvrp.pricing import warm_up

        return super().warm_ups() | {"loading": warm_up}

    def quick_bound(self, instance: TdvrpInstance) -> float:
        from fleetmip.models.tdvrp.bound import quick_bound

        return quick_bound(instance)

    def pricing_problem(self, instance: TdvrpInstance) -> PricingProblem:
        from fleetmip.decomposition.tdvrp.pricing import TdvrpPricing

        return TdvrpPricing(instance)

    def master(self, formulation: str) -> type[Master]:
        from fleetmip.decomposition.tdvrp.master import RoutingMaster

        return RoutingMaster

    def tables(self, plan: Plan) -> dict[str, TableRows]:
        from fleetmip.data.plan_tables import route_rows, stop_rows
        from fleetmip.data.tdvrp.plan import item_rows

        return {"stops": stop_rows(plan), "routes": route_rows(plan), "items": item_rows(plan)}

    def describe(self, plan: Plan) -> list[str]:
        from fleetmip.data.tdvrp.plan import describe

        return describe(plan)

    def draw(self, instance: TdvrpInstance, plan: Plan, figure: Figure) -> None:
        from fleetmip.reports.tdvrp import draw

        draw(instance, plan, figure)

    def map_features(self, instance: TdvrpInstance, plan: Plan) -> Iterable[Feature]:
        from fleetmip.reports.geojson import routing_features

        return routing_features(instance, plan)
