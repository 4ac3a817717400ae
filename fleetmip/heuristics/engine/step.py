"""The compiled loop: ruin, recreate, then keep the result or undo it."""

from typing import Any

import numpy as np

from fleetmip.heuristics.chance import allowance, uniform
from fleetmip.heuristics.engine.kinds import change_kind
from fleetmip.heuristics.engine.pricing import survey
from fleetmip.heuristics.engine.recreate import recreate
from fleetmip.heuristics.engine.routes import (
    copy_all,
    copy_counts,
    copy_slot,
    priced,
    total_cost,
    vehicles_in_use,
)
from fleetmip.heuristics.engine.ruin import ruin
from fleetmip.heuristics.engine.state import (
    ABSENT,
    MISSING,
    REMOVED,
    TOUCHED,
    Routes,
    Scratch,
    Setting,
    State,
)
from fleetmip.heuristics.engine.tails import rejoin
from fleetmip.heuristics.jit import kernel

_KIND_RATE = 0.2


@kernel
def iterate(
    data: Any, setting: Setting, state: State, temperature: float, cooling: float, steps: int
) -> float:
    """Run some steps, and return the temperature reached. From no routes, one step builds a solution."""
    trial, current, best, scratch = state
    current.joint_cost[0], best.joint_cost[0] = survey(data, current), survey(data, best)  # as of a start
    for slot in range(len(scratch.is_noted)):
        scratch.is_noted[slot] = False
    for _ in range(steps):
        complete = current.tally[MISSING] == 0
        ceiling = total_cost(current) + allowance(scratch.rng, temperature)
        ruin(data, setting, trial, scratch)
        if complete and uniform(scratch.rng) < setting.rejoin_rate:
            rejoin(data, setting, trial, scratch)
        if len(setting.capacity) > 1 and uniform(scratch.rng) < _KIND_RATE:
            change_kind(data, setting, trial, scratch)
        recreate(data, setting, trial, scratch, ceiling if complete else np.inf)
        trial.joint_cost[0] = survey(data, trial)
        if vehicles_in_use(trial) < setting.fewest_routes or trial.joint_cost[0] == np.inf:
            accepted = False
        elif complete:
            accepted = trial.tally[MISSING] == 0 and total_cost(trial) <= ceiling
        else:
            accepted = _is_nearer_complete(trial, current, scratch, ceiling)
        if accepted:
            for turn in range(scratch.tally[TOUCHED]):
                _polish(data, setting, trial, scratch, scratch.touched[turn])
            _copy_changes(trial, current, scratch)
            if current.tally[MISSING] == 0 and (
                best.tally[MISSING] > 0 or total_cost(current) < total_cost(best)
            ):
                copy_all(current, best)
        else:
            _copy_changes(current, trial, scratch)
        temperature *= cooling
    return temperature


@kernel
def _is_nearer_complete(trial: Routes, current: Routes, scratch: Scratch, ceiling: float) -> bool:
    """Prefer to leave out customers that have seldom been left out, so that the awkward ones get a place."""
    change = 0.0
    for turn in range(scratch.tally[REMOVED]):
        customer = scratch.removed[turn]
        if trial.slot_of[customer] == ABSENT:
            change += scratch.absences[customer]
        if current.slot_of[customer] == ABSENT:
            change -= scratch.absences[customer]
            scratch.absences[customer] += 1
    if trial.tally[MISSING] < current.tally[MISSING] or change < 0:
        return True
    return change == 0 and total_cost(trial) <= ceiling


@kernel
def _polish(data: Any, setting: Setting, routes: Routes, scratch: Scratch, slot: int) -> None:
    """Give a route its best direction and kind of vehicle."""
    size = routes.size[slot]
    if size == 0:
        return
    for kind in range(len(setting.capacity)):
        own = kind == routes.kind[slot]
        if not own and (
            setting.has_depots  # another kind would change the joint cost
            or routes.in_use[kind] >= setting.available[kind]
            or routes.load[slot] > setting.capacity[kind]
        ):
            continue
        for turned in range(1 if own else 0, 2):
            for at in range(size):
                scratch.trial[at] = routes.stops[slot, size - 1 - at if turned else at]
            cost = priced(data, scratch, kind, scratch.trial, size, routes.cost[slot])
            if cost < routes.cost[slot]:
                for at in range(size):
                    routes.stops[slot, at] = scratch.trial[at]
                routes.in_use[routes.kind[slot]] -= 1
                routes.in_use[kind] += 1
                routes.kind[slot], routes.cost[slot] = kind, cost


@kernel
def _copy_changes(source: Routes, target: Routes, scratch: Scratch) -> None:
    """Make the two solutions equal again, and forget what the step did."""
    for turn in range(scratch.tally[TOUCHED]):
        copy_slot(source, target, scratch.touched[turn])
        scratch.is_touched[scratch.touched[turn]] = scratch.is_noted[scratch.touched[turn]] = False
    for turn in range(scratch.tally[REMOVED]):
        target.slot_of[scratch.removed[turn]] = source.slot_of[scratch.removed[turn]]
    copy_counts(source, target)
    scratch.tally[TOUCHED], scratch.tally[REMOVED] = 0, 0
