"""The workbench on the command line, in logs, in notebooks and in experiments."""

import json
import re
import subprocess

import pytest
from typer.testing import CliRunner

import fleetmip
from fleetmip.cli.commands import app
from tests.helpers import CASES, EVERY_SOLVER, case, line, line_document, needs, optimum_of, run
from tests.workbench.models import FORMULATIONS, small

BASIC = str(CASES / "evrp-basic.json")


def command(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return done.exit_code, done.stdout


def test_inspect(tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": [{"stops": ["D", "C1", "D"]}]}')
    flags = ["--formulation", "paper", "--relax", "--conflict", "--plan", tmp_path / "plan.json"]
    found = json.loads(command("inspect", BASIC, *flags, "--json")[1])
    assert found["relaxation"]["objective"] == pytest.approx(266.66505) and found["conflict"]["members"] == []
    assert {row["equation"] for row in found["violations"]} == {"(3)", "(6)"}
    text = command("inspect", BASIC, *flags, "--set", "max_vehicles=1")[1]
    assert "LP relaxation: infeasible" in text and "no solution keeps (6), (7) and fix_fleet_size" in text
    assert re.search(
        r"eq07_capacity +\(7\) +rows +150 ", command("inspect", BASIC, "--formulation", "paper")[1]
    )


def test_validate_exits_with_1_on_a_counterexample():
    assert command("validate", BASIC, CASES / "bifuel-steady.json")[0] == 0
    code, output = command("validate", BASIC, "--without", "charge_*", "--json")
    assert (code, json.loads(output)["reports"][0]["finding"]) == (1, "too_loose")


def test_solve_and_export_without_rows(tmp_path):
    result = json.loads(command("solve", BASIC, "--without", "charge_*", "--json")[1])
    assert result["objective"] == optimum_of("evrp-basic") and not result["model"]["checker"]["valid"]
    command("export", BASIC, tmp_path / "model.lp", "--without", "charge_*")
    assert "load_flow" in (text := (tmp_path / "model.lp").read_text()) and "charge_flow" not in text
    with pytest.raises(fleetmip.InputError, match="without: needs a whole model"):
        fleetmip.solve(line(), method="heuristic", without="charge_*")


OWN_WORDS = {
    "highs": "Solving report",
    "scip": "SCIP Status",
    "cbc": "Objective value",
    "glpk": "GLPK Integer",
}
OWN_WORDS |= {"gurobi": "Explored", "cplex": "CPXPARAM", "xpress": "Search completed"}


@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_every_solver_writes_its_log_and_counts_its_nodes(solver, tmp_path, capfd):
    result = fleetmip.solve(case("evrp-basic"), solver=solver, warm_start=False, log=tmp_path / "run.log")
    assert OWN_WORDS[solver] in (tmp_path / "run.log").read_text()
    assert result.model["nodes"] >= 0 and OWN_WORDS[solver] not in "".join(capfd.readouterr())


def test_the_rounds_of_the_decompositions_are_logged(tmp_path):
    result = fleetmip.solve(case("bifuel-steady"), cuts="single", log=tmp_path / "run.log")
    assert (tmp_path / "run.log").read_text().count("benders: round") == result.benders["rounds"] > 0
    result = fleetmip.solve(case("evrp-eight"), method="columns", iterations=50, log=tmp_path / "run.log")
    assert (tmp_path / "run.log").read_text().count("columns: round") == result.columns["rounds"] > 0


def test_a_log_neither_spoils_the_json_nor_replaces_an_input(tmp_path):
    done = run("solve", BASIC, "--no-warm-start", "--json", "--log", "-")
    assert json.loads(done.stdout)["status"] == "optimal" and "Solving report" in done.stderr
    fleetmip.write(line(), path := tmp_path / "line.json")
    assert run("solve", path, "--log", path).returncode == 2 and fleetmip.read(path) == line()
    with pytest.raises(fleetmip.InputError, match="cannot write it"):
        fleetmip.solve(line(), log=tmp_path / "no folder" / "run.log")


@pytest.mark.parametrize("glpsol", [needs("glpsol", "glpsol")])
@pytest.mark.parametrize(("problem", "formulation"), FORMULATIONS)
@pytest.mark.slow
def test_both_solution_files_of_glpk(glpsol, problem, formulation, tmp_path):
    instance = small(problem)
    best = fleetmip.solve(instance, warm_start=False).objective
    for suffix, flag in [("lp", "--lp"), ("mps", "--freemps")][: 1 if problem == "lrp" else 2]:
        fleetmip.export(fleetmip.build(instance, formulation), tmp_path / f"model.{suffix}")
        subprocess.run(
            [glpsol, flag, f"model.{suffix}", "-o", "report", "-w", "raw"],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        for name in ("report", "raw"):
            verdict = fleetmip.check(instance, tmp_path / name)
            assert verdict.valid and verdict.objective == pytest.approx(best, rel=2e-3), (suffix, name)


@pytest.mark.parametrize("glpsol", [needs("glpsol", "glpsol")])
@pytest.mark.parametrize("battery", [90, 10])
def test_glpk_without_a_solution_or_for_another_export(glpsol, battery, tmp_path):
    fleetmip.export(
        fleetmip.build(instance := line(battery=battery), "paper", station_copies=3), tmp_path / "model.lp"
    )
    subprocess.run(
        [glpsol, "--lp", "model.lp", "-o", "report", "-w", "raw"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    if battery == 10:
        assert {fleetmip.check(instance, tmp_path / name).violations[0] for name in ("report", "raw")} == {
            "the solver wrote no solution"
        }
    else:
        assert fleetmip.check(instance, tmp_path / "report").objective == pytest.approx(428)
        with pytest.raises(fleetmip.InputError, match="write the solution with `glpsol -o`"):
            fleetmip.check(instance, tmp_path / "raw")


def test_a_notebook_shows_tables_in_which_text_stays_text():
    customers = [customer | {"id": f"<i>{customer['id']}"} for customer in line_document()["customers"]]
    instance = line(name="<i>$a$", customers=customers)
    model, result = fleetmip.build(instance, without="charge_*"), fleetmip.solve(instance, warm_start=False)
    shown = [
        instance,
        result,
        fleetmip.check(instance, {"routes": []}),
        fleetmip.relax(model),
        fleetmip.validate(instance, model),
    ]
    for html in (thing._repr_html_() for thing in shown):
        assert "<table>" in html and "<i>" not in html and "$a$" not in html
    assert "2 entries" in instance._repr_html_() and "data:image/png" in result._repr_html_()
    assert "distance_matrix" not in instance._repr_html_()


def test_an_experiment_tells_a_solved_model_from_a_proven_problem(tmp_path):
    fleetmip.write(line(name="a|b_50%"), tmp_path / "line.json")
    variants = {name: {"formulation": name, "warm_start": False} for name in ("paper", "strong")}
    table = fleetmip.experiment({"instances": str(tmp_path / "line.json"), "variants": variants}, tmp_path)
    assert list(table["status"]) == ["feasible", "optimal"] and set(table["model.status"]) == {"optimal"}
    assert list(table["model.lp_bound"]) == pytest.approx(
        [fleetmip.relax(fleetmip.build(line(), name)).objective for name in variants]
    )
    header, paper, _ = (own.split(",") for own in (tmp_path / "summary.csv").read_text().splitlines())
    summary = dict(zip(header, paper, strict=True))
    assert [float(summary[name]) for name in ("proven", "model_proven", "mean_model_gap_%")] == pytest.approx(
        [0, 1, 0], abs=1e-4
    )
    assert re.search(
        r"\| a\\\|b\\_50% \| †428\.00 \| [\d.]+ \| †0\.00 .* \\\*428\.00 ", (tmp_path / "main.md").read_text()
    )
    assert r"a\textbar{}b\_50\% & 428.00\rlap{$^{\dagger}$}" in (tmp_path / "main.tex").read_text()
