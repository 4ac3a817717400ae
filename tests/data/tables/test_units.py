"""Each column may have its own unit, and numbers must make sense together."""

import random
import warnings

import pytest

import fleetmip
from fleetmip.data.tables.shapes import shapes_of
from fleetmip.problems.registry import BUILT_IN
from tests.data.tables.books import MATRIX, SITES, VANS, T, day, electric, loaded, save, siting, stops

MILE, POUND = 1.609344, 0.45359237
# Each unit with what one of it is in km, min, kg, kWh, m and £. A negative size marks an inverse unit.
DISTANCE = {"km": 1, "m": 1e-3, "miles": MILE}
TIME = {"min": 1, "h": 60, "s": 1 / 60}
LOAD = {"kg": 1, "t": 1000, "lb": POUND, "g": 1e-3}
SIZE = {"m": 1, "mm": 1e-3, "ft": 0.3048, "in": 0.0254}
MONEY = {"£": 1, "p": 0.01, "£000": 1000, "GBP": 1}
SPEED = {"km/h": 1 / 60, "mph": MILE / 60, "m/s": 0.06, "min/km": -1}
PRICE = {"£/kg": 1, "£/t": 1e-3, "p per lb": 0.01 / POUND}
PER_DISTANCE = {"£/km": 1, "p/mile": 0.01 / MILE, "£/100km": 0.01}
PER_TIME = {"£/min": 1, "£/h": 1 / 60}
EMISSION = {"kg/km": 1, "g/km": 1e-3, "lb/mi": POUND / MILE}
UNITS = {
    **dict.fromkeys(("x", "y", "distances", "range", "edges.length"), DISTANCE),
    **dict.fromkeys(
        ("service", "earliest", "latest", "max_duration", "start_time", "period_ends", "travel_times"), TIME
    ),
    **dict.fromkeys(("demand", "capacity"), LOAD),
    **dict.fromkeys(("width", "length", "floor_width", "floor_length"), SIZE),
    **dict.fromkeys(("fixed_cost", "vehicle_cost", "charge_cost", "opening_cost"), MONEY),
    **dict.fromkeys(("min_price", "max_price", "unit_cost"), PRICE),
    **dict.fromkeys(("distance_cost", "fuelvrp.empty_rate"), PER_DISTANCE),
    **dict.fromkeys(("early_cost", "late_cost"), PER_TIME),
    **dict.fromkeys(("clean_emission", "fossil_emission"), EMISSION),
    "speed": SPEED,
    "period_factors": {"min/km": 1, "h/km": 60, "km/h": -60, "mph": -60 / MILE},
    "battery": {"kWh": 1, "Wh": 1e-3},
    "energy_price": {"£/kWh": 1, "p/kWh": 0.01, "£/MWh": 1e-3},
    "charge_time": {"min/kWh": 1, "h/kWh": 60, "kW": -60},
    "evrp.empty_rate": {"kWh/km": 1, "Wh/mi": 1e-3 / MILE, "kWh/100km": 0.01, "mi/kWh": -1 / MILE},
    "evrp.load_rate": {"kWh/km/kg": 1, "Wh/t-km": 1e-6, "kWh per mile per tonne": 1e-3 / MILE},
    "fuelvrp.load_rate": {"£/km/kg": 1, "p/(t·mi)": 1e-5 / MILE},
    "slope": {"kg²/£": 1, "t per £/t": 1e6, "kg/(£/t)": 1e3},
    "station_cost": {"kg": 1, "t": 1000},
}


def document_of(problem, seed):
    """A small instance with a value in every field that has a unit."""
    sizes = {"nodes": 8} if problem == "bifuel" else {"customers": 4}
    document = fleetmip.generate(problem, seed, **sizes).to_dict()
    if problem == "evrp":
        document |= {
            "speed": 0.8,
            "charge_time": 0.5,
            "energy_price": 0.3,
            "vehicle_cost": 7,
            "charge_cost": 2,
        }
        document["depot"]["latest"] = 2000
    if problem == "tdvrp" and seed % 2:
        del document["travel_times"]
        document["period_factors"] = [1.5 + period for period in range(len(document["period_ends"]) + 1)]
    if problem == "fuelvrp":
        document["vehicles"] = [own | {"fixed_cost": 11} for own in document["vehicles"]]
    if problem == "lrp":
        document |= {"unit_cost": 0.5, "min_price": 1, "max_price": 500}
    if problem == "bifuel":
        document["nodes"] = [own | {"station_cost": 3 + at} for at, own in enumerate(document["nodes"])]
    return document


