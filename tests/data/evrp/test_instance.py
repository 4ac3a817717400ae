import math

import numpy as np
import pytest

import fleetmip
from tests.helpers import case, line, line_document


def customers(**changes):
    return [{"id": "C1", "x": 1, "y": 2, "demand": 3} | changes]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"batery": 5}, "unknown field 'batery'; did you mean 'battery'"),
        ({"battery": 0}, "battery: should be greater than 0"),
        ({"battery": True}, "battery: should be a number, not true"),
        ({"load_rate": math.nan}, "load_rate: should be a finite number"),
        ({"load_rate": -1}, "load_rate: should be greater than or equal to 0"),
        ({"capacity": 1e300}, "capacity: should be less than"),
        ({"max_vehicles": 1.5}, "max_vehicles: should be a valid integer"),
        ({"customers": []}, "customers: needs at least 1 entry"),
        ({"customers": customers(demand=-1)}, r"customers\[0\].demand \(id 'C1'\): should be greater"),
        ({"customers": customers(id="D")}, "the id 'D' is used by 2 sites"),
        ({"customers": customers(y=None)}, "give both x and y"),
        ({"customers": customers(x=None, y=None)}, "site 'C1' has no x and y"),
        ({"customers": customers() * 5001}, "more than the limit of 5000"),
        ({"stations": [{"id": f"S{k}", "x": 0, "y": 0} for k in range(501)]}, "more than the limit of 500"),
        ({"distances": [[0] * 4] * 3}, "has 3 rows, but there are 4 sites"),
        ({"distances": [[0] * 4] * 3 + [[0]]}, r"distances\[3\]: has 1 entries"),
        ({"distances": [[0, 1, 1, -1]] * 4}, r"distances\[0\]\[3\]: should be greater"),
        ({"rounding": "up"}, "rounding: should be 'none', 'nearest'"),
        ({"full_rate": 5}, "full_rate: means a load_rate of"),
        ({"format": 2}, "this release reads format 1"),
        ({"problem": "evrptw"}, "unknown problem 'evrptw'; did you mean 'evrp'"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(fleetmip.InputError, match=message):
        line(**fields)


def test_full_rate_gives_equation_1_and_follows_the_capacity():
    instance = fleetmip.read(line_document(), full_rate=1.6)
    assert instance.load_rate == pytest.approx(0.02)
    assert instance.replace(capacity=60).load_rate == pytest.approx(0.01)
    assert instance.replace(load_rate=0.5).load_rate == 0.5
    assert fleetmip.read(instance.to_dict()) == instance


def test_one_of_the_two_rates_is_required():
    document = line_document()
    del document["load_rate"]
    with pytest.raises(fleetmip.InputError, match="load_rate: is required"):
        fleetmip.read(document)


@pytest.mark.parametrize(
    ("rounding", "x", "distance"),
    [
        ("none", 2.5, 2.5),
        ("nearest", 2.5, 3),
        ("nearest", 2.49, 2),
        ("dimacs", 2.39, 2.3),
        ("dimacs", 0.3, 0.3),
        ("ceil100", 2.341, 235),
        ("ceil100", 0.07, 7),
    ],
)
def test_rounding(rounding, x, distance):
    assert line(customers=customers(x=x, y=0), rounding=rounding).distance_matrix[0, 1] == distance


def test_great_circle_from_the_equator_to_the_pole():
    pole = [{"id": "N", "lat": 90, "lon": 12, "demand": 1}]
    instance = line(depot={"id": "D", "lat": 0, "lon": 50}, customers=pole, stations=[])
    assert instance.distance_matrix[0, 1] == pytest.approx(10007.56, abs=0.01)


def test_a_matrix_beats_coordinates_and_is_read_by_rows():
    matrix = np.arange(16.0).reshape(4, 4)
    assert line(distances=matrix).distance_matrix[1].tolist() == [4, 0, 6, 7]


def test_positions_are_recovered_from_distances():
    plain = case("evrp-basic")
    bare = case("evrp-asymmetric", distances=plain.distance_matrix)
    apart = np.linalg.norm(bare.positions[:, None] - bare.positions[None], axis=2)
    assert apart == pytest.approx(plain.distance_matrix, abs=1e-6)


def test_replace_does_not_keep_cached_distances():
    instance = line(customers=customers(x=2.5, y=0))
    assert (instance.distance_matrix[0, 1], instance.replace(rounding="nearest").distance_matrix[0, 1]) == (
        2.5,
        3,
    )
