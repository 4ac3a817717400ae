import csv
import math

import pytest

import fleetmip
from tests.enumeration import evrp as enumeration
from tests.helpers import EVRP_CASES, OPTIMA, case, line, optimum_of, public_data, stops_of

HEURISTICS = ["search", "sweep", "annealing"]


def run(instance, heuristic="search", **options):
    return fleetmip.solve(instance, method="heuristic", heuristic=heuristic, **options)


@pytest.mark.parametrize("heuristic", ["search", "annealing"])
@pytest.mark.parametrize("name", EVRP_CASES)
def test_every_case_gets_its_optimum_but_no_claim_to_it(name, heuristic):
    result = run(case(name), heuristic)
    assert (result.status, result.objective, result.bound) == ("feasible", optimum_of(name), None)


@pytest.mark.parametrize("name", EVRP_CASES)
def test_sweep_has_a_plan_for_every_case(name):
    assert OPTIMA[name] - 1e-4 <= run(case(name), "sweep").objective < 1.5 * OPTIMA[name]


def test_sweep_clusters_by_angle_and_turns_to_the_central_station():
    east = [{"id": "E1", "x": 40, "y": 1, "demand": 15}, {"id": "E2", "x": 60, "y": 2, "demand": 15}]
    west = [{"id": "W1", "x": -10, "y": 1, "demand": 15}, {"id": "W2", "x": -20, "y": 1, "demand": 15}]
    stations = [{"id": "FAR", "x": 0, "y": 70}, {"id": "S", "x": 50, "y": 3}]
    instance = line(customers=[east[0], west[0], east[1], west[1]], stations=stations, battery=100)
    assert sorted(stops_of(run(instance, "sweep"))) == [["D", "E1", "E2", "S", "D"], ["D", "W1", "W2", "D"]]


def test_search_agrees_with_enumeration():
    for seed in range(150):
        document = enumeration.random_document(seed)
        optimum, result = enumeration.optimum(document), run(fleetmip.read(document), iterations=3000)
        assert result.objective == (None if math.isinf(optimum) else pytest.approx(optimum)), seed


def test_search_finds_a_route_of_which_no_part_can_be_driven():
    ring = [[0, 1, 999], [999, 0, 1], [1, 999, 0]]
    assert stops_of(run(line(stations=[], distances=ring))) == [["D", "C1", "C2", "D"]]


def test_search_packs_a_fleet_with_no_room_to_spare():
    instance = fleetmip.generate("evrp", customers=40, seed=1)
    vehicles = 8
    tight = instance.replace(
        capacity=math.ceil(instance.demands.sum() / vehicles), max_vehicles=vehicles, battery=400
    )
    assert len(run(tight, iterations=20_000).plan["routes"]) == vehicles


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_no_plan_is_not_called_infeasible(heuristic):
    customers = [{"id": f"C{k}", "x": k, "y": 0, "demand": 20} for k in range(3)]
    result = run(line(customers=customers, max_vehicles=2), heuristic)
    assert (result.status, result.plan) == ("unknown", None)


@pytest.mark.parametrize("heuristic", ["search", "annealing"])
def test_the_seed_and_iterations_decide_the_plan(heuristic):
    instance = fleetmip.generate("evrp", customers=60)
    first, again, other = (
        run(instance, heuristic, seed=seed, iterations=300, time_limit=limit)
        for seed, limit in ((1, 60), (1, 900), (2, 60))
    )
    assert (first.iterations, first.stop_reason) == (300, "iterations")
    assert first.plan == again.plan != other.plan


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_there_is_a_plan_in_no_time(heuristic):
    result = run(fleetmip.generate("evrp", customers=60), heuristic, time_limit=0)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_a_start_is_never_made_worse(heuristic):
    instance = fleetmip.generate("evrp", customers=40)
    good = run(instance, iterations=20_000)
    assert run(instance, heuristic, start=good, iterations=2).objective <= good.objective + 1e-9


def test_search_beats_the_papers_heuristics():
    instance = fleetmip.generate("evrp", customers=50)
    search = run(instance, iterations=50_000).objective
    assert search < run(instance, "annealing").objective < run(instance, "sweep").objective


def test_parameters_are_heeded_and_checked():
    assert run(line(), "annealing", heuristic_options={"temperatures": 7}).iterations == 7
    with pytest.raises(fleetmip.InputError, match="unknown field 'coling'; did you mean 'cooling'"):
        run(line(), "annealing", heuristic_options={"coling": 0.9})


@pytest.mark.filterwarnings("ignore:.*time windows")
def test_search_finds_the_36_heavy_optima():
    with public_data("evrptw", "optima_heavy.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 36
    for row in rows:
        path, optimum = public_data("evrptw", f"{row.pop('instance')}.txt"), float(row.pop("optimum"))
        assert run(fleetmip.read(path, **row), iterations=50_000).objective == pytest.approx(
            optimum, abs=1e-4
        ), path


@pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")
@pytest.mark.parametrize(
    ("name", "battery", "printed"), [("r104C5", 200, 336.139), ("c206C5", 10000, 458.06)]
)
def test_sweep_passes_over_the_station_at_the_depot_and_so_gets_the_papers_values(name, battery, printed):
    instance = fleetmip.read(public_data(f"evrptw/{name}.txt"), load_rate=0.05, battery=battery)
    assert run(instance, "sweep").objective == pytest.approx(printed, abs=0.01)
