"""Imports run one way, also those inside functions and those for the type checker."""

import ast

import networkx as nx
import pytest

from fleetmip.problems.registry import BUILT_IN
from tests.helpers import ROOT

#: From the bottom up. Parts on one line may not import each other.
LAYERS = [
    ["support"],
    ["data"],
    ["models", "heuristics", "reports"],
    ["decomposition"],
    ["problems"],
    ["solving"],
    ["api"],
    ["experiments"],
    ["cli"],
    ["__main__"],
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
SOLVERS = {"pyomo", "highspy", "pyscipopt"}
BARRED = {"support": SOLVERS, "data": SOLVERS | {"numba"}, "heuristics": SOLVERS, "reports": SOLVERS}

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "fleetmip").rglob("*.py")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in named)


IMPORTS = {module: set(imported_by(path)) for module, path in FILES.items()}


def imports_of(*prefixes):
    starts = tuple(f"fleetmip.{prefix}." for prefix in prefixes)
    return {name for module, names in IMPORTS.items() if f"{module}.".startswith(starts) for name in names}


def test_every_part_has_its_layer():
    assert {module.split(".")[1] for module in FILES if module != "fleetmip"} == set(LEVEL)


@pytest.mark.parametrize("part", LEVEL)
def test_a_part_imports_only_those_below(part):
    modules = [name.split(".") for name in imports_of(part)]
    used = {parts[1] for parts in modules if parts[0] == "fleetmip" and len(parts) > 1}
    assert {other for other in used if LEVEL[other] >= LEVEL[part]} <= {part}
    assert not {parts[0] for parts in modules} & BARRED.get(part, set())


def test_no_modules_import_each_other_in_a_circle():
    graph = nx.DiGraph({module: names for module, names in IMPORTS.items() if module != "fleetmip"})
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


@pytest.mark.parametrize("problem", BUILT_IN)
def test_a_problem_reaches_its_parts_by_imports_that_tools_can_follow(problem):
    parts = ("data.{}.checker", "models.{}.paper", "models.{}.strong", "reports.{}")
    assert {f"fleetmip.{part.format(problem)}" for part in parts} <= imports_of(f"problems.{problem}")


@pytest.mark.parametrize("problem", BUILT_IN)
def test_the_checker_uses_nothing_but_the_instance(problem):
    """The timer of `evrp` is a part of its checker."""
    parts = ["checker", "timer"] if problem == "evrp" else ["checker"]
    imported = {name for part in parts for name in imports_of(f"data.{problem}.{part}")}
    own = {name.rpartition(".")[2] for name in imported if f".data.{problem}." in name}
    assert own - set(parts) == {"instance"}


def test_the_general_parts_know_no_problem():
    general = ("decomposition.benders", "decomposition.column_generation", "heuristics.ruin_recreate")
    used = imports_of(*general, "solving", "api", "cli")
    assert [name for name in used if set(name.split(".")) & BUILT_IN.keys()] == []


def test_decomposition_takes_only_whole_heuristics_from_heuristics():
    used = imports_of("decomposition.benders", "decomposition.column_generation")
    assert {name for name in used if name.startswith("fleetmip.heuristics")} == {"fleetmip.heuristics.task"}
