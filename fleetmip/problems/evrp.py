"""Electric routing, in which the energy that a vehicle uses grows with its load."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fleetmip.problems.base import Problem, TableRows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.evrp.instance import EvrpInstance
    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Reader
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation
    from fleetmip.reports.geojson import Feature


class Evrp(Problem["EvrpInstance"]):
    key = "evrp"
    formulation_names = ("strong", "paper", "routes")
    heuristic_names = ("search", "sweep", "annealing")
    has_pricing_problem = prices_own_rows = True

    def instance_type(self) -> type[EvrpInstance]:
        from fleetmip.data.evrp.instance import EvrpInstance

        return EvrpInstance

    def check(self, instance: EvrpInstance, plan: Any, source: object = "plan") -> Verdict:
        from fleetmip.data.evrp.checker import check

        return check(instance, plan, source)

    def plan_in_tables(self, instance: EvrpInstance, book: PlanBook) -> Plan:
        from fleetmip.data.plan_sheets.routes import routing_plan

        return routing_plan(instance, book)

    def generator(self) -> type[InstanceGenerator]:
        from fleetmip.data.evrp.generator import Generator

        return Generator

    def readers(self) -> Sequence[Reader]:
        from fleetmip.data.evrp import schneider, wcci

        return schneider.READER, wcci.READER

    def infeasibility_reasons(self, instance: EvrpInstance) -> list[str]:
        from fleetmip.data.evrp.screening import infeasibility_reasons

        return infeasibility_reasons(instance)

    def relaxations(self, instance: EvrpInstance) -> list[str]:
        from fleetmip.data.evrp.screening import relaxations

        return relaxations(instance)

    def why_left_out(self, instance: EvrpInstance, names: Sequence[str]) -> dict[str, str]:
        from fleetmip.data.evrp.screening import why_left_out

        return why_left_out(instance, names)

    def formulation(self, name: str) -> type[Formulation]:
        if name == "routes":
            from fleetmip.decomposition.evrp.pricing import EvrpRoutes

            return EvrpRoutes
        if name == "paper":
            from fleetmip.models.evrp.paper import Paper

            return Paper
        from fleetmip.models.evrp.strong import Strong

        return Strong

    def heuristic(self, name: str) -> Heuristic:
        if name == "annealing":
            from fleetmip.heuristics.evrp.annealing import HEURISTIC

            return HEURISTIC
        if name == "sweep":
            from fleetmip.heuristics.evrp.sweep import HEURISTIC

            return HEURISTIC
        from fleetmip.heuristics.evrp.search import HEURISTIC

        return HEURISTIC

    def warm_ups(self) -> dict[str, Callable[[], object]]:
        from fleetmip.heuristics.evrp.search import TIMED

        assert TIMED.warm_up is not None
        return super().warm_ups() | {"search with windows": TIMED.warm_up}

    def quick_bound(self, instance: EvrpInstance) -> float:
        from fleetmip.models.evrp.bound import quick_bound

        return quick_bound(instance)

    def pricing_problem(self, instance: EvrpInstance) -> PricingProblem:
        from fleetmip.decomposition.evrp.pricing import EvrpPricing

        return EvrpPricing(instance)

    def cautions(self, plan: Plan) -> list[str]:
        from fleetmip.data.plan_tables import unserved_cautions

        return unserved_cautions(plan)

    def tables(self, plan: Plan) -> dict[str, TableRows]:
        from fleetmip.data.plan_tables import routing_tables

        return routing_tables(plan)

    def describe(self, plan: Plan) -> list[str]:
        from fleetmip.data.evrp.plan import describe

        return describe(plan)

    def draw(self, instance: EvrpInstance, plan: Plan, figure: Figure) -> None:
        from fleetmip.reports.evrp import draw

        draw(instance, plan, figure)

    def map_features(self, instance: EvrpInstance, plan: Plan) -> Iterable[Feature]:
        from fleetmip.reports.geojson import routing_features

        return routing_features(instance, plan)
