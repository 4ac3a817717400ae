"""The table of problems. Nothing else in the package branches on a problem's name."""

from collections.abc import Mapping
from dataclasses import dataclass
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
    relaxation: Part  # a `Blueprint` whose LP optimum is a valid bound
    heuristics: Mapping[str, Part]  # `Heuristic`s; the first is the default
    rows: Part  # checked plan -> rows of a table
    describe: Part  # checked plan -> lines of text
    drawing: Part  # (instance, checked plan, figure) -> None


PROBLEMS = {
    "evrp": Problem(
        maximises=False,
        instance=Part("data.evrp.instance:EvrpInstance"),
        readers=(Part("data.evrp.schneider:READER"), Part("data.evrp.wcci:READER")),
        generator=Part("data.evrp.generator:Generator"),
        checker=Part("data.evrp.checker:check"),
        obstacles=Part("data.evrp.screening:obstacles"),
        formulations={"strong": Part("models.evrp.strong:Strong"), "paper": Part("models.evrp.paper:Paper")},
        quick_bound=Part("models.evrp.bound:quick_bound"),
        relaxation=Part("models.evrp.relaxation:Relaxation"),
        heuristics={
            "search": Part("heuristics.evrp.search:HEURISTIC"),
            "sweep": Part("heuristics.evrp.sweep:HEURISTIC"),
            "annealing": Part("heuristics.evrp.annealing:HEURISTIC"),
        },
        rows=Part("data.evrp.plan:rows"),
        describe=Part("data.evrp.plan:describe"),
        drawing=Part("reports.evrp:draw"),
    ),
}


def problem_named(key: object) -> Problem:
    if not isinstance(key, str) or key not in PROBLEMS:
        raise InputError(f"unknown problem {quote(key)}; {suggest(str(key), PROBLEMS)}")
    return PROBLEMS[key]


def choose(parts: Mapping[str, Part], name: str, kind: str) -> Part:
    """A problem's formulation or heuristic by name."""
    if name not in parts:
        raise InputError(f"unknown {kind} {quote(name)}; {suggest(name, parts)}")
    return parts[name]
