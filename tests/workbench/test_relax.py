"""`describe` and `relax`, against plain Pyomo and against LP duality."""

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import EVERY_SOLVER, IN_PROCESS, case, line
from tests.workbench.models import every_formulation, small


def assert_duality(model, lp):
    """The duals are feasible, and their objective is the LP's."""
    values, duals = lp.values, lp.duals
    dual_objective = lp.constant + duals["dual"] @ duals["side"] + values["reduced_cost"] @ values["value"]
    assert dual_objective == pytest.approx(lp.objective, rel=1e-6)
    sense = next(model.component_data_objects(pyo.Objective, active=True)).sense
    slack = 1e-6 * abs(lp.objective)
    for name, index, value, cost in values[["component", "index", "value", "reduced_cost"]].itertuples(
        index=False
    ):
        variable = model.find_component(name)[index]
        bound = variable.value if variable.fixed else variable.lb if sense * cost > 0 else variable.ub
        assert abs(cost * (value - bound if bound is not None else 1 + abs(value))) <= slack, variable.name
    for name, index, dual in duals[["component", "index", "dual"]].itertuples(index=False):
        row = model.find_component(name)[index]
        assert abs(dual) < 1e-7 or (row.has_lb() if sense * dual > 0 else row.has_ub()), row.name


@every_formulation
def test_the_optimum_is_that_of_plain_pyomo_and_the_duals_prove_it(problem, formulation):
    model = fleetmip.build(small(problem), formulation)
    plain = model.clone()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(plain)
    pyo.SolverFactory("highs").solve(plain)
    for solver in IN_PROCESS:
        lp = fleetmip.relax(model, solver=solver)
        assert lp.objective == pytest.approx(pyo.value(next(plain.component_data_objects(pyo.Objective))))
        assert_duality(model, lp)
    assert all(variable.fixed or variable.value is None for variable in model.component_data_objects(pyo.Var))


@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_duals_are_in_the_users_units(unit):
    usual = case("evrp-basic")
    rates = {
        name: unit * getattr(usual, name)
        for name in ("battery", "empty_rate", "load_rate", "vehicle_cost", "charge_cost")
    }
    lp = fleetmip.relax(model := fleetmip.build(usual.replace(**rates), "paper"))
    assert lp.objective == pytest.approx(unit * 266.66505)
    assert_duality(model, lp)


def two_products():
    m = pyo.ConcreteModel()
    m.chairs, m.tables = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(domain=pyo.NonNegativeReals)
    m.profit = pyo.Objective(expr=3 * m.chairs + 5 * m.tables + 7, sense=pyo.maximize)
    m.shop = pyo.Block()
    m.shop.wood = pyo.Constraint(expr=(1, 2e6 * m.tables, 12e6))
    m.shop.hours = pyo.Constraint(expr=3 * m.chairs + 2 * m.tables <= 19, doc="Two shifts.")
    return m


@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_any_model_on_every_solver(solver):
    model = two_products()
    lp = fleetmip.relax(model, solver=solver)
    assert (lp.status, lp.objective) == ("optimal", pytest.approx(44))
    assert dict(zip(lp.duals["component"], lp.duals["dual"], strict=True)) == pytest.approx(
        {"shop.wood": 1.5e-6, "shop.hours": 1}
    )
    assert list(lp.values["fractional"]) == [True, False]
    model.shop.hours.deactivate()
    assert fleetmip.relax(model, solver=solver).status == "unbounded"
    model.none = pyo.Constraint(expr=model.tables >= 7)
    assert fleetmip.relax(model, solver=solver).to_dict() | {"constant": 0} == {
        "status": "infeasible",
        "objective": None,
        "constant": 0,
        "values": [],
        "duals": [],
    }


def test_no_time_gives_no_figure():
    lp = fleetmip.relax(fleetmip.build(line()), time_limit=0)
    assert (lp.status, lp.objective, len(lp.duals)) == ("unknown", None, 0)


def test_describe_any_model():
    table = fleetmip.describe(two_products())
    assert list(table["kind"]) == ["integer", "continuous", "maximise", "rows", "rows"]
    assert table.loc["shop.hours"].tolist() == ["", "rows", 1, 2, 2, 3, 1, "Two shifts."]
    assert table.loc["tables", ["nonzeros", "smallest", "largest"]].tolist() == [2, 2, 2e6]


@every_formulation
def test_describe_adds_up_to_the_size_in_the_result(problem, formulation):
    model = fleetmip.build(instance := small(problem), formulation)
    table, report = fleetmip.describe(model), fleetmip.solve(instance, model=model, warm_start=False).model
    rows, columns = (
        table[table["kind"] == "rows"],
        table[table["kind"].isin(["binary", "integer", "continuous", "variables"])],
    )
    assert (rows["count"].sum(), columns["count"].sum()) == (model.nconstraints(), model.nvariables())
    assert (report["rows"], report["variables"]) == (model.nconstraints(), model.nvariables())
    assert report["nonzeros"] == rows["nonzeros"].sum() == columns["nonzeros"].sum()
    assert 0 < report["binaries"] <= report["variables"] and report["nodes"] >= 0


def test_rows_are_dropped_by_pattern_or_number():
    table = fleetmip.describe(
        fleetmip.build(line(max_vehicles=1), "paper", without=["eq0[89]*", "(12)", "7", "fix_*"])
    )
    assert list(table.query("active == 0")["equation"]) == ["(7)", "(8)", "(9)", "(12)", ""]
    assert np.isnan(table.loc["eq07_capacity", "largest"])
    with pytest.raises(fleetmip.InputError, match="match 'eq12'; did you mean 'eq12_energy_to_depot'"):
        fleetmip.build(line(), "paper", without="eq12")
    with pytest.warns(fleetmip.FleetmipWarning, match="match 'fix_fleet_size'"):
        fleetmip.build(line(), "paper", without="fix_fleet_size")
