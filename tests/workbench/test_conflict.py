"""Each conflict is infeasible, and feasible without any one member, as plain Pyomo confirms."""

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.infeasible_sets import DeletionFilter
from tests.helpers import EVERY_SOLVER, line
from tests.workbench.models import every_formulation, small


def has_a_solution(model, members):
    """With these rows and fixings alone."""
    copy, kept = model.clone(), set(members)
    for row in copy.component_data_objects(pyo.Constraint):
        if (row.parent_component().name, row.index()) not in kept:
            row.deactivate()
    for variable in copy.component_data_objects(pyo.Var):
        if (variable.parent_component().name, variable.index()) not in kept:
            variable.unfix()
    for objective in copy.component_data_objects(pyo.Objective):
        objective.deactivate()
    copy.anything = pyo.Var(bounds=(0, 1))
    copy.nothing = pyo.Objective(expr=copy.anything)
    return pyo.check_optimal_termination(pyo.SolverFactory("highs").solve(copy, load_solutions=False))


def irreducible_conflict(model, **options):
    table = fleetmip.conflict(model, **options)
    members = list(zip(table["component"], table["index"], strict=True))
    assert table.attrs["irreducible"] and members and not has_a_solution(model, members)
    assert all(has_a_solution(model, set(members) - {member}) for member in members)
    return table


@every_formulation
@pytest.mark.slow
def test_a_subtour_or_a_station_too_many(problem, formulation):
    model = fleetmip.build(small(problem), formulation)
    assert fleetmip.conflict(model).empty
    if problem == "bifuel":
        model.mine = pyo.Constraint(expr=sum(list(model.z.values())[:3]) >= 3)
    else:
        arcs = next(model.component(name) for name in ("used", "x", "X") if hasattr(model, name))
        model.mine = pyo.Constraint(expr=sum(arcs[key] for key in arcs if set(key[:2]) == {"C1", "C2"}) >= 2)
    assert irreducible_conflict(model).attrs["summary"].endswith("your row mine")


@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_fixings_are_members_and_the_equations_are_named(solver):
    model = fleetmip.build(line(), "paper")
    for arc, value in [(("C1", "C2"), 1), (("C1", "D"), 1), (("C2", "D"), 0)]:
        model.x[arc].fix(value)
    table = irreducible_conflict(model, solver=solver)
    assert table.attrs["summary"].endswith("your bounds on x") and table.attrs["summary"].startswith("(")
    assert ("C2", "D") not in list(table["index"]) and model.x["C2", "D"].fixed


def test_a_conflict_that_only_integrality_makes_in_any_model():
    m = pyo.ConcreteModel()
    m.n = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 9))
    m.cost = pyo.Objective(expr=m.n[2])
    m.rows = pyo.ConstraintList()
    for row in (m.n[0] + m.n[1] == 3, m.n[2] >= m.n[0], m.n[0] == m.n[1], m.n[2] <= 8):
        m.rows.add(row)
    assert list(irreducible_conflict(m)["index"]) == [1, 3]
    m.n[2].bounds = 0.2, 0.8
    assert fleetmip.conflict(m).to_numpy().tolist() == [["n", 2, "", "bounds"]]


def test_no_claim_is_made_without_time(monkeypatch):
    model = fleetmip.build(line())
    model.none = pyo.Constraint(expr=model.vehicles <= 0)
    with pytest.raises(fleetmip.SolverError, match="before it could tell"):
        fleetmip.conflict(model, time_limit=0)
    narrow = DeletionFilter.narrow
    monkeypatch.setattr(
        DeletionFilter, "narrow", lambda self, *rest: (self._clock.interrupt(), narrow(self, *rest))
    )
    with pytest.warns(fleetmip.FleetmipWarning, match="fewer may do"):
        table = fleetmip.conflict(model)
    assert (table.attrs["irreducible"], len(table)) == (False, model.nconstraints())
