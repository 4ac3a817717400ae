"""`validate` finds the counterexample to every row that the papers lack, and none where there is none."""

import re

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import IN_PROCESS, ROOT, case, lane, line, line_document, shops, street
from tests.workbench.models import every_formulation, small


def idle_pair(**fields):
    """Two customers far away at one spot, who need nothing and so can form a loop of their own."""
    return [{"id": name, "x": 40, "y": 0, "demand": 0} | fields for name in "PQ"]


def only_by_a_huge_leg():
    times = [[0, 1, 1e7], [1, 0, 1], [1e7, 1e7, 0]]
    return lane(period_ends=[], period_factors=None, travel_times=[times])


def depot_closes_early():
    depot = {"id": "D", "x": 0, "y": 0, "latest": 62}
    return street(
        depot=depot,
        vehicles=[
            {"id": "van", "capacity": 3, "count": 2},
            {"id": "car", "capacity": 2, "speed": 2, "distance_cost": 4},
        ],
    )


def nobody_buys_at_the_closed_depot():
    customers = [{"id": "A", "x": 5, "y": 0, "demand": 10}, {"id": "B", "x": 21, "y": 0, "demand": 0}]
    return shops(customers=customers, demand_model="fixed")


NEEDS = {
    ("evrp", "fix_fleet_size"): lambda: case("evrp-fleet-limit"),
    ("evrp", "fix_no_subtour"): lambda: line(customers=line_document()["customers"][:1] + idle_pair()),
    ("tdvrp", "fix_no_instant_loop"): lambda: lane(
        customers=lane().to_dict()["customers"][:1] + idle_pair(items=[])
    ),
    ("tdvrp", "fix_huge_legs"): only_by_a_huge_leg,
    ("fuelvrp", "fix_back_in_time"): depot_closes_early,
    ("fuelvrp", "fix_no_empty_loop"): lambda: street(
        customers=street().to_dict()["customers"][:1] + idle_pair()
    ),
    ("lrp", "fix_closed_depot"): nobody_buys_at_the_closed_depot,
}


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize(("problem", "family"), NEEDS)
@pytest.mark.slow
def test_each_fix_has_its_counterexample(problem, family, solver):
    instance = NEEDS[problem, family]()
    report = fleetmip.validate(instance, fleetmip.build(instance, "paper", without=family), solver=solver)
    assert report.finding == "too_loose", report
    assert report.violations or abs(report.model_objective - report.objective) > 1
    assert fleetmip.validate(instance, fleetmip.build(instance, "paper"), solver=solver).finding == "exact"


def test_that_is_every_fix():
    papers = (ROOT / "fleetmip/models").glob("*/*.py")
    assert {
        (path.parent.name, name) for path in papers for name in re.findall(r"\bfix_\w+", path.read_text())
    } == set(NEEDS)


@every_formulation
def test_an_unedited_model_is_exact(problem, formulation):
    report = fleetmip.validate(instance := small(problem), fleetmip.build(instance, formulation))
    assert report.finding == "exact", report
    assert fleetmip.check(instance, report.plan).objective == pytest.approx(report.best, rel=1e-5)


@pytest.mark.parametrize(
    ("problem", "shape"),
    [("bifuel", {"part": "master"}), ("tdvrp", {"part": "master"}), ("lrp", {"quadratic": True})],
)
def test_masters_and_quadratic_models_are_exact(problem, shape):
    instance = small(problem)
    assert fleetmip.validate(instance, fleetmip.build(instance, **shape)).finding == "exact"


def test_too_few_station_copies_are_too_tight():
    report = fleetmip.validate(line(), fleetmip.build(line(), "paper", station_copies=1))
    assert (report.finding, report.objective) == ("too_tight", pytest.approx(428))
    assert "allows each station 1 visit" in report.violations[0]


def test_an_invalid_row_is_named():
    model = fleetmip.build(line())
    model.two = pyo.Constraint(expr=model.vehicles >= 2)
    report = fleetmip.validate(line(), model)
    assert (report.finding, report.violations) == ("too_tight", ["two is broken by 1"])
    assert report.to_dict()["rows"] == [
        {"component": "two", "index": None, "amount": 1, "equation": "", "doc": ""}
    ]


def test_a_wrong_objective_and_an_unbounded_one_are_too_loose():
    model = fleetmip.build(line())
    model.cost.set_value(model.cost.expr - 5 * model.vehicles)
    assert "counts 423 for a plan whose true figure is 428" in str(fleetmip.validate(line(), model))
    model.rebate = pyo.Var()
    model.cost.set_value(model.cost.expr - model.rebate)
    assert str(fleetmip.validate(line(), model)) == "too_loose: the model is unbounded"


def test_without_a_plan_or_without_time():
    hopeless = line(battery=10)
    assert fleetmip.validate(hopeless, fleetmip.build(hopeless, "paper")).finding == "exact"
    assert fleetmip.validate(line(), fleetmip.build(line()), time_limit=0).finding == "undecided"
    with pytest.raises(fleetmip.InputError, match="another instance"):
        fleetmip.validate(hopeless, fleetmip.build(line()))
