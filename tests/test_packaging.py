"""Installed away from the checkout, the command solves a bundled example."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

pytestmark = [
    pytest.mark.packaging,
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


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install(tmp_path, environment, source):
    if source == "wheel":
        shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
        call(sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "source", cwd=tmp_path)
        target = next(tmp_path.glob("*.whl"))
    else:
        target = f"git+{ROOT.as_uri()}"
    call(environment / "pip", "uninstall", "--yes", "fleetmip", cwd=tmp_path)
    call(environment / "pip", "install", target, cwd=tmp_path)
    done = call(
        environment / "fleetmip", "solve", "example:evrp", "--json", "--plot", "plan.png", cwd=tmp_path
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "Compiling" in done.stderr
    done = call(
        environment / "fleetmip", "solve", "example:bifuel", "--cuts", "pareto", "--json", cwd=tmp_path
    )
    assert json.loads(done.stdout)["status"] == "optimal"
