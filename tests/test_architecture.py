"""Imports run one way."""

import ast

import pytest

import fleetmip
from fleetmip.problems import PROBLEMS
from tests.helpers import ROOT

ALLOWED = {
    "support": set(),
    "data": {"support"},
    "models": {"support", "data"},
    "heuristics": {"support", "data"},
    "decomposition": {"support", "data", "models", "heuristics"},
}
SOLVERS = {"pyomo", "highspy", "pyscipopt"}
BARRED = {"support": SOLVERS | {"numba"}, "data": SOLVERS | {"numba"}, "heuristics": SOLVERS}


def imports(*paths):
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    return modules | {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}


@pytest.mark.parametrize("layer", ALLOWED)
def test_a_layer_imports_only_those_below(layer):
    modules = [name.split(".") for name in imports(*(ROOT / "fleetmip" / layer).rglob("*.py"))]
    assert {parts[1] for parts in modules if parts[0] == "fleetmip"} <= ALLOWED[layer] | {layer}
    assert not {parts[0] for parts in modules} & BARRED.get(layer, set())


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_checker_uses_nothing_but_the_instance(problem):
    used = imports(ROOT / f"fleetmip/data/{problem}/checker.py")
    own = {name for name in used if name.startswith(f"fleetmip.data.{problem}")}
    assert own == {f"fleetmip.data.{problem}.instance"}


def test_the_benders_engine_knows_no_problem():
    used = imports(*(ROOT / "fleetmip/decomposition").glob("*.py"), ROOT / "fleetmip/own_master.py")
    assert [name for name in used if set(name.split(".")) & PROBLEMS.keys()] == []


def test_every_public_name_exists():
    assert all(getattr(fleetmip, name).__name__ == name for name in fleetmip.__all__)
