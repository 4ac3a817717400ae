"""Export, a solve by the solver's own reader and writer, and the way back to a plan."""

import subprocess

import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest

import fleetmip
from tests.helpers import case, line, needs

AWKWARD_IDS = ["انبار مرکزی", "a b", "a_b", "e1: <=\n\\ " + "x" * 150]


def with_highs(style):
    def solve(model, solution):
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(model)) != highspy.HighsStatus.kError
        highs.run()
        highs.writeSolution(str(solution), style)
        return highs.getObjectiveValue()

    return solve


def with_scip(model, solution):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.optimize()
    scip.writeBestSol(str(solution))
    return scip.getObjVal()


def with_cbc(model, solution):
    subprocess.run(["cbc", model, "solve", "solution", solution], capture_output=True, check=True)
    return float(solution.read_text().split("\n")[0].split()[-1])


SOLVERS = [
    pytest.param(with_highs(0), id="highs"),
    pytest.param(with_highs(1), id="highs-pretty"),
    pytest.param(with_highs(4), id="highs-sparse"),
    pytest.param(with_scip, id="scip"),
    needs("cbc", with_cbc),
]


def awkward():
    document = line().to_dict()
    for site, name in zip(
        [document["depot"], *document["customers"], *document["stations"]], AWKWARD_IDS, strict=True
    ):
        site["id"] = name
    return fleetmip.read(document, name="*\\ two\nlines")


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("instance", [line(), awkward()], ids=["plain", "awkward"])
def test_round_trip(tmp_path, instance, formulation, suffix, solve):
    model, solution = tmp_path / f"model.{suffix}", tmp_path / "model.sol"
    fleetmip.export(fleetmip.build(instance, formulation), model)
    assert model.read_bytes().isascii()
    assert solve(model, solution) == pytest.approx(428)
    verdict = fleetmip.check(instance, solution)
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(428))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_equation_names_and_the_users_reach_the_file(tmp_path, suffix):
    model = fleetmip.build(line(), "paper")
    model.free = pyo.Var(bounds=(0, 1))  # a keyword of the LP format
    model.my_rule = pyo.Constraint(expr=model.x["C1", "S1.1"] + model.x["C1", "S1.2"] <= 0.5 * model.free)
    fleetmip.export(model, tmp_path / f"model.{suffix}")
    text = (tmp_path / f"model.{suffix}").read_text()
    assert all(name in text for name in ("eq02_cost", "eq08_energy_at_customer(C1,C2)", "my_rule"))
    assert with_scip(tmp_path / f"model.{suffix}", tmp_path / "sol") > 429
    assert fleetmip.check(line(), tmp_path / "sol").valid


def test_any_number_of_copies_is_read_back(tmp_path):
    fleetmip.export(fleetmip.build(case("evrp-corridor"), "paper", station_copies=4), tmp_path / "model.lp")
    with_scip(tmp_path / "model.lp", tmp_path / "sol")
    assert fleetmip.check(case("evrp-corridor"), tmp_path / "sol").objective == pytest.approx(
        794.5586, abs=1e-4
    )


@pytest.mark.parametrize("solve", [with_highs(0), with_highs(1), needs("cbc", with_cbc)])
@pytest.mark.parametrize(("name", "formulation"), [("evrp-corridor", "paper"), ("evrp-too-heavy", "strong")])
def test_the_file_of_an_infeasible_model_holds_no_plan(tmp_path, solve, name, formulation):
    fleetmip.export(fleetmip.build(case(name), formulation), tmp_path / "model.lp")
    solve(tmp_path / "model.lp", tmp_path / "sol")
    assert fleetmip.check(case(name), tmp_path / "sol").violations == ["the solver wrote no solution"]


@pytest.mark.parametrize(
    ("text", "violation"),
    [
        ("x(D,C1) 0.5\nx(C1,D) 0.5", "where a plan needs 0 or 1"),
        ("x(D,C1) 1\nx(C1,D) 1\nx(C1,C2) 1", "two arcs leave 'C1'"),
        ("x(D,C1) 1\nx(C1,D) 1\nx(C2,S1.1) 1\nx(S1.1,C2) 1", "customer 'C2' is not visited"),
        ("x(D,C1) 1\nx(C1,C2) 1\nx(C2,D) 1", "the battery runs out"),
        ("x(D,C1) 1", "ends at 'C1'"),
    ],
)
def test_a_solution_is_not_taken_on_trust(tmp_path, text, violation):
    (tmp_path / "sol").write_text(text)
    assert violation in fleetmip.check(line(), tmp_path / "sol").violations[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x(D,C1) 1\nx(C1,C7) 1", "line 2: 'C7' is not part of this instance's model"),
        ("x(D,C1) one", "line 1: the value of x should be a number"),
        ("x(D) 1", "line 1: x should have 2 indices"),
        ("Dear reader", "neither a plan in JSON nor a solver's solution"),
    ],
)
def test_a_foreign_file_is_bad_input(tmp_path, text, message):
    (tmp_path / "sol").write_text(text)
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.check(line(), tmp_path / "sol")
