import pytest

import fleetmip
from tests.helpers import public_data, shops, shops_document

ELASTIC = {"demand_model": "elastic", "elasticity": 1.5, "min_price": 1, "max_price": 9}
PRODHON = "2\n2\n\n0\t0\n9\t9\n\n1\t1\n3\t4\n\n70\n\n140\n150\n\n17\n18\n\n500\n9000\n\n1000\n\n0\n"


def with_first(**fields):
    first, second = shops_document()["customers"]
    return {"customers": [first | fields, second]}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            ELASTIC | {"max_price": None},
            "max_price: is required under constant elasticity, for demand then never",
        ),
        (ELASTIC | {"min_price": 0}, "min_price: should be above 0"),
        (ELASTIC | {"elasticity": None}, "elasticity: is required"),
        (with_first(slope=[0]), r"customers\[0\].slope \(id 'A'\): is 0 in period 1, so .* give max_price"),
        (with_first(slope=None), r"customers\[0\].slope \(id 'A'\): is required"),
        (with_first(demand=[1, 2]), r"customers\[0\].demand \(id 'A'\): has 2 entries, but periods is 1"),
        (with_first(id="W"), "the id 'W' is used by 2 sites"),
        ({"min_price": 5, "max_price": 4}, "max_price: 4 is below min_price 5"),
        ({"periods": 10**6}, "periods: should be less than or equal to 1000"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(fleetmip.InputError, match=message):
        shops(**fields)


def test_one_number_serves_for_every_period():
    once, twice = (fleetmip.solve(shops(periods=periods)) for periods in (1, 2))
    assert twice.objective + 7 == pytest.approx(2 * (once.objective + 7))
    assert twice.to_frame("periods")["profit"].tolist() == pytest.approx([once.objective + 7] * 2)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"max_price": 4}, "customer 'A' buys 16 even at the highest price, above the largest vehicle's"),
        ({"max_price": 6, "vehicles": 1}, "the demand is 20 even at the highest price, above the fleet's"),
        ({"max_price": 6, "depots": shops_document()["depots"][:1]}, "above the depots' capacity 18"),
    ],
)
def test_plain_causes_of_infeasibility_are_named(fields, cause):
    result = fleetmip.solve(shops(**fields))
    assert result.status == "infeasible"
    assert cause in result.message


def test_the_generator_keeps_to_its_ranges_and_its_seed():
    instance = fleetmip.generate("lrp", 3, customers=50, periods=10)
    assert (len(instance.depots), instance.vehicles[0].count, instance.demands.shape) == (15, 10, (10, 50))
    assert (instance.demands.min(), instance.demands.max()) == (10, 30)
    assert 0.1 <= instance.slopes.min() < instance.slopes.max() <= 1
    assert fleetmip.read("example:lrp") == fleetmip.generate("lrp", 7, customers=8, depots=3)


@pytest.mark.parametrize(("flag", "travel"), [("0", 142 + 361 + 500), ("1", 2**0.5 + 13**0.5 + 5)])
def test_a_prodhon_file_gives_minus_the_classic_cost(tmp_path, flag, travel):
    (tmp_path / "own.dat").write_bytes((PRODHON[:-2] + flag).replace("\n", "\r\n").encode())
    result = fleetmip.solve(fleetmip.read(tmp_path / "own.dat"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-500 - 1000 - travel))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3\t4", "3\t4\t5", "line 8: expected x and y of C2"),
        ("18", "x", "line 16: each demand should be a number"),
        ("1000\n\n0", "1000", "the file ends before the flag"),
        ("1000\n\n0", "1000\n\n0\n7", "line 24: expected the end"),
    ],
)
def test_a_bad_prodhon_file(tmp_path, old, new, message):
    (tmp_path / "own.dat").write_text(PRODHON.replace(old, new))
    with pytest.raises(fleetmip.InputError, match=f"own.dat: {message}"):
        fleetmip.read(tmp_path / "own.dat")


def test_a_lost_line_is_never_read_in_silence(tmp_path):
    lines = PRODHON.replace("\n\n", "\n").splitlines()
    for lost in range(len(lines)):
        (tmp_path / "own.dat").write_text("\n".join(lines[:lost] + lines[lost + 1 :]))
        with pytest.raises(fleetmip.InputError, match=r"own\.dat: "):
            fleetmip.read(tmp_path / "own.dat")


def test_every_published_file_is_read():
    instances = {path.stem: fleetmip.read(path) for path in public_data("lrp").glob("*/*.dat")}
    assert len(instances) == 44
    assert (len(instances["coordOr117"].depots), len(instances["coordOr117"].customers)) == (14, 117)
