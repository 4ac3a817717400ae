"""The JSON of Schneider and Löffler, and other JSON that is not fleetmip's."""

import json

import pytest

import fleetmip
from tests.data.lrp.test_instance import PRODHON
from tests.helpers import line_document

TINY = {
    "customers": [{"demand": 17, "index": 2, "x": 1, "y": 1}, {"demand": 18, "index": 3, "x": 3, "y": 4}],
    "depots": [
        {"capacity": 140, "costs": 500, "index": 0, "x": 0, "y": 0},
        {"capacity": 150, "costs": 9000, "index": 1, "x": 9, "y": 9},
    ],
    "name": "own",
    "type": "schneider",
    "vehicle_capacity": 70,
    "vehicle_costs": 1000,
}


def read(tmp_path, document, *problem):
    (tmp_path / "any.txt").write_text(json.dumps(document, indent=4))
    return fleetmip.read(tmp_path / "any.txt", *problem)


def test_it_is_read_like_the_same_file_of_prodhon(tmp_path):
    (tmp_path / "own.dat").write_text(PRODHON)
    instance = read(tmp_path, TINY)
    assert instance == read(tmp_path, TINY, "lrp") == fleetmip.read(tmp_path / "own.dat")
    assert fleetmip.solve(instance).objective == pytest.approx(-500 - 1000 - (142 + 361 + 500))


def test_a_fault_is_named_in_the_words_of_the_file(tmp_path):
    with pytest.raises(fleetmip.InputError, match=r"any.txt \(read as .*\): depots\[0\].costs: is required"):
        read(tmp_path, TINY | {"depots": [{"capacity": 1, "x": 0, "y": 0}]})


def test_another_type_may_have_another_rounding(tmp_path):
    with pytest.warns(fleetmip.FleetmipWarning, match="type is 'other'.*--set rounding=none"):
        read(tmp_path, TINY | {"type": "other"})


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"jobs": [], "vehicles": []}, r"not in a known format: its keys \('jobs', 'vehicles'\) are neither"),
        ({"routes": []}, r"not in a known format: its keys \('routes'\)"),
        (line_document(problem=None), "problem: is required; give it in the file or with --problem"),
        ({"depot": {}, "customers": [], "capacity": 1, "batery": 1}, "problem: is required"),
    ],
)
def test_only_a_document_like_ours_is_asked_for_its_problem(tmp_path, document, message):
    with pytest.raises(fleetmip.InputError, match=f"any.txt: {message}"):
        read(tmp_path, document)
