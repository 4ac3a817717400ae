"""The paper's bees algorithm."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.heuristics.fuelvrp.driving import tiny_instance
from fleetmip.heuristics.fuelvrp.keys import Keys
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.schema import Count, Record, Share, Whole


class Parameters(Record):
    scouts: Annotated[Count, Field(le=1000)] = 50
    #: The best sites are searched, and the very best of those by more bees.
    sites: Count = 30
    elite_sites: Whole = 10
    elite_bees: Annotated[Count, Field(le=100)] = 20
    other_bees: Annotated[Count, Field(le=100)] = 10
    #: A bee moves one key by up to this share of the keys' range.
    neighbourhood: Share = 0.1
    rounds: Count = 1000

    @model_validator(mode="after")
    def _sites_are_among_the_scouts(self) -> Self:
        if not self.elite_sites <= self.sites <= self.scouts:
            raise ValueError("should have elite_sites <= sites <= scouts")
        return self


def _run(instance: FuelvrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    keys, sites = Keys(instance, task), parameters.sites
    sent = np.where(np.arange(sites) < parameters.elite_sites, parameters.elite_bees, parameters.other_bees)
    site_of, first_bee = np.repeat(np.arange(sites), sent), np.cumsum(sent) - sent
    scouts = keys.first(parameters.scouts)
    costs, done = keys.improve(scouts), 0
    while (stop_reason := task.stop_reason(done, done >= parameters.rounds)) is None:
        ranking = np.argsort(costs, kind="stable")[:sites]
        scouts[:sites], costs[:sites] = scouts[ranking], costs[ranking]
        bees = scouts[site_of]
        steps = parameters.neighbourhood * keys.span * keys.rng.uniform(-1, 1, len(bees))
        bees[np.arange(len(bees)), keys.rng.integers(bees.shape[1], size=len(bees))] += steps
        finds = keys.improve(bees)
        best = np.lexsort((finds, site_of))[first_bee]
        better = np.flatnonzero(finds[best] <= costs[:sites])
        scouts[better], costs[better] = bees[best[better]], finds[best[better]]
        if len(scouts) > sites:
            scouts[sites:] = keys.at_random(len(scouts) - sites)
            costs[sites:] = keys.improve(scouts[sites:])
        done += 1
    return keys.found(stop_reason, done)


HEURISTIC = Heuristic(
    _run,
    Parameters,
    lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1)),
    refuses=("penalty",),
)
