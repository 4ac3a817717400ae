"""Particle swarm optimisation (Kennedy and Eberhart, 1995), over rows of real numbers."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from fleetmip.heuristics.task import HeuristicTask, StopReason
from fleetmip.support.arrays import Floats
from fleetmip.support.schema import Count, NonNegative, Record, Share

Particles = Annotated[Count, Field(le=1000)]
Pull = Annotated[NonNegative, Field(le=100)]


class Swarm(Record):
    particles: Particles = 50
    rounds: Count = 1000
    inertia: Share = 0.73
    #: The inertia is multiplied by this after each round.
    damping: Share = 1.0
    #: Towards a particle's own best position, and towards the swarm's.
    own_pull: Pull = 1.5
    swarm_pull: Pull = 1.5


def fly(
    swarm: Swarm,
    positions: Floats,
    costs_of: Callable[[Floats], Floats],
    rng: np.random.Generator,
    task: HeuristicTask,
) -> tuple[StopReason, int]:
    """Run the swarm, and return why it ended, and after how many rounds.

    `costs_of` prices each row, moves it in place to within its limits, and remembers what it likes best.
    """
    best_costs, best = costs_of(positions), positions.copy()
    velocity, inertia, done = np.zeros_like(positions), swarm.inertia, 0
    while (stop_reason := task.stop_reason(done, done >= swarm.rounds)) is None:
        velocity *= inertia
        velocity += swarm.own_pull * rng.random(positions.shape) * (best - positions)
        velocity += swarm.swarm_pull * rng.random(positions.shape) * (best[best_costs.argmin()] - positions)
        positions += velocity
        costs = costs_of(positions)
        better = costs < best_costs
        best[better], best_costs[better] = positions[better], costs[better]
        inertia, done = inertia * swarm.damping, done + 1
    return stop_reason, done
