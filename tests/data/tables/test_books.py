"""Several tables: folders, workbooks, data frames and graphs."""

import csv
import datetime
import json
import random
import warnings
import zipfile

import networkx
import openpyxl
import pandas
import pytest

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from tests.enumeration import fuelvrp, lrp, tdvrp
from tests.helpers import CASES, OPTIMA, case, lane, line, public_data, road, shops

FOLDER = {
    "sites": "id,type,demand\nA,customer,1\nD,depot,\nB,customer,2\n",
    "Fleet": "name,capacity,count\nV,3,2\n",
    "settings": "Parameter,Value,Remark\nproblem,fuelvrp,\nLoad rate (l/km),0.5,per tonne\n",
}
MATRIX = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def is_same(read, instance):
    return read == instance.replace(name=read.name)


def through_a_workbook(instance, tmp_path):
    fleetmip.write(instance, tmp_path / "book.xlsx")
    return fleetmip.read(tmp_path / "book.xlsx")


@pytest.mark.parametrize("name", [*OPTIMA, *(f"example:{key}" for key in BUILT_IN)])
def test_a_workbook_reads_back_and_so_do_its_sheets_as_files_and_frames(tmp_path, name):
    instance = fleetmip.read(name) if ":" in name else case(name)
    assert through_a_workbook(instance, tmp_path) == instance
    (folder := tmp_path / "folder").mkdir()
    frames = {}
    for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx"):
        header, *rows = sheet.values
        frames[sheet.title] = pandas.DataFrame(rows, columns=header, dtype=object)
        with (folder / f"{sheet.title}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows([header, *rows])
    assert fleetmip.read(folder) == fleetmip.read(frames) == instance


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("problem", [fuelvrp, lrp, tdvrp], ids=["fuelvrp", "lrp", "tdvrp"])
@pytest.mark.slow
def test_awkward_instances_survive_a_workbook(tmp_path, problem, seed):
    instance = fleetmip.read(problem.awkward_document(seed), name="x")
    assert through_a_workbook(instance, tmp_path) == instance


def test_awkward_ids_and_numbers_survive_a_workbook(tmp_path):
    ids = ["=1+1", "007", "a > b", "Total", "[1]", "تهران"]
    instance = road(
        nodes=[{"id": name, "weight": 0.1 + 0.2} for name in ids],
        edges=[{"from": ids[0], "to": name, "length": 1 / 3} for name in ids[1:]],
        trips=[
            {"origin": "007", "destination": name, "flow": 1, "path": ["007", "=1+1", name]}
            for name in ids[2:]
        ],
        existing=["a > b"],
    )
    assert through_a_workbook(instance, tmp_path) == instance
    with pytest.raises(fleetmip.InputError, match="cannot keep the spaces"):
        fleetmip.write(line(name=" padded"), tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        ",B,D,A\nD,2,0,1\nA,4,3,-\nB,0,5,6\n",
        "Kilometres by road\n\nfrom/to;D;A;B\nD;;1,0;2\nA;3;;4\nB;5;6;\n",
        "0,3,4\n1,0,2\n6,5,0\n",
        "d,a,b,site\n0,1,2,D\n3,0,4,A\n5,6,0,B\n",
        "Origin,Destination,Distance (km)\nD,A,1\nD,B,2\nA,D,3\nA,B,4\nB,D,5\nB,A,6\n",
    ],
)
def test_a_matrix_is_a_labelled_table_a_bare_one_or_a_list(saved, text):
    instance = fleetmip.read(saved(**FOLDER, distances=text))
    assert (instance.ids, instance.distance_matrix.tolist(), instance.load_rate) == (
        ("D", "A", "B"),
        MATRIX,
        0.5,
    )


