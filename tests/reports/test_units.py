"""Plans in the units that their users gave: in the workbook, the summary and the report."""

import re
from datetime import timedelta
from typing import get_type_hints

import openpyxl
import pytest
from typing_extensions import is_typeddict

import fleetmip
from fleetmip.data import plan_types
from fleetmip.data.plan_units import QUANTITY_OF, PlanUnits
from tests.helpers import ROOT, lane
from tests.reports.days import SHOWN, UNITS, checked, day

MILE, POUND = 1.609344, 0.45359237


def night(**fields):
    """A van leaves at 22:00, drives 10 miles in 30 minutes, waits until 01:00, and serves for 15 minutes."""
    inn = {"id": "Inn", "x": 10 * MILE, "y": 0, "demand": 200 * POUND, "service": 15, "earliest": 1500}
    document = {
        "depot": {"id": "Yard", "x": 0, "y": 0, "earliest": 1320},
        "customers": [inn | {"details": {"distance": "far"}}],
        "vehicles": [{"id": "Van", "capacity": 500, "speed": MILE / 3, "distance_cost": 0.525 / MILE}],
    }
    labels = {"clock": "min", "units": UNITS, "shown_units": SHOWN}
    instance = fleetmip.read(document | labels | fields, "fuelvrp")
    return checked(instance, {"routes": [{"stops": ["Yard", "Inn", "Yard"]}]})


def book_of(result, tmp_path):
    result.write(tmp_path / "plan.xlsx")
    return openpyxl.load_workbook(tmp_path / "plan.xlsx")


def row_of(sheet, number):
    return {
        head.value: (cell.value, cell.number_format)
        for head, cell in zip(sheet[1], sheet[number], strict=True)
    }


def test_times_are_time_cells_also_past_midnight(tmp_path):
    inn = row_of(book_of(night(), tmp_path)["stops"], 3)
    assert inn["arrival"] == (timedelta(hours=22, minutes=30), "[hh]:mm")
    assert inn["departure"] == (timedelta(hours=25, minutes=15), "[hh]:mm")
    assert inn["wait"] == (pytest.approx(150), '#,##0" min"')


def test_a_converted_column_names_its_unit_and_others_keep_their_heading(tmp_path):
    book = book_of(night(), tmp_path)
    route = row_of(book["routes"], 2)
    assert (route["distance (mi)"], route["load (lb)"]) == ((20, '#,##0" mi"'), (200, '#,##0" lb"'))
    assert route["cost"] == (pytest.approx(10.5), '"£"#,##0.00')
    assert not {"distance", "load"} & route.keys()
    assert row_of(book["stops"], 3)["distance"] == ("far", "General")  # the site's own column
    assert ("routes", "distance (mi)", "mi", "km", pytest.approx(1 / MILE)) in list(book["units"].values)
    assert dict(book["summary"].values)["objective"] == pytest.approx(10.5)


def test_programs_still_get_the_instances_units(tmp_path):
    result = night()
    result.write(tmp_path / "plan.csv")
    assert result.to_frame("routes").loc[0, "distance"] == result.plan["routes"][0]["distance"] == 20 * MILE
    assert f"Inn,22:30,25:00,25:15,150.0,0.0,{200 * POUND}" in (tmp_path / "plan.csv").read_text()


def test_a_result_keeps_its_units_without_its_instance(tmp_path):
    night().write(tmp_path / "result.json")
    result = fleetmip.read_result(tmp_path / "result.json")
    assert str(result) == str(night())
    assert row_of(book_of(result, tmp_path)["routes"], 2)["distance (mi)"][0] == 20


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/cases").glob("result-format-1*.json")), ids=lambda p: p.stem
)
def test_an_earlier_releases_result_still_writes_a_workbook(path, tmp_path):
    result = fleetmip.read_result(path)
    book = book_of(result, tmp_path)
    assert next(book.worksheets[1].values) == tuple(result.to_frame().columns)
    assert ("units" in book.sheetnames, dict(book["summary"].values)["objective"]) == (
        False,
        result.objective,
    )


def test_the_summary_tells_time_out_from_waiting():
    lines = str(night()).splitlines()
    assert lines[1] == "objective  £10.50  (transport £10.50, fuel £0.00, waiting £0.00, lateness £0.00)"
    assert lines[-1] == (
        "route 1 (Van, load 200 lb, distance 20 mi, back at 25:45, out for 3 h 45 min of which 2 h 30 min "
        "waiting, cost £10.50): Yard 22:00 > Inn 25:00 > Yard"
    )


def test_without_units_the_summary_has_bare_numbers():
    lines = str(night(clock=None, units=None, shown_units=None)).splitlines()
    assert lines[1].startswith("objective  10.5000  (transport 10.5000, ")
    assert lines[-1] == "route 1 (Van, load 90.7185, back at 1545, cost 10.5): Yard > Inn > Yard"


