"""Open the best site until there are enough, swap while that pays, and shake the plan to swap again."""

import numpy as np

from fleetmip.data.bifuel.covering import covering_of
from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.bifuel.plan import open_nodes, plan_from
from fleetmip.heuristics.bifuel.stations import Stations
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.arrays import Bools
from fleetmip.support.clock import OutOfTime
from fleetmip.support.schema import Count, Record, Whole

_BRIEF_PATIENCE = 10


class Parameters(Record):
    #: Shakes in a row without a gain, after which the search ends.
    patience: Whole = 300
    #: The most stations that one shake moves.
    shake: Count = 4


def run(instance: BifuelInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    try:
        covering = covering_of(instance, task.clock)
    except OutOfTime:
        return HeuristicResult(plan_from(instance, _busiest(instance)), task.clock.stop_reason, 0)
    best = Stations(instance, covering)
    best.open(
        np.flatnonzero(instance.is_existing if task.start is None else open_nodes(instance, task.start))
    )
    best.fill_up()
    best.swap_while_it_pays(task.clock)
    task.report(best=best.cost)

    chance = np.random.default_rng(task.seed)
    patience = min(parameters.patience, _BRIEF_PATIENCE) if task.brief else parameters.patience
    shakes = last_gain = 0
    while (stop_reason := task.stop_reason(shakes, shakes - last_gain >= patience)) is None:
        shakes += 1
        trial = best.shaken(chance, parameters.shake)
        trial.swap_while_it_pays(task.clock)
        if trial.cost < best.cost - best.noise:
            best, last_gain = trial, shakes
            task.report(best=best.cost)
    return HeuristicResult(plan_from(instance, best.is_open), stop_reason, shakes)


def _busiest(instance: BifuelInstance) -> Bools:
    """A plan for when there is no time to work out the savings."""
    trips = instance.round_trips
    passing = np.bincount(
        instance.roads.tail[trips.links], np.repeat(trips.flow, trips.arcs), len(instance.ids)
    )
    ranking = np.lexsort((-passing, ~instance.is_site, ~instance.is_existing))
    return np.isin(np.arange(len(passing)), ranking[: instance.stations])


HEURISTIC = Heuristic(run, Parameters)
