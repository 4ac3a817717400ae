"""Every problem takes the same way through the commands."""

import json

import pytest
from typer.testing import CliRunner

from fleetmip.cli.commands import app
from fleetmip.problems.registry import BUILT_IN
from tests.helpers import solved_elsewhere


def output_of(*arguments):
    done = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.parametrize("problem", BUILT_IN)
@pytest.mark.slow
def test_generate_convert_solve_check_and_export(problem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    size = ("--nodes", "12") if problem == "bifuel" else ("--customers", "4")
    output_of("generate", problem, *size, "--seed", "1", "--out", "day.json")
    output_of("convert", "day.json", "day.xlsx")
    output_of("solve", "day.xlsx", "--out", "result.json", "--report", "day.html")
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["problem"], result["status"]) == (problem, "optimal")

    verdict = json.loads(output_of("check", "day.json", "result.json", "--json", "--out", "plan.csv"))
    assert verdict["objective"] == result["objective"]
    output_of("export", "day.json", "day.lp")
    solved_elsewhere(tmp_path / "day.lp", tmp_path / "day.sol")
    elsewhere = json.loads(output_of("check", "day.json", "day.sol", "--json", "--plot", "day.svg"))
    assert elsewhere["objective"] == pytest.approx(result["objective"], rel=2e-3)  # tangents err a little
    assert all((tmp_path / name).stat().st_size for name in ("day.html", "plan.csv", "day.svg"))
