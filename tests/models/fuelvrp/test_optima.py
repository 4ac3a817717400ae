import math
import random

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.fuelvrp.bound import quick_bound
from tests.enumeration import fuelvrp as enumeration
from tests.helpers import (
    FUELVRP_CASES,
    IN_PROCESS,
    case,
    equation_numbers,
    is_at_most,
    optimum_of,
    solved_elsewhere,
    street,
)

pytestmark = pytest.mark.filterwarnings("ignore:the windows are soft")

FORMULATIONS = ["strong", "paper"]


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("formulation", ["strong", pytest.param("paper", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", FUELVRP_CASES)
def test_each_case_gets_its_optimum(name, formulation, solver):
    warm = solver == "scip"
    result = fleetmip.solve(
        case(name), method="milp", formulation=formulation, solver=solver, warm_start=warm
    )
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
    assert result.model["warm_start"] == ("accepted" if warm else "none")


# At 824 a limit is just met, and a big M of 7e-8 would make HiGHS lose the optimum.
@pytest.mark.parametrize("seed", [*range(50), 824])
def test_awkward_instances_agree_with_enumeration(seed):
    document = enumeration.awkward_document(seed)
    instance, optimum = fleetmip.read(document), enumeration.optimum(document)
    for formulation, solver in (("strong", IN_PROCESS[seed % 2]), ("paper", "highs")):
        route = {"formulation": formulation, "solver": solver, "warm_start": seed % 3 == 0}
        result = fleetmip.solve(instance, method="milp", iterations=2, **route)
        if math.isinf(optimum):
            assert result.status == "infeasible"
            return
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert result.model["warm_start"] in ("accepted", "none")
    assert is_at_most(quick_bound(instance) - 1e-9, optimum)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("seed", [*range(1000, 1010), 1037, 1139])
def test_huge_distances_for_missing_roads(seed, formulation):
    document, draw = enumeration.awkward_document(seed), random.Random(seed)
    document["distances"] = [
        [draw.choice([d, d, d, 1e9]) for d in row] for row in enumeration.distances(document)
    ]
    route = {"formulation": formulation, "solver": IN_PROCESS[seed % 2], "warm_start": False}
    result, optimum = fleetmip.solve(fleetmip.read(document), **route), enumeration.optimum(document)
    assert result.objective == (None if math.isinf(optimum) else pytest.approx(optimum))


@pytest.mark.parametrize(
    ("name", "rows", "value"),
    [
        ("fuelvrp-waiting", ["eq11b_start_at_arrival", "eq11c_start_at_opening"], 506.27),
        ("fuelvrp-zero-demand", ["fix_no_empty_loop"], 588.54),
    ],
)
def test_without_its_repair_the_papers_model_is_too_cheap(tmp_path, name, rows, value):
    model = fleetmip.build(case(name), "paper")
    for row in rows:
        model.component(row).deactivate()
    fleetmip.export(model, tmp_path / "model.lp")
    assert solved_elsewhere(tmp_path / "model.lp", tmp_path / "model.sol") == pytest.approx(value, abs=0.01)


def test_the_papers_model_carries_its_equation_numbers():
    model = fleetmip.build(street(windows="start", max_duration=70), "paper")
    assert equation_numbers(model) == set(range(1, 15))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_export_is_solved_elsewhere_and_read_back(tmp_path, formulation, suffix):
    van, car = street().to_dict()["vehicles"]
    instance = street(vehicles=[car, van | {"id": "وانت 1", "count": 2}])
    fleetmip.export(fleetmip.build(instance, formulation), tmp_path / f"model.{suffix}")
    value = solved_elsewhere(tmp_path / f"model.{suffix}", tmp_path / "model.sol")
    verdict = fleetmip.check(instance, tmp_path / "model.sol")
    assert (verdict.violations, verdict.objective, value) == ([], 101, pytest.approx(101))


def test_a_users_row_is_honoured():
    model = fleetmip.build(street())
    model.a_early = pyo.Constraint(expr=model.start["A"] <= 20)
    result = fleetmip.solve(street(), model=model, warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(128))


def test_a_large_instance_gets_a_plan_and_a_bound():
    result = fleetmip.solve(fleetmip.generate("fuelvrp", 1, customers=450), iterations=3000)
    assert (result.status, result.method) == ("feasible", "heuristic")
    assert 0 < result.gap < 1
