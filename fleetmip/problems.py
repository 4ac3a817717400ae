"""The table of problems. Nothing else in the package branches on a problem's name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from fleetmip.support.errors import InputError, quote, suggest


@dataclass(frozen=True)
class Part:
    """A piece of a problem, imported on use: checking a plan should load neither Pyomo nor Numba."""

    path: str

    def load(self) -> Any:
        return resolve_name(f"fleetmip.{self.path}")


@dataclass(frozen=True)
class Problem:
    maximises: bool
    instance: Part  # an `Instance` subclass
    readers: tuple[Part, ...]  # `Reader`s of foreign formats
    generator: Part  # a record of size options with `document()`
    checker: Part  # (instance, plan, source) -> Verdict
    obstacles: Part  # instance -> proven reasons why there is no plan
    formulations: Mapping[str, Part]  # `Formulation` subclasses
    quick_bound: Part  # instance -> a valid bound, at once
    heuristics: Mapping[str, Part]  # `Heuristic`s; the first is the default
    tables: Mapping[str, Part]  # checked plan -> rows; the first is the default
    describe: Part  # checked plan -> lines of text
    drawing: Part  # (instance, checked plan, figure) -> None
    features: Part  # (instance, checked plan) -> the `Feature`s of a map file
    remarks: Part | None = None  # instance -> what whoever solves it should be told
    cautions: Part | None = None  # checked plan -> what its objective does not show
    plan_format: Part | None = None  # a foreign `PlanFormat`
    groundwork: Part | None = None  # (instance, clock): works out what every method will need, and keeps it
    relaxation: Part | None = None  # a `Blueprint` whose LP optimum is a valid bound
    route_space: Part | None = None  # a `RouteSpace`, for column generation
    dual_bound: Part | None = None  # (instance, a plan's objective, clock) -> a valid bound, or None
    masters: Mapping[str, Part] = field(default_factory=dict)  # by formulation, its Benders `Master`
    parts: Mapping[str, Mapping[str, Part]] = field(default_factory=dict)  # by formulation, more `Blueprint`s
    core_set: Part | None = None  # (instance, LP values, threshold) -> narrower instance, and that in words


PROBLEMS = {
    "evrp": Problem(
        maximises=False,
        instance=Part("data.evrp.instance:EvrpInstance"),
        readers=(Part("data.evrp.schneider:READER"), Part("data.evrp.wcci:READER")),
        generator=Part("data.evrp.generator:Generator"),
        checker=Part("data.evrp.checker:check"),
        obstacles=Part("data.evrp.screening:obstacles"),
        formulations={
            "strong": Part("models.evrp.strong:Strong"),
            "paper": Part("models.evrp.paper:Paper"),
            "routes": Part("decomposition.evrp.master:Routes"),
        },
        route_space=Part("decomposition.evrp.space:Space"),
        quick_bound=Part("models.evrp.bound:quick_bound"),
        relaxation=Part("models.evrp.relaxation:Relaxation"),
        heuristics={
            "search": Part("heuristics.evrp.search:HEURISTIC"),
            "sweep": Part("heuristics.evrp.sweep:HEURISTIC"),
            "annealing": Part("heuristics.evrp.annealing:HEURISTIC"),
        },
        tables={"stops": Part("data.routing:stop_rows"), "routes": Part("data.routing:route_rows")},
        describe=Part("data.evrp.plan:describe"),
        drawing=Part("reports.evrp:draw"),
        features=Part("reports.geojson:routing_features"),
    ),
    "tdvrp": Problem(
        maximises=False,
        instance=Part("data.tdvrp.instance:TdvrpInstance"),
        readers=(Part("data.tdvrp.iori:READER"),),
        generator=Part("data.tdvrp.generator:Generator"),
        checker=Part("data.tdvrp.checker:check"),
        obstacles=Part("data.tdvrp.screening:obstacles"),
        formulations={
            "strong": Part("models.tdvrp.strong:Strong"),
            "paper": Part("models.tdvrp.paper:Paper"),
        },
        quick_bound=Part("models.tdvrp.bound:quick_bound"),
        relaxation=Part("models.tdvrp.bound:relaxation"),
        route_space=Part("decomposition.tdvrp.space:Space"),
        masters={"strong": Part("decomposition.tdvrp.master:RoutingMaster")},
        heuristics={
            "search": Part("heuristics.tdvrp.search:HEURISTIC"),
            "genetic": Part("heuristics.tdvrp.genetic:HEURISTIC"),
            "genetic-basic": Part("heuristics.tdvrp.genetic:BASIC"),
            "annealing": Part("heuristics.tdvrp.annealing:HEURISTIC"),
        },
        tables={
            "stops": Part("data.routing:stop_rows"),
            "routes": Part("data.routing:route_rows"),
            "items": Part("data.tdvrp.plan:item_rows"),
        },
        describe=Part("data.tdvrp.plan:describe"),
        drawing=Part("reports.tdvrp:draw"),
        features=Part("reports.geojson:routing_features"),
    ),
    "fuelvrp": Problem(
        maximises=False,
        instance=Part("data.fuelvrp.instance:FuelvrpInstance"),
        readers=(Part("data.fuelvrp.vrplib:READER"), Part("data.fuelvrp.solomon:READER")),
        plan_format=Part("data.fuelvrp.sol:FORMAT"),
        generator=Part("data.fuelvrp.generator:Generator"),
        checker=Part("data.fuelvrp.checker:check"),
        obstacles=Part("data.fuelvrp.screening:obstacles"),
        remarks=Part("data.fuelvrp.screening:remarks"),
        cautions=Part("data.fuelvrp.plan:cautions"),
        formulations={
            "strong": Part("models.fuelvrp.strong:Strong"),
            "paper": Part("models.fuelvrp.paper:Paper"),
            "routes": Part("decomposition.fuelvrp.master:Routes"),
        },
        route_space=Part("decomposition.fuelvrp.space:Space"),
        quick_bound=Part("models.fuelvrp.bound:quick_bound"),
        relaxation=Part("models.fuelvrp.bound:relaxation"),
        heuristics={
            "search": Part("heuristics.fuelvrp.search:HEURISTIC"),
            "bees": Part("heuristics.fuelvrp.bees:HEURISTIC"),
            "pso": Part("heuristics.fuelvrp.pso:HEURISTIC"),
        },
        tables={
            "stops": Part("data.routing:stop_rows"),
            "routes": Part("data.routing:route_rows"),
        },
        describe=Part("data.fuelvrp.plan:describe"),
        drawing=Part("reports.fuelvrp:draw"),
        features=Part("reports.geojson:routing_features"),
    ),
    "bifuel": Problem(
        maximises=False,
        instance=Part("data.bifuel.instance:BifuelInstance"),
        readers=(Part("data.bifuel.tntp:READER"), Part("data.bifuel.arcs_and_nodes:READER")),
        generator=Part("data.bifuel.generator:Generator"),
        checker=Part("data.bifuel.checker:check"),
        obstacles=Part("data.bifuel.screening:obstacles"),
        formulations={
            "strong": Part("models.bifuel.strong:Strong"),
            "paper": Part("models.bifuel.paper:Paper"),
            "frlm": Part("models.bifuel.frlm:Frlm"),
        },
        quick_bound=Part("models.bifuel.bound:quick_bound"),
        groundwork=Part("data.bifuel.covering:covering_of"),
        dual_bound=Part("models.bifuel.lagrangian:lagrangian_bound"),
        masters={
            "strong": Part("decomposition.bifuel.masters:StrongMaster"),
            "paper": Part("decomposition.bifuel.masters:PaperMaster"),
        },
        parts={
            "paper": {
                "subproblem": Part("decomposition.bifuel.inspection:Subproblem"),
                "dual": Part("decomposition.bifuel.inspection:Dual"),
                "pareto": Part("decomposition.bifuel.inspection:Pareto"),
            }
        },
        core_set=Part("decomposition.bifuel.core_set:narrowed"),
        heuristics={"greedy": Part("heuristics.bifuel.greedy:HEURISTIC")},
        tables={
            "trips": Part("data.bifuel.plan:trip_rows"),
            "stations": Part("data.bifuel.plan:station_rows"),
        },
        describe=Part("data.bifuel.plan:describe"),
        drawing=Part("reports.bifuel:draw"),
        features=Part("reports.features:of_stations"),
    ),
    "lrp": Problem(
        maximises=True,
        instance=Part("data.lrp.instance:LrpInstance"),
        readers=(Part("data.lrp.prodhon:READER"),),
        generator=Part("data.lrp.generator:Generator"),
        checker=Part("data.lrp.checker:check"),
        obstacles=Part("data.lrp.screening:obstacles"),
        remarks=Part("data.lrp.market:remarks"),
        formulations={"strong": Part("models.lrp.strong:Strong"), "paper": Part("models.lrp.paper:Paper")},
        quick_bound=Part("models.lrp.bound:quick_bound"),
        relaxation=Part("models.lrp.bound:relaxation"),
        heuristics={
            "search": Part("heuristics.lrp.search:HEURISTIC"),
            "four-phase": Part("heuristics.lrp.paper:FOUR_PHASE"),
            "pso": Part("heuristics.lrp.paper:PSO"),
        },
        tables={
            "stops": Part("data.lrp.plan:stop_rows"),
            "routes": Part("data.lrp.plan:route_rows"),
            "periods": Part("data.lrp.plan:period_rows"),
        },
        describe=Part("data.lrp.plan:describe"),
        drawing=Part("reports.lrp:draw"),
        features=Part("reports.features:of_location_routing"),
    ),
}


def problem_named(key: object) -> Problem:
    if not isinstance(key, str) or key not in PROBLEMS:
        raise InputError(f"unknown problem {quote(key)}; {suggest(str(key), PROBLEMS)}")
    return PROBLEMS[key]


def choose(parts: Mapping[str, Part], name: str, kind: str) -> Part:
    """A problem's formulation, heuristic or the like, by name."""
    if name not in parts:
        raise InputError(f"unknown {kind} {quote(name)}; {suggest(name, parts)}")
    return parts[name]
