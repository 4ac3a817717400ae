import pytest

import fleetmip
from tests.helpers import driven, shops, shops_document


def sale(*routes, depots=("W",), **prices):
    period = driven(*routes) | {"prices": {"A": 10, "B": 8} | prices}
    return {"depots": list(depots), "periods": [period]}


def test_every_figure_worked_out_on_paper():
    verdict = fleetmip.check(shops(), sale("V W A B W"))
    assert verdict.violations == []
    assert verdict.breakdown == {
        "revenue": 132,
        "opening": -7,
        "purchases": -28,
        "travel": -20,
        "vehicles": -3,
    }
    [period] = verdict.plan["periods"]
    assert (verdict.objective, period["profit"], period["quantities"]) == (74, 81, {"A": 10, "B": 4})
    assert [visit["load"] for visit in period["routes"][0]["visits"]] == [14, 4, 0, 0]


def test_constant_elasticity_and_fixed_demand():
    elastic = shops(demand_model="elastic", elasticity=2, min_price=1, max_price=10)
    [period] = fleetmip.check(elastic, sale("V W A B W", B=2)).plan["periods"]
    assert period["quantities"] == pytest.approx({"A": 0.2, "B": 3})
    fixed = shops(demand_model="fixed", vehicles=[{"id": "V", "capacity": 32}])
    verdict = fleetmip.check(fixed, {"depots": ["X"], "periods": [driven("V X B A X")]})
    assert (verdict.violations, verdict.objective) == ([], -100 - 64 - 30 - 3)


@pytest.mark.parametrize(
    ("fields", "plan", "fault"),
    [
        ({}, sale("V W A B W", A=8.5), "route 1: the load 15.5 is above the capacity 15 of 'V'"),
        ({}, sale("V W A W", "V W B W", A=5), "depot 'W' sends out 19, above its capacity 18"),
        ({}, sale("V W A W", "V X B X", B=12), "route 2: starts at the depot 'X', which is not open"),
        ({}, sale("V W A B X", depots="WX"), "route 1: ends at 'X', not at the depot 'W'"),
        ({}, sale("V W A X B W"), "route 1: passes another depot, 'X'"),
        ({}, sale("V A B"), "route 1: starts at 'A', which is not a depot"),
        ({}, sale("V W A W", B=12), "period 1: customer 'B' is not visited"),
        ({}, sale("V W A B W", B=13), "the price 13 for 'B' is above 12, where demand ends"),
        ({}, sale("V W A B W", Z=1), "'Z' has a price, but is not a customer"),
        ({}, sale("V W A B W", depots="WA"), "'A' is not a depot of the instance"),
        ({}, {"depots": [], "periods": []}, "the plan has 0 periods, but periods is 1"),
        ({"vehicles": 1}, sale("V W A W", "V W B W"), "vehicle 'V' drives 2 routes, but its count is 1"),
        ({"min_price": 9}, sale("V W A B W"), "the price 8 for 'B' is below the least, 9"),
        ({"max_price": 9}, sale("V W A B W"), "the price 10 for 'A' is above the greatest, 9"),
    ],
)
def test_each_rule_is_enforced(fields, plan, fault):
    [found] = fleetmip.check(shops(**fields), plan).violations
    assert fault in found


def test_a_missing_price_leaves_nothing_to_add_up():
    plan = sale("V W A B W")
    del plan["periods"][0]["prices"]["B"]
    verdict = fleetmip.check(shops(), plan)
    assert (verdict.objective, verdict.violations) == (None, ["period 1: customer 'B' has no price"])


def test_a_floor_above_the_end_of_demand_sells_nothing():
    verdict = fleetmip.check(fleetmip.read(shops_document(min_price=13)), sale("V W A B W", A=13, B=13))
    assert (verdict.violations, verdict.plan["periods"][0]["quantities"]) == ([], {"A": 7, "B": 0})
