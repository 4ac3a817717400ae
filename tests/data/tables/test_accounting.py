"""Every sheet, column, row and setting is used or named, and no default stands in for one in silence."""

import json
import shlex

import pytest
from openpyxl.styles import Font

import fleetmip
from tests.data.tables.books import (
    ITEMS,
    MATRIX,
    ROADS,
    SITES,
    TOWNS,
    TRIPS,
    VANS,
    T,
    day,
    electric,
    loaded,
    save,
    siting,
    stops,
    window,
)
from tests.helpers import run

RATES = [("empty_rate", 0.3), ("load_rate", 0)]
PAIRS = [("Start point", "End point", "Road km"), ("Yard", "A", 8), ("Yard", "B", 10), ("A", "B", 5)]
FLOWS = [(None, "West", "Mid", "East"), ("West", 0, 0, 100)]
WEIGHTS = [("Customer", "Weight (kg)"), ("A", 600), ("B", 700)]
NO_STATIONS = electric(*RATES)


def distance(instance):
    return instance.distance_matrix[0, 1]


@pytest.mark.parametrize(
    ("problem", "book", "table", "value_of", "value"),
    [
        ("fuelvrp", day(Extra=MATRIX), "distances", distance, 8),
        ("fuelvrp", day(Extra=PAIRS), "distances", distance, 8),
        ("fuelvrp", day(Extra=[row[1:] for row in MATRIX[1:]]), "distances", distance, 8),
        (
            "fuelvrp",
            day(Extra=[("minutes", *MATRIX[0][1:]), *MATRIX[1:]]),
            "durations",
            lambda i: i.durations[0][1],
            8,
        ),
        ("fuelvrp", day(Distances=MATRIX, Extra=MATRIX), "durations", lambda i: i.durations[0][1], 8),
        ("fuelvrp", day(Extra=WEIGHTS), "customers", lambda i: i.customers[1].demand, 700),
        (
            "evrp",
            NO_STATIONS | {"Extra": [("Site", "Lat", "Lon"), ("S", 53.9, -1.5)]},
            "stations",
            lambda i: i.ids[-1],
            "S",
        ),
        (
            "evrp",
            NO_STATIONS | {"Extra": [("Model", "Count", "Day rate"), ("E", 2, 50)]},
            "vehicles",
            lambda i: (i.max_vehicles, i.vehicle_cost),
            (2, 50),
        ),
        ("tdvrp", loaded(Extra=ITEMS), "items", lambda i: len(i.customers[1].items), 3),
        ("bifuel", siting(Extra=TRIPS), "trips", lambda i: i.trips[0].flow, 100),
        ("bifuel", siting(Extra=FLOWS), "trips", lambda i: i.trips[0].flow, 100),
        (
            "bifuel",
            siting(Extra=[("Mid",), ("East",)]),
            "candidates",
            lambda i: i.is_site.tolist(),
            [False, True, True],
        ),
    ],
)
def test_a_sheet_in_a_defaults_place_is_refused_until_it_is_settled(
    read, problem, book, table, value_of, value
):
    with pytest.raises(
        fleetmip.InputError, match=f"--sheet Extra={table} reads it, and --sheet Extra= leaves"
    ):
        read(problem, book)
    assert value_of(read(problem, book, sheets={"extra": table})) == value
    without = {title: rows for title, rows in book.items() if title != "Extra"}
    assert read(problem, book, sheets={"Extra": None}) == read(problem, without)


def test_a_hidden_sheet_is_named_or_refused(read):
    def hide(book):
        book.worksheets[-1].sheet_state = "hidden"

    read("fuelvrp", day(Lists=[("depot",), ("customer",)]), hide)
    assert "sheet 'Lists' is not read, being hidden" in read.warnings
    with pytest.raises(fleetmip.InputError, match="'Distances' is hidden, but may hold the distances"):
        read("fuelvrp", day(Distances=MATRIX), hide)
    assert distance(read("fuelvrp", day(Distances=MATRIX), hide, sheets={"Distances": "distances"})) == 8


