import math
import random

import pytest

import fleetmip
from tests.enumeration import fuelvrp as enumeration
from tests.helpers import driven, plan, street, street_document


def test_every_figure_of_a_route_worked_out_on_paper():
    verdict = fleetmip.check(street(), driven("van D A B D"))
    assert verdict.violations == []
    assert verdict.breakdown == pytest.approx({"transport": 60, "fuel": 37, "waiting": 10, "lateness": 21})
    [route] = verdict.plan["routes"]
    assert (route["duration"], route["return_time"], route["cost"]) == (63, 68, pytest.approx(128))
    assert [(v["arrival"], v["start"], v["load"]) for v in route["visits"]] == [
        (None, None, 3),
        (10, 15, 2),
        (37, 37, 0),
        (68, None, 0),
    ]


def test_speed_and_costs_are_those_of_the_routes_vehicle():
    verdict = fleetmip.check(street(), driven("car D A D", "van D B D", "van D D"))
    assert verdict.violations == []
    assert verdict.breakdown == pytest.approx({"transport": 140, "fuel": 47, "waiting": 10, "lateness": 0})


@pytest.mark.parametrize(
    ("fields", "routes", "fault"),
    [
        ({}, ["car D A B D"], "route 1: the load 3 is above the capacity 2 of 'car'"),
        ({}, ["van D A D", "van D B D"], "vehicle 'van' drives 2 routes, but its count is 1"),
        ({}, ["bus D A B D"], "route 1: vehicle 'bus' is not in the instance"),
        ({}, ["van D A D"], "customer 'B' is not visited"),
        ({}, ["van D A X B D"], "route 1: stop 'X' is not in the instance"),
        ({"windows": "start"}, ["van D A B D"], "'B' starts at 37, after its window closes at 30"),
        ({"windows": "finish"}, ["van D B A D"], "'B' ends at 31, after its window closes at 30"),
        ({"max_duration": 62}, ["van D A B D"], "driving and service take 63, above max_duration 62"),
        ({"depot": {"id": "D", "x": 0, "y": 0, "latest": 67}}, ["van D A B D"], "is back at 68, after"),
    ],
)
def test_each_rule_is_enforced(fields, routes, fault):
    [found] = fleetmip.check(street(**fields), driven(*routes)).violations
    assert fault in found


def test_limits_may_be_just_met_and_waiting_is_no_duration():
    assert fleetmip.check(street(windows="start"), driven("van D B A D"))
    assert fleetmip.check(street(max_duration=63), driven("van D A B D"))


def test_only_a_mixed_fleet_needs_its_vehicles_named():
    assert fleetmip.check(street(), plan("D A B D")).violations == ["route 1: names no vehicle"]
    alike = street(vehicles=[{"id": "V", "capacity": 3}], customers=street_document()["customers"][1:])
    assert fleetmip.check(alike, plan("D B D")).plan["routes"][0]["vehicle"] == "V"


@pytest.mark.parametrize("seed", range(60))
def test_random_routes_cost_what_enumeration_says(seed):
    document, draw = enumeration.awkward_document(seed), random.Random(seed)
    order = draw.sample(range(1, len(document["customers"]) + 1), len(document["customers"]))
    entry = draw.randrange(len(document["vehicles"]))
    stops = " ".join(f"C{number - 1}" for number in order)
    verdict = fleetmip.check(fleetmip.read(document), driven(f"V{entry} D {stops} D"))
    cost = verdict.objective if verdict.valid else math.inf
    assert cost == pytest.approx(enumeration.route_cost(document, entry, order))
