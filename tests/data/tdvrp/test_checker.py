import pytest

import fleetmip
from tests.helpers import lane

TIGHT = [("A", 0, 0, 0), ("B", 0, 1.5, 0), ("B", 1, 1.5, 2)]


def route(stops, loading=TIGHT):
    items = [dict(zip(("customer", "item", "x", "y"), entry, strict=True)) for entry in loading]
    return {"stops": list(stops), "loading": items}


def check(*routes, **fields):
    return fleetmip.check(lane(**fields), {"routes": list(routes)})


def test_a_departure_on_the_end_of_a_period_belongs_to_the_next():
    verdict = check(route("DABD"))
    assert (verdict.valid, verdict.objective) == (True, 10 + 2 + 40 + 60)
    assert verdict.breakdown == {"start": 0, "travel": 110, "service": 2}
    visits = verdict.plan["routes"][0]["visits"]
    assert [(v["arrival"], v["departure"], v["period"], v["load"]) for v in visits] == [
        (None, 0, 0, 3),
        (10, 12, 1, 2),
        (52, 52, 1, 0),
        (112, None, None, 0),
    ]
    assert check(route("DABD"), period_ends=[12.000001]).objective == 10 + 2 + 20 + 60
    assert check(route("DABD"), period_ends=[12 + 1e-12]).objective == 112


def test_a_vehicle_at_home_is_back_at_the_start():
    fields = {"start_time": 100, "vehicles": 3, "use_all_vehicles": False}
    assert check(route("DABD"), route("DD", []), **fields).objective == 300 + 122


@pytest.mark.parametrize(
    ("routes", "fields", "violation"),
    [
        ([route("DABD", [*TIGHT[:2], ("B", 1, 1.5, 1.999999)])], {}, "item 1 of 'B' overlaps item 0 of 'B'"),
        ([route("DABD", [*TIGHT[:2], ("B", 1, 1.500001, 2)])], {}, "item 1 of 'B' reaches beyond the floor"),
        ([route("DABD", [("A", 0, -0.1, 0), *TIGHT[1:]])], {}, "item 0 of 'A' reaches beyond the floor"),
        ([route("DABD", TIGHT[:2])], {}, "item 1 of 'B' is not loaded"),
        ([route("DABD", [*TIGHT, TIGHT[0]])], {}, "item 0 of 'A' is loaded 2 times"),
        ([route("DABD", [*TIGHT, ("A", 1, 0, 0)])], {}, "item 1 of 'A' is not among this route's items"),
        ([route("DABD")], {"capacity": 2.9}, "the load 3 is above the capacity 2.9"),
        ([route("DABD")], {"vehicles": 2}, "only 1 of 2 vehicles are used"),
        ([route("DAD", TIGHT[:1]), route("DBD", TIGHT[1:])], {}, "2 vehicles are used, but vehicles is 1"),
        ([route("DAD", TIGHT[:1])], {}, "customer 'B' is not visited"),
        ([route("DAB")], {}, "ends at 'B'"),
        ([route("DABXD")], {}, "stop 'X' is not in the instance"),
    ],
)
def test_each_rule(routes, fields, violation):
    (found,) = check(*routes, **fields).violations
    assert violation in found


def test_a_position_must_be_a_number():
    with pytest.raises(fleetmip.InputError, match=r"routes\[0\].loading\[0\].x: should be a finite number"):
        check(route("DABD", [("A", 0, float("nan"), 0)]))
    assert "has no stops" in check(route("")).violations[0]