def test_everything_unused_is_named_in_full(read):
    columns = [(f"Remark {letter}", "a", "b", "c") for letter in "ABCDEFGHIJKL"]
    sheets = {f"Notes {letter}": [("Ring first",)] for letter in "ABCDEFGH"}
    instance = read(
        "fuelvrp", day(*columns, (None, "stray", None, None), **sheets, Settings=[("Planner", "Sam")])
    )
    unused = " ".join(fleetmip.explain(instance)["unused"])
    for name in (*(column[0] for column in columns), *sheets, "stray", "Planner"):
        assert name in read.warnings and name in unused
    assert "more" not in unused


def test_an_older_matrix_beside_the_matrix_is_only_named(read):
    assert distance(read("fuelvrp", day(Distances=MATRIX) | {"Old distances": MATRIX})) == 8
    assert "'Old distances' is not used" in read.warnings


def test_a_folder_names_its_other_files_and_sheets(tmp_path):
    save(tmp_path / "stops.xlsx", {"Sheet1": SITES, "Roads": MATRIX})
    save(tmp_path / "vans.xlsx", {"Sheet1": VANS})
    (tmp_path / "readme.txt").write_text("hello")
    with pytest.raises(fleetmip.InputError, match="--sheet stops/Roads=distances"):
        fleetmip.read(tmp_path, "fuelvrp")
    instance = fleetmip.read(tmp_path, "fuelvrp", sheets={"stops/Roads": "distances (km)"})
    assert distance(instance) == 8 and "readme.txt" in fleetmip.explain(instance)["unused"][0]


@pytest.mark.parametrize(
    ("column", "field", "value"),
    [
        (("Gross mass (t)", None, 0.6, 0.7), "demand", 600),
        (("Kg", None, 600, 700), "demand", 600),
        (("Dwell (min)", None, 15, 5), "service", 15),
        (("Minutes on site", None, 15, 5), "service", 15),
        (("Time to unload (min)", None, 15, 5), "service", 15),
        (("Arrive after", None, T(8), T(9)), "earliest", 480),
        (("No later than", None, "2pm", "3pm"), "latest", 840),
        (("When", None, "08:00-12:00", None), "latest", 720),
        (("Open", None, "08:00-12:00", None), "latest", 720),
    ],
)
def test_a_column_in_other_words_is_read_and_said(read, column, field, value):
    assert getattr(read("fuelvrp", day(column)).customers[0], field) == value
    assert column[0] in read.warnings or column[0] == "Kg"


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([("Consignment (kg)", None, 600, 700)], r"--column 'Consignment \(kg\)=demand'"),
        ([("Qty", None, 2, 3), ("Gross (kg)", None, 600, 700)], "may be the demand, as may 'Qty'"),
        ([("Qty", None, 2, 3), ("Unit weight (kg)", None, 60, 70)], "may be the demand, as may 'Qty'"),
        ([("Qty", None, 2, 3), ("Weight", None, 600, 700)], "'Qty' and 'Weight' could each be the demand"),
        ([("Load (t)", None, 2, 3), ("Weight (kg)", None, 600, 700)], "could each be the demand"),
        ([("Pallets", None, 2, 3)], "'Pallets' is in pallets, but"),
        ([("Weight (kg each)", None, 2, 3)], "no single column says how many"),
        ([("Weight (kg)", None, "1.200", "950")], "'1.200' is ambiguous"),
        ([("Trays", None, 20, 30)], "--column Trays=demand"),
        ([("ETA", None, T(9), T(10))], "'ETA': is not used, but may be the earliest or latest"),
        ([("Service (km)", None, 1, 2)], "km is not a unit of time"),
    ],
)
def test_a_column_that_may_be_a_field_is_refused(read, columns, message):
    with pytest.raises(fleetmip.InputError, match=message):
        read("fuelvrp", day(*columns))


@pytest.mark.parametrize(
    "column",
    [
        ("Distance from depot", 0, 5, 7),
        ("Visits to date", 0, 5, 7),
        ("Floors", None, "1-3", "2-5"),
        ("Value (£)", None, 5, 7),
    ],
)
def test_a_column_of_the_users_own_is_no_field(read, column):
    instance = read("fuelvrp", day(("Weight (kg)", None, 1, 2), column))
    assert instance.customers[0].model_fields_set == {"id", "lat", "lon", "demand", "details"}