@pytest.mark.parametrize("text", ["from,to,km\nD,A,1\nB,D,2\nA,B,4\n", ",D,A,B\nD,0\nA,1,0\nB,2,4,0\n"])
def test_half_a_matrix_holds_both_ways(saved, text):
    assert fleetmip.read(saved(**FOLDER, distances=text)).distance_matrix.tolist() == [
        [0, 1, 2],
        [1, 0, 4],
        [2, 4, 0],
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "distances",
            ",D,A\nD,0,1\nA,1,0\n",
            "has 2 rows and 2 columns for 3 sites: there is no column for 'B'",
        ),
        ("distances", "0,1\n1,0\n", "expected the sites' ids .* or 3 rows of 3 numbers"),
        ("distances", ",D,A,X\nD,0,1,2\n", "line 1, column 'X': there is no site 'X'"),
        ("distances", ",D,A,B\nD,0,1,2\nA,1,0,-2\nB,2,2,0\n", "line 3, column 'B': should not be negative"),
        ("distances", "from,to,km\nD,A,1\n", "has no value from 'B' to any site, nor the other way"),
        ("distances", "from,to,km\nD,A,1\nD,A,2\n", "line 3, column 'km': this pair has the value 1 already"),
        ("distances", "from,to,km\nD,Q,1\n", "line 2, column 'to': there is no site 'Q'"),
        (
            "settings",
            "problem,fuelvrp\nload_rte,1\n",
            "line 2: unknown field 'load_rte'; did you mean 'load_rate'",
        ),
        ("settings", "problem,fuelvrp\nload_rate,-1\n", "line 2: load_rate: should be greater"),
        ("settings", "problem,fuelvrp\nload_rate,0,5\n", "line 2: expected a name and one value"),
        ("Fleet", "id,capacity,count\nV,3,1.5\n", "line 2, column 'count' .*should be a valid integer"),
    ],
)
def test_a_fault_names_its_table(saved, name, text, message):
    with pytest.raises(fleetmip.InputError, match=f"{name}.csv: {message}"):
        fleetmip.read(saved(**FOLDER | {"distances": "0,1,1\n1,0,1\n1,1,0\n", name: text}))


def test_a_matrix_may_have_more_than_the_sites(saved):
    text = ",D,A,Z,B,Remarks\nD,0,1,9,2,gate\nZ,9,9,0,9\nA,3,0,9,4\nB,5,6,9,0\n"
    with pytest.warns(fleetmip.FleetmipWarning, match="ignoring 'Z', 'Remarks'"):
        assert fleetmip.read(saved(**FOLDER, distances=text)).distance_matrix.tolist() == MATRIX


def test_settings_may_have_their_values_first(saved):
    tables = FOLDER | {"settings": "value,name\nfuelvrp,problem\n0.25,load_rate\n"}
    assert fleetmip.read(saved(**tables, distances="0,1,1\n1,0,1\n1,1,0\n")).load_rate == 0.25


def test_a_table_can_be_named_in_an_override(saved, tmp_path):
    saved(**FOLDER, roads="0,3,4\n1,0,2\n6,5,0\n")
    tables = {"vehicles": tmp_path / "Fleet.csv", "distances": str(tmp_path / "roads.csv")}
    assert fleetmip.read(tmp_path / "sites.csv", "fuelvrp", **tables).distance_matrix.tolist() == MATRIX


def test_items_and_periods(saved):
    times = lane().times
    rows = [
        f"{i},{j},{p + 1},{times[p, a, b]}"
        for p in (1, 0)
        for a, i in enumerate("DAB")
        for b, j in enumerate("DAB")
    ]
    folder = saved(
        depot="id,x,y\nD,0,0\n",
        customers="id,x,y,demand,service,items\nA,10,0,1,2,1.5 x 4\nB,30,0,2,,\n",
        items="customer,width,length,count\nB,0.5,2,2\n",
        travel_times="\n".join(["from,to,period,time", *rows]),
        settings="vehicles,capacity,floor width,floor length,period ends\n1,3,2,4,12\n",
    )
    assert is_same(fleetmip.read(folder, "tdvrp"), lane().replace(travel_times=times))


def test_numbered_columns_give_a_value_for_each_period(saved):
    path = saved(
        sites="id,type,x,y,capacity,Demand (2),demand 1,slope\nW,depot,0,0,9,,,\nA,customer,1,1,,7,5,0.5\n"
    )
    instance = fleetmip.read(path, "lrp", periods=2, vehicles=shops().to_dict()["vehicles"])
    assert (instance.demands.tolist(), instance.slopes.tolist()) == ([[5], [7]], [[0.5], [0.5]])


def workbook(tmp_path, *rows):
    book = openpyxl.Workbook()
    for row in [("Route planning",), (), ("ID", "Type", "X", "Y", "Due (min)"), ("D", "depot", 0, 0), *rows]:
        book.active.append(row)
    book.active["A5"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    return fleetmip.read(tmp_path / "book.xlsx", "fuelvrp", vehicles=[{"id": "V", "capacity": 1}])


def test_a_sheet_keeps_ids_and_times_as_they_are_shown(tmp_path):
    instance = workbook(
        tmp_path,
        (7, "customer", 1, "2,5", datetime.time(8, 30)),
        (8.0, "customer", 1, 1, datetime.timedelta(hours=25)),
    )
    assert [(c.id, c.y, c.latest) for c in instance.customers] == [("007", 2.5, 510), ("8", 1, 1500)]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "cell C5: its formula was never worked out"),
        (datetime.date(2020, 5, 1), "row 5, column 'X': should be a number, got '2020-05-01"),
        ("#DIV/0!", "row 5, column 'X': should be a number"),
    ],
)
def test_a_fault_in_a_workbook_names_its_sheet(tmp_path, cell, message):
    with pytest.raises(fleetmip.InputError, match=f"book.xlsx: sheet 'Sheet': {message}"):
        workbook(tmp_path, ("A", "customer", cell, 1))


