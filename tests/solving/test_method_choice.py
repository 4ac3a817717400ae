"""The choice of `auto` can be asked for without solving anything, and it says why."""

import pytest

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving.method_choice import choose_method
from fleetmip.solving.options import Options
from fleetmip.support.clock import Clock
from tests.helpers import line


@pytest.mark.parametrize(
    ("key", "customers", "given", "method", "reason"),
    [
        ("evrp", 8, {}, "milp", "small enough to solve"),
        ("evrp", 9, {}, "columns", "suits 9 to 400 customers"),
        ("evrp", 12, {"solver": "scip"}, "milp", "small enough to solve"),
        ("evrp", 100, {"solver": "scip"}, "columns", "too large"),
        ("evrp", 60, {"warm_start": False}, "milp", "small enough to build"),
        ("fuelvrp", 401, {}, "heuristic", "no exact method"),
        ("tdvrp", 8, {}, "benders", "quicker than the whole model"),
        ("tdvrp", 9, {}, "columns", "suits 9 to"),
        ("lrp", 50, {}, "heuristic", "no exact method"),
    ],
)
def test_the_choice_follows_the_size_and_the_options(key, customers, given, method, reason):
    instance, options = fleetmip.generate(key, customers=customers), Options(**given)
    choice = choose_method(BUILT_IN[key], instance, options, None, Clock())
    assert choice.method == method and reason in choice.reason


def test_the_reason_is_shown_only_where_there_was_a_choice():
    assert "chosen because the strong model is small enough" in str(fleetmip.solve(line(), warm_start=False))
    assert fleetmip.solve(line(), method="milp", warm_start=False).method_reason is None
