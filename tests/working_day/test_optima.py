"""The fields of the working day, by every method, against known optima and enumeration."""

import csv
import math
from pathlib import Path

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.enumeration import working_day
from tests.helpers import IN_PROCESS, is_at_most, public_data

CASES = Path(__file__).parents[1] / "cases" / "extensions"
OPTIMA = {
    row["case"]: float(row["optimum"])
    for row in csv.DictReader((CASES / "optima.csv").read_text().splitlines())
}

pytestmark = pytest.mark.filterwarnings("ignore:the windows are soft")


def case(name, **fields):
    return fleetmip.read(CASES / f"{name}.json", **fields)


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("way", ["strong", "columns", pytest.param("paper", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", OPTIMA)
def test_each_case_gets_its_optimum(name, way, solver):
    how = {"method": "columns"} if way == "columns" else {"method": "milp", "formulation": way}
    result = fleetmip.solve(case(name), solver=solver, warm_start=solver == "scip", **how)
    assert (result.model["status"], result.objective) == ("optimal", pytest.approx(OPTIMA[name], abs=1e-4))
    assert result.model["warm_start"] == ("accepted" if solver == "scip" else "none")


@pytest.mark.parametrize("name", OPTIMA)
def test_the_search_finds_it_and_it_breaks_no_row(name):
    result = fleetmip.solve(case(name), method="heuristic", iterations=5000)
    assert result.objective == pytest.approx(OPTIMA[name], abs=1e-4)
    for formulation in ("paper", "strong", "routes"):
        assert fleetmip.violations(fleetmip.build(case(name), formulation), result).empty


@pytest.mark.parametrize("problem", ["evrp", "fuelvrp"])
@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 30))]
)
def test_mixed_fields_agree_with_enumeration(seed, problem):
    document = working_day.document(problem, seed)
    instance, best = fleetmip.read(document), working_day.optimum(document)
    assert fleetmip.read(instance.to_dict()) == instance
    for how in (
        {"method": "columns"},
        {"method": "milp"},
        {"method": "milp", "formulation": "paper", "station_copies": 3},
    ):
        result = fleetmip.solve(
            instance,
            warm_start=False,
            **{key: how[key] for key in how if problem == "evrp" or key != "station_copies"},
        )
        status = result.status if result.model is None else result.model["status"]
        assert status == ("infeasible" if best == math.inf else "optimal")
        assert best == math.inf or result.objective == pytest.approx(best, rel=2e-6)
        assert result.bound is None or is_at_most(result.bound, best + 1e-6)


def test_partial_amounts_keep_the_windows_that_full_charges_break():
    result = fleetmip.solve(case("evrp-partial"))
    assert (
        "after its window closes"
        in fleetmip.check(case("evrp-partial", charging="full"), result.plan).violations[0]
    )
    visits = [visit for route in result.plan["routes"] for visit in route["visits"]]
    for visit in (visit for visit in visits if visit["kind"] == "station"):
        assert visit["charged"] == pytest.approx(visit["charge_on_leaving"] - visit["charge_on_arrival"])
        assert visit["departure"] - visit["arrival"] == pytest.approx(0.8 * visit["charged"])
    assert visits[0]["departure"] == 60 and min(visit["charge_on_arrival"] for visit in visits) > -1e-9
    assert "arrival" not in fleetmip.solve(case("evrp-partial", windows="none")).to_frame()


@pytest.mark.parametrize(
    ("name", "formulation"),
    [("evrp-windows", "strong"), ("fuelvrp-shift", "strong"), ("evrp-windows", "paper")],
)
def test_a_row_on_a_start_speaks_in_the_instances_clock(name, formulation):
    instance = case(name)
    free = fleetmip.solve(instance)
    model = fleetmip.build(instance, formulation)
    starts = free.to_frame().set_index("stop")["start"]
    model.as_before = pyo.Constraint(model.customers, rule=lambda m, i: m.start[i] <= starts[i] + 1e-6)
    assert fleetmip.solve(instance, model=model, warm_start=False).objective == pytest.approx(free.objective)
    model.too_soon = pyo.Constraint(expr=model.start["C1"] <= instance.depot.earliest)
    assert fleetmip.solve(instance, model=model, warm_start=False).plan is None


def test_a_customer_can_be_required_by_a_row_and_all_can_be_left_out():
    instance = case("evrp-optional")
    (left, *_), model = fleetmip.solve(instance).plan["unserved"], fleetmip.build(instance)
    model.unserved[left].fix(0)
    required = [
        customer | {"penalty": None} if customer["id"] == left else customer
        for customer in instance.to_dict()["customers"]
    ]
    best = fleetmip.solve(instance.replace(customers=required)).objective
    assert fleetmip.solve(instance, model=model, warm_start=False).objective == pytest.approx(best)