def test_orders_are_joined_to_their_customers(read):
    customers = [
        ("No", "Name", "Lat", "Lon"),
        (1, "Mill", 53.9, -1.5),
        (2, "Inn", 53.7, -1.5),
        (3, "Farm", 53.7, -1.4),
    ]
    orders = [("Order", "Customer", "Weight (t)"), (1, "mill", 0.1), (2, "Inn", 0.3), (3, "Mill", 0.2)]
    matrix = [(None, "Yard", "Inn", "Mill"), ("Yard", 0, 12, 13), ("Inn", 12, 0, 24), ("Mill", 13, 24, 0)]
    book = {
        "Orders": orders,
        "Customers": customers,
        "Depot": [(*SITES[0][:1], "Lat", "Lon"), ("Yard", 53.8, -1.5)],
    }
    instance = read("fuelvrp", book | {"Vans": VANS, "Distances": matrix})
    assert [(c.id, c.demand) for c in instance.customers] == [("1", 300), ("2", 300)]
    assert instance.distance_matrix[0].tolist() == [0, 13, 12] and "are left out: '3'" in read.warnings


def test_two_orders_share_their_shops_row_of_the_matrix(read):
    orders = [("Job ref", "Customer", "Weight"), ("J1", "A", 1), ("J2", "A", 2), ("J3", "B", 3)]
    instance = read(
        "fuelvrp", {"Orders": orders, "Depot": [("Name",), ("Yard",)], "Vans": VANS, "Distances": MATRIX}
    )
    assert (instance.ids, instance.distance_matrix[1].tolist()) == (("Yard", "J1", "J2", "J3"), [8, 0, 0, 5])


def test_a_table_of_stops_may_give_the_sizes_of_items(read):
    rows = stops(("Width (cm)", None, 80, 100), ("Length (cm)", None, 120, 120), ("Pallets", None, 2, 3))
    instance = read("tdvrp", loaded(Stops=rows))
    assert instance.item_sizes.tolist() == [[0.8, 1.2]] * 2 + [[1, 1.2]] * 3
    listed = read("tdvrp", loaded(Stops=stops(("Items (mm)", None, "800 x 1200", "1 x 1.2 m"))))
    assert listed.item_sizes.tolist() == [[0.8, 1.2], [1, 1.2]]


def test_a_table_of_traffic_gives_the_periods(read):
    traffic = [
        ("From", "To", "Speed (km/h)"),
        (T(7), T(9, 30), 20),
        (T(9, 30), T(16), 40),
        (T(16), T(19), 30),
    ]
    instance = read("tdvrp", loaded(("Start", T(7)), Items=ITEMS, Traffic=traffic))
    assert (instance.period_ends, instance.period_factors) == ((570, 960), (3, 1.5, 2))
    with pytest.raises(fleetmip.InputError, match="--sheet 'Rush hours=traffic'"):
        read("tdvrp", loaded(Items=ITEMS) | {"Rush hours": traffic})


def test_a_fleet_of_like_vans_gives_the_settings(read):
    vans = [("Reg", "Payload (kg)", "Battery (kWh)", "mi/kWh"), ("E1", 900, 68, 2.5), ("E2", 900, 68, 2.5)]
    book = electric() | {
        "Settings": [("load_rate", 0)],
        "Vans": [(*vans[0][:3], "Efficiency (mi/kWh)"), *vans[1:]],
    }
    instance = read("evrp", book)
    assert (instance.max_vehicles, instance.battery, instance.empty_rate) == (
        2,
        68,
        pytest.approx(1 / (2.5 * 1.609344)),
    )
    with pytest.raises(fleetmip.InputError, match=r"'Battery \(kWh\)': differs between the vehicles"):
        read("evrp", book | {"Vans": [*book["Vans"][:2], ("E2", 900, 50, 2.5)]})


