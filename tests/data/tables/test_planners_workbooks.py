"""Ordinary workbooks that are easily misread. Each gives the right numbers, or a helpful error."""

import datetime as dt

import pandas
import pytest

import fleetmip
from tests.data.tables.books import (
    ITEMS,
    MATRIX,
    SITES,
    TRIPS,
    VANS,
    T,
    day,
    electric,
    loaded,
    siting,
    window,
)


@pytest.mark.parametrize(
    ("hours", "text", "minutes"),
    [
        ("07:00-18:00", "1-5pm", (780, 1020)),
        ("07:00-18:00", "2:00-4:00 PM", (840, 960)),
        ("07:00-18:00", "9-17", (540, 1020)),
        ("07.00-18.00", "08.30-12.00", (510, 720)),
        ("0700-1800", "0830-1200", (510, 720)),
        ("22:00-06:00", "01:00-03:00", (1500, 1620)),
    ],
)
def test_a_window_is_one_phrase(read, hours, text, minutes):
    assert window(read("fuelvrp", day(("Window", hours, text, None))).customers[0]) == minutes


@pytest.mark.parametrize(
    ("opens", "closes", "minutes"),
    [
        (13, T(17, 30), (780, 1050)),
        (T(18), T(0), (1080, 1440)),
        (dt.datetime(2026, 3, 4, 8), dt.datetime(2026, 3, 4, 12), (480, 720)),
    ],
)
def test_cells_among_clock_times(read, opens, closes, minutes):
    instance = read("fuelvrp", day(("Earliest", T(7), opens, T(9)), ("Latest", None, closes, T(12))))
    assert window(instance.customers[0]) == minutes


def test_usual_headings(read):
    a = read(
        "fuelvrp",
        day(
            ("Deliver from", T(7), T(8), None),
            ("Deliver by", T(18), T(12), None),
            ("Unload mins", None, 15, 10),
        ),
    ).customers[0]
    assert (*window(a), a.service) == (480, 720, 15)


def test_a_heading_over_two_rows(read):
    rows = [
        ("Name", "Type", "Lat", "Lon", "Time window", None),
        (None,) * 4 + ("From", "To"),
        *((*r, T(8), T(9)) for r in SITES[1:]),
    ]
    instance = read("fuelvrp", day(Stops=rows), lambda book: book["Stops"].merge_cells("E1:F1"))
    assert window(instance.customers[0]) == (480, 540)


def test_a_merged_cell_holds_for_all_its_rows(read):
    instance = read(
        "fuelvrp",
        day(("Window", "07:00-18:00", "08:00-12:00", None)),
        lambda book: book["Stops"].merge_cells("E3:E4"),
    )
    assert window(instance.customers[1]) == (480, 720)


def test_a_hidden_row_is_mentioned(read):
    read("fuelvrp", day(), lambda book: setattr(book["Stops"].row_dimensions[4], "hidden", True))
    assert "hidden" in read.warnings


def test_units_in_cells(read):
    instance = read(
        "fuelvrp",
        day(("Service", None, "10 min", "1 h"), Vans=[("Id", "Capacity", "Cost per km"), ("V", 9, "£0.55")]),
    )
    assert ([c.service for c in instance.customers], instance.vehicles[0].distance_cost) == ([10, 60], 0.55)


def test_two_orders_for_one_customer(read):
    orders = [
        ("Order No", "Customer", "Lat", "Lon", "Weight (kg)"),
        (1, "Shop", 53.9, -1.5, 10),
        (2, "Shop", 53.9, -1.5, 20),
    ]
    instance = read(
        "fuelvrp", {"Orders": orders, "Depot": [("Name", "Lat", "Lon"), ("Yard", 53.8, -1.5)], "Vans": VANS}
    )
    assert sum(c.demand for c in instance.customers) == 30


def test_weight_beats_a_count(read):
    assert (
        read("fuelvrp", day(("Qty", None, 2, 3), ("Weight (kg)", None, 600, 700))).customers[0].demand == 600
    )


def test_payload_beats_a_bare_capacity(read):
    vans = [("Van", "Capacity", "Payload (kg)"), ("V", 12, 1000)]
    assert read("fuelvrp", day(("Weight (kg)", None, 600, 700), Vans=vans)).vehicles[0].capacity == 1000


def test_no_van_drives_1800_kilometres_an_hour(read):
    with pytest.raises(fleetmip.InputError, match=r"row 2, column 'Speed': 30 means a speed of 1,800 km/h"):
        vans = [("Van", "Capacity", "Speed"), ("V", 9, 30)]
        read("fuelvrp", day(("Window", "07:00-18:00", "08:00-09:00", None), Vans=vans))


@pytest.mark.parametrize("place", [(0, 0), (-1.5, 53.7)])
def test_a_site_in_the_ocean(read, place):
    with pytest.raises(fleetmip.InputError, match="Lost"):
        read("fuelvrp", day(Stops=[*SITES, ("Lost", "customer", *place)]))


