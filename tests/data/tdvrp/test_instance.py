import random

import numpy as np
import pytest

import fleetmip
from tests.helpers import lane, lane_document, public_data

FILE = """Instance: tiny.dat\r\r
Class:  2
    2 --- number of customers (no depot)
    2 --- number of vehicles
    3 --- number of items
Capacity - height - width of vehicles
    90     40     20
Node - x - y - demand
    0    0.0    0.0     0.0
    1    3.0    4.0     7.0
    2   -6.0    8.0    30.0
Node - number of items - h - w for each item
    0   0
    1   2    7    9   34    3
    2   1   14    5
"""


def read(tmp_path, text):
    (tmp_path / "tiny.txt").write_bytes(text.encode())
    return fleetmip.read(tmp_path / "tiny.txt")


def test_a_2l_cvrp_file(tmp_path):
    instance = read(tmp_path, FILE)
    assert (instance.problem, instance.vehicles, instance.use_all_vehicles) == ("tdvrp", 2, False)
    assert (instance.floor.tolist(), instance.item_sizes.tolist()) == ([20, 40], [[9, 7], [3, 34], [5, 14]])
    assert instance.times[:, 0].tolist() == [[0, 5, 10]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    2   1   14    5\n", "", "ends before the items of node 2"),
        ("14    5", "14", "line 16: 1 items need two sides each"),
        ("3 --- number of items", "4 --- number of items", "states 4 items, but there are 3"),
        ("3.0    4.0", "3.0    far", "line 11: y should be a number"),
        ("    2 --- number of vehicles\n", "", "the number of vehicles is missing"),
    ],
)
def test_a_fault_in_the_file_names_its_line(tmp_path, old, new, message):
    with pytest.raises(fleetmip.InputError, match=message):
        read(tmp_path, FILE.replace(old, new))


def test_a_damaged_file_gives_an_instance_or_a_clear_error(tmp_path):
    draw, messages = random.Random(0), []
    for _ in range(300):
        at, junk = draw.randrange(len(FILE)), draw.choice(["", "\n", "-", "1e99", "0", " ", "x"])
        try:
            read(tmp_path, FILE[:at] + junk + FILE[at + draw.randrange(12) :])
        except fleetmip.InputError as error:
            messages.append(str(error))
    assert len(messages) > 50
    assert all("tiny.txt" in message for message in messages)


def test_every_public_file_is_read():
    paths = sorted(public_data("2lcvrp").glob("2l_cvrp*.txt"))
    assert len(paths) == 180
    assert max(len(fleetmip.read(path).customers) for path in paths) == 255


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"period_ends": [12, 12], "period_factors": [1, 1, 1]}, "period_ends: should rise"),
        ({"period_factors": [1]}, "period_factors: has 1 entries, but period_ends makes 2 periods"),
        ({"period_factors": None}, "give either period_factors or travel_times"),
        ({"period_factors": None, "travel_times": [[[0]], [[0]]]}, r"travel_times\[0\]: has 1 rows"),
        ({"depot": {"id": "D"}}, "site 'D' has no x and y"),
        ({"floor_width": 0}, "floor_width: should be greater than 0"),
    ],
)
def test_bad_input_names_its_place(fields, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.read(lane_document(**fields))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"floor_length": 3.9}, "item 0 of customer 'A' is 1.5 x 4, larger than the floor of 2 x 3.9"),
        ({"vehicles": 3}, "fewer customers (2) than vehicles (3)"),
        ({"capacity": 1.5, "vehicles": 2}, "customer 'B' has the demand 2, above the capacity 1.5"),
        ({"capacity": 2.5}, "the total demand is above the fleet's capacity"),
        ({"floor_width": 1.9}, "the items need more floor: it takes at least 2 vehicles"),
    ],
)
def test_what_is_plainly_infeasible_is_named_at_once(fields, message):
    result = fleetmip.solve(lane(**fields))
    assert (result.status, result.solver) == ("infeasible", None)
    assert message in result.message


def test_the_generator_follows_the_papers_recipe(tmp_path):
    read(tmp_path, FILE)
    on_file = fleetmip.generate("tdvrp", base=tmp_path / "tiny.txt", customers=1)
    assert (on_file.vehicles, on_file.item_sizes.tolist()) == (1, [[9, 7], [3, 34]])
    for instance in (on_file, fleetmip.generate("tdvrp", 4, customers=20)):
        legs = ~np.eye(len(instance.sites), dtype=bool)
        first, middle, last = instance.times[:, legs]
        noise = abs(middle - 2 * instance.distance_matrix[legs])
        assert 0.95 <= noise.min() <= noise.max() <= 10.05
        for slow in (first, last):
            assert ((1.01 * middle - 0.11 <= slow) & (slow <= 1.2 * middle + 0.11)).all()
        assert all(1 <= customer.service <= 5 for customer in instance.customers)
        assert instance.period_ends[1] == pytest.approx(2 * instance.period_ends[0])
    assert fleetmip.read("example:tdvrp") == fleetmip.generate("tdvrp", 2)
