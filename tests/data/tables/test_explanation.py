"""`fleetmip read`, `fleetmip.explain` and the report show how a book was understood."""

import json

import pytest

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from tests.data.tables.books import MATRIX, electric, save
from tests.helpers import run

BOOK = electric(("empty_rate (mi/kWh)", 2.5), ("load_rate", 0), Mileage=MATRIX, Notes=[("<b>Ring</b>",)])


def test_the_command_shows_sources_units_defaults_and_what_is_unused(tmp_path):
    path = save(tmp_path / "day.xlsx", BOOK)
    (config := tmp_path / "day.toml").write_text('problem = "evrp"\n[sheets]\nMileage = "distances"\n')
    done = run("read", path, "--config", config, "--set", "battery=60000Wh", "--json")
    told = json.loads(done.stdout)
    tables = {table["table"]: table for table in told["tables"]}
    fields = {own["field"]: own for table in told["tables"] for own in table["fields"]}
    keys = ("column", "unit_given", "unit", "least", "greatest")
    assert (tables["distances"]["source"], tables["customers"]["rows"], done.stderr) == (
        ["sheet 'Mileage'"],
        2,
        "",
    )
    assert [fields["distances"][key] for key in keys[1:]] == [
        "mi",
        "km",
        pytest.approx(8.04672),
        pytest.approx(16.09344),
    ]
    assert [fields["demand"][key] for key in keys] == ["Load (kg)", "kg", "kg", 5, 5]
    assert [fields["battery"][key] for key in ("is_set", "unit", "least")] == [True, "kWh", 60]
    assert {
        "table": "settings",
        "field": "charge_time",
        "value": 0,
        "consequence": "charging takes no time",
    } in told["defaults"]
    assert told["unused"] == ["sheet 'Notes' is not used"]
    lines = [" ".join(line.split()) for line in run("read", path, "--config", config).stdout.splitlines()]
    assert {
        "customers: 2 rows, from sheet 'Stops'",
        "latest Window min 1080 (18:00) 1080 (18:00)",
        "charge_time is 0: charging takes no time",
    } <= set(lines)


def test_the_report_has_the_same(read, tmp_path):
    book = BOOK | {"<i>": [("x",)]}
    fleetmip.solve(read("evrp", book, sheets={"Mileage": "distances"})).report(tmp_path / "day.html")
    section = (tmp_path / "day.html").read_text().partition("How the input was read")[2]
    assert "mi/kWh" in section and "charging takes no time" in section and "&lt;i&gt;" in section


@pytest.mark.parametrize("problem", BUILT_IN)
def test_an_instance_from_no_table_shows_its_values(problem):
    instance = fleetmip.read(f"example:{problem}")
    told = json.loads(json.dumps(fleetmip.explain(instance), allow_nan=False))
    sites = [table["rows"] for table in told["tables"] if any(own["field"] == "x" for own in table["fields"])]
    assert sum(sites) == len(instance.ids)