def book_in_random_units(document, draw):
    def column(name, table):
        """A heading with a random unit, and the function that writes a value in it."""
        units = next(
            (
                UNITS[key]
                for key in (f"{table}.{name}", f"{document['problem']}.{name}", name)
                if key in UNITS
            ),
            None,
        )
        if units is None:
            return "", lambda value: value
        # With x and y in unlike units the book must be converted, whatever else is drawn.
        unit = draw.choice(sorted(units)) if name not in "xy" else {"x": "km", "y": "miles"}[name]
        size = units[unit]
        return f" ({unit})", lambda value: value / size if size > 0 else -size / value

    def cells(value, write):
        return [write(own) for own in value] if isinstance(value, list) else [write(value)]

    def table(name, records):
        rows = [[] for _ in range(1 + len(records))]
        for field in dict.fromkeys(field for record in records for field in record if field != "items"):
            unit, write = column(field, name)
            values = [cells(record[field], write) if field in record else [None] for record in records]
            rows[0] += (
                [f"{field} {at + 1}{unit}" for at in range(len(values[0]))]
                if len(values[0]) > 1
                else [field + unit]
            )
            for row, own in zip(rows[1:], values, strict=True):
                row += own
        return rows

    book, ids = {"settings": []}, list(fleetmip.read(document).ids)
    for name, value in document.items():
        if name == "travel_times":
            for period, matrix in enumerate(value, 1):
                unit, write = column(name, "")
                book[f"{name} {period}{unit}"] = [
                    [None, *ids],
                    *([own, *cells(row, write)] for own, row in zip(ids, matrix, strict=True)),
                ]
        elif isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict)):
            book[name] = table(name, value if isinstance(value, list) else [value])
        elif name != "format":
            unit, write = column(name, "")
            book["settings"].append([name + unit, *cells(value, write)])
    if items := [
        {"customer": own["id"]} | item
        for own in document.get("customers", ())
        for item in own.get("items", ())
    ]:
        book["items"] = table("items", items)
    return book


def numbers_in(value):
    if isinstance(value, dict):
        return [number for name in sorted(value) if "units" not in name for number in numbers_in(value[name])]
    if isinstance(value, list):
        return [number for entry in value for number in numbers_in(entry)]
    return [value] if isinstance(value, int | float) else []


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("problem", BUILT_IN)
def test_random_units_give_the_same_optimum(tmp_path, problem, seed):
    document = document_of(problem, seed)
    path = save(tmp_path / "book.xlsx", book_in_random_units(document, random.Random(seed)))
    with warnings.catch_warnings(action="ignore"):
        original, instance = fleetmip.read(document), fleetmip.read(path)
    assert numbers_in(instance.to_dict()) == pytest.approx(numbers_in(original.to_dict()), rel=1e-11)
    if seed < 2:
        first, second = (fleetmip.solve(own, iterations=50) for own in (original, instance))
        assert (first.status, second.status) == ("optimal", "optimal")
        assert second.objective == pytest.approx(first.objective, rel=2e-6)


@pytest.mark.parametrize("problem", BUILT_IN)
def test_every_numeric_field_declares_its_dimension(problem):
    records = [BUILT_IN[problem].instance_type()]
    for record in records:
        shapes = shapes_of(record)
        records += [shape.base for shape in shapes.values() if shape.is_record]
        for name, field in record.model_fields.items():
            if name in shapes and shapes[name].is_number:
                assert any(isinstance(mark, fleetmip.Dimension) for mark in field.metadata), (record, name)


def test_demand_under_constant_elasticity_is_at_a_price_of_one_in_the_prices_unit(read):
    def profit(capacity, unit):
        sheets = {
            "Depots": [("Name", "x", "y", "Capacity (t)"), ("W", 0, 0, 10)],
            "Customers": [("Name", "x", "y", "Demand (t)"), ("A", 3, 4, 900)],
            "Vehicles": [("Id", f"Capacity ({unit})"), ("V", capacity)],
            "Settings": [
                ("demand_model", "elastic"),
                ("elasticity", 1.5),
                ("unit_cost (£/t)", 10),
                ("min_price (£/t)", 5),
                ("max_price (£/t)", 90),
            ],
        }
        return fleetmip.solve(read("lrp", sheets)).objective

    # The best price is 30, at which 900 / 30 ** 1.5 tonnes are sold.
    assert [profit(8, "t"), profit(8000, "kg")] == pytest.approx([20 * 900 / 30**1.5 - 10] * 2, rel=1e-5)