def test_duration_keeps_its_meaning_beside_the_time_out(tmp_path):
    result = night()
    keys = ("time_out", "driving_time", "service_time", "waiting_time", "duration")
    assert [result.plan["routes"][0][key] for key in keys] == pytest.approx([225, 60, 15, 150, 75])
    (heading,) = (cell for cell in book_of(result, tmp_path)["routes"][1] if cell.value == "duration")
    assert "without waiting" in heading.comment.text
    result.report(tmp_path / "report.html")
    titles = re.findall(r"<th[^>]*>([^<]*)</th>", (tmp_path / "report.html").read_text())
    assert {"time out (min)", "driving + service (min)", "waiting cost (£)", "distance (mi)"} <= set(titles)
    assert not [title for title in titles if "duration" in title]


def test_an_electric_routes_time_out_is_the_sum_of_its_parts():
    route = day("evrp", 6, 2)[1].plan["routes"][0]
    parts = [route[f"{name}_time"] for name in ("driving", "service", "charging", "waiting")]
    assert min(parts) > 0 and parts[1] == 30
    assert sum(parts) == pytest.approx(route["time_out"]) == route["return_time"] - 450


def test_tdvrp_shows_clock_times(tmp_path):
    plan = fleetmip.solve(lane()).plan
    result = checked(lane().replace(clock="min"), plan)
    assert "back at 01:32, out for 1 h 32 min" in str(result) and " 00:30 > " in str(result)
    assert result.to_frame()["arrival"].tolist()[1:] == ["00:30", "01:10", "01:32"]
    assert row_of(book_of(result, tmp_path)["routes"], 2)["return_time"][0] == timedelta(minutes=92)
    assert "01:00" in [
        label.get_text() for label in result.plot(tmp_path / "a.png").axes[1].get_xticklabels()
    ]


def test_a_time_axis_without_a_clock_is_in_the_users_unit():
    chart = night(clock=None, shown_units={"time": "h"}).plot().axes[1]
    ticks = {label.get_text(): label.get_position()[0] for label in chart.get_xticklabels()}
    assert (chart.get_xlabel(), ticks["24"]) == ("time (h)", pytest.approx(1440))


def test_items_lie_in_the_users_unit_and_the_objective_keeps_its_name(tmp_path):
    instance, result = day("tdvrp", 4, 1)
    book = book_of(checked(instance.replace(shown_units={"size": "cm", "time": "h"}), result.plan), tmp_path)
    assert row_of(book["items"], 3)["x (cm)"] == (50, '#,##0" cm"')
    summary = dict(book["summary"].values)
    assert (summary["breakdown: start"], summary["breakdown: start (h)"]) == (450, 7.5)


def test_prices_are_for_each_unit_of_the_users_load(tmp_path):
    instance = fleetmip.read("example:lrp", units=UNITS, shown_units={"load": "t"})
    result = fleetmip.solve(instance, method="heuristic", iterations=5)
    visit, book = result.plan["periods"][0]["routes"][0]["visits"][1], book_of(result, tmp_path)
    stop = row_of(book["stops"], 3)
    assert stop["price (£/t)"] == (pytest.approx(1000 * visit["price"]), '"£"#,##0.00"/t"')
    assert row_of(book["periods"], 2)["profit"][1] == '"£"#,##0.00'
    assert f"{visit['stop']} at £{1000 * visit['price']:,.2f}/t" in str(result)


def test_a_stations_cost_is_an_emission(tmp_path):
    instance = fleetmip.read("example:bifuel", units=UNITS | {"emission": "kg"}, shown_units=SHOWN)
    result = fleetmip.solve(instance, method="heuristic")
    station = row_of(book_of(result, tmp_path)["stations"], 2)
    assert station["cost"] == (0, '#,##0" kg"')
    assert station["fuel_sold (mi)"][0] == pytest.approx(result.plan["sites"][0]["fuel_sold"] / MILE)


@pytest.mark.parametrize("name", ["pallets", 'd"m;y', "<b>$x$</b>", "=1+1\x00", "h" * 200])
def test_any_unit_stays_text(name, tmp_path):
    result = night(units={"load": name, "money": name}, shown_units=None)
    book = book_of(result, tmp_path)
    value, number_format = row_of(book["routes"], 2)["load"]
    assert value == 200 * POUND and re.fullmatch(r'#,##0\.00(" [^";]+")?', number_format)
    assert {cell.data_type for cell in book["units"]["C"]} == {"s"}
    result.report(tmp_path / "report.html")
    assert not re.search("<b>|\x00", (tmp_path / "report.html").read_text())


@pytest.mark.parametrize("units", [3, ["a"], {"buses": 2}, {"load": {"factor": "x"}}])
def test_another_problems_plan_may_use_the_same_keys(units):
    assert not PlanUnits({"units": units, "clock": ["tower"]})


def test_every_figure_of_a_plan_has_its_quantity():
    kinds = [kind for kind in vars(plan_types).values() if is_typeddict(kind)]
    figures = {
        key for kind in kinds for key, hint in get_type_hints(kind).items() if hint in (float, float | None)
    }
    pure = {key for key in figures if key.endswith("_percent")} | {"flow", "visits", "factor"}
    assert figures - pure - QUANTITY_OF.keys() == {"price"}