def test_a_shop_is_not_the_depot(read):
    rows = [
        ("Name", "Lat", "Lon"),
        ("Yard", 53.8, -1.5),
        ("Carpet Warehouse", 53.85, -1.55),
        ("B", 53.7, -1.4),
    ]
    assert read("fuelvrp", day(Stops=rows)).depot.id == "Yard"


def test_a_matrix_under_another_name(read):
    with pytest.raises(fleetmip.InputError, match=r"--sheet Mileage=distances"):
        read("fuelvrp", day(Mileage=MATRIX))


def test_miles_in_a_title(read):
    instance = read("fuelvrp", day(Distances=[("Road distances in miles",), *MATRIX]))
    assert instance.distance_matrix[0, 1] == pytest.approx(12.87, abs=0.01)


def test_a_triangle_of_zeros(read):
    with pytest.raises(fleetmip.InputError, match=r"every value below the diagonal is 0"):
        read("fuelvrp", day(Distances=[*MATRIX[:2], ("A", 0, 0, 5), ("B", 0, 0, 0)]))


def test_a_list_of_miles_and_minutes(read):
    roads = [
        ("From", "To", "Miles", "Minutes"),
        ("Yard", "A", 8, 20),
        ("Yard", "B", 10, 25),
        ("A", "B", 5, 12),
    ]
    assert read("fuelvrp", day(Distances=roads, Vans=[("Id", "Capacity"), ("V", 9)])).durations[0][1] == 20


def test_inverse_units(read):
    instance = read(
        "evrp", electric(("empty_rate (km/kWh)", 4), ("load_rate", 0), ("Charging power (kW)", 50))
    )
    assert (instance.empty_rate, instance.charge_time) == (0.25, pytest.approx(1.2))


def test_minutes_are_not_minutes_per_kwh(read):
    with pytest.raises(fleetmip.InputError, match=r"min is not a unit of time per energy"):
        read("evrp", electric(("empty_rate (kWh/100km)", 32), ("load_rate", 0), ("Charge time (min)", 45)))


def test_a_full_rate_without_its_unit(read):
    assert read(
        "evrp", electric(("empty_rate (kWh/100km)", 32), ("full_rate", 38))
    ).load_rate == pytest.approx(0.06 / 900)


def test_speeds_for_each_period(read):
    instance = read(
        "tdvrp", loaded(("period_ends", T(9, 30)), ("period_factors (km/h)", 20, 40), Items=ITEMS)
    )
    assert list(instance.period_factors) == pytest.approx([3, 1.5])


def test_hours_for_each_period(read):
    instance = read(
        "tdvrp", loaded(("period_ends (h)", 9.5), ("period_factors (h/km)", 0.05, 0.025), Items=ITEMS)
    )
    assert list(instance.period_factors) == pytest.approx([3, 1.5])


def test_items_under_another_name(read):
    with pytest.raises(fleetmip.InputError, match=r"--sheet Pallets=items"):
        read("tdvrp", loaded(Pallets=ITEMS))


def test_prices_follow_the_unit_of_load(read):
    sheets = {
        "Depots": [("Name", "Lat", "Lon", "Capacity (t)", "Opening cost"), ("W", 53.8, -1.5, 10, 500)],
        "Customers": [("Name", "Lat", "Lon", "Demand (t)", "Slope"), ("A", 53.9, -1.5, 5, 0.01)],
        "Vehicles": [("Id", "Capacity (kg)", "Count"), ("V", 8000, 2)],
        "Settings": [("unit_cost (£/t)", 100), ("max_price (£/t)", 400)],
    }
    assert fleetmip.solve(read("lrp", sheets), warm_start=False).objective == pytest.approx(-122.24, abs=0.01)


def test_trips_under_another_name(read):
    with pytest.raises(fleetmip.InputError, match=r"--sheet Journeys=trips"):
        read("bifuel", siting(Journeys=TRIPS))


@pytest.mark.parametrize(
    "sheets",
    [
        {"nodes": [("Name", "Candidate"), ("West", "x"), ("Mid", None), ("East", None)]},
        {"Candidate sites": [("Town",), ("West",)]},
    ],
)
def test_only_the_marked_are_candidates(read, sheets):
    assert [node.id for node in read("bifuel", siting(Trips=TRIPS, **sheets)).nodes if node.candidate] == [
        "West"
    ]


@pytest.mark.filterwarnings("ignore")
def test_durations_as_pandas_saves_them(tmp_path):
    sites = pandas.DataFrame(
        {
            "id": ["D", "A"],
            "type": ["depot", "customer"],
            "lat": [53.8, 53.9],
            "lon": [-1.5, -1.5],
            "service": pandas.to_timedelta([None, "30min"]),
            "latest": pandas.to_timedelta([None, "17h"]),
        }
    )
    with pandas.ExcelWriter(tmp_path / "day.xlsx") as writer:
        sites.to_excel(writer, sheet_name="sites", index=False)
        pandas.DataFrame(VANS[1:], columns=VANS[0]).to_excel(writer, sheet_name="vehicles", index=False)
    assert fleetmip.read(tmp_path / "day.xlsx", "fuelvrp").customers[0].latest == pytest.approx(1020)
