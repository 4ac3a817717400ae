from xml.etree import ElementTree

import pytest

import fleetmip
from tests.helpers import case, lane, line, line_document, road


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


def test_roads_are_shaded_by_their_share_of_clean_fuel(tmp_path):
    result = fleetmip.solve(road(existing=["B"]))
    area, sales, _ = result.plot(tmp_path / "plan.png").axes
    assert list(area.collections[1].get_array()) == pytest.approx([100, 50, 10])
    assert [bar.get_width() for bar in sales.patches] == [160]


@pytest.mark.parametrize(
    "fields", [{"stations": 0}, {"trips": [{"origin": "A", "destination": "B", "flow": 0}]}]
)
def test_a_network_with_nothing_to_show_is_still_drawn(tmp_path, fields):
    nodes = [{"id": name} for name in ("A", "B", "C", "D", "$\\alone{$")]
    fleetmip.solve(road(nodes=nodes, **fields)).plot(tmp_path / "plan.svg")
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")


def test_the_floor_and_the_day_are_drawn(tmp_path):
    _, day, floors = fleetmip.solve(lane()).plot(tmp_path / "plan.png").axes
    assert list(day.lines[0].get_xdata()) == [0, 30, 70, 92]
    assert sorted(patch.get_width() for patch in floors.patches) == [0.5, 0.5, 1.5, 2]
