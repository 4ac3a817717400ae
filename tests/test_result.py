import json

import pytest

import fleetmip
from tests.helpers import CASES, OPTIMA, case, line


@pytest.mark.parametrize("name", OPTIMA)
def test_an_instance_survives_its_file(tmp_path, name):
    fleetmip.write(case(name), tmp_path / "copy.json")
    assert fleetmip.read(tmp_path / "copy.json") == case(name)


def test_a_result_survives_its_file(tmp_path):
    result = fleetmip.solve(line())
    result.write(tmp_path / "result.json")
    assert fleetmip.read_result(tmp_path / "result.json").to_dict() == result.to_dict()
    assert fleetmip.check(line(), tmp_path / "result.json").objective == result.objective


@pytest.mark.parametrize(
    ("file", "name", "rows"),
    [
        ("result-format-1.json", "evrp-corridor", 15),
        ("result-format-1-bifuel.json", "bifuel-half-tank", 28),
        ("result-format-1-tdvrp.json", "tdvrp-idle", 6),
        ("result-format-1-fuelvrp.json", "fuelvrp-waiting", 10),
        ("result-format-1-lrp.json", "lrp-unit-cost", 6),
    ],
)
def test_a_result_of_format_1_opens_whole(file, name, rows):
    # These files stay as they are: users hold results like them.
    stored, result = json.loads((CASES / file).read_text()), fleetmip.read_result(CASES / file, case(name))
    assert {name: result.to_dict()[name] for name in stored} == stored
    assert len(result.to_frame()) == rows


def test_a_result_for_other_data_is_noticed(tmp_path):
    fleetmip.solve(line()).write(tmp_path / "result.json")
    with pytest.warns(fleetmip.FleetmipWarning, match="states the objective 428, but the plan's is 328"):
        fleetmip.check(line(vehicle_cost=0), tmp_path / "result.json")
    with pytest.raises(fleetmip.InputError, match="does not suit the instance"):
        fleetmip.read_result(tmp_path / "result.json", line(battery=50))


def test_the_frame_has_a_row_for_each_stop():
    frame = fleetmip.solve(line()).to_frame()
    assert frame["stop"].tolist() == ["D", "C1", "S1", "C2", "S1", "D"]
    assert frame["delivered"].sum() == 30
    assert fleetmip.solve(case("evrp-too-heavy")).to_frame().empty


def test_a_station_plan_has_a_table_of_trips_and_one_of_stations(tmp_path):
    instance = case("bifuel-site-costs")
    fleetmip.solve(instance, method="benders").write(tmp_path / "result.json")
    result = fleetmip.read_result(tmp_path / "result.json", instance)
    trips, stations = result.to_frame(), result.to_frame("stations")
    assert (len(trips), stations["station"].tolist()) == (28, result.plan["stations"])
    assert trips["emissions"].sum() + stations["cost"].sum() == pytest.approx(result.objective)
    assert stations["fuel_sold"].sum() == pytest.approx(trips["flow"] @ trips["clean_distance"])
    with pytest.raises(fleetmip.InputError, match="unknown table 'stops'"):
        result.to_frame("stops")