def test_a_setting_fills_a_column_and_an_override_replaces_it(read):
    book = day(
        ("Service (min)", None, 20, None),
        Vans=[("Id", "Capacity"), ("V", 9)],
        Settings=[("Average speed", 30, "km/h"), ("Time per stop (min)", 10), ("Number of vans", 3)],
    )
    instance = read("fuelvrp", book)
    assert (instance.services.tolist(), instance.vehicles[0].speed, instance.vehicles[0].count) == (
        [0, 20, 10],
        0.5,
        3,
    )
    instance = read("fuelvrp", book, service="0:05", speed="60 km/h")
    assert (instance.services.tolist(), instance.vehicles[0].speed) == ([0, 5, 5], 1)
    with pytest.raises(fleetmip.InputError, match="unknown field 'Lunch break'"):
        read("fuelvrp", day(Settings=[("Lunch break", 30)]))


@pytest.mark.parametrize(
    ("names", "weights", "depot"),
    [
        (["Leeds depot", "Carpet Warehouse", "B"], [None, 5, 5], "Leeds depot"),
        (["A", "Carpet Warehouse", "Main warehouse"], None, "Main warehouse"),
        (["Leeds", "Carpet Warehouse", "B"], None, None),
        (["Home Depot", "Leeds", "B"], [5, None, 5], None),
    ],
)
def test_the_depot_by_its_name(read, names, weights, depot):
    rows = [
        (name, *row[2:], weight)
        for name, row, weight in zip(names, SITES[1:], weights or [None] * 3, strict=True)
    ]
    book = day(Stops=[("Name", "Lat", "Lon", "Weight" if weights else None), *rows])
    if depot is None:
        with pytest.raises(fleetmip.InputError, match="--set depot=Leeds"):
            read("fuelvrp", book)
    assert read("fuelvrp", book, **({} if depot else {"depot": "Leeds"})).depot.id == (depot or "Leeds")


def test_the_layout_of_a_sheet(read):
    rows = [
        ("Site", "Kind", "Position", None, "Delivery window", None),
        (None, None, "Lat", "Lon", "Opens", "Closes"),
        (*SITES[1], T(7), T(18)),
        ("Morning run",),
        (*SITES[2], T(8), T(12)),
        (*SITES[3], T(9), T(11)),
        (),
        ("Ring the office if late",),
    ]

    def touch(book):
        for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1", "A4:F4"):
            book["Stops"].merge_cells(cells)
        book["Stops"].column_dimensions["F"].hidden = True
        book["Stops"]["A6"].font = Font(strike=True)

    instance = read("fuelvrp", day(Stops=rows), touch)
    assert [window(site) for site in instance.sites] == [(420, 1080), (480, 720), (540, 660)]
    for said in (
        "row 4 is taken for a heading",
        "row 8 is taken for a remark",
        "struck through is read like the rest: row 6",
        "hidden is read like the rest: column 'Closes'",
    ):
        assert said in read.warnings


@pytest.mark.parametrize(
    ("marks", "candidates"), [(["✓", None, "yes"], [1, 0, 1]), (["no", None, None], [0, 1, 1])]
)
def test_marks(read, marks, candidates):
    nodes = [(*row, mark) for row, mark in zip(TOWNS, ["Site available?", *marks], strict=True)]
    assert read("bifuel", siting(nodes=nodes)).is_site.tolist() == candidates


def test_a_fault_elsewhere_does_not_make_an_override_missing(read):
    book = siting(Roads=[*ROADS, ("West", "East", "far")], Settings=[("Stations", 1)])
    with pytest.raises(fleetmip.InputError, match=r"got 'far'$"):
        read("bifuel", book, range=160)


