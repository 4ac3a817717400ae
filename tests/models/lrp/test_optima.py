import math
import re

import pyomo.environ as pyo
import pyscipopt
import pytest

import fleetmip
from fleetmip.models.formulation import Settings
from fleetmip.models.lrp import strong, territories
from fleetmip.models.lrp.bound import quick_bound, relaxation
from tests.enumeration import lrp as enumeration
from tests.helpers import (
    EXTERNAL,
    IN_PROCESS,
    LRP_CASES,
    OPTIMA,
    case,
    equation_numbers,
    optimum_of,
    relaxed_optimum,
    run,
    shops,
    solved_elsewhere,
)

pytestmark = pytest.mark.filterwarnings("ignore:with an elasticity")

FORMULATIONS = ["strong", "paper"]


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("formulation", ["strong", pytest.param("paper", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", LRP_CASES)
def test_each_case_gets_its_optimum(name, formulation, solver):
    warm = solver == "scip"
    result = fleetmip.solve(
        case(name), method="milp", formulation=formulation, solver=solver, warm_start=warm
    )
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
    assert result.model["warm_start"] == ("accepted" if warm else "none")


@pytest.mark.parametrize("solver", EXTERNAL)
@pytest.mark.parametrize("name", ["lrp-unit-cost", "lrp-elastic"])
def test_tangents_bring_other_solvers_to_the_same_proof(name, solver):
    result = fleetmip.solve(case(name), method="milp", solver=solver, warm_start=False)
    assert (result.status, result.objective) == ("optimal", optimum_of(name))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_awkward_instances_agree_with_enumeration(seed, monkeypatch):
    if seed % 4 > 1:  # as with many customers
        monkeypatch.setattr(strong, "_MOST_TERRITORIES", 0)
    document = enumeration.awkward_document(seed)
    instance, optimum = fleetmip.read(document), enumeration.optimum(document)
    for formulation, solver in (("strong", IN_PROCESS[seed % 2]), ("paper", "highs")):
        route = {"formulation": formulation, "solver": solver, "warm_start": seed % 3 == 0}
        result = fleetmip.solve(instance, method="milp", iterations=2, **route)
        if math.isinf(optimum):
            assert result.status == "infeasible"
            return
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))
        assert result.model["warm_start"] in ("accepted", "none")
    assert min(quick_bound(instance), relaxed_optimum(relaxation(instance))) >= optimum - 1e-6


@pytest.mark.parametrize("most_splits", [50_000, 0])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_with_one_full_depot_the_sets_make_the_lp_exact(seed, most_splits, monkeypatch):
    monkeypatch.setattr(territories, "_MOST_SPLITS", most_splits)
    document = fleetmip.generate("lrp", seed, customers=5, depots=1, periods=1).to_dict()
    document["depots"][0]["capacity"] = 35
    document["vehicles"] = [{"id": "S", "capacity": 12, "count": 2}, {"id": "L", "capacity": 22}]
    optimum = enumeration.optimum(document)
    bound = relaxed_optimum(strong.Strong(fleetmip.read(document), Settings()))
    assert bound == pytest.approx(optimum) if most_splits else bound >= optimum - 1e-6


def test_a_plan_that_can_only_lose_is_found_and_bounded_from_above():
    result = fleetmip.solve(shops(unit_cost=50))
    assert (result.status, result.objective, result.bound) == ("optimal", -30, pytest.approx(-30))
    assert result.plan["periods"][0]["prices"] == {"A": 20, "B": 12}


def test_an_unfinished_solve_has_its_bound_above_the_profit():
    seen = []
    instance = fleetmip.generate("lrp", 1, customers=30)
    result = fleetmip.solve(instance, iterations=2000, progress=seen.append)
    assert (result.status, result.method) == ("feasible", "heuristic")
    assert 0 < result.gap == pytest.approx(result.bound / result.objective - 1)
    assert result.gap < 0.05
    profits, bounds = ([v for step in seen if (v := getattr(step, name))] for name in ("best", "bound"))
    assert (profits, bounds) == (sorted(profits), sorted(bounds, reverse=True))
    assert profits[-1] == pytest.approx(result.objective)


def test_low_elasticity_is_explained():
    with pytest.warns(fleetmip.FleetmipWarning, match=r"0.3, which is not above 1, .* max_price \(40\)"):
        result = fleetmip.solve(case("lrp-inelastic"))
    assert set(result.to_frame()["price"].dropna()) == {40}


def test_without_its_repair_a_closed_depot_sends_out_a_vehicle(tmp_path):
    model = fleetmip.build(case("lrp-closed-depot"), "paper")
    model.fix_closed_depot.deactivate()
    fleetmip.export(model, tmp_path / "model.lp")
    assert solved_elsewhere(tmp_path / "model.lp", tmp_path / "model.sol") == pytest.approx(998.70, abs=0.5)


def test_the_papers_model_carries_its_equation_numbers():
    rules_and_curves = {2, 3, 4, 11, 12, 19, 20, 21}
    assert equation_numbers(fleetmip.build(shops(), "paper")) == set(range(1, 30)) - rules_and_curves


@pytest.mark.parametrize(("formulation", "suffix"), [("strong", "mps"), ("strong", "lp"), ("paper", "lp")])
@pytest.mark.parametrize("name", ["lrp-unit-cost", "lrp-elastic", "lrp-inelastic"])
def test_a_linear_export_is_within_the_error_that_it_states(tmp_path, name, formulation, suffix):
    fleetmip.export(fleetmip.build(case(name), formulation), path := tmp_path / f"model.{suffix}")
    error = float(re.search(r"greatest possible error is (.*)\.$", path.read_text().split("\n")[0])[1])
    value = solved_elsewhere(path, tmp_path / "model.sol")
    verdict = fleetmip.check(case(name), tmp_path / "model.sol")
    assert verdict.violations == []
    assert verdict.objective - 1e-4 <= OPTIMA[name] <= value + 1e-4
    assert value - verdict.objective <= error + 1e-6 <= 0.01 * OPTIMA[name]


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.slow
def test_scip_solves_the_quadratic_export_as_it_is(tmp_path, formulation):
    instance, path = case("lrp-unit-cost"), tmp_path / "model.lp"
    fleetmip.write(instance, tmp_path / "instance.json")
    assert (
        run(
            "export", tmp_path / "instance.json", path, "--formulation", formulation, "--quadratic"
        ).returncode
        == 0
    )
    assert "^2" in path.read_text()
    assert "tangent" not in path.read_text()
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    scip.writeBestSol(str(tmp_path / "model.sol"))
    assert scip.getObjVal() == optimum_of("lrp-unit-cost")
    assert fleetmip.check(instance, tmp_path / "model.sol").objective == pytest.approx(
        scip.getObjVal(), abs=1e-3
    )


def test_a_quadratic_model_is_solved_and_stays_quadratic():
    model = fleetmip.build(shops(), "paper", quadratic=True)
    result = fleetmip.solve(shops(), model=model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(76))
    assert (model.eq05_profit.polynomial_degree(), pyo.value(model.eq05_profit)) == (2, pytest.approx(76))
    for instance in (case("lrp-elastic"), case("evrp-basic")):
        with pytest.raises(fleetmip.InputError, match="quadratic: "):
            fleetmip.build(instance, quadratic=True)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("warm_start", [True, False])
def test_a_users_limit_on_a_price_is_not_priced_away(formulation, warm_start):
    model = fleetmip.build(shops(), formulation)
    model.cheap = pyo.Constraint(
        expr=model.P["A", "1"] <= 9 if formulation == "paper" else model.sold["A", "1"] >= 11
    )
    result = fleetmip.solve(shops(), model=model, warm_start=warm_start)
    assert (result.status, result.objective) == ("optimal", pytest.approx(77 + 24 - 30))
    assert result.plan["periods"][0]["prices"] == pytest.approx({"A": 9, "B": 8}, abs=1e-3)