def test_a_rate_between_unlike_units_must_state_its_own(read):
    book = electric(
        ("empty_rate (kWh/km)", 0.3), ("load_rate", 0.1), Stops=stops(("Load (t)", None, 0.1, 0.2))
    )
    with pytest.raises(fleetmip.InputError, match="'load_rate' has no unit of load, while"):
        read("evrp", book)
    assert read("evrp", book, columns={"load_rate": "load_rate (kWh/km/t)"}).load_rate == pytest.approx(1e-4)


def test_a_rate_without_a_unit_takes_the_one_that_gives_a_like_size(read):
    for rate in (38, 0.38):
        assert read("evrp", electric(("empty_rate (kWh/100km)", 32), ("full_rate", rate))).full_rate == 0.38


def test_units_in_number_formats_titles_and_settings(read):
    def touch(book):
        book["Stops"]["E3"].number_format = book["Stops"]["E4"].number_format = '0.0 "t"'
        book["Vans"]["C2"].number_format = "[$€-407]#,##0.00"

    instance = read(
        "fuelvrp",
        day(("Load", None, 0.5, 0.2), Vans=[("Id", "Capacity (kg)", "Fixed cost"), ("V", 900, 50)]),
        touch,
    )
    assert (instance.customers[0].demand, instance.units["money"], instance.shown_units) == (
        500,
        "€",
        {"load": "t"},
    )
    titled = read(
        "fuelvrp", day(Stops=[("Tuesday, all weights in tonnes",), *stops(("Load", None, 0.5, 0.2))])
    )
    assert titled.customers[0].demand == 500
    declared = read("fuelvrp", day(Distances=MATRIX, Settings=[("Distance unit", "miles")]))
    assert (declared.distance_matrix[0, 1], declared.shown_unit("distance").name) == (
        pytest.approx(8 * MILE),
        "mi",
    )


def test_a_range_follows_the_unit_of_the_roads(read):
    nodes = [
        ("Name", "Lat", "Lon", "Population"),
        ("West", 53, -2, 1),
        ("Mid", 53, -1.5, 1),
        ("East", 53, -1, 1),
    ]
    roads = [("From", "To", "Miles"), ("West", "Mid", 40), ("Mid", "East", 61)]
    instance = read("bifuel", siting(nodes=nodes, Roads=roads, Settings=[("Range", 100), ("Stations", 1)]))
    assert instance.range / instance.edges[0].length == pytest.approx(2.5)


def test_an_override_is_converted_into_the_units_of_the_instance(read, tmp_path):
    sites = [("id", "x (mi)", "y (mi)", "service (h)"), ("Depot", 0, 0), ("A", 3, 4, 0.5)]
    book = {"Stops": sites, "Vans": [("id", "capacity", "speed (mph)"), ("V", 100, 30)]}
    fleetmip.write(read("fuelvrp", book), tmp_path / "day.json")
    changes = {"max_duration": "8:30", "speed": "80.4672 km/h"}
    for instance in (read("fuelvrp", book, **changes), fleetmip.read(tmp_path / "day.json", **changes)):
        assert (instance.max_duration, instance.vehicles[0].speed) == pytest.approx((8.5, 50))
    with pytest.warns(fleetmip.FleetmipWarning, match="no unit of .* is stated, so speed is converted to"):
        assert fleetmip.read("example:evrp", speed="30km/h").speed == 0.5
    with pytest.raises(fleetmip.InputError, match="battery: kg is not a unit of energy"):
        fleetmip.read("example:evrp", battery="60kg")
    periods = read(
        "tdvrp", loaded(), start_time="7am", period_ends="9:30,16:00", period_factors="20,40,30km/h"
    )
    assert (periods.start_time, periods.period_ends, periods.period_factors) == (420, (570, 960), (3, 1.5, 2))


SHIFT = ("Window", "07:00-18:00", None, None)
SHORT = [MATRIX[0], ("Yard", 0, 5, 5), ("A", 5, 0, 10), ("B", 5, 10, 0)]


