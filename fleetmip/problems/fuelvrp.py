"""Routing a mixed fleet for fuel and punctuality."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fleetmip.problems.base import Problem, TableRows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.fuelvrp.instance import FuelvrpInstance
    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Reader
    from fleetmip.data.plan_format import PlanFormat
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation
    from fleetmip.reports.geojson import Feature


class Fuelvrp(Problem["FuelvrpInstance"]):
    key = "fuelvrp"
    formulation_names = ("strong", "paper", "routes")
    heuristic_names = ("search", "bees", "pso")
    has_pricing_problem = prices_own_rows = True

    def instance_type(self) -> type[FuelvrpInstance]:
        from fleetmip.data.fuelvrp.instance import FuelvrpInstance

        return FuelvrpInstance

    def check(self, instance: FuelvrpInstance, plan: Any, source: object = "plan") -> Verdict:
        from fleetmip.data.fuelvrp.checker import check

        return check(instance, plan, source)

    def plan_in_tables(self, instance: FuelvrpInstance, book: PlanBook) -> Plan:
        from fleetmip.data.plan_sheets.routes import routing_plan

        return routing_plan(instance, book, [vehicle.id for vehicle in instance.vehicles])

    def generator(self) -> type[InstanceGenerator]:
        from fleetmip.data.fuelvrp.generator import Generator

        return Generator

    def readers(self) -> Sequence[Reader]:
        from fleetmip.data.fuelvrp import solomon, vrplib

        return vrplib.READER, solomon.READER

    def infeasibility_reasons(self, instance: FuelvrpInstance) -> list[str]:
        from fleetmip.data.fuelvrp.screening import infeasibility_reasons

        return infeasibility_reasons(instance)

    def relaxations(self, instance: FuelvrpInstance) -> list[str]:
        from fleetmip.data.fuelvrp.screening import relaxations

        return relaxations(instance)

    def why_left_out(self, instance: FuelvrpInstance, names: Sequence[str]) -> dict[str, str]:
        from fleetmip.data.fuelvrp.screening import why_left_out

        return why_left_out(instance, names)

    def formulation(self, name: str) -> type[Formulation]:
        if name == "routes":
            from fleetmip.decomposition.fuelvrp.pricing import FuelvrpRoutes

            return FuelvrpRoutes
        if name == "paper":
            from fleetmip.models.fuelvrp.paper import Paper

            return Paper
        from fleetmip.models.fuelvrp.strong import Strong

        return Strong

    def heuristic(self, name: str) -> Heuristic:
        if name == "pso":
            from fleetmip.heuristics.fuelvrp.pso import HEURISTIC

            return HEURISTIC
        if name == "bees":
            from fleetmip.heuristics.fuelvrp.bees import HEURISTIC

            return HEURISTIC
        from fleetmip.heuristics.fuelvrp.search import HEURISTIC

        return HEURISTIC

    def quick_bound(self, instance: FuelvrpInstance) -> float:
        from fleetmip.models.fuelvrp.bound import quick_bound

        return quick_bound(instance)

    def pricing_problem(self, instance: FuelvrpInstance) -> PricingProblem:
        from fleetmip.decomposition.fuelvrp.pricing import FuelvrpPricing

        return FuelvrpPricing(instance)

    def plan_format(self) -> PlanFormat:
        from fleetmip.data.fuelvrp.sol import FORMAT

        return FORMAT

    def remarks(self, instance: FuelvrpInstance) -> list[str]:
        from fleetmip.data.fuelvrp.screening import remarks

        return remarks(instance)

    def cautions(self, plan: Plan) -> list[str]:
        from fleetmip.data.fuelvrp.plan import cautions

        return cautions(plan)

    def tables(self, plan: Plan) -> dict[str, TableRows]:
        from fleetmip.data.plan_tables import routing_tables

        return routing_tables(plan)

    def describe(self, plan: Plan) -> list[str]:
        from fleetmip.data.fuelvrp.plan import describe

        return describe(plan)

    def draw(self, instance: FuelvrpInstance, plan: Plan, figure: Figure) -> None:
        from fleetmip.reports.fuelvrp import draw

        draw(instance, plan, figure)

    def map_features(self, instance: FuelvrpInstance, plan: Plan) -> Iterable[Feature]:
        from fleetmip.reports.geojson import routing_features

        return routing_features(instance, plan)
