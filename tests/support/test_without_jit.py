"""With NUMBA_DISABLE_JIT=1, as for debugging and coverage, the compiled code runs as plain Python."""

import json
import os
import subprocess
import sys

import pytest

import fleetmip
from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.subset_rows import SubsetRow, coefficients
from tests.helpers import PATIENT_SECONDS, ROOT, line, run

WITHOUT_JIT = os.environ | {"NUMBA_DISABLE_JIT": "1"}


def figures():
    """They come from the search of each routing problem, the pricing, and the bits of subset-row cuts."""
    counted = {"iterations": 20, "time_limit": PATIENT_SECONDS}
    examples = [fleetmip.read(f"example:{key}") for key in ("evrp", "tdvrp", "fuelvrp", "lrp")]
    found = [fleetmip.solve(instance, method="heuristic", **counted).objective for instance in examples]
    bound = fleetmip.solve(line(), method="columns", **counted).bound
    cuts = [SubsetRow((1, 2, 3)), SubsetRow((1, 4, 5)), SubsetRow((2, 3, 4))]
    counts = coefficients(cuts, Routes.of([Route(0, [1, 2, 3], 0.0)]), 6)
    return [*found, bound, *counts.ravel().tolist()]


def test_the_results_are_those_of_the_compiled_code():
    script = f"import json, {__name__} as tests; print(json.dumps(tests.figures()))"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=WITHOUT_JIT, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == pytest.approx(figures())


def test_compile_says_that_it_has_nothing_to_do():
    done = run("compile", env=WITHOUT_JIT)
    assert done.returncode == 0 and "NUMBA_DISABLE_JIT" in done.stdout
