import pytest

import fleetmip
from fleetmip.decomposition.no_good_cuts import NoGood, solve_with_no_good_cuts
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.registry import solver_named
from fleetmip.support.clock import Clock
from tests.enumeration import evrp as enumeration
from tests.helpers import IN_PROCESS, line
from tests.models.solvers.test_solvers import knapsack


def test_refused_points_are_cut_off_until_the_best_allowed_one_is_left():
    matrix = compile_model(knapsack(), Clock()).matrix
    answer = solve_with_no_good_cuts(
        matrix,
        lambda m: solver_named("highs").solve(m, Limits(), Clock()),
        lambda x: x if x.sum() <= 2 else NoGood(x > -1),
    )
    assert answer.x.tolist() == [0, 0, 1, 1, 0, 0]
    assert answer.bound == pytest.approx(-1028)


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("shortfall", [1e-7, 1e-6, 1e-5])
@pytest.mark.slow
def test_a_battery_short_by_the_solvers_tolerance(solver, shortfall):
    # The best route needs exactly 63 to reach S1.
    instance = line(battery=63 - shortfall)
    result = fleetmip.solve(instance, formulation="paper", station_copies=4, solver=solver, warm_start=False)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(enumeration.optimum(instance.to_dict())),
    )
    assert result.objective > 429
