"""What ordinary public files do that our own never would."""

import math

import pytest

import fleetmip
from tests.helpers import driven, street

UNIT_SQUARE = [(0.1, 0.1), (0.4, 0.3), (0.2, 0.45)]


def vrp_file(folder, metric, points, comment=""):
    nodes = range(1, len(points) + 1)
    lines = ["NAME : small", f"COMMENT : {comment}", "TYPE : CVRP", f"DIMENSION : {len(points)}"]
    lines += ["CAPACITY : 5", f"EDGE_WEIGHT_TYPE : {metric}", "NODE_COORD_SECTION"]
    lines += [f"{node} {x} {y}" for node, (x, y) in zip(nodes, points, strict=True)]
    lines += ["DEMAND_SECTION", *(f"{node} {int(node > 1)}" for node in nodes), "DEPOT_SECTION", "1", "-1"]
    (folder / "small.vrp").write_text("\n".join([*lines, "EOF"]))
    return folder / "small.vrp"


def optimum(instance):
    return fleetmip.solve(instance, warm_start=False).objective


def test_rounding_that_wipes_out_the_distances_is_named(tmp_path):
    path = vrp_file(tmp_path, "EUC_2D", UNIT_SQUARE)
    with pytest.warns(fleetmip.FleetmipWarning, match="wipes out the distances.*--set rounding=none"):
        fleetmip.read(path)
    assert optimum(fleetmip.read(path, rounding="none")) == pytest.approx(0.974561, abs=1e-6)
    assert optimum(fleetmip.read(path, rounding="nearest")) == 0


def test_a_stated_value_that_is_not_whole_shows_that_distances_are_not_rounded(tmp_path):
    with pytest.warns(fleetmip.FleetmipWarning, match=r"states the value 34\.14.*rounding=none"):
        fleetmip.read(vrp_file(tmp_path, "EUC_2D", [(0, 0), (10, 0), (0, 10)], "34.14"))


def test_exact_distances_are_not_rounded(tmp_path):
    assert optimum(fleetmip.read(vrp_file(tmp_path, "EXACT_2D", UNIT_SQUARE))) == pytest.approx(0.974561)


@pytest.mark.parametrize(
    ("metric", "points", "distance"),
    [
        ("CEIL_2D", [(0, 0), (1, 1)], 2),
        ("CEIL_2D", [(0, 0), (3, 4)], 5),
        ("ATT", [(0, 0), (30, 40)], math.ceil(50 / math.sqrt(10))),
        ("GEO", [(0, 0), (0, 1.30)], 167),  # a degree and a half of the equator, whose degree has 111.3 km
    ],
)
def test_the_other_metrics_of_tsplib(tmp_path, metric, points, distance):
    matrix = fleetmip.read(vrp_file(tmp_path, metric, points)).distance_matrix
    assert matrix.tolist() == [[0, distance], [distance, 0]]


def test_a_plan_below_the_value_that_its_file_states_is_pointed_out(tmp_path):
    points = [(0, 0), (3, 4), (6, 8)]
    assert optimum(fleetmip.read(vrp_file(tmp_path, "EUC_2D", points, "Optimal value: 20"))) == 20
    instance = fleetmip.read(vrp_file(tmp_path, "EUC_2D", points, "No of trucks: 2, Optimal value: 30"))
    with pytest.warns(fleetmip.FleetmipWarning, match="20 is below the 30 that the file states"):
        optimum(instance)


def test_the_electric_set_with_load_dependent_consumption_names_its_setting(tmp_path):
    lines = ["TYPE: EVRP", "OPTIMAL_VALUE: 12", "DIMENSION: 2", "STATIONS: 1", "CAPACITY: 4"]
    lines += ["ENERGY_CAPACITY: 50", "ENERGY_CONSUMPTION: 1.00", "EDGE_WEIGHT_FORMAT: EUC_2D"]
    lines += ["NODE_COORD_SECTION", "1 0 0", "2 3 4", "3 9 9", "DEMAND_SECTION", "1 0", "2 1"]
    lines += ["STATIONS_COORD_SECTION", "3", "DEPOT_SECTION", "1", "-1", "EOF"]
    (tmp_path / "small.evrp").write_text("\n".join(lines))
    with pytest.warns(fleetmip.FleetmipWarning, match=r"10 is below the 12 .*--set load_rate=0\.25"):
        optimum(fleetmip.read(tmp_path / "small.evrp"))


@pytest.mark.parametrize("blank", [None, math.nan])
def test_the_diagonal_may_be_blank(blank):
    document = {
        "problem": "fuelvrp",
        "depot": {"id": "D"},
        "customers": [{"id": "A", "demand": 1}],
        "vehicles": [{"id": "V", "capacity": 5}],
        "distances": [[blank, 3], [4, blank]],
    }
    assert optimum(fleetmip.read(document)) == 7


def test_arcs_that_are_listed_once_are_two_way_roads(tmp_path):
    (tmp_path / "ARCS.txt").write_text("1\t4\t1\t2\n2\t5\t2\t3\n")
    (tmp_path / "NODES.txt").write_text("1\t10\t0\t0\n2\t10\t1\t0\n3\t10\t2\t0\n")
    with pytest.warns(fleetmip.FleetmipWarning, match="no arc has a reverse"):
        instance = fleetmip.read(tmp_path, range=10, stations=1)
    assert fleetmip.solve(instance).plan["stations"] == ["2"]


def test_tntp_nodes_may_have_any_numbers(tmp_path):
    links = "501 502 1 3 ;\n502 501 1 3 ;\n"
    (tmp_path / "x_net.tntp").write_text(f"<NUMBER OF NODES> 2\n<END OF METADATA>\n{links}")
    (tmp_path / "x_trips.tntp").write_text("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 501\n502 : 1;\n")
    instance = fleetmip.read(tmp_path, range=10, stations=1)
    assert list(instance.ids) == ["501", "502"] and fleetmip.solve(instance).status == "optimal"


def test_soft_windows_without_a_cost_are_not_ignored_in_silence(tmp_path):
    customers = [customer | {"early_cost": 0, "late_cost": 0} for customer in street().to_dict()["customers"]]
    instance = street(customers=customers, vehicles=[{"id": "van", "capacity": 3}], load_rate=0)
    with pytest.warns(fleetmip.FleetmipWarning, match="a late stop costs nothing; --set windows=start"):
        result = fleetmip.solve(instance, start=driven("van D A B D"), method="heuristic", time_limit=0)
    result.report(tmp_path / "report.html")
    for text in (str(result), (tmp_path / "report.html").read_text()):
        assert "1 of 2 stops is late" in text