def test_one_error_has_the_flags_that_settle_a_workbook(tmp_path):
    sites = [
        ("Customer", "Lat", "Lon", "Gross (kg)", "Slot"),
        ("Unit 4", 53.8, -1.5, None, "7-6pm"),
        ("A", 53.85, -1.55, 600, "1-5pm"),
        ("B", 53.75, -1.45, 700, "9-12"),
    ]
    matrix = [[{"Yard": "Unit 4"}.get(cell, cell) for cell in row] for row in MATRIX]
    path = save(
        tmp_path / "day.xlsx",
        {
            "Tuesday": sites,
            "Wagons": [("Reg", "Payload (kg)", "Speed"), ("V", 1000, 30), ("W", 1000, 30)],
            "Mileage": matrix,
        },
    )
    refusal = run("read", path, "--problem", "fuelvrp")
    flags = [
        "--column 'Gross (kg)=demand'",
        "--set 'depot=Unit 4'",
        "--sheet Mileage=distances",
        "--set speed=30km/h",
    ]
    assert refusal.returncode == 2 and [flag for flag in flags if flag not in refusal.stderr] == []
    done = run(
        "solve",
        path,
        "--problem",
        "fuelvrp",
        "--set",
        "windows=start",
        "--json",
        *shlex.split(" ".join(flags)),
    )
    assert json.loads(done.stdout)["objective"] == pytest.approx(2 * (8 + 10) * 1.609344)


def test_a_column_under_its_fields_own_name_is_never_displaced(read):
    roads = [("from", "to", "length", "Height (m)"), ("West", "Mid", 40, 2.5), ("Mid", "East", 61, 3)]
    assert read("bifuel", siting(Roads=roads)).edges[0].length == 40
    vans = [("Id", "Capacity", "Tank (litres)", "Empty weight (kg)"), ("V", 20, 70, 1900)]
    assert read("fuelvrp", day(Vans=vans)).vehicles[0].capacity == 20
    with pytest.raises(fleetmip.InputError, match="could each be the demand"):
        read("fuelvrp", day(("demand", None, 2, 3), ("Weight (kg)", None, 600, 700)))


@pytest.mark.parametrize(
    "column",
    [
        ("Closed from", None, T(12), T(13)),
        ("Lunch break", None, "12:00-13:00", None),
        ("Open since", 1999, 2005, 2010),
        ("Created", *["2026-03-04 08:15"] * 3),
    ],
)
def test_other_times_are_no_window(read, column):
    assert window(read("fuelvrp", day(column)).customers[0]) == (0, None) and column[0] in read.warnings


@pytest.mark.parametrize(
    "rows",
    [
        [("from", "to"), (T(12), T(12, 30))],
        [("zone", "surcharge"), ("N", 5), ("S", 7)],
        [("from", "to", "price"), ("A", "B", 5)],
    ],
)
def test_a_sheet_of_something_else_is_only_named(read, rows):
    assert read("fuelvrp", day(Other=rows)) == read("fuelvrp", day())


@pytest.mark.parametrize(
    ("problem", "book", "message"),
    [
        (
            "fuelvrp",
            day(("Load", None, 1, 2)) | {"Stops (2)": [("Name", "Lat", "Lon", "Load"), ("C", 53.8, -1.6, 3)]},
            "may hold more of the customers",
        ),
        ("fuelvrp", day(Pricing=[("Cost per km", "£0.50")]), "--sheet Pricing=settings"),
        (
            "fuelvrp",
            day(Distances=[("Drive times in minutes",), *MATRIX]),
            "minutes is not a unit of distance",
        ),
        (
            "fuelvrp",
            day(("Window", "7am-6pm", None, None), ("Service", None, "15:30", "10:00")),
            r"\(mm:ss\)",
        ),
        ("fuelvrp", day(("Unload mins per pallet", None, 3, 3)), "may be the service"),
        ("fuelvrp", day(Vans=[("Id", "GVW (kg)"), ("V", 3500)]), "may be the capacity"),
        (
            "evrp",
            electric(*RATES, Chargers=[("Name", "Lat", "Lon", "Power (kW)"), ("S", 53.9, -1.5, 50)]),
            "--set 'charge_time=50 kw'",
        ),
        (
            "tdvrp",
            loaded(Stops=SITES, Items=[(*ITEMS[0], "Weight (kg)"), (*ITEMS[1], 400)]),
            "add 'each' or 'total'",
        ),
        (
            "bifuel",
            siting(nodes=[("Name", "Station not allowed"), ("West", "x"), ("Mid",), ("East",)], Trips=TRIPS),
            "the opposite marks",
        ),
    ],
)
def test_what_would_change_the_plan_is_asked(read, problem, book, message):
    with pytest.raises(fleetmip.InputError, match=message):
        read(problem, book)


