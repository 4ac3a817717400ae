"""Station siting as a user runs it."""

import json

from tests.helpers import CASES, optimum_of, run

STEADY = CASES / "bifuel-steady.json"


def test_generate_solve_and_check(tmp_path):
    network, plan = tmp_path / "network.json", tmp_path / "plan.json"
    sizes = ["--nodes", 30, "--origins", 8, "--stations", 4, "--range", 25, "--neighbours", 3]
    assert run("generate", "bifuel", *sizes, "--out", network).returncode == 0
    existing = ["--set", 'existing=["N7"]']
    done = run("solve", network, *existing, "--method", "benders", "--cuts", "pareto", "--out", plan)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("bifuel-n30-o8-p4-seed0: optimal")
    assert "station N7 (existing," in done.stdout
    assert run("check", network, plan, *existing).returncode == 0
    assert run("check", network, plan, "--set", "stations=5").returncode == 1


def test_cuts_and_the_core_set_come_from_a_config_file_too(tmp_path):
    (tmp_path / "run.toml").write_text('cuts = "single"\ncore-set = 0.1')
    result = json.loads(run("solve", STEADY, "--config", tmp_path / "run.toml", "--json").stdout)
    assert (result["benders"]["kind"], result["objective"]) == ("single", optimum_of("bifuel-steady"))


def test_a_part_of_the_decomposition_is_exported(tmp_path):
    (tmp_path / "plan.json").write_text('{"stations": ["N1", "N2", "N3"]}')
    shape = ["--formulation", "paper", "--part", "pareto", "--plan", tmp_path / "plan.json"]
    assert run("export", STEADY, tmp_path / "pareto.lp", *shape).returncode == 0
    assert "eq26_optimal_duals(0)" in (tmp_path / "pareto.lp").read_text()


def test_a_trip_without_a_path_is_bad_input():
    done = run("solve", STEADY, "--set", "directed=true")
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {STEADY} with directed set: trips[")
    assert "has no path" in done.stderr
