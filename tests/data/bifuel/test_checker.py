import pytest

import fleetmip
from fleetmip.data.bifuel.covering import covering_of
from fleetmip.data.bifuel.plan import open_nodes
from fleetmip.support.clock import Clock
from tests.enumeration import bifuel as enumeration
from tests.helpers import edges, road


def check(instance, stations):
    return fleetmip.check(instance, {"stations": list(stations)})


@pytest.mark.parametrize(
    ("stations", "initial_fuel", "clean"),
    [
        ("", None, 0),
        ("A", None, 8),
        ("B", None, 16),  # 8 towards D, and 8 from B over A back to B
        ("C", None, 16),
        ("B", 0, 12),  # the 4 from A to B take petrol
        ("B", 0.25, 14),
        ("A", 0.25, 8),  # an open origin fills the tank, and no more
        ("", 0.5, 4),
        ("ABCD", None, 36),  # the long edge is 2 beyond the range, each way
    ],
)
def test_the_distance_on_clean_fuel(stations, initial_fuel, clean):
    verdict = check(road(stations=len(stations), initial_fuel=initial_fuel), stations)
    assert verdict.valid
    assert verdict.objective == pytest.approx(10 * (0.15 * clean + 0.2 * (40 - clean)))
    assert verdict.plan["emission_cut_percent"] == pytest.approx(25 * clean / 40)


def test_the_tables():
    nodes = [{"id": "A"}, {"id": "B", "station_cost": 7}, {"id": "C", "station_cost": 9}, {"id": "D"}]
    trips = [{"origin": "A", "destination": "D", "flow": 10}, {"origin": "A", "destination": "C", "flow": 30}]
    verdict = check(road(nodes=nodes, trips=trips, stations=2, existing=["C"]), "CB")
    assert verdict.breakdown == pytest.approx({"clean": 0.15 * 880, "fossil": 0.2 * 120, "building": 7})
    assert verdict.plan["stations"] == ["B", "C"]
    assert verdict.plan["covered_flow_percent"] == 75
    assert verdict.plan["sites"] == [
        {"station": "B", "existing": False, "cost": 7, "visits": 80, "fuel_sold": 40 * 14},
        {"station": "C", "existing": True, "cost": 0, "visits": 50, "fuel_sold": 10 * 14 + 30 * 6},
    ]
    assert verdict.plan["trips"][0] == {
        "origin": "A",
        "destination": "D",
        "flow": 10,
        "distance": 40,
        "clean_distance": 28,
        "fills": 4,
        "emissions": pytest.approx(66),
        "covered": False,
    }


def test_cover_is_judged_in_the_steady_state():
    short = road(edges=edges("A B 1", "B C 1", "C D 1"), stations=0, initial_fuel=1)
    plan = check(short, "").plan
    assert (plan["emission_cut_percent"], plan["covered_flow_percent"]) == (pytest.approx(25), 0)


def test_every_violation_is_listed():
    instance = road(
        nodes=[{"id": "A", "candidate": False}, {"id": "B", "existing": True}, {"id": "C"}, {"id": "D"}]
    )
    verdict = check(instance, "ACC")
    assert verdict.violations == [
        "station 'C' is listed 2 times",
        "station 'A' is not a candidate",
        "station 'B' exists already, but is not listed",
        "the plan opens 2, but stations is 1",
    ]
    assert verdict.objective is not None
    assert check(road(), "X").to_dict()["objective"] is None
    with pytest.raises(fleetmip.InputError, match="plan: stations: is required"):
        fleetmip.check(road(), {"routes": []})


@pytest.mark.parametrize("seed", range(60))
def test_the_checker_and_the_covering_sets_agree_with_enumeration_on_every_plan(seed):
    document = enumeration.awkward_document(seed)
    instance = fleetmip.read(document)
    covering, flow = covering_of(instance, Clock()), instance.round_trips.flow.sum()
    for stations, (cost, covered) in enumeration.table(document).items():
        verdict = check(instance, stations)
        assert verdict.valid
        assert verdict.objective == pytest.approx(cost, rel=1e-10, abs=1e-13 * flow * instance.range)
        assert verdict.plan["covered_flow_percent"] * flow / 100 == pytest.approx(covered)
        emissions = covering.emissions(open_nodes(instance, verdict.plan))
        assert emissions == pytest.approx(verdict.plan["emissions"], abs=1e-13 * flow * instance.range)