def test_counts_and_weights_of_items(read):
    rows = stops(
        ("No. of pallets", None, 3, 1), ("Pallet size (L x W, mm)", None, "1200 x 1000", "1200 x 800")
    )
    assert read("tdvrp", loaded(Stops=rows)).item_sizes.tolist() == [[1, 1.2]] * 3 + [[0.8, 1.2]]
    items = [(*ITEMS[0], "Weight each (kg)"), (*ITEMS[1], 400), (*ITEMS[2], 100)]
    assert read("tdvrp", loaded(Stops=SITES, Items=items)).demands.tolist() == [0, 800, 300]


def test_the_vans_shift_narrows_the_depots_hours_and_a_van_may_be_off(read):
    vans = [("Id", "Capacity", "Shift", "Available"), ("V", 9, "09:00-20:00", "Yes"), ("W", 9, None, "No")]
    instance = read("fuelvrp", day(("Window", "07:00-18:00", None, None), Vans=vans))
    assert (window(instance.depot), len(instance.vehicles)) == ((540, 1080), 1)


def test_a_matrix_may_run_the_other_way_and_have_totals(read):
    flows = [
        ("Lorries a day",),
        ("To \\ From", "West", "East", "Total"),
        ("West", "-", 5, 5),
        ("East", 7, "-", 7),
        ("Total", 7, 5, 12),
    ]
    trips = read("bifuel", siting(Trips=flows)).trips
    assert {(trip.origin, trip.flow) for trip in trips} == {("East", 5), ("West", 7)}


def test_the_depot_may_be_on_another_sheet_or_only_in_the_matrix(read):
    jobs = [("Job", "Lat", "Lon", "Load"), ("A", 53.85, -1.55, 1), ("B", 53.75, -1.45, 2)]
    others = [
        ("Site", "What", "Lat", "Lon"),
        ("Hub", "Depot", 53.8, -1.5),
        ("S", "Rapid charger", 53.9, -1.5),
    ]
    book = {"Base and power": others, "Jobs": jobs, "Settings": electric(*RATES)["Settings"]}
    assert read("evrp", book).ids == ("Hub", "A", "B", "S")
    instance = read("fuelvrp", {"Drops": [row[::3] for row in jobs], "Vans": VANS, "Distances": MATRIX})
    assert (instance.ids, distance(instance)) == (("Yard", "A", "B"), 8)


def test_the_first_error_also_has_what_only_the_whole_instance_shows(read):
    book = {
        "Warehouse options": [("Site", "x", "y", "Throughput"), ("W", 0, 0, 900)],
        "Shops": [("Shop", "x", "y", "Q1 demand", "Q2 demand"), ("A", 3, 4, 200, 220)],
        "Trucks": [("Capacity",), (400,)],
        "Pricing": [("Highest price", 40)],
    }
    with pytest.raises(fleetmip.InputError, match=r"--sheet Pricing=settings.*slope.*is required"):
        read("lrp", book)
    instance = read("lrp", book, sheets={"Pricing": "settings"}, demand_model="fixed")
    assert (instance.demands.tolist(), instance.max_price, instance.vehicles[0].id) == (
        [[200], [220]],
        40,
        "vehicle 1",
    )


def test_a_value_for_each_piece_is_multiplied(read):
    columns = [
        ("Pallets", None, 2, 3),
        ("Weight (kg/pallet)", None, 200, 100),
        ("Service (min/pallet)", None, 5, 4),
    ]
    instance = read("fuelvrp", day(*columns))
    assert (instance.demands.tolist(), instance.services.tolist()) == ([0, 400, 300], [0, 10, 12])


def test_a_column_of_units_and_a_scale(read):
    assert read("fuelvrp", day(("Weight", None, 0.4, 80), ("UoM", None, "t", "kg"))).demands.tolist() == [
        0,
        400,
        80,
    ]
    assert (
        read("bifuel", siting(Trips=[("From", "To", "Flow (000s)"), ("West", "East", 10)])).trips[0].flow
        == 10_000
    )


