"""One table of sites, as people save it."""

import random
import warnings

import pytest

import fleetmip
from tests.helpers import run

FLEET = {"vehicles": [{"id": "V", "capacity": 5000}]}
CLEAN = """id,type,x,y,demand,service,earliest,latest
D,depot,0,0.5,,,,
007,customer,10.25,-3,1200,5,510,600
NA,customer,7,8,12.5,0,0,1020
"""
EXPECTED = fleetmip.read(
    {
        "problem": "fuelvrp",
        "name": "sites",
        "depot": {"id": "D", "x": 0, "y": 0.5},
        "customers": [
            {"id": "007", "x": 10.25, "y": -3, "demand": 1200, "service": 5, "earliest": 510, "latest": 600},
            {"id": "NA", "x": 7, "y": 8, "demand": 12.5, "latest": 1020},
        ],
        **FLEET,
    }
)
HEADING, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(path, **keywords):
    return fleetmip.read(path, "fuelvrp", **FLEET, **keywords)


def in_digits(zero):
    digits = str.maketrans("0123456789.", "".join(chr(ord(zero) + n) for n in range(10)) + "\u066b")
    return CLEAN.replace("007", "@").translate(digits).replace("@", "007")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        "sep=;\n" + SEMICOLONS,
        CLEAN.replace(".", "#").replace("10#25", '"10,25"').replace("0#5", '"0,5"').replace("12#5", '"12,5"'),
        CLEAN.replace(",", " , ").replace("\n", " \r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        "Deliveries, week 12\nExported: today\n,,,\n" + CLEAN + ",,,,,,,\n",
        "\n".join(f",{line}," for line in CLEAN.splitlines()),
        " Name ,KIND,X (km),Y [km],Qty (kg),Service-Time,Ready Time,Due_Date\n"
        + BODY.replace("depot", "Warehouse"),
        CLEAN.replace("0.5,,,,", "0.5,0,-,n/a,"),
        CLEAN.replace("1200", "1 200").replace("-3", "\u22123").replace("12.5", "1.25E+01"),
        CLEAN.replace("earliest,latest", "earliest (min),latest (min)")
        .replace("510,600", "08:30,10:00:00")
        .replace("1020", "5:00 PM"),
        in_digits("\u06f0"),
        in_digits("\u0660"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_as_the_clean_one(saved, text, encoding):
    assert read(saved(encoding, sites=text)) == EXPECTED.replace(clock="min" if ":30" in text else None)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            CLEAN.replace("1200", '"1,200"'),
            "'1,200' is read as 1200, since the decimal mark elsewhere is '.'",
        ),
        (SEMICOLONS.replace("1200", "1.200"), "'1.200' is read as 1200"),
        (CLEAN.replace("510", "8:30"), "clock times count minutes from midnight, so 8:30 is 510"),
        (CLEAN.replace("latest\n", "latest,Phone\n").replace("600", "600,555"), "ignoring 'Phone'"),
        (CLEAN + "Total,,,,1212.5\n", "line 5 is taken for a total"),
        (
            CLEAN.replace("service,earliest,latest", "service (min),earliest (h),latest").replace(
                "510", "8.5"
            ),
            r"converted to min: 'earliest \(h\)'$",
        ),
    ],
)
def test_what_is_assumed_is_said(saved, text, note):
    with pytest.warns(fleetmip.FleetmipWarning, match=note):
        instance = read(saved(sites=text))
    customers = [customer.model_dump(exclude={"details"}) for customer in instance.customers]
    assert instance.replace(clock=None, customers=customers) == EXPECTED


def test_a_legacy_code_page_keeps_persian_names(saved):
    text = CLEAN.replace("007", "فروشگاه بزرگ تهران").replace("NA", "انبار جنوب اصفهان")
    with pytest.warns(fleetmip.FleetmipWarning, match="read as cp1256"):
        assert read(saved("cp1256", sites=text)).ids == ("D", "فروشگاه بزرگ تهران", "انبار جنوب اصفهان")


