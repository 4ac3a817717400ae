"""What a solver claims under the user's options, and how it stops. Vendors' solvers run where installed."""

import os
import signal
import threading

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.narrowing import narrowing_options
from fleetmip.models.solvers.registry import solver_named
from fleetmip.support.clock import Clock
from tests.helpers import EVERY_SOLVER, VENDORS
from tests.models.solvers.test_solvers import market_split

SIX = fleetmip.generate("evrp", customers=6, seed=1)

NARROWING = {
    "highs": [{"objective_bound": 400}, {"solve_relaxation": True}, {"dual_feasibility_tolerance": 10}],
    "scip": [{"numerics/dualfeastol": 1e-3}],
    "cbc": [{"cutoff": 400}, {"increment": 80}, {"CUTO": 400}, {"allowableGap": 300}],
    "glpk": [{"nomip": None}],
    "gurobi": [{"Cutoff": 400}],
    "cplex": [{"mip_tolerances_uppercutoff": 400}, {"mip_tolerances_objdifference": 80}],
    "xpress": [{"mipabscutoff": 400}, {"mipaddcutoff": -80}, {"miprelcutoff": 0.3}],
}
LOOSER_GAPS = {
    "highs": [{"mip_rel_gap": 0.9}, {"mip_abs_gap": 300}, {"objective_target": 900}],
    "scip": [{"limits/gap": 5.0}, {"limits/absgap": 300.0}, {"limits/primal": 900.0}],
    "cbc": [{"ratioGap": 0.9}],
    "glpk": [{"mipgap": 0.9}],
    "gurobi": [{"MIPGap": 0.9}, {"MIPGapAbs": 300}, {"BestObjStop": 900}],
    "cplex": [{"mip_tolerances_mipgap": 0.9}, {"mip_tolerances_absmipgap": 300}],
    "xpress": [{"miprelstop": 0.9}, {"mipabsstop": 300}],
}
NODE_LIMITS = {"gurobi": {"NodeLimit": 5}, "cplex": {"mip_limits_nodes": 5}, "xpress": {"maxnode": 5}}


def solved(name, options):
    return fleetmip.solve(SIX, solver=name, method="milp", warm_start=False, solver_options=options)


@pytest.fixture(scope="module")
def optimum():
    return solved("highs", {}).objective


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_an_option_that_narrows_the_search_leaves_no_proof(name, optimum):
    for options in NARROWING[name]:
        result = solved(name, options)
        assert {result.status, result.model["status"]} <= {"feasible", "unknown"}, options
        assert result.model["bound"] is None and result.bound < optimum
        assert f"{next(iter(options))} may make {name} pass over solutions" in result.message


@pytest.mark.parametrize("name", EVERY_SOLVER)
def test_a_looser_gap_is_not_ours(name, optimum):
    for options in LOOSER_GAPS[name]:
        result = solved(name, options)
        for figures in (result.to_dict(), result.model):
            assert figures["bound"] is None or figures["bound"] <= optimum + 1e-4, options
            assert figures["status"] != "optimal" or figures["bound"] == pytest.approx(figures["objective"])


def test_harmless_values_keep_the_proof():
    assert narrowing_options("scip", {"constraints/countsols/active": False}) == []
    assert narrowing_options("cbc", {"increment": 0, "maxNodes": 9, "integerTolerance": 1e-9}) == []
    assert solved("scip", {"numerics/feastol": 1e-8, "limits/nodes": 10**6}).status == "optimal"


@pytest.mark.parametrize("name", VENDORS)
def test_a_node_limit_is_an_ordinary_stop(name):
    answer = solver_named(name).solve(market_split(), Limits(options=NODE_LIMITS[name]), Clock(60))
    assert (answer.status, answer.stop_reason) == ("feasible", "solver_limit")


@pytest.mark.parametrize("name", VENDORS)
def test_a_time_limit_without_a_solution_is_an_ordinary_stop(name):
    matrix = market_split()
    exact = matrix.with_fixed(~matrix.integer, 0 * matrix.cost)
    answer = solver_named(name).solve(exact, Limits(), Clock(2))
    assert (answer.status, answer.stop_reason) == ("unknown", "time_limit")


@pytest.mark.parametrize("name", VENDORS)
def test_ctrl_c_keeps_the_solution(name):
    matrix, clock, solver = market_split(), Clock(60), solver_named(name)
    with clock.catching_ctrl_c():
        threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
        answer = solver.solve(matrix, Limits(), clock)
    assert (answer.status, answer.stop_reason) == ("feasible", "interrupt")


@pytest.mark.parametrize("name", VENDORS)
def test_an_error_keeps_its_text(name):
    """The editions that pip installs refuse a model of this size."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6000), domain=pyo.Binary)
    m.cost, m.some = pyo.Objective(expr=sum(m.x.values())), pyo.Constraint(expr=sum(m.x.values()) >= 1)
    with pytest.raises(fleetmip.SolverError, match=r"size limit|too large|limits exceeded|too many"):
        solver_named(name).solve(compile_model(m, Clock()).matrix, Limits(), Clock(60))
