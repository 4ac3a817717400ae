"""The compiled loop: ruin, recreate, then keep the result or undo it."""

from typing import Any

import numpy as np

from fleetmip.heuristics.ruin_recreate.callbacks import shared_cost
from fleetmip.heuristics.ruin_recreate.recreate import recreate
from fleetmip.heuristics.ruin_recreate.routes import (
    absences,
    cached_route_cost,
    copy_all,
    copy_counts,
    copy_slot,
    is_optional,
    total_cost,
    vehicles_in_use,
)
from fleetmip.heuristics.ruin_recreate.ruin import ruin
from fleetmip.heuristics.ruin_recreate.state import (
    ABSENT,
    REMOVED,
    TOUCHED,
    Routes,
    Scratch,
    Setting,
    State,
)
from fleetmip.heuristics.ruin_recreate.tails import rejoin
from fleetmip.heuristics.ruin_recreate.vehicle_types import change_vehicle_type
from fleetmip.support.jit import kernel
from fleetmip.support.jit_random import allowance, uniform

_TYPE_RATE = 0.2


@kernel
def iterate(
    data: Any, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    """Run some steps, and return the temperature reached. From no routes, one step builds a solution."""
    trial, current, best, scratch = state
    current.shared_cost[0], best.shared_cost[0] = (
        shared_cost(data, current),
        shared_cost(data, best),
    )  # as of a start
    for slot in range(len(scratch.is_prepared)):
        scratch.is_prepared[slot] = False
    lacking, penalties = absences(setting, current)
    best_lacking, best_penalties = absences(setting, best)
    for _ in range(steps):
        complete = lacking == 0
        ceiling = total_cost(current) + penalties + allowance(scratch.rng, temperature)
        ruin(data, setting, trial, scratch)
        if complete and uniform(scratch.rng) < setting.rejoin_rate:
            rejoin(data, setting, trial, scratch)
        if len(setting.capacity) > 1 and uniform(scratch.rng) < _TYPE_RATE:
            change_vehicle_type(data, setting, trial, scratch)
        recreate(data, setting, trial, scratch, ceiling if complete else np.inf)
        trial.shared_cost[0] = shared_cost(data, trial)
        trial_lacking, trial_penalties = absences(setting, trial)
        is_cheap = total_cost(trial) + trial_penalties <= ceiling
        if vehicles_in_use(trial) < setting.fewest_routes or trial.shared_cost[0] == np.inf:
            accepted = False
        elif complete:
            accepted = is_cheap and trial_lacking == 0
        else:
            accepted = (
                _is_nearer_complete(setting, trial, current, scratch, is_cheap) or trial_lacking < lacking
            )
        if accepted:
            for turn in range(scratch.tally[TOUCHED]):
                _polish(data, setting, trial, scratch, scratch.touched[turn])
            _copy_changes(trial, current, scratch)
            lacking, penalties = trial_lacking, trial_penalties
            if lacking == 0 and (
                best_lacking > 0 or total_cost(current) + penalties < total_cost(best) + best_penalties
            ):
                copy_all(current, best)
                best_lacking, best_penalties = lacking, penalties
        else:
            _copy_changes(current, trial, scratch)
        temperature *= cooling
    return temperature


@kernel
def _is_nearer_complete(
    setting: Setting, trial: Routes, current: Routes, scratch: Scratch, is_cheap: bool
) -> bool:
    """Prefer to leave out customers that have seldom been left out, so that the awkward ones get a place."""
    change = 0.0
    for turn in range(scratch.tally[REMOVED]):
        customer = scratch.removed[turn]
        if is_optional(setting, customer):
            continue
        if trial.slot_of[customer] == ABSENT:
            change += scratch.absences[customer]
        if current.slot_of[customer] == ABSENT:
            change -= scratch.absences[customer]
            scratch.absences[customer] += 1
    return change < 0 or (change == 0 and is_cheap)


@kernel
def _polish(data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int) -> None:
    """Give a route its best direction and vehicle type."""
    size = routes.size[slot]
    if size == 0:
        return
    for vehicle_type in range(len(setting.capacity)):
        own = vehicle_type == routes.vehicle_type[slot]
        if not own and (
            setting.has_depots  # another type would change the shared cost
            or routes.in_use[vehicle_type] >= setting.available[vehicle_type]
            or routes.load[slot] > setting.capacity[vehicle_type]
        ):
            continue
        for turned in range(1 if own else 0, 2):
            for at in range(size):
                scratch.trial[at] = routes.stops[slot, size - 1 - at if turned else at]
            cost = cached_route_cost(data, scratch, vehicle_type, scratch.trial, size, routes.cost[slot])
            if cost < routes.cost[slot]:
                for at in range(size):
                    routes.stops[slot, at] = scratch.trial[at]
                routes.in_use[routes.vehicle_type[slot]] -= 1
                routes.in_use[vehicle_type] += 1
                routes.vehicle_type[slot], routes.cost[slot] = vehicle_type, cost


@kernel
def _copy_changes(source: Routes, target: Routes, scratch: Scratch) -> None:
    """Make the two solutions equal again, and forget what the step did."""
    for turn in range(scratch.tally[TOUCHED]):
        copy_slot(source, target, scratch.touched[turn])
        scratch.is_touched[scratch.touched[turn]] = scratch.is_prepared[scratch.touched[turn]] = False
    for turn in range(scratch.tally[REMOVED]):
        target.slot_of[scratch.removed[turn]] = source.slot_of[scratch.removed[turn]]
    copy_counts(source, target)
    scratch.tally[TOUCHED], scratch.tally[REMOVED] = 0, 0
