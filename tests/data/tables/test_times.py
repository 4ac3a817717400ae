"""A window is one phrase, and the times of a book are read as a whole."""

import datetime as dt

import pytest

import fleetmip
from tests.data.tables.books import ITEMS, SITES, T, day, electric, loaded, window

DAY, NIGHT = "07:00-18:00", "22:00-06:00"


@pytest.mark.parametrize(
    ("hours", "text", "minutes"),
    [
        (DAY, "9-5", (540, 1020)),
        (DAY, "9-5pm", (540, 1020)),
        (DAY, "11-1 p.m.", (660, 780)),
        (DAY, "12-2pm", (720, 840)),
        (DAY, "9-11am", (540, 660)),
        (DAY, "10am-2", (600, 840)),
        (DAY, "1.30-4.15pm", (810, 975)),
        (DAY, "2:00-4:00", (840, 960)),
        (DAY, "1-5", (780, 1020)),
        (DAY, "8.30 to 12", (510, 720)),
        (DAY, "8,30 - 12,45", (510, 765)),
        (DAY, "8.5-12.25", (510, 735)),
        (DAY, "830-1200", (510, 720)),
        (DAY, "8h30-12h", (510, 720)),
        (DAY, "9-17 Uhr", (540, 1020)),
        (DAY, "0900-1700 hrs", (540, 1020)),
        (DAY, "between 9 and noon", (540, 720)),
        (DAY, "before 10am", (0, 600)),
        (DAY, "by 12:30", (0, 750)),
        (DAY, "until 12:30", (0, 750)),
        (DAY, "after 2pm", (840, None)),
        (DAY, "from 14:00", (840, None)),
        (DAY, "PM", (720, None)),
        (DAY, "Any time", (0, None)),
        (DAY, "16:00-00:00", (960, 1440)),
        (DAY, "2026-03-04 08:00 - 2026-03-04 12:00", (480, 720)),
        ("7-18", "9-17", (540, 1020)),
        ("700-1800", "830-1200", (510, 720)),
        (NIGHT, "23:00-02:00", (1380, 1560)),
        (NIGHT, "22:30-23:30", (1350, 1410)),
        (NIGHT, "00:00-02:00", (1440, 1560)),
        (NIGHT, "11pm-1am", (1380, 1500)),
        (NIGHT, "1-3am", (1500, 1620)),
        (NIGHT, "25:00-27:00", (1500, 1620)),
        (NIGHT, "before 04:00", (0, 1680)),
        (NIGHT, "after 02:00", (1560, None)),
        ("10pm-6am", "1-3", (1500, 1620)),
        ("2200-0600", "0100-0300", (1500, 1620)),
        ("22:00-30:00", "01:00-03:00", (1500, 1620)),
        ("from 22:00", "01:00-03:00", (1500, 1620)),
    ],
)
def test_a_window(read, hours, text, minutes):
    instance = read("fuelvrp", day(("Window", hours, text, None), ("Service (min)", None, 5, 5)))
    assert (window(instance.customers[0]), instance.clock) == (minutes, "min")


@pytest.mark.parametrize(
    ("opens", "closes", "minutes"),
    [
        (8.3, 12.45, (510, 765)),
        (8.5, 12.75, (510, 765)),
        (830, 1715, (510, 1035)),
        (510, 990, (510, 990)),
        (0.354166667, 0.5, (510, 720)),
        (T(20), dt.timedelta(hours=25), (1200, 1500)),
        (T(20), dt.datetime(1900, 1, 1, 1), (1200, 1500)),
        (dt.datetime(2026, 3, 4, 22), dt.datetime(2026, 3, 5, 2), (1320, 1560)),
        ("31/03/2026 22:00", "01/04/2026 02:00", (1320, 1560)),
        ("2026-03-04T08:00:00", "2026-03-04T12:00:00", (480, 720)),
        ("8 h", "720 min", (480, 720)),
        ("-", "n/a", (0, None)),
    ],
)
def test_two_cells_among_clock_times(read, opens, closes, minutes):
    instance = read("fuelvrp", day(("Earliest", T(7), opens, T(9)), ("Latest", None, closes, T(12))))
    assert window(instance.customers[0]) == minutes


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        (("1 h", "10 min"), [60, 10]),
        (("1h30", "1 hr 5 mins"), [90, 65]),
        ((T(0, 15), dt.timedelta(minutes=20)), [15, 20]),
        (("0:15", 20), [15, 20]),
        (("0 days 00:30:00", "90 s"), [30, 1.5]),
        ((30 / 1440, 10 / 1440), [30, 10]),
    ],
)
def test_durations(read, cells, minutes):
    instance = read("fuelvrp", day(("Window", DAY, None, None), ("Service", None, *cells)))
    assert [customer.service for customer in instance.customers] == minutes


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (
            [("Window", DAY, None, None), ("Service", None, "1 h", 15)],
            "some cells are in h, and some have no",
        ),
        ([("Window", DAY, None, None), ("Service", None, 0.25, 0.5)], "'Service' has no unit.* 0.5 min"),
        ([("Service", None, 15, 10)], r"'Service' has no unit, and would be 15 h.*'Service=service \(min\)'"),
        ([("Window", DAY, "8.30-12.00", "8.75-12")], "looks like hours and minutes, but 8.75 like decimal"),
        ([("Latest", T(17), 13, 570)], "13 looks like an hour of the day, but 570 like minutes"),
        ([("Window", DAY, "8-10, 14-16", None)], "row 3, column 'Window': should be one window"),
        ([("Window", DAY, "14:00-09:00", None)], "is before earliest"),
        ([("Due", None, dt.date(2026, 3, 4), dt.date(2026, 3, 4))], "has dates, but no times"),
    ],
)
def test_what_cannot_be_told_is_refused(read, columns, message):
    with pytest.raises(fleetmip.InputError, match=message):
        read("fuelvrp", day(*columns))


