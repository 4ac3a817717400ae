import pytest

import fleetmip
from fleetmip.data.fuelvrp.terms import fleet_of
from tests.helpers import street, street_document


def with_first(**fields):
    first, second = street_document()["customers"]
    return {"customers": [first | fields, second]}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (with_first(latest=14), r"customers\[0\] \(id 'A'\): latest \(14\) is before earliest \(15\)"),
        (
            with_first(late_cost=[1]),
            r"customers\[0\].late_cost \(id 'A'\): has 1 entries, but vehicles has 2",
        ),
        (with_first(early_cost=[1, -1]), r"customers\[0\].early_cost\[1\] \(id 'A'\): should be greater"),
        (with_first(early_cost="x"), r"customers\[0\].early_cost \(id 'A'\): should be a valid number"),
        ({"vehicles": [{"id": "V", "capacity": 1}] * 2}, "the id 'V' is used by 2 vehicles"),
        ({"vehicles": [{"id": "V", "capacity": 1, "speed": 0}]}, r"vehicles\[0\].speed"),
        ({"vehicles": []}, "vehicles: needs at least 1"),
        ({"windows": "hard"}, "windows: should be 'soft', 'start' or 'finish'"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(fleetmip.InputError, match=message):
        street(**fields)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (with_first(demand=4), "'A' has the demand 4, above the largest capacity 3"),
        ({"max_duration": 30}, "'B' needs 31 for driving and service, above max_duration 30"),
        (with_first(latest=16) | {"windows": "finish"}, "'A' is due by 16, but service cannot end before 17"),
        ({"depot": {"id": "D", "x": 0, "y": 0, "latest": 30}}, "'B' cannot be served in time to be back"),
        (with_first(early_cost=0) | {"vehicles": [{"id": "V", "capacity": 2}]}, "total demand 3 is above"),
    ],
)
def test_plain_causes_of_infeasibility_are_named(fields, cause):
    result = fleetmip.solve(street(**fields))
    assert result.status == "infeasible"
    assert cause in result.message


def test_entries_are_of_one_kind_only_if_their_window_costs_agree_too():
    twins = [{"id": "V", "capacity": 3, "count": 2}, {"id": "V.1", "capacity": 3}]
    assert fleet_of(street(vehicles=twins)).names == ["V", "V.1"]
    fleet = fleet_of(street(vehicles=twins, **with_first(early_cost=[2, 2])))
    assert (fleet.names, fleet.assign([0, 0, 0])) == (["V"], ["V", "V", "V.1"])
    assert fleet.singly() == {"V.1.1": "V", "V.2": "V", "V.1": "V.1"}


def test_the_generator_keeps_to_its_ranges_and_its_seed():
    instance = fleetmip.generate("fuelvrp", 3, customers=300, vehicles=3)
    assert instance == fleetmip.generate("fuelvrp", 3, customers=300, vehicles=3)
    assert [(v.capacity, v.speed) for v in instance.vehicles] == [(90, 1), (60, 1.4), (90, 1)]
    assert {c.demand for c in instance.customers} == set(range(5, 31))
    assert all(20 <= c.earliest <= 180 and 30 <= c.latest - c.earliest <= 110 for c in instance.customers)
    assert fleetmip.read("example:fuelvrp") == fleetmip.generate("fuelvrp", 2)
