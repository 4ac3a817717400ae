"""What people do to the table `stops`, and how each edit is read."""

import re

import pytest

import fleetmip
from tests.data.plan_sheets.editing import Edited
from tests.helpers import driven, run

VAN, CAR = "van D A B C D", "car D E F D"


def town(names="ABCEF"):
    return fleetmip.read(
        {
            "problem": "fuelvrp",
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [{"id": n, "x": 7 * i, "y": i * i, "demand": i / 2} for i, n in enumerate(names, 1)],
            "vehicles": [{"id": name, "capacity": 20} for name in ("van", "car", "bike")],
        }
    )


@pytest.fixture(params=["plan.csv", "plan.xlsx"])
def file(request, tmp_path):
    return Edited(town(), driven(VAN, CAR), tmp_path / request.param)


def test_an_unchanged_file_gives_the_same_plan_without_a_warning(file):
    assert (file.routes(), file.said) == ([VAN, CAR], "")


def test_rows_that_changed_places_follow_the_rows(file):
    file.move("A", after="B")
    assert file.routes() == ["van D B A C D", CAR]
    assert "route 1 follows the order of its rows, not its 'position' cells: 'B' > 'A' > 'C'" in file.said


@pytest.mark.parametrize(
    ("cells", "order"),
    [({"A": 2, "B": 1}, "B A C"), ({"C": 1.5}, "A C B"), ({"C": 1}, "C A B"), ({"A": 3}, "B C A")],
)
def test_changed_positions_are_followed(file, cells, order):
    for name, position in cells.items():
        file.row(name)["position"] = position
    assert file.routes() == [f"van D {order} D", CAR]
    assert "route 1 follows its changed 'position' cells" in file.said


@pytest.mark.parametrize("cells", [{}, {"route": 2}, {"vehicle": "car"}, {"route": 2, "vehicle": "car"}])
def test_a_row_pasted_into_another_block_joins_it(file, cells):
    file.move("A", after="F", **cells)
    assert file.routes() == ["van D B C D", "car D E F A D"]
    assert "route 2" in file.said


def test_two_rows_of_one_position_may_change_routes_either_way(file):
    rows, b, f = list(file.rows), file.at("B"), file.at("F")
    file.rows[b], file.rows[f] = rows[f], rows[b]
    assert file.routes() == ["van D A F C D", "car D E B D"]
    assert "'F' is taken to be in route 1, among whose rows it stands" in file.said
    file.rows = rows
    rows[b]["route"], rows[f]["route"] = 2, 1
    assert file.routes() == ["van D A F C D", "car D E B D"]
    assert "'F' is taken to be in route 1 after 'A', as its cells say" in file.said


def test_a_route_may_be_emptied_into_another(file):
    file.move("E", after="A")
    file.move("F", after="C")
    del file.rows[-2:]
    assert file.routes() == ["van D A E B C F D"]


def test_deleting_the_depot_rows_between_two_routes_joins_them(file):
    del file.rows[4:6]
    file.rows[-1]["vehicle"] = "van"
    assert file.routes() == ["van D A B C E F D"]


def test_a_row_with_only_a_name_is_where_it_stands(file):
    del file.rows[file.at("B")]
    assert file.check().violations == ["customer 'B' is not visited"]
    file.rows.insert(file.at("F"), {"stop": "B"})
    assert (file.routes(), file.said) == (["van D A C D", "car D E B F D"], "")


def test_a_new_route_needs_no_depot_rows_and_keeps_its_number(file):
    del file.rows[2:4]
    file.rows += [{"route": 5, "vehicle": "van", "stop": "C"}, {"stop": "B"}]
    assert file.routes() == ["van D A D", CAR, "van D C B D"]
    assert "route 5 lacks a depot row, and is taken to start and end at 'D'" in file.said
    file.rows[-2]["vehicle"] = None
    assert file.check().violations == ["route 5: names no vehicle"]


def test_a_vehicle_is_changed_in_all_rows_of_its_route(file):
    for row in file.rows[5:]:
        row["vehicle"] = "bike"
    assert file.routes() == [VAN, "bike D E F D"]
    assert ("sheet 'routes': row 3: the vehicle 'car' is ignored" in file.said) == (file.book is not None)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda f: f.row("B").update(vehicle="car"), "4: route 1 has the vehicle 'van', but this row says"),
        (lambda f: f.row("B").update(stop="Z"), "4, column 'stop': 'Z' is not a site of the instance"),
        (lambda f: f.row("B").update(stop=None), "4, column 'stop': is blank"),
        (lambda f: f.row("B").update(position="last"), "4, column 'position': should be a number"),
        (lambda f: f.rows.append({"stop": "B"}), "11: 'B' has no route"),
        (lambda f: f.rows.append(f.rows[0]), "11: is a third depot row of route 1"),
        (lambda f: (f.row("B").update(position=1), f.rows.reverse()), "9: 'B' has the position 1 in route 1"),
    ],
)
def test_what_cannot_be_read_names_its_row(file, edit, message):
    edit(file)
    place = "plan.csv: line " if file.book is None else "plan.xlsx: sheet 'stops': row "
    with pytest.raises(fleetmip.InputError, match=re.escape(place + message)):
        file.check()


def test_a_csv_that_excel_saved(tmp_path):
    names = ["007", "=B", "Köln; Süd", "1.50", "-x"]
    plan = {"routes": [{"vehicle": "van", "stops": ["D", *names, "D"]}]}
    file = Edited(town(names), plan, tmp_path / "plan.csv")
    assert file.rows[2]["stop"] == "'=B"
    file.rows[1]["stop"], file.rows[4]["stop"], file.rows[5]["stop"], file.delimiter = "7", "1,5", "-x", ";"
    file.rows = [{name: cell.replace(".", ",") for name, cell in row.items()} for row in file.rows]
    assert file.check().plan["routes"][0]["stops"] == ["D", *names, "D"]
    assert file.said.endswith("plan.csv: '7' is read as '007', '1,5' is read as '1.50'")


def test_a_number_that_fits_two_ids_is_refused(tmp_path):
    file = Edited(town(["07", "007"]), driven("van D 07 007 D"), tmp_path / "plan.csv")
    file.rows[1]["stop"] = 7
    with pytest.raises(fleetmip.InputError, match="line 3, column 'stop': '7' could be '07' or '007'"):
        file.check()


def test_the_commands_take_the_file(file, tmp_path):
    fleetmip.write(file.instance, tmp_path / "town.json")
    file.move("A", after="B")
    moved = fleetmip.check(file.instance, driven("van D B A C D", CAR)).objective
    done = run("check", tmp_path / "town.json", file.save())
    assert done.returncode == 0 and f"{moved:.4f}" in done.stdout and "order of its rows" in done.stderr
    with pytest.warns(fleetmip.FleetmipWarning, match="order of its rows"):
        assert fleetmip.solve(file.instance, start=file.path, time_limit=0).objective <= moved + 1e-9