def test_damaged_workbooks_give_an_instance_or_a_clear_error(tmp_path):
    fleetmip.write(lane().replace(travel_times=lane().times), tmp_path / "whole.xlsx")
    draw, outcomes = random.Random(0), set()
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(60):
        name = draw.choice(sorted(parts))
        at = draw.randrange(len(parts[name]))
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
            for own, content in (parts | {name: parts[name][:at] + b"9" + parts[name][at + 1 :]}).items():
                archive.writestr(own, content)
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes.add(fleetmip.read(tmp_path / "book.xlsx").problem)
            except fleetmip.InputError as error:
                outcomes.add("book.xlsx" in str(error))
    assert outcomes == {"tdvrp", True}


def test_data_frames():
    sites = pandas.DataFrame(
        {"type": ["customer", "depot", "customer"], "qty": [1, None, 2]}, index=list("ADB")
    )
    distances = pandas.DataFrame(MATRIX, index=list("DAB"), columns=list("DAB")).loc[list("BAD"), list("ABD")]
    fleet = pandas.DataFrame([{"id": "V", "capacity": 3}])
    instance = fleetmip.read(sites, "fuelvrp", distances=distances, vehicles=fleet)
    assert (instance.demands.tolist(), instance.distance_matrix.tolist()) == ([0, 1, 2], MATRIX)
    with pytest.raises(fleetmip.InputError, match="row 'B', column 'qty'"):
        fleetmip.read(sites.assign(qty=[1, 0, -2]), "fuelvrp", distances=distances, vehicles=fleet)


def test_a_graph_is_a_road_network_or_gives_the_distances_between_its_sites():
    graph = networkx.Graph()
    graph.add_weighted_edges_from([("A", "B", 4), ("B", "C", 6), ("C", "D", 10)])
    flows = pandas.DataFrame([[0, 10]], index=["A"], columns=["B", "D"])
    assert is_same(fleetmip.read(graph, trips=flows, range=8, stations=1), road())
    networkx.set_node_attributes(graph, {"D": "depot", "A": "customer", "C": "customer"}, "type")
    instance = fleetmip.read(graph, "fuelvrp", vehicles=[{"id": "V", "capacity": 1}])
    assert instance.distance_matrix.tolist() == [[0, 20, 10], [20, 0, 10], [10, 10, 0]]


@pytest.mark.filterwarnings("ignore:.*ignoring")
def test_the_irish_network_from_its_published_files():
    folder, sizes = public_data("networks", "ireland"), {"range": 200, "stations": 10}
    with pytest.raises(
        fleetmip.InputError, match=r"(?s)line 45, column 'Population'.*'/'.*line 52.*4726\+795.*line 57"
    ):
        fleetmip.read(folder, **sizes)
    instance = fleetmip.read(folder, columns={"Population": None}, **sizes)
    assert (len(instance.nodes), len(instance.edges)) == (90, 304)
    assert sum(trip.flow for trip in instance.trips) == pytest.approx(764406, abs=1)
    assert (instance.nodes[0].lat, instance.nodes[0].lon) == pytest.approx((54.95028, -8.35833), abs=1e-5)
    assert fleetmip.solve(instance).status == "optimal"


def test_the_california_network_from_its_published_files():
    instance = fleetmip.read(public_data("networks", "california339"), range=100, stations=5)
    assert (len(instance.nodes), len(instance.edges), sum(node.weight > 0 for node in instance.nodes)) == (
        339,
        1234,
        51,
    )


@pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")
@pytest.mark.parametrize(
    "path", sorted((CASES / "workbooks-format-1").glob("*.xlsx")), ids=lambda path: path.stem
)
def test_a_released_workbook_reads_as_it_did(tmp_path, path):
    """The first release wrote these, and read them as the JSON beside them. Today's guesses would differ."""
    released = json.loads(path.with_suffix(".json").read_text())
    assert (instance := fleetmip.read(path, name=released["name"])).to_dict() == released
    assert through_a_workbook(instance, tmp_path) == instance


@pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")
def test_one_way_roads_and_units_survive_a_workbook(tmp_path):
    document = {"problem": "fuelvrp", "depot": {"id": "D"}, "customers": [{"id": "A"}, {"id": "B"}]}
    document |= {
        "vehicles": [{"id": "V", "capacity": 1}],
        "distances": [[0, 1, None], [2, 0, 3], [4, None, 0]],
    }
    instance = fleetmip.read(
        document, units={"distance": "km", "load": "cages"}, shown_units={"distance": "mi"}
    )
    assert through_a_workbook(instance, tmp_path).to_dict() == instance.to_dict() | {"name": "book"}
