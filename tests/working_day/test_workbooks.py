"""Workbooks as planners write them, and what they get back."""

import re

import numpy as np
import openpyxl
import pytest

import fleetmip
from fleetmip.reports.names import Names

STOPS = [
    ("Name", "Address", "Latitude", "Longitude", "Weight (kg)", "Service (min)", "Opening hours"),
    ("Depot", "1 <Quay>", 52.0, 5.0, None, None, "07:30-17:00"),
    ("Mill", "2 Lane", 52.1, 5.1, 200, 15, "08:00 \u2013 10:00"),
    ("Farm", "3 Track", 52.2, 4.9, 300, 30, "9am to 1:30 pm"),
]
VANS = [("Van", "Capacity (t)", "Speed (km/h)", "Cost per km", "Fixed cost"), ("Big", 0.9, 45, 0.5, 60)]
PLAIN = {
    "problem": "fuelvrp",
    "depot": {"id": "Depot", "lat": 52.0, "lon": 5.0, "earliest": 450, "latest": 1020},
    "customers": [
        {"id": "Mill", "lat": 52.1, "lon": 5.1, "demand": 200, "service": 15, "earliest": 480, "latest": 600},
        {"id": "Farm", "lat": 52.2, "lon": 4.9, "demand": 300, "service": 30, "earliest": 540, "latest": 810},
    ],
    "vehicles": [{"id": "Big", "capacity": 900, "speed": 0.75, "distance_cost": 0.5, "fixed_cost": 60}],
}

pytestmark = pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")


@pytest.fixture
def book(tmp_path):
    def read(problem="fuelvrp", **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "day.xlsx")
        return fleetmip.read(tmp_path / "day.xlsx", problem, windows="start")

    return read


def numbers_of(instance):
    document = instance.to_dict()
    for site in (document["depot"], *document["customers"]):
        site.pop("details", None)
    return fleetmip.read(document | {"name": "", "clock": None, "windows": "soft"})


@pytest.mark.parametrize(
    "sheets",
    [
        {"Stops": STOPS, "Vans": VANS},
        {"Orders": STOPS, "Fleet": VANS},
        {"Orders": [STOPS[0], *STOPS[2:]], "Depot": [(*row[:4], row[6]) for row in STOPS[:2]], "Fleet": VANS},
        {
            "Stops": STOPS,
            "Vans": [
                ("Van", "Capacity", "Speed", "Cost per km", "Fixed cost"),
                (None, "t", "km/h", None, "EUR"),
                VANS[1],
            ],
        },
        {
            "Stops": STOPS,
            "Vans": [
                ("Van", "payload_kg", "speed_kph", "Cost per km (EUR)", "Fixed cost"),
                ("Big", 900, 45, 0.5, 60),
            ],
        },
    ],
)
def test_it_is_the_same_day_in_kilometres_and_minutes(book, sheets):
    instance = book(**sheets)
    assert numbers_of(instance) == fleetmip.read(PLAIN) and instance.clock == "min"


def test_miles_and_pounds(book):
    vans = [("Van", "Capacity (lb)", "Speed (mph)", "Cost per mile"), ("Big", 2000, 30, 1.609344)]
    with pytest.warns(fleetmip.FleetmipWarning, match="converted to .*'Speed \\(mph\\)'"):
        (van,) = book(Stops=STOPS, Vans=vans).vehicles
    assert (van.capacity, van.speed, van.distance_cost) == pytest.approx((907.18474, 0.804672, 1))


def test_units_that_agree_keep_their_numbers_and_others_are_named(book):
    stops = [("id", "x (mi)", "y (mi)", "demand (lb)", "service (h)"), ("Depot", 0, 0), ("A", 3, 4, 10, 0.5)]
    instance = book(Stops=stops, Vans=[("id", "capacity (lb)", "speed (mph)"), ("V", 100, 30)])
    assert (instance.customers[0].x, instance.customers[0].service, instance.vehicles[0].speed) == (
        3,
        0.5,
        30,
    )
    with pytest.raises(
        fleetmip.InputError, match=r"'capacity \(pallets\)' is in pallets, but 'demand \(lb\)' is in lb"
    ):
        book(Stops=stops, Vans=[("id", "capacity (pallets)"), ("V", 10)])


def test_an_electric_vans_units(book):
    settings = [
        ("name", "value", "unit"),
        ("capacity", 1, "t"),
        ("battery", 60000, "Wh"),
        ("empty_rate", 25, "kWh/100km"),
    ]
    settings += [("load_rate", 0.1, "kWh/km/t"), ("speed", 60, "km/h"), ("charge_time", 0.02, "h/kWh")]
    van = book("evrp", Stops=STOPS, Settings=settings)
    figures = (van.capacity, van.battery, van.empty_rate, van.load_rate, van.speed, van.charge_time)
    assert figures == pytest.approx((1000, 60, 0.25, 1e-4, 1, 1.2))