@pytest.mark.parametrize(
    ("problem", "book", "message"),
    [
        ("fuelvrp", day(SHIFT, Vans=[VANS[0], ("V", 9, 0.5)]), "means a speed of 0.5 km/h"),
        (
            "evrp",
            electric(("empty_rate", 1), ("load_rate", 0))
            | {
                "Settings": [
                    ("Capacity", 9),
                    ("Battery", 99),
                    ("empty_rate", 1),
                    ("load_rate", 0),
                    ("speed", 50),
                ]
            },
            "row 5: speed: 50 means a speed of 3,000 km/h",
        ),
        (
            "tdvrp",
            loaded(("period_ends", T(9)), ("period_factors", 1, 90)),
            "90 means a speed of 0.6667 km/h",
        ),
        (
            "fuelvrp",
            {
                "Stops": [("Id", "Window"), ("Yard", "7am-6pm"), ("A",), ("B",)],
                "Vans": [("Id", "Capacity", "Speed"), ("V", 9, 30)],
                "Distances": MATRIX,
            },
            "no trip takes five minutes",
        ),
        (
            "fuelvrp",
            day(Stops=[*SITES, ("Lost", "customer", 0, 0), ("Gone", "customer", 0, 0)]),
            "row 5.*'Lost'.*row 6.*'Gone'",
        ),
        ("fuelvrp", day(Stops=[*SITES, ("Lost", "customer", 53.8, 1.5)]), "its lon lacks the right sign"),
        (
            "fuelvrp",
            day(Distances=[MATRIX[0], ("Yard", 0, 0, 0), ("A", 8, 0, 0), MATRIX[3]]),
            "above the diagonal is 0",
        ),
        ("fuelvrp", day(Distances=SHORT), "shorter than straight lines"),
    ],
)
def test_numbers_that_make_no_sense_are_refused_unless_the_user_insists(
    read, tmp_path, problem, book, message
):
    with pytest.raises(fleetmip.InputError, match=f"{message}.*--no-sanity-checks"):
        read(problem, book)
    instance = read(problem, book, sanity_checks=False)
    fleetmip.write(instance, tmp_path / "again.xlsx")
    with warnings.catch_warnings(action="ignore"):
        assert fleetmip.read(tmp_path / "again.xlsx") == instance


def test_a_far_site_that_is_no_slip_is_read(read):
    assert read("fuelvrp", day(Stops=[*SITES, ("Rome", "customer", 41.9, 12.5)])).ids[-1] == "Rome"


def test_defaults_that_someone_with_real_units_hardly_wants_are_said(read):
    read(
        "fuelvrp", day(("Window", "7am-6pm", "8-9am", None), Vans=[("Id", "Capacity"), ("V", 9)], Settings=[])
    )
    assert "vehicles drive at 60 km/h" in read.warnings


@pytest.mark.parametrize(
    "rows",
    [
        [("Range", 100, "in miles")],
        [("Range (loaded)", 100, "miles")],
        [("Name", "Value", "Notes"), ("Range", 100, "miles, loaded")],
        [("Range \uff08mi\uff09", 100)],
    ],
)
def test_a_unit_beside_a_setting(read, rows):
    assert read("bifuel", siting(Settings=rows), stations=1).range == pytest.approx(100 * MILE)


def test_numbers_in_hours_without_any_unit_stay_as_they_are(read):
    book = day(
        ("Earliest", 7, 8, 9),
        ("Latest", 18, 12, 13),
        ("Service", None, 0.25, 0.25),
        Vans=[("Id", "Capacity", "Speed"), ("V", 9, 40)],
    )
    instance = read("fuelvrp", book)
    assert (instance.customers[0].latest, instance.services[1], instance.vehicles[0].speed) == (12, 0.25, 40)
    assert read("tdvrp", loaded(("period_ends", 10, 20), ("period_factors", 1, 2, 1))).period_ends == (10, 20)


def test_someone_who_gave_miles_is_told_when_a_number_is_in_kilometres(read, tmp_path):
    book = day(
        SHIFT, ("Load (lb)", None, 400, 1), Vans=[("Id", "Capacity (kg)", "Speed (mph)"), ("V", 100, 30)]
    )
    instance = read("fuelvrp", book, distance_cost=0.5)
    assert "what is set without a unit is taken to be in" in read.warnings
    with warnings.catch_warnings(action="ignore"):
        assert "(these figures are in km and kg)" in fleetmip.solve(instance).message
    fleetmip.write(instance, tmp_path / "day.json")
    with pytest.raises(fleetmip.InputError, match=r"day\.json: speed: 30 means a speed of 1,800 km/h"):
        fleetmip.read(tmp_path / "day.json", speed=30)
