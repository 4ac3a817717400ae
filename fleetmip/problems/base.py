"""The interface between one problem and everything that is the same for all problems.

A problem's methods import what they return. So listing the problems loads neither Pyomo nor Numba, and yet a
type checker can follow every call.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fleetmip.data.generator import InstanceGenerator
    from fleetmip.data.instance import Instance, Reader
    from fleetmip.data.plan_format import PlanFormat
    from fleetmip.data.plan_sheets.book import PlanBook
    from fleetmip.data.result import CoreSetSize
    from fleetmip.data.verdict import Plan, Verdict
    from fleetmip.decomposition.benders.master import Master
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
    from fleetmip.heuristics.task import Heuristic
    from fleetmip.models.formulation import Formulation, ModelBuilder, Settings, Values
    from fleetmip.reports.geojson import Feature
    from fleetmip.support.clock import Clock

InstanceT = TypeVar("InstanceT", bound="Instance")

#: The rows of a table, each from the name of a column to its value.
TableRows = list[dict[str, Any]]


class Problem(ABC, Generic[InstanceT]):
    """An optimisation problem: its instances, its checker, its formulations and its heuristics.

    A subclass sets `key` and `formulation_names`, and defines `instance_type`, `check` and `formulation`.
    All else has a default. Pass it to `fleetmip.register`, or name it in the entry-point group
    `fleetmip.problems`.
    """

    #: The name of the problem in files and in commands.
    key: ClassVar[str]
    #: Whether the objective is a profit.
    maximises: ClassVar[bool] = False
    #: The first of each is the default.
    formulation_names: ClassVar[tuple[str, ...]]
    heuristic_names: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def instance_type(self) -> type[InstanceT]:
        """The class whose fields define the problem's JSON files, tables and workbooks."""

    @abstractmethod
    def check(self, instance: InstanceT, plan: Any, source: object = "plan") -> Verdict:
        """Work out a plan's objective and violations. A malformed plan is an `InputError` naming `source`."""

    @abstractmethod
    def formulation(self, name: str) -> type[Formulation]:
        """The formulation that has one of the `formulation_names`."""

    def heuristic(self, name: str) -> Heuristic:
        """The heuristic that has one of the `heuristic_names`."""
        raise NotImplementedError

    def generator(self) -> type[InstanceGenerator] | None:
        """The maker of random instances, if there is one."""
        return None

    def infeasibility_reasons(self, instance: InstanceT) -> list[str]:
        """Quick proofs that there is no plan, as sentences. An empty list proves nothing."""
        return []

    def quick_bound(self, instance: InstanceT) -> float | None:
        """A bound on the objective that needs no solver, if one is known."""
        return None

    def tables(self, plan: Plan) -> dict[str, TableRows]:
        """A checked plan as named tables, the main one first. By default each of its lists is one."""
        lists = {name: value for name, value in plan.items() if isinstance(value, list)}
        return {
            name: [dict(row) if isinstance(row, Mapping) else {name: row} for row in rows]
            for name, rows in (lists or {"plan": [plan]}).items()
        }

    def describe(self, plan: Plan) -> list[str]:
        """A checked plan as lines of text for the summary."""
        return [f"{name:<10} {value}" for name, value in plan.items()]

    def draw(self, instance: InstanceT, plan: Plan, figure: Figure) -> None:
        """Draw a checked plan on an empty figure. By default the figure shows the lines of `describe`."""
        from fleetmip.reports.pictures import draw_text

        draw_text(self.describe(plan), figure)

    # The members below serve the five built-in problems, and are not part of the public interface.

    #: The formulations that have a Benders master, each with the names of its further parts.
    decompositions: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    #: Whether the method of each name is defined.
    has_pricing_problem: ClassVar[bool] = False
    has_relaxation: ClassVar[bool] = False
    has_lagrangian_bound: ClassVar[bool] = False
    has_core_set: ClassVar[bool] = False
    #: Whether a user's rows on arcs can go into the master of column generation.
    prices_own_rows: ClassVar[bool] = False

    def readers(self) -> Sequence[Reader]:
        """The foreign formats in which instances come."""
        return ()

    def plan_format(self) -> PlanFormat | None:
        """The foreign format in which plans come and go, if there is one."""
        return None

    def plan_in_tables(self, instance: InstanceT, book: PlanBook) -> Plan | None:
        """The plan in a file of its `tables`, which someone may have edited; or None if none can be read."""
        return None

    def remarks(self, instance: InstanceT) -> list[str]:
        """Warnings for whoever solves the instance."""
        return []

    def relaxations(self, instance: InstanceT) -> list[str]:
        """Ways to ease the limits that could stand in the way of a plan."""
        return []

    def why_left_out(self, instance: InstanceT, names: Sequence[str]) -> dict[str, str]:
        """The cause for each of these customers that no vehicle could serve, even alone."""
        return {}

    def cautions(self, plan: Plan) -> list[str]:
        """Facts about a checked plan that its objective does not show."""
        return []

    def map_features(self, instance: InstanceT, plan: Plan) -> Iterable[Feature]:
        """The points and lines of a GeoJSON file. By default they are the instance's sites."""
        from fleetmip.reports.geojson import site_features

        return site_features(instance)

    def warm_ups(self) -> dict[str, Callable[[], object]]:
        """For each part that has compiled code, a function that runs all of it once."""
        return {name: own for name in self.heuristic_names if (own := self.heuristic(name).warm_up)}

    def preprocess(self, instance: InstanceT, clock: Clock) -> None:
        """Work out what every method will need, and keep it with the instance."""
        return

    def master(self, formulation: str) -> type[Master]:
        """The Benders master of one of the `decompositions`."""
        raise NotImplementedError

    def part(self, name: str) -> Callable[[InstanceT, Settings], ModelBuilder]:
        """One of the further parts that `decompositions` lists, such as a subproblem."""
        raise NotImplementedError

    def pricing_problem(self, instance: InstanceT) -> PricingProblem:
        """The routes as paths with resources, for column generation."""
        raise NotImplementedError

    def why_no_pricing(self, instance: InstanceT) -> str | None:
        """Why the pricing problem does not apply to this instance, if that is so."""
        return None

    def relaxation(self, instance: InstanceT) -> ModelBuilder:
        """A model whose LP optimum is a bound, for instances that are too large to solve."""
        raise NotImplementedError

    def lagrangian_bound(self, instance: InstanceT, objective: float, clock: Clock) -> float | None:
        """A bound from subgradient steps, which the objective of any plan steers."""
        raise NotImplementedError

    def core_set(
        self, instance: InstanceT, relaxed: Values, threshold: float
    ) -> tuple[InstanceT, CoreSetSize]:
        """The instance narrowed to what an LP solution favours, and what is kept, in words."""
        raise NotImplementedError
