"""Every formulation of every problem, on an instance that it solves in a moment."""

import pytest

import fleetmip

FORMULATIONS = [
    (problem, name)
    for problem in ("evrp", "tdvrp", "fuelvrp", "bifuel", "lrp")
    for name in ("strong", "paper")
]
every_formulation = pytest.mark.parametrize(
    ("problem", "formulation"), [*FORMULATIONS, ("evrp", "routes"), ("fuelvrp", "routes")]
)


def small(problem, seed=1):
    sizes = {
        "bifuel": {"nodes": 8, "origins": 4, "stations": 2, "range": 40},
        "lrp": {"customers": 3, "periods": 1},
    }
    return fleetmip.generate(problem, seed, **sizes.get(problem, {"customers": 3}))
