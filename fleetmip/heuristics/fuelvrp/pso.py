"""The paper's comparator: a particle swarm on the same keys as the bees."""

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.heuristics.fuelvrp.driving import tiny_instance
from fleetmip.heuristics.fuelvrp.keys import Keys
from fleetmip.heuristics.swarm import Swarm, fly
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask


def _run(instance: FuelvrpInstance, swarm: Swarm, task: HeuristicTask) -> HeuristicResult:
    keys = Keys(instance, task)
    return keys.found(*fly(swarm, keys.first(swarm.particles), keys.improve, keys.rng, task))


HEURISTIC = Heuristic(
    _run, Swarm, lambda: _run(tiny_instance(), Swarm(), HeuristicTask(iterations=1)), refuses=("penalty",)
)
