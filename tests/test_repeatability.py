"""The same seed gives the same plan on any processor."""

import ast
import os
import subprocess
import sys

import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

from tests.helpers import ROOT

#: NumPy picks a routine for these by the processor, and the routines break ties differently.
UNSTABLE_BY_DEFAULT = {"argsort", "argpartition", "sort_values", "sort_index"}

SOLVES = """
import fleetmip
network = fleetmip.generate("bifuel", 6, nodes=250, origins=150, stations=25)
print(fleetmip.solve(network, method="heuristic", iterations=50).plan["stations"])
grid = [{"id": f"C{k}", "x": k % 12, "y": k // 12, "demand": 1} for k in range(1, 144)]
ties = fleetmip.generate("evrp", customers=5).replace(customers=grid)
print([route["stops"] for route in fleetmip.solve(ties, method="heuristic", iterations=300).plan["routes"]])
"""


def test_every_sort_that_gives_an_order_is_stable():
    unstable = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in (ROOT / "fleetmip").rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text()))
        if isinstance(call, ast.Call)
        and getattr(call.func, "attr", None) in UNSTABLE_BY_DEFAULT
        and not {"kind='stable'", "kind='mergesort'"} & set(map(ast.unparse, call.keywords))
    ]
    assert unstable == []


@pytest.mark.slow
def test_plans_do_not_depend_on_vector_instructions():
    optional = " ".join(name for name in __cpu_dispatch__ if __cpu_features__[name])
    with_them, without = (
        subprocess.check_output(
            [sys.executable, "-c", SOLVES], env=os.environ | {"NPY_DISABLE_CPU_FEATURES": disabled}
        )
        for disabled in ("", optional)
    )
    assert with_them == without
