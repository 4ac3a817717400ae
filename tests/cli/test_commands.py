"""The command as a user runs it."""

import json
import subprocess
import sys

import pytest

import fleetmip
from tests.helpers import CASES, PATIENT_SECONDS, case, optimum_of, plan, public_data, run
from tests.models.test_export import with_scip

BASIC = CASES / "evrp-basic.json"


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fleetmip", "solve", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "--time-limit" in done.stdout
    assert not {"numpy", "pyomo", "numba", "scipy"} & {line.split()[-1] for line in done.stderr.splitlines()}


def test_solve_then_check(tmp_path):
    done = run("solve", BASIC, "--out", tmp_path / "plan.json", "--plot", tmp_path / "plan.png")
    assert (done.returncode, done.stderr) == (0, "")  # quiet in a pipe
    assert done.stdout.startswith("evrp-basic: optimal\nobjective  367.9988")
    assert (tmp_path / "plan.png").exists()
    checked = run("check", BASIC, tmp_path / "plan.json", "--json")
    verdict = json.loads(checked.stdout)
    assert (checked.returncode, verdict["valid"], verdict["violations"]) == (0, True, [])
    assert verdict["objective"] == json.loads((tmp_path / "plan.json").read_text())["objective"]


@pytest.mark.parametrize(
    "chatter",
    ["[solver_options]\nlog_to_console = true", 'solver = "scip"\n[solver_options]\n"display/verblevel" = 4'],
)
def test_json_is_alone_on_stdout_even_if_the_solver_talks(tmp_path, chatter):
    (tmp_path / "run.toml").write_text(chatter)
    done = run("solve", BASIC, "--json", "--config", tmp_path / "run.toml")
    assert json.loads(done.stdout)["objective"] == optimum_of("evrp-basic")
    assert "presolv" in done.stderr.lower()


def test_flags_beat_the_config_file(tmp_path):
    (tmp_path / "run.toml").write_text(
        'solver = "scip"\nseed = 3\njson = true\n[set]\nvehicle_cost = 0\ncharge_cost = 0'
    )
    done = run(
        "solve",
        BASIC,
        "--config",
        tmp_path / "run.toml",
        "--seed",
        0,
        "--set",
        "vehicle_cost=1",
        "--no-warm-start",
    )
    result = json.loads(done.stdout)
    assert (result["solver"], result["seed"], result["heuristic"]) == ("scip", 0, None)
    assert (result["breakdown"]["vehicles"], result["breakdown"]["charging"]) == (2, 0)


def test_no_plan_and_an_invalid_plan_exit_with_1(tmp_path):
    done = run("solve", CASES / "evrp-too-heavy.json")
    assert done.returncode == 1
    assert "'C2' has demand 101" in done.stdout
    (tmp_path / "plan.json").write_text(json.dumps(plan("D C1 D")))
    checked = run("check", BASIC, tmp_path / "plan.json", "--out", tmp_path / "result.json")
    assert (checked.returncode, checked.stdout.count("is not visited")) == (1, 5)
    assert not (tmp_path / "result.json").exists()


def test_export_and_the_way_back(tmp_path):
    assert run("export", BASIC, tmp_path / "model.lp").returncode == 0
    with_scip(tmp_path / "model.lp", tmp_path / "model.sol")
    assert run("check", BASIC, tmp_path / "model.sol", "--out", tmp_path / "result.json").returncode == 0
    assert fleetmip.read_result(tmp_path / "result.json", case("evrp-basic")).objective == optimum_of(
        "evrp-basic"
    )


def test_generate_and_convert(tmp_path):
    assert (
        run("generate", "evrp", "--customers", 7, "--seed", 2, "--out", tmp_path / "a.json").returncode == 0
    )
    assert (
        run(
            "convert", tmp_path / "a.json", tmp_path / "b.json", "--set", "battery=99", "--set", "name=b"
        ).returncode
        == 0
    )
    assert fleetmip.read(tmp_path / "b.json") == fleetmip.generate("evrp", 2, customers=7).replace(
        battery=99, name="b"
    )


def test_solvers():
    assert [row.split()[:2] for row in run("solvers").stdout.splitlines()[1:3]] == [
        ["highs", "yes"],
        ["scip", "yes"],
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.json"], "missing.json: cannot read it"),
        (["solve", "."], "cannot read it"),
        (["solve", "example:evrq"], "did you mean 'evrp'"),
        (["solve", BASIC, "--set", "battery"], "expected FIELD=VALUE"),
        (["solve", BASIC, "--set", "batery=3"], "did you mean 'battery'"),
        (["solve", BASIC, "--set", "problem=lrp"], "cannot be changed"),
        (["solve", BASIC, "--solver", "nobody"], "installed here: highs, scip"),
        (["solve", BASIC, "--time-limit", "soon"], "--time-limit"),
        (["solve", BASIC, "--out", "no/such/folder.json"], "cannot write it"),
        (["solve", BASIC, "--out", BASIC], "would replace"),
        (["solve", BASIC, "--plot", "plan.doc"], "should end in .png"),
        (["solve", CASES / "result-format-1.json"], "this is a result file"),
        (["check", BASIC, BASIC], "routes: is required"),
        (["export", BASIC, "model.txt"], "should end in .lp or .mps"),
        (["convert", BASIC, "copy.doc"], "should end in .json"),
        (["generate", "tsp", "--out", "a.json"], "unknown problem 'tsp'"),
        (["generate", "evrp", "--out", "a.json", "--set", "self=1"], "unknown field 'self'"),
    ],
    ids=lambda value: value if isinstance(value, str) else None,
)
def test_bad_input_exits_with_2(tmp_path, arguments, message):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr


@pytest.mark.slow
def test_a_hundred_customers_from_a_public_file(tmp_path):
    instance = [public_data("evrptw", "r101_21.txt"), "--set", "load_rate=0.005", "--set", "battery=124.28"]
    flags = (
        "--iterations",
        20_000,
        "--gap",
        0.05,
        "--time-limit",
        PATIENT_SECONDS,
        "--out",
        tmp_path / "plan.json",
    )
    assert run("solve", *instance, *flags).returncode == 0
    result = fleetmip.read_result(tmp_path / "plan.json")
    assert (result.status, result.method) == ("optimal", "columns")
    assert 0 < result.gap <= 0.05
    assert (
        json.loads(run("check", *instance, tmp_path / "plan.json", "--json").stdout)["objective"]
        == result.objective
    )
