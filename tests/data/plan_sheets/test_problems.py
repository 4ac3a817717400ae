"""The part of each problem's plan that is not the order of its stops."""

import openpyxl
import pytest

import fleetmip
from fleetmip.problems.base import Problem
from fleetmip.problems.evrp import Evrp
from fleetmip.problems.registry import BUILT_IN
from tests.data.plan_sheets.editing import Edited
from tests.helpers import lane, line, plan, road, shops

PRICED = {
    "depots": ["W"],
    "periods": [
        {"prices": {"A": 11, "B": 7}, "routes": [{"stops": ["W", "A", "B", "W"]}]},
        {"prices": {"A": 12.5, "B": 8}, "routes": [{"stops": ["W", "B", "A", "W"]}]},
    ],
}
APART = {
    "routes": [
        {"stops": ["D", "A", "D"], "loading": [{"customer": "A", "item": 0, "x": 0.25, "y": 0}]},
        {
            "stops": ["D", "B", "D"],
            "loading": [{"customer": "B", "item": item, "x": 1, "y": 2 * item} for item in (0, 1)],
        },
    ]
}


@pytest.mark.parametrize("problem", BUILT_IN)
def test_the_workbook_of_each_example_gives_its_plan(problem, tmp_path):
    instance = fleetmip.read(f"example:{problem}")
    result = fleetmip.solve(instance, method="heuristic", time_limit=0)
    result.write(tmp_path / "plan.xlsx")
    verdict = fleetmip.check(instance, tmp_path / "plan.xlsx")
    assert (verdict.violations, verdict.plan) == ([], result.plan)


def test_a_charging_stop_is_a_row_like_any_other(tmp_path):
    file = Edited(line(), plan("D C1 S1 C2 S1 D"), tmp_path / "plan.xlsx")
    del file.rows[4]
    assert file.check().violations == fleetmip.check(line(), plan("D C1 S1 C2 D")).violations != []
    file.rows.insert(4, {"stop": "S1"})
    assert file.check().objective == file.objective


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_prices_stay_with_their_row_and_period(tmp_path, name):
    file = Edited(shops(periods=2), PRICED, tmp_path / name)
    file.move("A", after="B")
    file.rows[5]["price"] = 9
    periods = file.check().plan["periods"]
    assert [period["prices"] for period in periods] == [{"A": 11, "B": 7}, {"A": 12.5, "B": 9}]
    assert periods[0]["routes"][0]["stops"] == ["W", "B", "A", "W"]
    file.rows[0]["stop"] = file.rows[3]["stop"] = "X"
    assert file.check().plan["depots"] == ["W", "X"]
    file.rows[1] = {"stop": "B"}
    with pytest.raises(fleetmip.InputError, match="3, column 'price': is required"):
        file.check()


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("factor", [1, 0.001])
def test_prices_are_read_in_either_unit(tmp_path, name, factor):
    file = Edited(shops(periods=2), PRICED, tmp_path / name)
    file.instance = shops(periods=2, units={"load": "kg"}, shown_units={"load": "t"})
    for row in (row for row in file.rows if row["price"]):
        row.update(price=float(row["price"]) / factor, quantity=float(row["quantity"]) * factor)
    assert file.check().objective == pytest.approx(file.objective)


@pytest.mark.parametrize("factor", [1, 100])
def test_placements_are_read_in_either_unit(tmp_path, factor):
    file = Edited(lane(vehicles=2), APART, tmp_path / "plan.xlsx", "items")
    file.instance = lane(vehicles=2, units={"size": "m"}, shown_units={"size": "cm"})
    for row in file.rows:
        row.update({name: row[name] * factor for name in ("x", "y", "width", "length")})
    assert (file.check().plan, file.said) == (fleetmip.check(file.instance, APART).plan, "")


def test_a_route_that_gains_items_is_packed_anew(tmp_path):
    file = Edited(lane(vehicles=2, use_all_vehicles=False), APART, tmp_path / "plan.xlsx")
    file.move("B", after="A")
    assert file.check().valid and file.routes() == ["D A B D"]
    assert "the items of route 1 are placed anew" in file.said
    file.instance = file.instance.replace(floor_width=1.9)
    assert file.check().violations == ["route 1: item 0 of 'A' is not loaded"]
    assert "route 1: its items do not fit on one floor" in file.said


def test_a_csv_has_no_placements(tmp_path):
    file = Edited(lane(vehicles=2), APART, tmp_path / "plan.csv")
    verdict = file.check()
    assert (verdict.violations, verdict.objective) == ([], file.objective)
    assert "the items of routes 1, 2 are placed anew, since the file places none" in file.said


def test_stations_come_from_the_workbook_and_not_from_the_trips(tmp_path):
    file = Edited(road(), {"stations": ["B"]}, tmp_path / "plan.xlsx", "stations")
    file.rows[0]["station"] = "C"
    assert file.check().objective == fleetmip.check(road(), {"stations": ["C"]}).objective
    with pytest.raises(fleetmip.InputError, match=r"plan\.csv: lists the trips, and not the stations"):
        Edited(road(), {"stations": ["B"]}, tmp_path / "plan.csv").check()
    (tmp_path / "own.csv").write_text("Station\nC\n")
    assert fleetmip.check(road(), tmp_path / "own.csv").plan["stations"] == ["C"]


def test_files_that_hold_no_plan_for_the_instance(tmp_path, monkeypatch):
    path = Edited(line(), plan("D C1 S1 C2 S1 D"), tmp_path / "plan.xlsx").path
    with pytest.raises(fleetmip.InputError, match="holds a plan for 'evrp', not for 'bifuel'"):
        fleetmip.check(road(), path)
    fleetmip.write(line(), tmp_path / "line.xlsx")
    with pytest.raises(fleetmip.InputError, match="has no sheet 'stops' with the plan, only 'settings'"):
        fleetmip.check(line(), tmp_path / "line.xlsx")
    (tmp_path / "torn.xlsx").write_bytes(path.read_bytes()[:200])
    with pytest.raises(fleetmip.InputError, match=r"torn\.xlsx: not a readable workbook"):
        fleetmip.check(line(), tmp_path / "torn.xlsx")
    fleetmip.solve(line(capacity=1)).write(tmp_path / "none.xlsx")
    assert openpyxl.load_workbook(tmp_path / "none.xlsx").sheetnames == ["summary"]
    assert fleetmip.check(line(), tmp_path / "none.xlsx").violations == ["the result holds no plan"]
    monkeypatch.setattr(Evrp, "plan_in_tables", Problem.plan_in_tables)
    with pytest.raises(fleetmip.InputError, match="a plan for evrp is read from JSON, not from tables"):
        fleetmip.check(line(), path)