METRES = [
    ("", "Depot", "Mill", "Farm"),
    ("Depot", 0, 14000, 25000),
    ("Mill", 15000, 0, None),
    ("Farm", 26000, 19000, 0),
]
SECONDS = [
    ("seconds", "Depot", "Mill", "Farm"),
    ("Depot", 0, 900, 1500),
    ("Mill", 960, 0, "null"),
    ("Farm", 1560, 1200, 0),
]
PAIRS = [
    (start[0], end, length, time)
    for start, times in zip(METRES[1:], SECONDS[1:], strict=True)
    for end, length, time in zip(METRES[0][1:], start[1:], times[1:], strict=True)
]


@pytest.mark.parametrize(
    "matrices",
    [
        {"Distances (m)": METRES, "Durations": SECONDS},
        {"matrix": [("origin", "destination", "distance_m", "duration_s"), *PAIRS]},
    ],
)
def test_a_routing_services_matrices(book, matrices):
    with pytest.warns(fleetmip.FleetmipWarning, match="speed is ignored"):
        instance = book(Stops=STOPS, Vans=VANS, **matrices)
    assert (instance.distances[1], instance.durations[1]) == ((15, 0, None), (16, 0, None))
    assert fleetmip.solve(instance).plan["routes"][0]["stops"] == ["Depot", "Farm", "Mill", "Depot"]


def test_metres_without_their_unit_are_pointed_out(book):
    with pytest.warns(fleetmip.FleetmipWarning, match="about 1000 times"):
        book(Stops=STOPS, Vans=VANS, Distances=METRES)


def test_all_faults_are_named_at_once(book):
    stops = [
        *STOPS,
        ("Mill", "", 52, 5, "heavy", 5, "10:00"),
        ("Inn", "", 95, 5, 1, 5, None),
        ("Pub", "", 52, 5, 1, 5, "12:00-09:00"),
    ]
    with pytest.raises(fleetmip.InputError) as error:
        book(
            Stops=stops,
            Vans=[VANS[0], ("Big", -1, 45, 0.5, 60)],
            Settings=[("max_duration", "long"), ("load_rat", 1)],
        )
    wanted = [
        "got 'long'",
        "'load_rat'",
        "got 'heavy'",
        "such as 08:00-12:00",
        "'Latitude'",
        "is before earliest",
        "'Capacity (t)'",
        "used already",
    ]
    assert [text for text in wanted if text not in str(error.value)] == []


def test_clock_times_and_addresses_reach_every_output(book, tmp_path):
    stops = [(*STOPS[0], "Penalty"), *STOPS[1:], ("Quarry", "4 Pit", 52.1, 5.0, 5000, 5, None, 80)]
    instance = book(Stops=stops, Vans=VANS)
    for name in ("again.json", "again.xlsx"):
        fleetmip.write(instance, tmp_path / name)
        assert fleetmip.read(tmp_path / name) == instance
    result = fleetmip.solve(instance)
    assert "Depot 07:30 > Mill 08:00 > Farm 09:00" in str(result)
    assert result.to_frame().loc[1, ["stop", "start", "Address"]].tolist() == ["Mill", "08:00", "2 Lane"]
    assert result.to_frame("unserved").to_dict("records") == [{"stop": "Quarry", "Address": "4 Pit"}]
    result.report(tmp_path / "day.html")
    text = re.sub(r"<[^>]*>", " ", page := (tmp_path / "day.html").read_text())
    assert re.search(r"Quarry +4 Pit +has the demand 5000", text) and "<Quay>" not in page
    assert re.search(r"Mill +08:00 . 10:00 +07:47 +08:00 +08:15 +200 +300 +Address *: +2 Lane", text)
    figure = result.plot(tmp_path / "day.png")
    assert figure.axes[1].get_xlim()[0] == 450 and "08:00" in [
        label.get_text() for label in figure.axes[1].get_xticklabels()
    ]
    assert "route 1: Big" in [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_fifty_names_do_not_overlap(tmp_path):
    result = fleetmip.solve(fleetmip.generate("fuelvrp", 3, customers=50), method="heuristic", iterations=50)
    (names,) = result.plot(tmp_path / "map.png").findobj(Names)
    shared = np.minimum(names.boxes[:, None, 2:], names.boxes[:, 2:]) - np.maximum(
        names.boxes[:, None, :2], names.boxes[:, :2]
    )
    assert ((shared > 0).all(axis=2) == np.eye(51, dtype=bool)).all()
