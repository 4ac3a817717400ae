"""`fleetmip.generate`."""

from typing import Any

from fleetmip.api.read import read
from fleetmip.data.instance import Instance
from fleetmip.problems.registry import problem_named
from fleetmip.support.errors import InputError
from fleetmip.support.schema import validate


def generate(problem: str, /, seed: int = 0, **sizes: Any) -> Instance:
    """Make a random instance. The same seed and sizes give the same instance.

    Args:
        problem: "evrp", "tdvrp", "fuelvrp", "bifuel", "lrp", or the key of a registered problem.
        seed: The seed of the random numbers. Default: 0.
        **sizes: The problem's sizes. One that is listed without a value grows with the others.

            evrp: customers=10, stations
            tdvrp: customers (10, or all of the base), vehicles, base (a 2L-CVRP file to add traffic to)
            fuelvrp: customers=10, vehicles, base
            bifuel: nodes=100, origins, stations, neighbours=2, range=12.0
            lrp: customers=10, depots, vehicles, periods=2
    """
    if (generator := problem_named(problem).generator()) is None:
        raise InputError(f"{problem} has no generator")
    return read(validate(generator, {"seed": seed, **sizes}, f"generate {problem}").document(), problem)
