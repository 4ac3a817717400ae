"""The search's arrays. All are allocated here, since the compiled code allocates nothing."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.schema import Count, Positive, Record, Share

ABSENT = -1

_NEIGHBOURS = 100
_MEMO_SIZE = 2**18

#: The places in `Routes.tally` and `Scratch.tally`.
SLOTS, MISSING = 0, 1
REMOVED, TOUCHED = 0, 1


class Parameters(Record):
    """The parameters of ruin and recreate. Temperatures are multiples of the cost of a typical short leg."""

    first_temperature: Positive = 2.5
    last_temperature: Positive = 0.035
    mean_removed: Annotated[Count, Field(le=1000)] = 10
    longest_string: Annotated[Count, Field(le=1000)] = 10
    blink_rate: Annotated[Share, Field(lt=1)] = 0.01
    rejoin_rate: Share = 0.15


class Setting(NamedTuple):
    """What the search knows of a problem, apart from route costs. Row 0 of a customer array is not used."""

    demand: Floats
    neighbours: Ints  # for each customer: itself, then the others from near to far
    remoteness: Floats  # distance from the depot
    penalty: Floats  # for leaving each customer out; empty if none may be
    capacity: Floats  # for each vehicle type
    available: Ints  # for each vehicle type
    fewest_routes: int
    most_routes: int
    monotone: bool  # whether a further customer never makes a route cheaper
    has_depots: bool  # whether the types set out from several depots, and have a shared cost
    exact_insertion_costs: bool
    mean_removed: float
    longest_string: float
    blink_rate: float
    rejoin_rate: float


class Routes(NamedTuple):
    """A solution, in slots of which some are empty. Customers that fit nowhere are `ABSENT`."""

    stops: Ints
    size: Ints
    vehicle_type: Ints
    load: Floats
    cost: Floats
    shared_cost: Floats  # one number
    slot_of: Ints
    in_use: Ints  # for each vehicle type
    tally: Ints  # SLOTS: one past the last slot in use; MISSING: absent customers


class Scratch(NamedTuple):
    rng: jit_random.Rng
    tally: Ints
    removed: Ints
    keys: Floats  # by which the removed are sorted
    touched: Ints  # the slots that the current step has changed
    is_touched: NDArray[np.bool_]
    is_prepared: NDArray[np.bool_]  # whether the problem has seen the slot as it is
    cut: Ints  # by slot, where its string was taken out
    joined: Ints  # room for two routes
    absences: Floats  # how often each customer has been left out
    trial: Ints
    extra: Floats
    shared_deltas: Floats  # by slot
    place: Ints  # candidate insertions: slot, position
    promise: Floats  # candidate insertions: estimated increase, least possible increase
    surcharges: Floats  # by vehicle type, origin and destination; empty if there are none
    memo_key: NDArray[np.uint64]
    memo_cost: Floats  # an exact cost, or minus a cost that the route is known to reach


class State(NamedTuple):
    trial: Routes
    current: Routes
    best: Routes
    scratch: Scratch


def nearest_neighbours(distance: Floats) -> Ints:
    """Each customer's nearest neighbours, from a matrix of distances whose row 0 is the depot."""
    count = len(distance) - 1
    width = min(count, _NEIGHBOURS)
    neighbours = np.zeros((count + 1, width), dtype=np.int64)
    for customer in range(1, count + 1):
        both_ways = distance[customer, 1:] + distance[1:, customer]
        both_ways[customer - 1] = -1
        near = np.flatnonzero(both_ways <= np.partition(both_ways, width - 1)[width - 1])
        neighbours[customer] = 1 + near[np.argsort(both_ways[near], kind="stable")[:width]]
    return neighbours


def longest_route(demand: Floats, capacity: float) -> int:
    """An upper limit on the customers of one route, with one to spare against rounding."""
    fitting = np.searchsorted(np.cumsum(np.sort(demand[1:])), capacity, side="right")
    return min(int(fitting) + 1, len(demand) - 1)


def allocate(setting: Setting, seed: int, cache_costs: bool, surcharges: Floats) -> State:
    rows = len(setting.demand)
    slots = min(rows - 1, int(setting.available.sum()))
    longest = longest_route(setting.demand, setting.capacity.max())

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    def routes() -> Routes:
        empty = Routes(
            stops=ints(slots, longest),
            size=ints(slots),
            vehicle_type=ints(slots),
            load=np.zeros(slots),
            cost=np.zeros(slots),
            shared_cost=np.zeros(1),
            slot_of=ints(rows),
            in_use=ints(len(setting.capacity)),
            tally=ints(2),
        )
        clear(empty)
        return empty

    scratch = Scratch(
        rng=jit_random.seeded(seed),
        tally=ints(2),
        removed=ints(rows),
        keys=np.zeros(rows),
        touched=ints(slots),
        is_touched=np.zeros(slots, dtype=np.bool_),
        is_prepared=np.zeros(slots, dtype=np.bool_),
        cut=ints(slots),
        joined=ints(2 * longest),
        absences=np.zeros(rows),
        trial=ints(longest + 1),
        extra=np.zeros(longest + 1),
        shared_deltas=np.zeros(slots),
        place=ints(rows + slots, 2),
        promise=np.zeros((rows + slots, 2)),
        surcharges=np.array(surcharges, dtype=float, order="C"),
        memo_key=np.zeros(_MEMO_SIZE * cache_costs, dtype=np.uint64),
        memo_cost=np.zeros(_MEMO_SIZE * cache_costs),
    )
    return State(routes(), routes(), routes(), scratch)


def clear(routes: Routes) -> None:
    """Leave every customer absent."""
    for array in (routes.size, routes.load, routes.cost, routes.shared_cost, routes.in_use):
        array.fill(0)
    routes.slot_of.fill(ABSENT)
    routes.tally[:] = 0, len(routes.slot_of) - 1
