import random
import warnings

import numpy as np
import pytest
import vrplib

import fleetmip
from tests.helpers import driven, public_data, run, stops_of, street

HEAD = "NAME : own\nTYPE : CVRP\nDIMENSION : 4\nCAPACITY : 9\n"
TAIL = "DEMAND_SECTION\n1 4\n3 0\n2 5\n4 6\nDEPOT_SECTION\n3\n-1\nEOF\n"
PLANE = HEAD + "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 10.4\n2 0 20\n3 0 0\n4 7 0\n" + TAIL
MATRIX = HEAD + "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n" + TAIL
SOLOMON = """own

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

    0      0       0          0          0       100          0
    1      3       4         10         20        30          5
    2      6       8         15          0        12          5
"""


# One coordinate of PLANE is not whole, so that its rounding shows.
pytestmark = pytest.mark.filterwarnings("ignore:.*the distances are rounded to whole numbers")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="sample.dat"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_a_depot_need_not_be_the_first_node(saved):
    instance = fleetmip.read(saved(PLANE.replace("CAPACITY", "DISTANCE: 60\nSERVICE_TIME: 2\nCAPACITY")))
    assert (instance.ids, instance.demands.tolist()) == (("3", "1", "2", "4"), [0, 4, 5, 6])
    assert (instance.max_duration, instance.services.tolist()) == (60, [0, 2, 2, 2])
    assert (instance.distance_matrix[0].tolist(), instance.vehicles[0].count) == ([0, 10, 20, 7], 3)


@pytest.mark.parametrize(
    ("layouts", "weights"),
    [
        ("FULL_MATRIX", "99 12 13 14\n12 99 23 24 13 23\n99 34.5 14 24 34.5 99"),
        ("LOWER_ROW UPPER_COL", "12 13 23 14 24 34.5"),
        ("UPPER_ROW LOWER_COL", "12 13 14 23 24 34.5"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34.5 0"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34.5 0"),
    ],
)
def test_every_layout_of_a_matrix_unrounded_and_with_the_depot_first(saved, layouts, weights):
    for layout in layouts.split():
        matrix = fleetmip.read(saved(MATRIX.format(layout, weights))).distance_matrix
        assert matrix.tolist() == [[0, 13, 23, 34.5], [13, 0, 12, 14], [23, 12, 0, 24], [34.5, 14, 24, 0]]


def test_a_full_matrix_runs_from_row_to_column(saved):
    instance = fleetmip.read(saved(MATRIX.format("FULL_MATRIX", " ".join(map(str, range(16))))))
    assert instance.distance_matrix[:2].tolist() == [[0, 8, 9, 11], [2, 0, 1, 3]]


def test_windows_and_a_fleet_are_taken_over(saved):
    windows = "VEHICLES: 2\nTIME_WINDOW_SECTION\n1 5 50\n2 0 60\n3 0 99\n4 0 70\nDEMAND_SECTION"
    instance = fleetmip.read(path := saved(PLANE.replace("DEMAND_SECTION", windows)))
    assert (instance.windows, instance.closes.tolist()) == ("start", [99, 50, 60, 70])
    assert [fleetmip.read(path, **fields).vehicles[0].count for fields in ({}, {"vehicles": 5})] == [2, 5]


