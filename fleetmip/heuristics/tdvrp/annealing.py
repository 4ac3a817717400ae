"""The paper's simulated annealing."""

from typing import Annotated

import numpy as np
from pydantic import Field

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.heuristics.pacing import Pace
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.heuristics.tdvrp.roads import tiny_instance
from fleetmip.heuristics.tdvrp.strings import (
    Workspace,
    best_plan,
    copy,
    cost_of,
    first_population,
    move,
    workspace_for,
)
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, whole
from fleetmip.support.jit_random import allowance, below
from fleetmip.support.schema import Count, Positive, Record, Share

_COST, _TEMPERATURE, _REJECTED = range(3)


class Parameters(Record):
    #: It sets out from the best of so many strings.
    population: Annotated[Count, Field(le=1000)] = 30
    first_temperature: Positive = 10.0
    #: The temperature is multiplied by this whenever a worse string is accepted.
    cooling: Share = 0.9
    #: Moves in a row without a gain, after which it ends.
    rejections: Count = 20_000


def _run(instance: TdvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    shop, pace, moves = workspace_for(instance, task.seed), Pace(), 0
    strings, costs = first_population(instance, shop, parameters.population, task.start)
    string, state = strings[costs.argmin()].copy(), np.array([costs.min(), parameters.first_temperature, 0])
    most = parameters.rejections if task.iterations is None else task.iterations
    while (stop_reason := task.stop_reason(moves, state[_REJECTED] >= most)) is None:
        with pace.slice(most - (int(state[_REJECTED]) if task.iterations is None else moves)) as steps:
            _anneal(shop, string, state, parameters.cooling, steps)
        moves += steps
        if np.isfinite(shop.best_cost[0]):
            task.report(best=float(shop.best_cost[0]) + instance.vehicles * instance.start_time)
    return HeuristicResult(best_plan(instance, shop), stop_reason, moves)


@entry
def _anneal(shop: Workspace, string: Ints, state: Floats, cooling: float, steps: int) -> None:
    trial = shop.spare[: len(string)]
    for _ in range(steps):
        copy(string, trial)
        move(trial, below(shop.rng, whole(3)), shop.rng)
        ceiling = state[_COST] + allowance(shop.rng, state[_TEMPERATURE])
        cost = cost_of(shop, trial, ceiling)
        state[_REJECTED] = 0 if cost < state[_COST] - 1e-9 else state[_REJECTED] + 1
        if cost <= ceiling:
            state[_TEMPERATURE] *= cooling if cost > state[_COST] else 1.0
            state[_COST] = cost
            copy(trial, string)


HEURISTIC = Heuristic(
    _run, Parameters, lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
)
