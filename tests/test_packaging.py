"""Installed away from the checkout, the command solves a bundled example."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from fleetmip.problems.registry import BUILT_IN
from tests.helpers import ROOT

EVERY_STUDY_UNFOLDS = """
from fleetmip.experiments import grid, spec
print(*(name for name in spec.bundled("study") if grid.runs_of(spec.read_spec(f"study:{name}", True), None)))
"""

pytestmark = [
    pytest.mark.packaging,
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("FLEETMIP_PACKAGING"), reason="FLEETMIP_PACKAGING is not set"),
]


def call(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["NUMBA_CACHE_DIR"] = str(cwd / "cache")  # so that each install has its first run
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    call(sys.executable, "-m", "venv", folder, cwd=folder)
    return folder / "bin"


def test_install(tmp_path, environment):
    """One test, so that the two share an environment however tests are spread over processes."""
    for source in ("wheel", "git"):
        (tmp_path / source).mkdir()
        install_and_use(tmp_path / source, environment, source)


def install_and_use(tmp_path, environment, source):
    if source == "wheel":
        shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
        call(sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "source", cwd=tmp_path)
        target = next(tmp_path.glob("*.whl"))
    else:
        target = f"git+{ROOT.as_uri()}"
    call(environment / "pip", "uninstall", "--yes", "fleetmip", cwd=tmp_path)
    call(environment / "pip", "install", "--no-compile", target, cwd=tmp_path)
    done = call(
        environment / "fleetmip", "solve", "example:bifuel", "--cuts", "pareto", "--json", cwd=tmp_path
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    if source == "git":
        return
    done = call(
        environment / "fleetmip", "solve", "example:evrp", "--json", "--report", "plan.html", cwd=tmp_path
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "Compiling" not in done.stderr
    (tmp_path / "studies.py").write_text(EVERY_STUDY_UNFOLDS)
    assert call(environment / "python", "studies.py", cwd=tmp_path).stdout.split() == sorted(BUILT_IN)
    study = "study:bifuel", "--quick", "--only", "core-set", "--out", "study"
    assert "9 runs" in call(environment / "fleetmip", "experiment", *study, cwd=tmp_path).stdout
