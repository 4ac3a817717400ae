"""Imports run one way."""

import ast

import pytest

import fleetmip
from fleetmip.problems import PROBLEMS
from tests.helpers import ROOT

#: From the bottom up. Parts on one line may not import each other.
LAYERS = [
    ["support"],
    ["data"],
    ["models", "heuristics", "problems"],
    ["decomposition"],
    ["sources", "options"],
    ["instances", "result"],
    ["checking"],
    ["modelling"],
    ["solving"],
    ["own_master", "reports"],
    ["experiments"],
    ["cli"],
    ["__main__"],
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
#: A result writes and draws itself, and loads what it needs for that when it is asked to.
ON_DEMAND = {"result": {"reports"}}
SOLVERS = {"pyomo", "highspy", "pyscipopt"}
BARRED = {"support": SOLVERS | {"numba"}, "data": SOLVERS | {"numba"}, "heuristics": SOLVERS}


def imports(*paths):
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    return modules | {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}


def test_every_part_has_its_layer():
    parts = {path.relative_to(ROOT / "fleetmip").parts[0] for path in (ROOT / "fleetmip").rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == {*LEVEL, "__init__"}


@pytest.mark.parametrize("part", LEVEL)
def test_a_part_imports_only_those_below(part):
    home = ROOT / "fleetmip" / part
    files = home.rglob("*.py") if home.is_dir() else [home.with_suffix(".py")]
    modules = [name.split(".") for name in imports(*files)]
    used = {parts[1] for parts in modules if parts[0] == "fleetmip" and len(parts) > 1}
    assert {other for other in used if LEVEL[other] >= LEVEL[part]} - {part} == ON_DEMAND.get(part, set())
    assert not {parts[0] for parts in modules} & BARRED.get(part, set())


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_checker_uses_nothing_but_the_instance(problem):
    used = imports(ROOT / f"fleetmip/data/{problem}/checker.py")
    own = {name for name in used if name.startswith(f"fleetmip.data.{problem}")}
    assert own == {f"fleetmip.data.{problem}.instance"}


def test_the_engines_know_no_problem():
    folders = ("decomposition/columns", "heuristics/engine", "solving")
    engines = [path for folder in folders for path in (ROOT / "fleetmip" / folder).rglob("*.py")]
    used = imports(*engines, *(ROOT / "fleetmip/decomposition").glob("*.py"), ROOT / "fleetmip/own_master.py")
    assert [name for name in used if set(name.split(".")) & PROBLEMS.keys()] == []


def test_every_public_name_exists():
    assert all(getattr(fleetmip, name).__name__ == name for name in fleetmip.__all__)
