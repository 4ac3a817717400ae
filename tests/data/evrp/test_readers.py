"""The samples are written for these tests, in the layouts of the public sets."""

import random
import warnings

import pytest

import fleetmip
from tests.helpers import CASES, plan, public_data

pytestmark = pytest.mark.filterwarnings("ignore:.*time windows")

SCHNEIDER = """\
StringID   Type  x     y     demand  ReadyTime  DueDate  ServiceTime
D0         d     5.0   5.0   0.0     0.0        99.0     0.0
S3         f     -2.0  8.0   0.0     0.0        99.0     0.0
C9         c     8.0   9.0   12.0    10.0       20.0     5.0
C4         c     1.0   2.0   7.0     10.0       20.0     5.0

Q Vehicle fuel tank capacity /33.5/
C Vehicle load capacity /50.0/
r fuel consumption rate /1.5/
g inverse refueling rate /2.0/
v average Velocity /1.0/
"""

WCCI = """\
Name: sample
COMMENT: two customers: one station
TYPE: EVRP
OPTIMAL_VALUE: 0
VEHICLES: 1
DIMENSION: 3
STATIONS: 1
CAPACITY: 10
ENERGY_CAPACITY: 40
ENERGY_CONSUMPTION: 1.25
EDGE_WEIGHT_FORMAT: EUC_2D
NODE_COORD_SECTION
1 0 0
2\t3 4
3 6 8
4 1 1
DEMAND_SECTION
1 0
3 8
2 6
STATIONS_COORD_SECTION
4
DEPOT_SECTION
1
-1
EOF"""

JSON = (CASES / "evrp-asymmetric.json").read_text()


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **overrides):
        (tmp_path / "sample.dat").write_bytes(text.encode(encoding))
        return fleetmip.read(tmp_path / "sample.dat", **overrides)

    return from_text


def test_schneider(read):
    with pytest.warns(fleetmip.FleetmipWarning, match="time windows are not part of this problem"):
        instance = read(SCHNEIDER)
    assert (instance.name, instance.ids) == ("sample", ("D0", "C9", "C4", "S3"))
    assert (instance.battery, instance.capacity, instance.empty_rate, instance.load_rate) == (
        33.5,
        50,
        1.5,
        0,
    )
    assert instance.demands.tolist() == [0, 12, 7, 0]
    assert instance.stations[0].x == -2


def test_wcci_prices_the_distance_and_has_no_fleet_limit(read):
    instance = read(WCCI)
    assert instance.demands.tolist() == [0, 6, 8, 0]
    verdict = fleetmip.check(instance, plan("1 2 1", "1 3 1"))
    assert verdict.valid
    assert verdict.objective == pytest.approx(30)


def test_wcci_dimension_may_count_the_stations(read):
    assert read(WCCI.replace("DIMENSION: 3", "DIMENSION: 4")) == read(WCCI)


@pytest.mark.parametrize("text", [SCHNEIDER, WCCI, JSON], ids=["schneider", "wcci", "json"])
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("utf-8", "\r")]
)
def test_encodings_and_line_ends(read, text, encoding, end):
    assert read(text.replace("\n", end), encoding) == read(text)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SCHNEIDER, "12.0", "twelve", "line 4: demand should be a number, got 'twelve'"),
        (SCHNEIDER, "12.0", "-12.0", "line 4: demand should be at least 0"),
        (SCHNEIDER, "12.0", "", "line 4: expected 8 values"),
        (SCHNEIDER, "f     -2.0", "z     -2.0", "line 3: Type should be d, f or c"),
        (SCHNEIDER, "f     -2.0", "d     -2.0", "expected one depot"),
        (SCHNEIDER, "x     y", "y     x", "line 1: expected the columns"),
        (SCHNEIDER, "Q Vehicle fuel tank capacity /33.5/", "", "gives battery is missing"),
        (SCHNEIDER, "/33.5/", "/nan/", "line 7: battery should be a number"),
        (WCCI, "3 8\n", "", "line 15: node '3' is not a station and has no line in DEMAND_SECTION"),
        (WCCI, "3 8\n", "7 8\n", "line 19: node '7' is not in NODE_COORD_SECTION"),
        (WCCI, "3 6 8", "2 6 8", "line 15: node '2' appears twice"),
        (WCCI, "STATIONS: 1", "STATIONS: 2", "STATIONS is 2, but 1 are listed"),
        (WCCI, "DIMENSION: 3", "DIMENSION: 9", "DIMENSION is 9"),
        (WCCI, "EUC_2D", "GEO", "line 11: EDGE_WEIGHT_FORMAT should be EUC_2D"),
        (WCCI, "VEHICLES", "SERVICE_TIME", "line 5: 'SERVICE_TIME' is not part"),
        (WCCI, "1.25", "0", "ENERGY_CONSUMPTION should be greater than 0"),
        (JSON, '"capacity": 100,', '"capacity": 100', "line 20, column 2: not valid JSON"),
        (JSON, '"battery"', '"capacity"', "'capacity' appears twice"),
        (JSON, "170", "[" * 40 + "]" * 40, "nested deeper than the limit of 32"),
        (JSON, "170", "[" * 100_000, "nested deeper than the limit of 32"),
        (JSON, "170", "9" * 5000, "too many digits"),
        ("hello", "", "", "not in a known format"),
        (" \n", "", "", "the file is empty"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_name_the_file_and_the_place(read, text, old, new, message):
    with pytest.raises(fleetmip.InputError, match=f"sample.dat: .*{message}"):
        read(text.replace(old, new, 1))


@pytest.mark.parametrize("text", [SCHNEIDER, WCCI, JSON], ids=["schneider", "wcci", "json"])
def test_damaged_files_give_an_instance_or_an_input_error(read, text):
    rng, refused = random.Random(1), 0
    for _ in range(300):
        at = rng.randrange(len(text))
        junk = rng.choice(
            ["", "-", "1e999", "\n", " ", ":", "/", '"', "null", "[]", "{}", "\0", "é", "9" * 30]
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                assert read(text[:at] + junk + text[at + rng.randrange(6) :]).customers
        except fleetmip.InputError:
            refused += 1
    assert 0 < refused < 300


def test_every_public_file_is_read():
    schneider = [fleetmip.read(path) for path in public_data("evrptw").glob("[cr]*.txt")]
    assert (
        sorted(len(instance.customers) for instance in schneider)
        == [5] * 12 + [10] * 12 + [15] * 12 + [100] * 56
    )
    for path in public_data("wcci2020").glob("*.evrp"):
        assert f"-n{len(fleetmip.read(path).customers) + 1}-" in path.name
