import math
import random

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.tdvrp.bound import quick_bound
from tests.enumeration import tdvrp as enumeration
from tests.helpers import (
    IN_PROCESS,
    TDVRP_CASES,
    case,
    case_document,
    equation_numbers,
    is_at_most,
    lane,
    optimum_of,
    solved_elsewhere,
)

FORMULATIONS = ["strong", "paper"]


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("formulation", ["strong", pytest.param("paper", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", TDVRP_CASES)
def test_each_case_gets_its_optimum(name, formulation, solver):
    warm = solver == "scip"
    result = fleetmip.solve(
        case(name), method="milp", formulation=formulation, solver=solver, warm_start=warm
    )
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
    assert result.model["warm_start"] == ("accepted" if warm else "none")


@pytest.mark.parametrize("seed", range(40))
def test_awkward_instances_agree_with_enumeration(seed):
    document = enumeration.awkward_document(seed)
    instance, optimum = fleetmip.read(document), enumeration.optimum(document)
    for formulation in FORMULATIONS:
        route = {"formulation": formulation, "solver": IN_PROCESS[seed % 2], "warm_start": seed % 3 == 0}
        result = fleetmip.solve(instance, method="milp", iterations=3, **route)
        if math.isinf(optimum):
            assert result.status == "infeasible"
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
            assert result.model["warm_start"] in ("accepted", "none")
            assert is_at_most(quick_bound(instance), optimum)


@pytest.mark.parametrize("route", [{"method": "benders"}, {"method": "milp"}], ids=str)
def test_off_the_grid_a_departure_on_a_boundary_cannot_pick_its_period(route):
    document = case_document("tdvrp-boundary")
    thirds = fleetmip.read(
        document,
        customers=[customer | {"service": customer["service"] / 3} for customer in document["customers"]],
        period_ends=[end / 3 for end in document["period_ends"]],
        travel_times=case("tdvrp-boundary").times / 3,
    )
    result = fleetmip.solve(thirds, warm_start=False, **route)
    assert (result.status, result.objective) == ("optimal", pytest.approx(232 / 3))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_customers_at_one_spot_form_no_loop_of_their_own(formulation):
    instance = lane(
        customers=[{"id": name, "x": 10, "y": 0} for name in "ABC"] + [{"id": "E", "x": 1, "y": 0}]
    )
    result = fleetmip.solve(instance, method="milp", formulation=formulation, warm_start=False)
    assert (result.status, result.objective) == ("optimal", 20)


def test_the_papers_model_carries_its_equation_numbers():
    assert equation_numbers(fleetmip.build(lane(), "paper")) == set(range(1, 23))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_export_is_solved_elsewhere_and_read_back_with_its_loading(tmp_path, formulation, suffix):
    customers = lane().to_dict()["customers"]
    instance = lane(customers=[customers[0] | {"id": "D.0"}, customers[1] | {"id": "تهران 1"}], start_time=1)
    fleetmip.export(fleetmip.build(instance, formulation), tmp_path / f"model.{suffix}")
    value = solved_elsewhere(tmp_path / f"model.{suffix}", tmp_path / "model.sol")
    verdict = fleetmip.check(instance, tmp_path / "model.sol")
    assert (verdict.violations, verdict.objective, value) == ([], 93, pytest.approx(93))


@pytest.mark.parametrize("part", [None, "master"])
def test_a_users_row_is_honoured(part):
    model = fleetmip.build(lane(), part=part)
    model.a_first = pyo.Constraint(expr=model.used["D", "A"] == 1)
    result = fleetmip.solve(lane(), model=model, warm_start=False)
    assert (result.status, result.objective) == ("optimal", 112)


@pytest.mark.parametrize(
    "route", [{"method": "benders"}, *({"formulation": f, "method": "milp"} for f in FORMULATIONS)], ids=str
)
@pytest.mark.parametrize("seed", range(12))
def test_huge_times_for_missing_roads(seed, route):
    document, draw = enumeration.awkward_document(seed), random.Random(seed)
    times = document["travel_times"]
    document["travel_times"] = [
        [[draw.choice([t, t, t, 10**9]) for t in row] for row in part] for part in times
    ]
    result, optimum = (
        fleetmip.solve(fleetmip.read(document), warm_start=False, **route),
        enumeration.optimum(document),
    )
    assert result.objective == (None if math.isinf(optimum) else pytest.approx(optimum))
    assert result.status in ("optimal", "infeasible")
