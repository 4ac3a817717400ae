"""Siting clean-fuel stations for bi-fuel cars."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from fleetmip.problems.base import Problem, TableRows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.bifuel.instance import BifuelInstance
    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Reader
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.result import CoreSetSize
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.benders.master import Master
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation, ModelBuilder, Settings, Values
    from fleetmip.reports.geojson import Feature
    from fleetmip.support.clock import Clock


class Bifuel(Problem["BifuelInstance"]):
    key = "bifuel"
    formulation_names = ("strong", "paper", "frlm")
    heuristic_names = ("greedy",)
    decompositions: ClassVar = {"strong": (), "paper": ("subproblem", "dual", "pareto")}
    has_lagrangian_bound = True
    has_core_set = True

    def instance_type(self) -> type[BifuelInstance]:
        from fleetmip.data.bifuel.instance import BifuelInstance

        return BifuelInstance

    def check(self, instance: BifuelInstance, plan: Any, source: object = "plan") -> Verdict:
        from fleetmip.data.bifuel.checker import check

        return check(instance, plan, source)

    def plan_in_tables(self, instance: BifuelInstance, book: PlanBook) -> Plan:
        from fleetmip.data.bifuel.plan_sheets import plan_in

        return plan_in(instance, book)

    def generator(self) -> type[InstanceGenerator]:
        from fleetmip.data.bifuel.generator import Generator

        return Generator

    def readers(self) -> Sequence[Reader]:
        from fleetmip.data.bifuel import arcs_and_nodes, tntp

        return tntp.READER, arcs_and_nodes.READER

    def infeasibility_reasons(self, instance: BifuelInstance) -> list[str]:
        from fleetmip.data.bifuel.screening import infeasibility_reasons

        return infeasibility_reasons(instance)

    def formulation(self, name: str) -> type[Formulation]:
        if name == "frlm":
            from fleetmip.models.bifuel.frlm import Frlm

            return Frlm
        if name == "paper":
            from fleetmip.models.bifuel.paper import Paper

            return Paper
        from fleetmip.models.bifuel.strong import Strong

        return Strong

    def heuristic(self, name: str) -> Heuristic:
        from fleetmip.heuristics.bifuel.greedy import HEURISTIC

        return HEURISTIC

    def quick_bound(self, instance: BifuelInstance) -> float:
        from fleetmip.models.bifuel.bound import quick_bound

        return quick_bound(instance)

    def preprocess(self, instance: BifuelInstance, clock: Clock) -> None:
        from fleetmip.data.bifuel.covering import covering_of

        covering_of(instance, clock)

    def lagrangian_bound(self, instance: BifuelInstance, objective: float, clock: Clock) -> float | None:
        from fleetmip.models.bifuel.lagrangian import lagrangian_bound

        return lagrangian_bound(instance, objective, clock)

    def master(self, formulation: str) -> type[Master]:
        from fleetmip.decomposition.bifuel.masters import PaperMaster, StrongMaster

        return PaperMaster if formulation == "paper" else StrongMaster

    def part(self, name: str) -> Callable[[BifuelInstance, Settings], ModelBuilder]:
        from fleetmip.decomposition.bifuel.inspection import Dual, Pareto, Subproblem

        return {"subproblem": Subproblem, "dual": Dual, "pareto": Pareto}[name]

    def core_set(
        self, instance: BifuelInstance, relaxed: Values, threshold: float
    ) -> tuple[BifuelInstance, CoreSetSize]:
        from fleetmip.models.bifuel.siting import core_set

        return core_set(instance, relaxed, threshold)

    def tables(self, plan: Plan) -> dict[str, TableRows]:

        return {"trips": plan["trips"], "stations": plan["sites"]}

    def describe(self, plan: Plan) -> list[str]:
        from fleetmip.data.bifuel.plan import describe

        return describe(plan)

    def draw(self, instance: BifuelInstance, plan: Plan, figure: Figure) -> None:
        from fleetmip.reports.bifuel import draw

        draw(instance, plan, figure)

    def map_features(self, instance: BifuelInstance, plan: Plan) -> Iterable[Feature]:
        from fleetmip.reports.features import of_stations

        return of_stations(instance, plan)
