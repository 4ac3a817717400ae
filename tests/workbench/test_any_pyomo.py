"""The tools take whatever Pyomo can make of a linear model, and name what is none."""

import pickle

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port

import fleetmip
from tests.helpers import EVERY_SOLVER
from tests.workbench.models import every_formulation, small


def crossed(in_master):
    m = pyo.ConcreteModel()
    m.least = pyo.Param(initialize=2, mutable=True)
    m.z, m.y = pyo.Var(range(2), domain=pyo.Binary), pyo.Var(range(2), bounds=(0, 5))
    m.link = pyo.Constraint(expr=m.y[0] + m.y[1] >= 1 - m.z[0])
    v = m.z if in_master else m.y
    m.crossed = pyo.Constraint(expr=(m.least, v[0] + v[1], 1))
    m.cost = pyo.Objective(expr=m.z[0] + m.z[1] + 2 * m.y[0] + 3 * m.y[1])
    return m


@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_a_crossed_range_is_infeasible(solver):
    assert fleetmip.relax(crossed(True), solver=solver).status == "infeasible"
    assert list(fleetmip.conflict(crossed(True), solver=solver)["component"]) == ["crossed"]


def test_a_crossed_range_in_a_block():
    assert fleetmip.benders(crossed(False)).status == "infeasible"


def test_infeasible_is_not_unbounded():
    m = pyo.ConcreteModel()
    m.y, m.x, m.u = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 1))
    m.a, m.b = pyo.Constraint(expr=m.x >= m.y), pyo.Constraint(expr=m.u >= 2 + m.y)
    m.cost = pyo.Objective(expr=m.y - m.x)
    assert fleetmip.benders(m).status == "infeasible"


def test_a_solved_model_as_a_block():
    instance = fleetmip.generate("evrp", customers=4, seed=1)
    m = fleetmip.build(instance)
    alone = fleetmip.solve(instance, model=m)
    outer = pyo.ConcreteModel()
    outer.scenario = m
    assert fleetmip.check(instance, outer.scenario).objective == pytest.approx(alone.objective)
    assert fleetmip.solve(instance, model=outer.scenario).objective == pytest.approx(alone.objective)
    assert fleetmip.violations(outer.scenario, alone).empty
    m.none = pyo.Constraint(expr=m.vehicles <= 0)
    assert fleetmip.conflict(outer.scenario).attrs["summary"].count("your") == 1


@pytest.mark.parametrize("problem", ["evrp", "tdvrp", "fuelvrp", "bifuel", "lrp"])
def test_a_model_can_go_to_another_process(problem):
    m = fleetmip.build(fleetmip.read(f"example:{problem}"))
    assert fleetmip.relax(pickle.loads(pickle.dumps(m))).objective == pytest.approx(
        fleetmip.relax(m).objective
    )


@every_formulation
def test_a_pickled_model_remembers_its_edits(problem, formulation):
    instance = small(problem)
    m = fleetmip.build(instance, formulation)
    m.spare = pyo.Var(bounds=(1, 2))
    m.own = pyo.Constraint(expr=m.spare >= 1.5)
    before = fleetmip.solve(instance, model=m, warm_start=False)
    after = fleetmip.solve(instance, model=pickle.loads(pickle.dumps(m.clone())), warm_start=False)
    assert (after.status, after.objective) == (before.status, pytest.approx(before.objective))
    assert after.model.keys() == before.model.keys()


@pytest.mark.parametrize("part", ["master", "subproblem", "dual", "pareto"])
def test_the_parts_of_a_decomposition_can_be_pickled(part):
    m = fleetmip.build(small("bifuel"), "paper", part=part)
    assert fleetmip.describe(pickle.loads(pickle.dumps(m))).equals(fleetmip.describe(m))


def test_a_conflict_needs_no_objective():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.low, m.high = pyo.Constraint(expr=m.x <= 1), pyo.Constraint(expr=m.x >= 2)
    assert set(fleetmip.conflict(m)["component"]) == {"low", "high"}
    m.high.deactivate()
    assert (fleetmip.relax(m).objective, fleetmip.benders(m).status) == (0, "optimal")
    assert list(fleetmip.describe(m).index) == ["x", "low", "high"]
    m.one, m.other = pyo.Objective(expr=m.x**2), pyo.Objective(expr=m.x)
    assert fleetmip.conflict(m).empty


def test_expanded_ports_are_linear():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(2, 5)), pyo.Var(bounds=(0, 5))
    m.out, m.into = Port(initialize={"flow": m.x}), Port(initialize={"flow": m.y})
    m.pipe = Arc(source=m.out, destination=m.into)
    m.cost = pyo.Objective(expr=m.y)
    with pytest.raises(fleetmip.InputError, match="pipe is a"):
        fleetmip.relax(m)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    assert fleetmip.relax(m).objective == pytest.approx(2)


def test_a_discretised_model_is_linear():
    m = pyo.ConcreteModel()
    m.t = ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.t, bounds=(0, None))
    m.rate = DerivativeVar(m.level)
    m.fill = pyo.Constraint(m.t, rule=lambda m, t: m.rate[t] == 1)
    m.cost = pyo.Objective(expr=m.level[1])
    with pytest.raises(fleetmip.InputError, match="rate is a DerivativeVar"):
        fleetmip.relax(m)
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=2)
    assert fleetmip.relax(m).objective == pytest.approx(1)


@pytest.mark.parametrize("way", ["gdp.bigm", "gdp.hull"])
def test_a_transformed_disjunction_and_a_piecewise_function_are_linear(way):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var()
    m.either = Disjunction(expr=[[m.x <= 2], [m.x >= 7]])
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 4, 10], f_rule=[8, 0, 6], pw_constr_type="EQ", pw_repn="CC")
    m.cost = pyo.Objective(expr=m.y)
    pyo.TransformationFactory(way).apply_to(m)
    assert fleetmip.benders(m).objective == pytest.approx(3)


def test_what_is_no_concrete_model_is_refused_by_name():
    import pyomo.kernel

    for model in (pyomo.kernel.block(), pyo.AbstractModel()):
        with pytest.raises(fleetmip.InputError, match="concrete"):
            fleetmip.benders(model)
