"""The default heuristic for location-routing: many sets of depots are routed briefly, and the best race on.

An iteration is one step of the search in every period.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Schedule, depots_in, plan_from, schedule_of
from fleetmip.data.lrp.pricing import best_quantities
from fleetmip.heuristics.lrp.period import buyers_by_period, periods_for, tiny_instance
from fleetmip.heuristics.lrp.routing import Routed, route
from fleetmip.heuristics.lrp.siting import Depots, Siting
from fleetmip.heuristics.ruin_recreate.state import Parameters
from fleetmip.heuristics.task import Heuristic, HeuristicResult, HeuristicTask
from fleetmip.support.clock import Clock
from fleetmip.support.progress import ignore

_GLANCE = 30  # iterations for each customer, in a first look at a set
_EXPLORING_SHARE = 0.3  # of the whole budget, at most
_LEADERS = 3  # exploring ends when the neighbours of so many best sets have all had their look
#: The runners in each heat, and its share of the budget that is left.
_HEATS = ((8, 0.25), (4, 0.3), (2, 0.45), (1, 1.0))
#: For a warm start. A run has at most so many iterations times the cubed number of customers.
_BRIEF_HEATS, _BRIEF = ((3, 0.6), (1, 1.0)), 3


class _Search:
    def __init__(self, instance: LrpInstance, parameters: Parameters, task: HeuristicTask) -> None:
        self.instance, self.parameters, self.task = instance, parameters, task
        self.market = Market(instance)
        self.siting, self.buyers = Siting(self.market), buyers_by_period(self.market)
        self.full_margin = float(self.market.margin(self.market.best).sum())
        #: For each set that had its look, the best routes of each period.
        self.routed: dict[Depots, list[Routed]] = {}
        #: The sets still worth more work, with their whole cost.
        self.costs: dict[Depots, float] = {}
        self.iterations = self.runs = 0

    def run(self) -> HeuristicResult:
        task = self.task
        began = task.clock.elapsed
        self._explore()
        speed = self.iterations / max(task.clock.elapsed - began, 1e-9)
        for runners, share in _BRIEF_HEATS if task.brief else _HEATS:
            leaders = self._leaders(runners)
            for turn, depots in enumerate(leaders):
                if task.clock.expired or self._left == 0:
                    break
                part = share / (len(leaders) - share * turn)
                seconds, count = part * task.clock.remaining, None
                if self._left is not None:
                    count = max(1, int(self._left * part))
                elif task.brief and (enough := _BRIEF * len(self.instance.customers) ** 3) < speed * seconds:
                    count = enough
                self._work_on(depots, count, seconds, task.brief or runners > 1)
        best, stop_reason = self._leaders(1)[0], task.stop_reason(self.iterations, True) or "iterations"
        if math.isinf(self.costs[best]):
            return HeuristicResult(None, stop_reason, self.iterations)
        schedule = [routed.tours for routed in self.routed[best]]
        plan = plan_from(self.market, schedule, best_quantities(self.market, schedule))
        return HeuristicResult(plan, stop_reason, self.iterations)

    @property
    def _left(self) -> int | None:
        return None if self.task.iterations is None else max(0, self.task.iterations - self.iterations)

    def _leaders(self, count: int) -> list[Depots]:
        """The best sets of depots. Among sets without a plan, the roomiest has the best chance."""
        room = self.market.depot_capacity
        return sorted(self.costs, key=lambda depots: (self.costs[depots], -room[list(depots)].sum()))[:count]

    def _explore(self) -> None:
        task, glance = self.task, _GLANCE * len(self.instance.customers)
        if task.iterations is None:
            clock, most = task.clock.part(_EXPLORING_SHARE * task.clock.remaining), math.inf
        else:
            clock, most = task.clock, _EXPLORING_SHARE * task.iterations
            glance = max(1, min(glance, int(most / 10)))
        if task.start is not None:
            schedule = schedule_of(self.market, task.start)
            self._work_on(tuple(depots_in(schedule)), 1, start=schedule)
        self._work_on(self.siting.everything, 1)  # a plan at once, whatever the clock says
        for depots in self._to_look_at(clock):
            if clock.expired or self.iterations >= most:
                return
            self._work_on(depots, glance, clock.remaining)

    def _to_look_at(self, clock: Clock) -> Iterator[Depots]:
        """Yield the first guesses, and then always the most promising neighbour of the best set that has any
        left.
        """
        guesses = self.siting.first_guesses(self._leaders(1)[0], clock)
        yield from dict.fromkeys([*guesses[:1], self.siting.everything, *guesses[1:]])
        waiting: dict[Depots, Iterator[Depots]] = {}
        while True:
            for leader in self._leaders(_LEADERS):
                if leader not in waiting:
                    waiting[leader] = iter(self.siting.neighbours(leader, clock))
                if (depots := next((d for d in waiting[leader] if d not in self.routed), None)) is not None:
                    yield depots
                    break
            else:
                return

    def _work_on(
        self,
        depots: Depots,
        iterations: int | None,
        seconds: float = math.inf,
        brief: bool = True,
        start: Schedule | None = None,
    ) -> None:
        """Route every period for so many iterations, or else share out the seconds."""
        task, count = self.task, self.instance.periods
        routed = self.routed.setdefault(depots, [Routed(math.inf, ())] * count)
        clock, done = task.clock.part(seconds), 0
        for number, period in enumerate(periods_for(self.market, depots, self.buyers)):
            if task.clock.expired and self.costs:
                break
            self.runs += 1
            own = task.clock if task.iterations else clock.part(clock.remaining / (count - number))
            step = replace(
                task,
                clock=own,
                seed=task.seed + 7919 * self.runs,
                iterations=iterations,
                brief=brief,
                report=ignore,
                arc_rules=task.arc_rules and task.arc_rules.in_period(number),
            )
            tours = routed[number].tours if start is None else start[number]
            found, steps = route(
                period, depots, tours, self.instance.distances is None, self.parameters, step
            )
            routed[number], done = min(routed[number], found, key=lambda r: r.cost), max(done, steps)
        self.iterations += done
        self._record(depots)

    def _record(self, depots: Depots) -> None:
        """A depot that no period uses is closed, and the work goes to the smaller set."""
        routed = self.routed[depots]
        cost = sum(period.cost for period in routed)
        if math.isfinite(cost) and (used := tuple(depots_in([period.tours for period in routed]))) != depots:
            self.costs.pop(depots, None)
            pairs = zip(routed, self.routed.get(used, routed), strict=True)
            self.routed[used] = [min(pair, key=lambda period: period.cost) for pair in pairs]
            self._record(used)
            return
        self.costs[depots] = cost + float(self.market.opening_cost[list(depots)].sum())
        if math.isfinite(cost):
            self.task.report(best=self.full_margin - self.costs[depots])


def _run(instance: LrpInstance, parameters: Parameters, task: HeuristicTask) -> HeuristicResult:
    return _Search(instance, parameters, task).run()


HEURISTIC = Heuristic(
    _run, Parameters, lambda: _run(tiny_instance(), Parameters(), HeuristicTask(iterations=1))
)
