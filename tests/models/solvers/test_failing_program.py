import os

from tests.helpers import CASES, run

GLPSOL = """#!/bin/sh
[ "$1" = --version ] && echo "GLPSOL--GLPK LP/MIP Solver 5.0" && exit 0
echo "glp_alloc: no memory available" >&2
exit 3
"""


def test_a_solver_whose_program_fails_says_why(tmp_path):
    (tmp_path / "glpsol").write_text(GLPSOL)
    (tmp_path / "glpsol").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = run("solve", CASES / "bifuel-steady.json", "--method", "milp", "--solver", "glpk", env=environment)
    assert "glpk failed: exit code 3: glp_alloc: no memory available" in done.stderr