def test_a_solomon_file(saved):
    instance = fleetmip.read(saved(SOLOMON))
    assert (instance.windows, instance.depot.latest, instance.vehicles[0].count) == ("start", 100, 2)
    result = fleetmip.solve(instance)
    assert (result.status, result.objective, stops_of(result)) == ("optimal", 20, [["0", "2", "1", "0"]])


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (PLANE, "EOF", "BACKHAUL_SECTION\n1 2", "line 19: 'BACKHAUL_SECTION' is not a VRPLIB feature"),
        (PLANE, "NAME", "VEHICLES_FIXED_COST", "line 1: 'VEHICLES_FIXED_COST' is not a VRPLIB feature"),
        (PLANE, "CVRP", "PDPTW", "line 2: TYPE should be .* got 'PDPTW'"),
        (
            PLANE,
            "EUC_2D",
            "MAN_2D",
            "line 5: EDGE_WEIGHT_TYPE should be EUC_2D or .* or EXPLICIT, got 'MAN_2D'",
        ),
        (PLANE, "3\n-1", "3\n4\n-1", "DEPOT_SECTION should name one depot, found 2"),
        (PLANE, "3\n-1", "1\n-1", "the depot's demand should be 0"),
        (PLANE, "4 6\n", "", "DEMAND_SECTION has no line for node 4"),
        (PLANE, "4 6", "7 6", "line 15: node '7' is not between 1 and DIMENSION"),
        (PLANE, "4 7 0", "4 7 0 1", "line 10: expected 3 values"),
        (PLANE, "CAPACITY : 9\n", "", "CAPACITY is missing"),
        (PLANE, ": 4", ": 4000000000", "line 3: DIMENSION should be from 2 to the limit"),
        (MATRIX.format("LOWER_ROW", "1 2 3"), "", "", "has 3 values, but LOWER_ROW with DIMENSION 4 needs 6"),
        (MATRIX.format("LOWER_ROW", "1 2 nan 4 5 6"), "", "", "line 8: an edge weight should be a number"),
        (SOLOMON, "20        30", "40        30", "line 11.*latest .30. is before earliest"),
        (SOLOMON, "12          5", "12", "line 12: expected 7 values"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_named(saved, text, old, new, message):
    with pytest.raises(fleetmip.InputError, match=f"sample.dat: .*{message}"):
        fleetmip.read(saved(text.replace(old, new)))


@pytest.mark.parametrize("text", [PLANE, MATRIX.format("LOWER_ROW", "1 2 3 4 5 6"), SOLOMON], ids=len)
def test_damaged_files_give_an_instance_or_a_clear_error(saved, text):
    draw, refused = random.Random(0), 0
    for _ in range(150):
        words = text.replace("\n", " \n ").split(" ")
        words[draw.choice([at for at, word in enumerate(words) if word])] = draw.choice(
            ["", "-1", "x", ":", "1e99"]
        )
        try:
            fleetmip.read(saved(" ".join(words)))
        except fleetmip.InputError as error:
            refused += "sample.dat" in str(error)
    assert refused > 75


@pytest.mark.parametrize("routes", ["Route #1: 0 1\nRoute #2: 3", "Route #1: 1 2\nRoute #2: 3"])
def test_a_solution_counts_nodes_or_customers(saved, routes):
    verdict = fleetmip.check(fleetmip.read(saved(PLANE)), saved(f"{routes}\nCost 54\nTime 0.1", "own.sol"))
    assert (verdict.violations, verdict.objective) == ([], 54)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 9", "line 1: there is no customer 9"),
        ("Route #1: 1 x", "line 1: a customer should be a number"),
        ("Route #1: 1\n2", "line 2: expected a line such as"),
        ("Route #3: 1 2", "line 1: in a mixed fleet a route's number is its vehicle's, from 1 to 2"),
    ],
)
def test_a_bad_solution_file(saved, text, message):
    with pytest.raises(fleetmip.InputError, match=f"bad.sol: {message}"):
        fleetmip.check(street(), saved(text, "bad.sol"))


def test_a_mixed_fleet_keeps_its_vehicles_in_a_solution_file(tmp_path):
    instance = street(vehicles=street().to_dict()["vehicles"][::-1])
    start = driven("van D B A D")
    fleetmip.solve(instance, start=start).write(tmp_path / "plan.sol")
    assert vrplib.read_solution(tmp_path / "plan.sol") == {"routes": [[], [2, 1]], "cost": 101}
    assert fleetmip.check(instance, tmp_path / "plan.sol") == fleetmip.check(instance, start)
    with pytest.warns(fleetmip.FleetmipWarning, match="not written, for there is no plan"):
        fleetmip.solve(street(max_duration=1)).write(tmp_path / "none.sol")


def test_the_command_writes_a_solution_and_checks_it(saved, tmp_path):
    assert run("solve", saved(PLANE), "--set", "vehicles=2", "--out", tmp_path / "own.sol").returncode == 0
    done = run("check", saved(PLANE), tmp_path / "own.sol", "--set", "rounding=nearest")
    assert (done.returncode, done.stdout.split()[:3], done.stderr) == (
        0,
        ["valid", "objective", "54.0000"],
        "",
    )


def test_every_published_solution_has_its_stated_cost():
    paths = [*public_data("cvrplib").glob("*.sol"), *public_data("solomon").glob("*.sol")]
    assert len(paths) == 90
    for path in paths:
        is_solomon = path.parent.name == "solomon"
        fields = {"rounding": "dimacs"} if is_solomon else {"rounding": "none"} if "CMT" in path.name else {}
        instance = fleetmip.read(path.with_suffix(".txt" if is_solomon else ".vrp"), **fields)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            verdict = fleetmip.check(instance, path)
        is_misprinted = path.stem == "E-n30-k3"
        cost = 537 if is_misprinted else vrplib.read_solution(path)["cost"]
        assert (verdict.violations, verdict.objective) == ([], pytest.approx(cost, abs=0.01)), path.name
        assert len(caught) == is_misprinted, path.name


def test_published_instances_read_as_the_vrplib_package_reads_them():
    for path in public_data("cvrplib").glob("[EC]*.vrp"):
        ours, theirs = fleetmip.read(path, rounding="none"), vrplib.read_instance(path)
        assert ours.demands.tolist() == theirs["demand"].tolist()
        assert np.allclose(ours.distance_matrix, np.nan_to_num(theirs["edge_weight"]), atol=1e-4)


def test_the_generator_adds_fuel_and_windows_to_a_file():
    path = public_data("cvrplib/E-n22-k4.vrp")
    plain, made = fleetmip.read(path), fleetmip.generate("fuelvrp", 1, base=path, vehicles=4)
    assert (made.distance_matrix == plain.distance_matrix).all() and (made.demands == plain.demands).all()
    assert made.load_rate * made.vehicles[0].capacity == pytest.approx(0.72) and made.vehicles[0].count == 4
    assert all(c.earliest < c.latest and c.late_cost > 0 for c in made.customers)
    with pytest.raises(fleetmip.InputError, match="leave this size out"):
        fleetmip.generate("fuelvrp", 1, base=path, customers=5)
