"""An objective of the user's is tested against the reductions, and is taken at the plan's true values."""

import random

import pyomo.environ as pyo
import pytest

import fleetmip

pytestmark = pytest.mark.filterwarnings("ignore:the model's objective was changed")


def with_a_tariff(reductions):
    instance = fleetmip.generate("evrp", customers=4, stations=3, seed=2)
    m = fleetmip.build(instance, reductions=reductions)
    m.cost.expr += sum(200 * m.drive[link] for link in m.links if "S1" in link[2].split("."))
    return fleetmip.solve(instance, model=m)


def test_a_tariff_at_one_station_costs_the_proof_unless_the_model_has_every_chain():
    reduced, whole = with_a_tariff(True), with_a_tariff(False)
    assert (reduced.model["status"], reduced.model["bound"]) == ("feasible", None)
    assert "reductions=False (see the objective cost)" in reduced.message
    assert (whole.model["status"], whole.model["objective"]) == ("optimal", pytest.approx(395.40, abs=0.01))


@pytest.mark.parametrize("reductions", [True, False])
def test_a_cost_on_the_charge_that_is_left(reductions):
    instance = fleetmip.generate("evrp", customers=5, stations=2, seed=1)
    m = fleetmip.build(instance, reductions=reductions)
    m.cost.expr += 0.5 * sum(m.charge_on_arrival[c.id] for c in instance.customers)
    result = fleetmip.solve(instance, model=m)
    visits = [v for route in result.plan["routes"] for v in route["visits"] if v["kind"] == "customer"]
    true = result.objective + 0.5 * sum(visit["charge_on_arrival"] for visit in visits)
    assert [result.model["objective"], pyo.value(m.cost)] == pytest.approx([true, true])
    assert true >= 486.03
    if not reductions:
        assert (result.model["status"], true) == ("optimal", pytest.approx(486.04, abs=0.01))


@pytest.mark.parametrize("weight", [1, 0.37])
def test_a_multiple_of_our_cost_and_a_price_on_vehicles_keep_the_proof(weight):
    instance = fleetmip.generate("evrp", customers=5, stations=2, seed=1)
    m = fleetmip.build(instance)
    m.cost.expr = weight * (m.cost.expr - 40 * m.vehicles) + weight * 90 * m.vehicles
    dearer = fleetmip.read(instance.model_dump(exclude_none=True), vehicle_cost=instance.vehicle_cost + 50)
    claim = fleetmip.solve(instance, model=m).model
    assert (claim["status"], claim["objective"]) == (
        "optimal",
        pytest.approx(weight * fleetmip.solve(dearer).objective),
    )


def test_a_model_without_an_objective_is_refused():
    instance = fleetmip.generate("evrp", customers=3, seed=1)
    m = fleetmip.build(instance)
    m.cost.deactivate()
    for tool in (lambda: fleetmip.solve(instance, model=m), lambda: fleetmip.validate(instance, m)):
        with pytest.raises(fleetmip.InputError, match="needs one active objective, but has 0"):
            tool()


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_lazy_big_m_on_a_variable_that_costs_nothing_keeps_the_proof(solver):
    instance = fleetmip.generate("evrp", customers=6, seed=1)
    m = fleetmip.build(instance)
    m.spare, m.is_small = pyo.Var(bounds=(0, None)), pyo.Var(domain=pyo.Binary)
    m.lacking = pyo.Constraint(expr=m.spare >= 4 - m.vehicles)
    m.only_if_small = pyo.Constraint(expr=m.spare <= 1e9 * m.is_small)
    m.small = pyo.Constraint(expr=m.vehicles <= 6 - 6 * m.is_small)
    result = fleetmip.solve(instance, model=m, solver=solver, method="milp", warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(484.8714, abs=1e-3))


def with_arrival_times(instance, big, origin, unit):
    """A time of the user's for each customer, by legs of random lengths. `used` is a sum of binaries."""
    draw, m, customers = random.Random(4), fleetmip.build(instance), instance.ids[1:]
    m.time, m.last, m.own = pyo.Var(customers, bounds=(origin * unit, None)), pyo.Var(), pyo.ConstraintList()
    for j in customers:
        m.own.add(m.time[j] >= unit * (origin + draw.randint(1, 30) * m.used[instance.ids[0], j]))
        m.own.add(m.last >= m.time[j])
        for i in (i for i in customers if i != j):
            m.own.add(m.time[j] >= m.time[i] + unit * (draw.randint(1, 30) - big * (1 - m.used[i, j])))
    return m


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(
    "numbers", [(1e9, 0, 1), (1e9, 1.7e9, 1), (1e3, 1.7e9, 1 / 86400), (1e9, 0, 1e-7)], ids=str
)
def test_times_since_1970_and_a_big_m_on_a_sum_change_nothing(numbers, solver):
    instance = fleetmip.generate("fuelvrp", 4, customers=4, vehicles=2)

    def claims(big, origin, unit):
        capped, soonest = (with_arrival_times(instance, big, origin, unit) for _ in range(2))
        capped.cap = pyo.Constraint(expr=capped.last <= unit * (origin + 35))
        soonest.cost.expr = soonest.last / unit - origin + 10 * soonest.vehicles
        one, other = (
            fleetmip.solve(instance, model=m, solver=solver, warm_start=False) for m in (capped, soonest)
        )
        return one.status, one.objective, other.model["status"], other.model["objective"]

    plain = claims(200, 0, 1)
    assert plain[0] == plain[2] == "optimal" and claims(*numbers) == pytest.approx(plain, abs=1e-3)