@pytest.mark.parametrize("method", ["auto", "milp", "columns", "heuristic"])
@pytest.mark.parametrize("problem", ["evrp", "fuelvrp"])
def test_a_plan_without_any_route_can_be_shown(problem, method, tmp_path):
    instance = fleetmip.generate(problem, 1, customers=3).replace(unserved_penalty=0.5)
    result = fleetmip.solve(instance, method=method)
    assert (result.objective, result.plan["routes"], result.breakdown["penalties"]) == (1.5, [], 1.5)
    assert "left out at their penalty: C1, C2, C3" in str(result)
    for name in ("a.xlsx", "a.csv", "a.sol" if problem == "fuelvrp" else "a.json"):
        result.write(tmp_path / name)
    result.report(tmp_path / "a.html")
    assert "Left out" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("name", "heuristic", "message"),
    [
        ("evrp-windows", "sweep", "sweep cannot honour time windows"),
        ("evrp-optional", "annealing", "annealing cannot honour a customer's penalty"),
        ("evrp-missing-roads", "sweep", "sweep cannot honour a null"),
        ("fuelvrp-short-fleet", "bees", "bees cannot honour a customer's penalty"),
    ],
)
def test_a_papers_heuristic_refuses_what_it_cannot_honour(name, heuristic, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.solve(case(name), heuristic=heuristic)


@pytest.mark.parametrize(
    "name", ["fuelvrp-shift", "fuelvrp-durations", "fuelvrp-missing-roads", "fuelvrp-fixed-costs"]
)
def test_the_bees_honour_the_rest(name):
    result = fleetmip.solve(case(name), method="heuristic", heuristic="bees", iterations=60)
    assert OPTIMA[name] - 1e-4 <= result.objective < 1.2 * OPTIMA[name]


def test_without_a_plan_the_message_says_what_to_relax():
    late = case("evrp-windows").to_dict()
    late["customers"][0] |= {"earliest": 0, "latest": late["depot"].get("earliest", 0) + 1}
    result = fleetmip.solve(fleetmip.read(late))
    assert result.status == "infeasible" and "'C1' cannot be reached by" in result.message
    assert "--set windows=none" in result.message and "--set unserved_penalty=" in result.message
    assert fleetmip.solve(fleetmip.read(late, unserved_penalty=1e4)).plan["unserved"] == ["C1"]


@pytest.mark.parametrize(
    "how", [{}, {"method": "heuristic", "iterations": 300}, {"formulation": "paper"}], ids=str
)
@pytest.mark.parametrize("problem", ["tdvrp", "lrp"])
def test_a_missing_road_is_as_a_very_long_one(problem, how):
    instance = fleetmip.generate(problem, 1, customers=4, **({"periods": 1} if problem == "lrp" else {}))
    free = fleetmip.solve(instance)
    routes = free.plan.get("periods", [free.plan])[0]["routes"]
    start, end = (
        instance.ids.index(stop) for stop in max((route["stops"] for route in routes), key=len)[1:3]
    )

    def with_road(length):
        name = "travel_times" if problem == "tdvrp" else "distances"
        matrices = instance.to_dict().get(name) or [instance.distance_matrix.tolist()]
        for matrix in matrices:
            matrix[start][end] = matrix[end][start] = length
        return instance.replace(**{name: matrices if problem == "tdvrp" else matrices[0]})

    assert "there is no road from" in fleetmip.check(with_road(None), free.plan).violations[0]
    result = fleetmip.solve(with_road(None), **how)
    assert result.objective == pytest.approx(fleetmip.solve(with_road(1e4)).objective)


@pytest.mark.parametrize(
    ("name", "charging", "vehicles", "distance"),
    [
        ("c101C5", "full", 2, 257.75),
        ("rc105C5", "partial", 2, 233.77),
        ("r102C10", "full", 3, 249.19),
        ("c101C10", "partial", 3, 388.25),
    ],
)
def test_published_optima_with_time_windows(name, charging, vehicles, distance):
    instance = fleetmip.read(
        public_data("evrptw", f"{name}.txt"), windows="start", vehicle_cost=10_000, charging=charging
    )
    result = fleetmip.solve(instance)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(10_000 * vehicles + distance, abs=0.011),
    )


@pytest.mark.filterwarnings("ignore:.*states the objective")
def test_the_published_plans_of_mixed_fleets(tmp_path):
    for path in sorted(public_data("hfvrp").glob("*.vrp")):
        instance, solution = fleetmip.read(path), path.with_suffix(".sol")
        verdict, stated = fleetmip.check(instance, solution), float(solution.read_text().split()[-1])
        factor = 100 if stated < 1e9 else 1e-3  # One file's stated cost has lost its decimal point.
        assert verdict.valid and verdict.objective == pytest.approx(factor * stated, abs=1)
        assert len(instance.vehicles) < 10