def test_an_ambiguous_number_is_refused_until_the_mark_is_given(saved):
    path = saved(sites='id,type,x,y,demand\nD,depot,0,0,\nA,customer,1,1,"1,234"\n')
    with pytest.raises(
        fleetmip.InputError, match=r"line 3, column 'demand': '1,234' is ambiguous.*--decimal"
    ):
        read(path)
    assert [read(path, decimal=mark).customers[0].demand for mark in ".,"] == [1234, 1.234]


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("53°20'24\"N", "6°15'36\"W"),
        ("N 53° 20.4\u2032", "W 6° 15.6\u2032"),
        ("53 20 24 N", "-6 15 36"),
        ("53.34°N", "6,26 W"),
        ("53,340", "-6,260"),
    ],
)
def test_angles(saved, lat, lon):
    text = f"id\ttype\tLatitude\tlng\nD\tdepot\t{lat}\t{lon}\nA\tcustomer\t0\t0\n"
    depot = read(saved(sites=text)).depot
    assert (depot.lat, depot.lon) == pytest.approx((53.34, -6.26))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NA,", "007,", "line 4, column 'id': the id '007' is used already, in line 3"),
        ("1200", "-4", r"line 3, column 'demand' \(id '007'\): should be greater than or equal to 0"),
        ("1200", "inf", "line 3, column 'demand': should be a number, got 'inf'"),
        ("1200", "1e999", "line 3, column 'demand': should be a finite number"),
        ("1200", "NA", "line 3, column 'demand': should be a number, got 'NA'"),
        ("510,600", "700,600", r"line 3 \(id '007'\): latest \(600\) is before earliest"),
        ("demand", "Demnad", "line 1, column 'Demnad': is not known; did you mean 'demand'"),
        ("NA,customer", "NA,custmer", "line 4, column 'type': .*'custmer'; did you mean 'customer'"),
        (
            "NA,customer",
            "NA,station",
            "line 4, column 'type': this problem has no sites of the type 'station'",
        ),
        ("NA,customer,7,8,12.5", "NA,depot,7,8,", "line 4: is a second depot"),
        ("0.5,,", "0.5,9,", "line 2, column 'demand': a depot has no demand"),
        ("D,depot,0,0.5,,,,\n", "", "has no table named 'depot', nor a site of the type 'depot'"),
        ("id,type", "id,sort", "line 1: the column 'type' is missing"),
        ("12.5", "12,5", "line 4: has 9 values, but the heading has 8 columns"),
        ("007", '"007', "line 3: not valid CSV: a quotation mark is not closed"),
        ("NA,", ",", "line 4, column 'id': is empty"),
    ],
)
def test_an_error_names_the_file_the_row_and_the_column(saved, old, new, message):
    with pytest.raises(fleetmip.InputError, match=rf"sites\.csv( with vehicles set)?: {message}"):
        read(saved(sites=CLEAN.replace(old, new)))


def test_columns_can_be_mapped_and_left_out(saved):
    path = saved(sites=CLEAN.replace("demand", "Pallets").replace("latest\n", "latest,Qty\n"))
    assert read(path, columns={"pallets": "demand", "Qty": None}) == EXPECTED
    with pytest.raises(fleetmip.InputError, match="no table has a heading 'Pallets' and a field 'demnad'"):
        read(path, columns={"Pallets": "demnad"})


def test_the_command_takes_a_table_with_its_hints(saved, tmp_path):
    path = saved(sites="id;type;x;y;Pallets\nD;depot;0;0;\nA;customer;3;4;1.000\nS;station;9;9;0\n")
    values = ("capacity=1000", "battery=50", "empty_rate=1", "load_rate=0.001")
    sets = [word for value in values for word in ("--set", value)]
    done = run("solve", path, *sets, "--column", "Pallets=demand", "--decimal", ",", "--no-warm-start")
    assert (done.stdout.split()[:4], done.stderr) == (["sites:", "optimal", "objective", "15.0000"], "")
    assert "give it with --problem" in run("solve", path).stderr


def test_a_table_past_the_limit_is_refused(saved):
    with pytest.raises(fleetmip.InputError, match="16,384 columns"):
        read(saved(sites=HEADING + "," * 20_000 + "\n" + BODY))


def test_damage_gives_an_instance_or_a_clear_error(saved):
    draw, outcomes = random.Random(0), set()
    pieces = [
        *',;\t"\n-.:°[]()e0',
        "",
        "depot",
        "x",
        "1e999",
        "[[1]]",
        "id",
        "type",
        "demand 2",
        "\u200f",
        "9" * 400,
    ]
    for _ in range(600):
        text = draw.choice([CLEAN, SEMICOLONS])
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(text))
            text = text[:at] + draw.choice(pieces) + text[at + draw.randint(0, 6) :]
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes.add(read(saved(sites=text)).problem)
            except fleetmip.InputError as error:
                outcomes.add("sites.csv" in str(error) and len(str(error)) < 1500)
    assert outcomes == {"fuelvrp", True}
