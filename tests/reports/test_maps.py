"""A reader can tell the routes, and the sites, apart."""

import random

import pytest
from matplotlib.legend import Legend

from fleetmip.reports.axes import DISTINCT_ROUTES, route_style
from fleetmip.reports.names import Names
from fleetmip.reports.short_names import short_names
from tests.reports.days import day


def test_sixty_routes_have_sixty_styles():
    assert len({tuple(route_style(number).values()) for number in range(60)}) == DISTINCT_ROUTES == 60


@pytest.mark.parametrize("problem", ["fuelvrp", "evrp", "tdvrp"])
def test_fourteen_routes_are_in_the_legend_and_numbered_on_the_map(problem):
    area = day(problem, 200, 14)[1].plot().axes[0]
    legend = [text.get_text().split(":")[0] for text in area.get_legend().get_texts()]
    assert legend[:14] == [f"route {number}" for number in range(1, 15)]
    numbers = {text.get_text() for text in area.texts} - {""}
    assert numbers == {str(number) for number in range(1, 15)}
    assert (area.get_xlabel(), area.get_ylabel()) == ("east (mi)", "north (mi)")


def test_the_map_is_in_miles():
    result = day("fuelvrp", 5, 1)[1]
    path = result.plot().axes[0].lines[0].get_xydata()
    miles = (((path[1:] - path[:-1]) ** 2).sum(axis=1) ** 0.5).sum()
    assert miles == pytest.approx(result.plan["routes"][0]["distance"] / 1.609344, rel=0.01)


def test_forty_long_names_go_into_a_key_beside_a_large_map(tmp_path):
    result = day("fuelvrp", 40, 4)[1]
    canvas = result.plot(tmp_path / "map.png")
    area = canvas.axes[0]
    (key,) = (legend for legend in area.findobj(Legend) if legend is not area.get_legend())
    entries = [text.get_text() for text in key.get_texts()]
    assert (len(entries), entries[0]) == (40, f"1.1  {result.plan['routes'][0]['stops'][1]}")
    assert area.get_position().width * canvas.get_figwidth() > 6.5
    assert len(canvas.findobj(Names)[0].boxes) == 41


def test_a_long_name_keeps_its_ends_or_the_part_that_differs():
    north, south = (f"Riverside Retail Park, {side} Entrance, Goods Inwards" for side in ("North", "South"))
    assert short_names([north, "Mill"]) == {north: "Riverside Retai…Goods Inwards", "Mill": "Mill"}
    assert list(short_names([north, south]).values()) == [
        "Riverside Retai…North Entrance…",
        "Riverside Retai…South Entrance…",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_names_that_differ_are_never_cut_to_the_same_text(seed):
    rng = random.Random(seed)
    names = {"".join(rng.choices("a b…", (40, 1, 1, 1), k=rng.randint(8, 60))) for _ in range(200)}
    assert len(set(short_names(sorted(names), rng.randint(10, 30)).values())) == len(names)