def test_numbers_of_the_users_own_stay_as_they_are(read):
    sites = [
        ("id", "type", "x", "y", "window"),
        ("D", "depot", 0, 0, "0-1236"),
        ("A", "customer", 3, 4, "9-17"),
    ]
    instance = read("fuelvrp", {"sites": sites, "vehicles": [("id", "capacity"), ("V", 1)]})
    assert (window(instance.depot), window(instance.customers[0]), read.warnings) == ((0, 1236), (9, 17), "")
    in_hours = read("fuelvrp", day(("Window", "7-18", "9-17", None)))
    assert (window(in_hours.customers[0]), in_hours.vehicles[0].speed) == ((9, 17), 30)


def test_the_shift_may_be_a_setting_or_an_override(read):
    book = day(("Window", None, "01:00-03:00", None), Settings=[("Shift", NIGHT)])
    for instance in (
        read("fuelvrp", book),
        read("fuelvrp", day(("Window", None, "1-3am", None)), window=NIGHT),
    ):
        assert (window(instance.depot), window(instance.customers[0])) == ((1320, 1800), (1500, 1620))


def test_a_night_shift_is_planned(read):
    rows = [
        (*row, *more)
        for row, more in zip(
            SITES, [("Load", "Window"), (0, NIGHT), (1, "1-3am"), (1, "23:00-01:00")], strict=True
        )
    ]
    instance = read("evrp", electric(("empty_rate", 0.3), ("load_rate", 0), Stops=rows))
    assert fleetmip.solve(instance).plan["routes"][0]["stops"] == ["Yard", "B", "A", "Yard"]


def test_periods_pass_midnight_and_keep_their_clock(read):
    periods = [("start_time", T(21)), ("period_ends", T(23), T(5)), ("Speeds (km/h)", 30, 60, 20)]
    instance = read("tdvrp", loaded(*periods, Items=ITEMS))
    assert (instance.start_time, instance.period_ends, instance.clock) == (1260, (1380, 1740), "min")


def test_a_window_is_given_once(read):
    with pytest.raises(fleetmip.InputError, match="the whole window, 'Window', and also 'Latest'"):
        read("fuelvrp", day(("Window", DAY, None, None), ("Latest", T(17), None, None)))
    with pytest.raises(fleetmip.InputError, match="is set twice"):
        read("fuelvrp", day(Settings=[("window", DAY), ("latest", T(17))]))
    with pytest.raises(fleetmip.InputError, match="either the whole window or its ends"):
        read("fuelvrp", day(), window=DAY, latest=900)


def test_afternoons_need_no_shift(read):
    instance = read("fuelvrp", day(("Window", None, "8:00-12:00", "1:00-3:00")))
    assert window(instance.customers[1]) == (780, 900)
    instance = read("fuelvrp", day(("Window", "6-6", "9-5", None)))
    assert (window(instance.depot), window(instance.customers[0])) == ((360, 1080), (540, 1020))
    traffic = [("From", "To", "km/h"), ("6:00", "9:00", 20), ("9:00", "3:00", 40), ("3:00", "6:00", 20)]
    assert read("tdvrp", loaded(Traffic=traffic)).period_ends == (540, 900)


@pytest.mark.parametrize(
    "columns",
    [
        [("Window (h)", None, "8.30-12.00", "13.45-15.00")],
        [("Open", None, 8.3, 13.45), ("Close", None, 12, 15)],
    ],
)
def test_quarters_of_an_hour_after_a_dot_are_minutes(read, columns):
    instance = read("fuelvrp", day(*columns, ("Service (h:mm)", None, 0.3, 0.15)))
    assert ([window(own) for own in instance.customers], instance.services[1]) == (
        [(510, 720), (825, 900)],
        30,
    )
