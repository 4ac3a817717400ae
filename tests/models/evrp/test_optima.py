"""Both formulations against optima found by enumeration or published in the paper."""

import csv
import math

import pytest

import fleetmip
from tests.enumeration import evrp as enumeration
from tests.helpers import EVRP_CASES, IN_PROCESS, case, line, optimum_of, public_data

pytestmark = pytest.mark.filterwarnings("ignore:.*time windows")


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("name", EVRP_CASES)
def test_strong_proves_every_case_without_a_start(name, solver):
    result = fleetmip.solve(case(name), method="milp", solver=solver, warm_start=False)
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
    assert result.model["objective"] == optimum_of(name)


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("name", EVRP_CASES)
@pytest.mark.slow
def test_paper_reaches_every_case_given_enough_copies(name, solver):
    result = fleetmip.solve(case(name), formulation="paper", solver=solver)
    assert (result.model["status"], result.model["warm_start"]) == ("optimal", "accepted")
    assert result.model["objective"] == optimum_of(name)
    assert result.objective == optimum_of(name)
    assert result.status == "feasible"  # for the copies restrict the problem


def test_corridor_with_two_copies_is_not_called_infeasible():
    with pytest.warns(fleetmip.FleetmipWarning, match="warm start is dropped: it visits 'S1' 4 times"):
        result = fleetmip.solve(case("evrp-corridor"), formulation="paper", station_copies=2)
    assert (result.status, result.model["status"], result.model["warm_start"]) == (
        "unknown",
        "infeasible",
        "dropped",
    )
    assert "--station-copies" in result.message


def test_the_bound_of_a_restricted_model_is_not_passed_on():
    # One visit to S1 forces a dear detour by S2, so the model's optimum lies above the true one of 428.
    stations = [{"id": "S1", "x": 50, "y": 0}, {"id": "S2", "x": 50, "y": 20}]
    result = fleetmip.solve(line(stations=stations), formulation="paper", station_copies=1, warm_start=False)
    assert result.model["bound"] > 429
    assert result.status == "feasible"
    assert result.bound <= 428


def test_paper_with_a_copy_for_every_leg_is_exact():
    result = fleetmip.solve(line(), formulation="paper", station_copies=4)
    assert (result.status, result.objective) == ("optimal", pytest.approx(428))


@pytest.mark.parametrize("seed", range(80))
def test_strong_agrees_with_enumeration(seed):
    document = enumeration.random_document(seed)
    optimum = enumeration.optimum(document)
    result = fleetmip.solve(fleetmip.read(document), solver=IN_PROCESS[seed % 2], warm_start=False)
    if math.isinf(optimum):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-6))


@pytest.mark.parametrize("seed", range(40))
def test_paper_agrees_with_enumeration(seed):
    document = enumeration.random_document(seed, most_customers=3, most_stations=1)
    optimum = enumeration.optimum(document)
    options = {"formulation": "paper", "station_copies": 6, "warm_start": False}
    result = fleetmip.solve(fleetmip.read(document), solver=IN_PROCESS[seed % 2], **options)
    if math.isinf(optimum):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-6))


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize(("load", "energy", "money"), [(1e6, 1e8, 1e6), (1e-6, 1e-5, 1e-7)])
def test_units_do_not_matter(solver, load, energy, money):
    plain = case("evrp-basic")
    scaled = plain.replace(
        customers=[
            customer.model_dump() | {"demand": customer.demand * load} for customer in plain.customers
        ],
        capacity=plain.capacity * load,
        battery=plain.battery * energy,
        empty_rate=energy,
        load_rate=plain.load_rate * energy / load,
        energy_price=money / energy,
        vehicle_cost=plain.vehicle_cost * money,
        charge_cost=plain.charge_cost * money,
    )
    result = fleetmip.solve(scaled, solver=solver, warm_start=False)
    assert (result.status, result.objective / money) == ("optimal", optimum_of("evrp-basic"))


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("empty_rate", [0, 1])
def test_a_huge_distance_stands_for_a_missing_road(formulation, solver, empty_rate):
    matrix = [[0, 30, 1e9, 50], [1e9, 0, 40, 20], [70, 1e9, 0, 20], [50, 20, 20, 0]]
    document = line(distances=matrix, empty_rate=empty_rate).to_dict()
    copies = {"station_copies": 4} if formulation == "paper" else {}
    result = fleetmip.solve(
        fleetmip.read(document), formulation=formulation, solver=solver, warm_start=False, **copies
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(enumeration.optimum(document)))


@pytest.mark.parametrize("row", range(7))
def test_published_values(row):
    with public_data("evrptw", "paper_values.csv").open() as table:
        fields = list(csv.DictReader(table))[row]
    path, optimum = public_data("evrptw", f"{fields.pop('instance')}.txt"), float(fields.pop("optimum"))
    result = fleetmip.solve(fleetmip.read(path, **fields))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-3))