@pytest.mark.parametrize(
    ("corner", "there"),
    [("From ↓ / To →", 1), ("To → / From ↓", 1), ("From → / To ↓", 2), ("From (across) / To (down)", 2)],
)
def test_the_corner_of_a_matrix_says_its_direction(read, corner, there):
    matrix = [(corner, "Yard", "A", "B"), ("Yard", 0, 11, 9), ("A", 12, 0, 20), ("B", 9, 20, 0)]
    assert distance(read("fuelvrp", day(Distances=matrix))) == 10 + there


def test_one_sheet_with_settings_around_its_table_and_both_coordinates_in_a_cell(read):
    rows = [
        ("Tour plan",),
        ("Speed", 60, "km/h"),
        ("Customer", "GPS", "Kg", "Not before", "Not after"),
        ("Depot", "48.80, 9.20", None, "7h", "18h"),
        ("Mill", "48.85, 9.10", 100, "8h30", "12h00"),
        (),
        ("Payload (kg)", 1200),
        ("Number of vans", 2),
    ]
    instance = read("fuelvrp", {"Plan": rows})
    (mill,), (van,) = instance.customers, instance.vehicles
    assert (mill.lat, mill.lon, mill.demand, window(mill)) == (48.85, 9.1, 100, (510, 720))
    assert (van.capacity, van.count, van.speed) == (1200, 2, 1)


def test_degrees_under_x_and_y_are_refused(read):
    rows = [("Name", "X", "Y"), ("Depot", 5.06, 52.11), ("A", 5.2, 52.0)]
    with pytest.raises(fleetmip.InputError, match="look like degrees"):
        read("fuelvrp", day(Stops=rows))


def test_a_network_needs_no_table_of_nodes(read):
    book = {"Roads": ROADS, "Trips": TRIPS, "Candidate sites": [("City", "Build cost"), ("Mid", 5)]}
    instance = read("bifuel", book, range=100, stations=1)
    assert (instance.ids, instance.is_site.tolist()) == (("West", "Mid", "East"), [False, True, False])


def test_a_fleet_may_be_written_as_names_and_values(read):
    fleet = [("Number of vans", 2), ("Battery", "68 kWh"), ("Consumption", "30 kWh/100km"), ("Capacity", 60)]
    instance = read("evrp", electric() | {"Settings": [("load_rate", 0)], "Fleet": fleet})
    assert (instance.max_vehicles, instance.battery, instance.empty_rate, instance.capacity) == (
        2,
        68,
        0.3,
        60,
    )


def test_roads_name_their_ends_in_any_columns_and_by_any_name(read):
    roads = [("Highway", "City A", "City B", "Km"), ("A1", "West", "Mid", 40), ("A2", "Mid", "East", 61)]
    nodes = [("Code", "City"), ("W", "West"), ("M", "Mid"), ("E", "East")]
    instance = read("bifuel", siting(nodes=nodes, Roads=roads, Trips=[TRIPS[0], ("W", "E", 9)]))
    assert (instance.edges[0].from_, instance.edges[1].to, instance.nodes[0].details) == ("W", "E", None)
    assert read("bifuel", {"Roads": roads, "Trips": TRIPS}, range=99, stations=1).ids == (
        "West",
        "Mid",
        "East",
    )


def test_headings_in_another_language_are_found_below_their_title(read):
    rows = [
        ("Tourenplan",),
        ("Kunde", "Gewicht (kg)", "von", "bis"),
        ("Yard", None, T(7), T(18)),
        ("A", 5, T(8), T(9)),
    ]
    with pytest.raises(fleetmip.InputError, match="row 2"):
        read("fuelvrp", day(Stops=rows))


def test_thousands_with_a_point_are_never_a_silent_decimal(read):
    with pytest.raises(fleetmip.InputError, match=r"'8\.000' is ambiguous"):
        read("bifuel", siting(nodes=[TOWNS[0], ("West", "8.000"), *TOWNS[2:]]))
    read("fuelvrp", day(Vans=[("Id", "Capacity"), ("V", "1.200")]))
    assert "'1.200' is read as a decimal, not as 1200" in read.warnings
