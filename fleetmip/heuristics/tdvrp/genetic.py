"""The paper's genetic algorithm, with and without its local search."""

from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.heuristics.tdvrp.roads import tiny_instance
from fleetmip.heuristics.tdvrp.strings import (
    SWAP,
    TWO_OPT,
    Workspace,
    best_plan,
    copy,
    cost_of,
    first_population,
    move,
    workspace_for,
)
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.jit import entry, kernel, whole
from fleetmip.support.jit_random import below, uniform
from fleetmip.support.schema import Count, Record, Share


class Parameters(Record):
    population: Annotated[Count, Field(ge=2, le=1000)] = 30
    #: The share of each generation that is made by crossover; the rest is made by a swap.
    crossover_share: Share = 0.8
    #: Generations in a row without a gain, after which it ends.
    patience: Count = 1000


def _run(
    local_search: bool, instance: TdvrpInstance, parameters: Parameters, task: HeuristicTask
) -> HeuristicResult:
    shop = workspace_for(instance, task.seed)
    strings, costs = first_population(instance, shop, parameters.population, task.start)
    children, their_costs = np.zeros_like(strings), np.zeros_like(costs)
    generations = last_gain = 0
    while (
        stop_reason := task.stop_reason(generations, generations - last_gain >= parameters.patience)
    ) is None:
        before = costs.min()
        _breed(shop, strings, costs, children, their_costs, parameters.crossover_share, local_search)
        # Parents and children compete; of equal costs only the first goes ahead, or clones would take over.
        pool, pool_costs = np.vstack([strings, children]), np.concatenate([costs, their_costs])
        is_clone = np.ones(len(pool), dtype=bool)
        is_clone[np.unique(pool_costs, return_index=True)[1]] = False
        kept = np.lexsort((pool_costs, is_clone))[: len(strings)]
        strings, costs, generations = pool[kept], pool_costs[kept], generations + 1
        if costs[0] < before:
            last_gain = generations
            if np.isfinite(shop.best_cost[0]):
                task.report(best=float(shop.best_cost[0]) + instance.vehicles * instance.start_time)
    return HeuristicResult(best_plan(instance, shop), stop_reason, generations)


@entry
def _breed(
    shop: Workspace,
    parents: Ints,
    costs: Floats,
    children: Ints,
    their_costs: Floats,
    crossover_share: float,
    local_search: bool,
) -> None:
    for row in range(len(children)):
        child = children[row]
        copy(parents[_tournament(shop, costs)], child)
        if row < crossover_share * len(children):
            _cross(shop, child, parents[_tournament(shop, costs)])
        else:
            move(child, whole(SWAP), shop.rng)
        cost, trial = cost_of(shop, child, np.inf), shop.spare[: len(child)]
        for _ in range(len(child) if local_search else 0):
            copy(child, trial)
            move(trial, TWO_OPT + below(shop.rng, whole(2)), shop.rng)
            moved = cost_of(shop, trial, cost)
            if moved < cost:
                copy(trial, child)
                cost = moved
        their_costs[row] = cost


@kernel
def _tournament(shop: Workspace, costs: Floats) -> int:
    one, other = below(shop.rng, len(costs)), below(shop.rng, len(costs))
    return one if costs[one] <= costs[other] else other


@kernel
def _cross(shop: Workspace, child: Ints, mate: Ints) -> None:
    """Cross two strings at one, two or three points.

    Every other part keeps its entries, but takes the mate's order.
    """
    length, is_loose = len(child), shop.spare
    cuts = 1 + below(shop.rng, whole(3))
    loose = False
    for at in range(length):
        if uniform(shop.rng) * (length - at) < cuts:  # so every choice of points is as likely as any other
            loose, cuts = not loose, cuts - 1
        is_loose[child[at]] = loose
    onward = 0
    for at in range(length):
        if is_loose[child[at]]:
            while not is_loose[mate[onward]]:
                onward += 1
            child[at] = mate[onward]
            onward += 1


def _heuristic(local_search: bool) -> Heuristic:
    run = partial(_run, local_search)
    return Heuristic(run, Parameters, lambda: run(tiny_instance(), Parameters(), HeuristicTask(iterations=1)))


HEURISTIC, BASIC = _heuristic(local_search=True), _heuristic(local_search=False)
