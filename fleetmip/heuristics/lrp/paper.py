"""The paper's heuristics: the four phases alone, and a swarm of prices on top of them."""

from collections.abc import Callable

import numpy as np

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Schedule, Tour, plan_from, quantities_of
from fleetmip.data.lrp.pricing import best_quantities
from fleetmip.heuristics.lrp.four_phase import DEPOT, END, ORDER, build, region_of
from fleetmip.heuristics.lrp.period import tiny_instance
from fleetmip.heuristics.pacing import Pace
from fleetmip.heuristics.swarm import Particles, Pull, Swarm, fly
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask, StopReason
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.schema import Count, Record, Share


class Tries(Record):
    rounds: Count = 100


class PriceSwarm(Swarm):
    particles: Particles = 100
    rounds: Count = 100
    inertia: Share = 0.2
    damping: Share = 0.7
    own_pull: Pull = 2.0
    swarm_pull: Pull = 0.5


class _Builder:
    """Runs the four phases, and keeps the best plan."""

    def __init__(self, instance: LrpInstance, task: HeuristicTask) -> None:
        self.market, self._task, self._pace = Market(instance), task, Pace()
        self._region, self._vehicle_types = region_of(self.market, task.seed)
        self._profit = -np.inf
        self._best: tuple[Schedule, Floats] | None = None

    def losses(self, sold: Floats, reprice: bool = False) -> Floats:
        """The negated profit of each row of quantities, which change in place.

        It is infinite where time ran out.
        """
        market, losses = self.market, np.full(len(sold), np.inf)
        for rows in self._pace.rows(len(sold), self._task.clock):
            solutions = np.zeros((*sold[rows].shape[:2], 3, sold.shape[2]), dtype=np.int64)
            build(self._region, sold[rows], solutions, losses[rows])
            for row in np.flatnonzero(np.isfinite(losses[rows])) if reprice else ():
                sold[rows][row] = best_quantities(market, self._schedule(solutions[row]))
            losses[rows] -= market.margin(sold[rows]).sum(axis=(1, 2))
            if -losses[rows][best := losses[rows].argmin()] > self._profit:
                self._profit = -float(losses[rows][best])
                self._best = self._schedule(solutions[best]), sold[rows][best].copy()
                self._task.report(best=self._profit)
        return losses

    def found(self, stop_reason: StopReason, iterations: int) -> HeuristicResult:
        return HeuristicResult(
            None if self._best is None else plan_from(self.market, *self._best), stop_reason, iterations
        )

    def _schedule(self, solution: Ints) -> Schedule:
        schedule = []
        for period in solution:
            clusters = np.split(period[ORDER], period[END, : period[END].argmax()])
            parts = zip(period[DEPOT].tolist(), self._vehicle_types.tolist(), clusters, strict=False)
            schedule.append(
                [Tour(depot, vehicle_type, customers.tolist()) for depot, vehicle_type, customers in parts]
            )
        return schedule


def _four_phase(instance: LrpInstance, tries: Tries, task: HeuristicTask) -> HeuristicResult:
    """Run the four phases from the quantities that would be best with room for all, and then set the best
    prices.
    """
    builder, done = _Builder(instance, task), 0
    while True:
        builder.losses(builder.market.best[None].copy(), reprice=True)
        done += 1
        if (stop_reason := task.stop_reason(done, done >= tries.rounds)) is not None:
            return builder.found(stop_reason, done)


def _pso(instance: LrpInstance, swarm: PriceSwarm, task: HeuristicTask) -> HeuristicResult:
    builder, rng = _Builder(instance, task), np.random.default_rng(task.seed)
    market = builder.market
    floor = market.price(np.clip(market.largest_load, market.least, market.most))

    def losses_at(prices: Floats) -> Floats:
        sold = np.ascontiguousarray(market.sold_at(np.clip(prices, floor, market.top_price)))
        losses = builder.losses(sold)
        prices[:] = market.price(sold)
        return losses

    prices = floor + rng.random((swarm.particles, *floor.shape)) * (market.top_price - floor)
    if task.start is not None:
        prices[0] = market.price(quantities_of(market, task.start))
    return builder.found(*fly(swarm, prices, losses_at, rng, task))


def _heuristic(run: Callable[..., HeuristicResult], parameters: type[Record]) -> Heuristic:
    return Heuristic(run, parameters, lambda: run(tiny_instance(), parameters(), HeuristicTask(iterations=1)))


FOUR_PHASE, PSO = _heuristic(_four_phase, Tries), _heuristic(_pso, PriceSwarm)
