from xml.etree import ElementTree

import pytest

import fleetmip
from tests.helpers import case, line, line_document


def test_the_picture_shows_the_route_and_its_battery():
    area, battery = fleetmip.solve(line()).plot().axes
    assert list(area.lines[0].get_xdata()) == [0, 30, 50, 70, 50, 0]
    assert list(battery.lines[0].get_ydata()[::2]) == pytest.approx([90, 51, 27, 66, 46, 40])


def test_an_instance_without_coordinates_is_drawn(tmp_path):
    fleetmip.solve(case("evrp-asymmetric")).plot(tmp_path / "plan.png")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_ids_stay_text(tmp_path):
    document = line_document(name="$\\broken{$")
    document["customers"][0]["id"] = "<script>--$\\x$"
    document["customers"][1]["id"] = "\x1b[2J\n"
    result = fleetmip.solve(fleetmip.read(document))
    result.plot(tmp_path / "plan.svg")
    assert not [node for node in ElementTree.parse(tmp_path / "plan.svg").iter() if "script" in node.tag]
    assert "\\x1b[2J\\n" in str(result)
