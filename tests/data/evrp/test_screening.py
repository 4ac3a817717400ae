import math

import pytest

import fleetmip
from fleetmip.data.evrp.screening import infeasibility_reasons
from tests.enumeration import evrp as enumeration
from tests.helpers import case, line


@pytest.mark.parametrize("method", ["auto", "milp", "heuristic"])
def test_too_heavy_names_the_customer_and_the_cause(method):
    result = fleetmip.solve(case("evrp-too-heavy"), method=method)
    assert (result.status, result.plan, result.bound) == ("infeasible", None, None)
    assert result.message.split("; ")[:2] == [
        "customer 'C2' has demand 101, more than the vehicle capacity 100",
        "try a greater capacity",
    ]
    assert "--set unserved_penalty=" in result.message


def test_fleet_too_small():
    assert "needs 2 vehicles" in fleetmip.solve(line(capacity=20, max_vehicles=1)).message


def test_a_station_that_cannot_be_reached_is_no_help():
    # With C2's load the way to S1 takes 60; C1 alone takes 63 there and back.
    assert infeasibility_reasons(line(battery=63)) == []
    assert "customer 'C2' is out of range" in infeasibility_reasons(line(battery=59))[-1]


def test_a_way_past_another_customer_is_no_obstacle():
    ring = [[0, 1, 999], [999, 0, 1], [1, 999, 0]]
    assert infeasibility_reasons(line(stations=[], distances=ring)) == []


def test_no_feasible_instance_is_refused():
    documents = [enumeration.random_document(seed, 4) for seed in range(400)]
    refused = [document for document in documents if infeasibility_reasons(fleetmip.read(document))]
    assert len(refused) > 20
    assert all(math.isinf(enumeration.optimum(document)) for document in refused)
