"""The method `columns`: the search on one thread, and on another the bound, the proof and recombination."""

from collections.abc import Sequence
from contextlib import suppress

from fleetmip.decomposition.columns.effort import Effort
from fleetmip.decomposition.columns.pricer import MAX_CUSTOMERS, warm_up
from fleetmip.decomposition.columns.squeeze import Squeeze
from fleetmip.heuristics.engine.search import Route
from fleetmip.heuristics.jit import compile_first
from fleetmip.solving import heuristic
from fleetmip.solving.job import Job
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import InputError
from fleetmip.support.workers import Worker

# Shares of the time that is left.
_SEEDING, _SEARCHING, _SEARCHING_ALONE = 0.04, 0.95, 0.4
_RECOMBINING, _FURTHER_SEARCH = 0.08, 0.3
_SEEDING_SECONDS = 0.01  # at most, for each customer


def solve(job: Job) -> None:
    assert job.problem.route_space is not None
    options, standing = job.options, job.standing
    space = job.problem.route_space.load()(job.instance)
    if not space.is_within(MAX_CUSTOMERS):
        limit = f"up to {MAX_CUSTOMERS} customers, and fewer with over ten kinds of vehicle"
        raise InputError(f"method: columns takes {limit}; use 'auto'")
    job.facts |= {"method": "columns", "solver": job.solver.name, "stop_reason": "completed"}
    standing.prove(floor := job.problem.quick_bound.load()(job.instance))
    standing.begin("compiling")
    compile_first(warm_up, job.clock, "the pricing of routes")
    # A count of iterations must give the same plan each time, which two threads would not.
    side_by_side = options.warm_start and options.threads != 1 and options.iterations is None
    met: list[Sequence[Route]] = []
    if options.warm_start:
        seeding = min(_SEEDING, _SEEDING_SECONDS * space.sites / max(job.clock.remaining, 1e-9))
        share = seeding if side_by_side else _SEARCHING_ALONE
        heuristic.search(job, share, brief=side_by_side or space.sites < 30, harvest=met.append)
    job.clock.check()
    standing.begin("columns")
    clock = job.clock.part(job.clock.remaining)
    effort = None if options.iterations is None else Effort(0.5 * min(options.time_limit, 1e4))
    run = _Run(job, Squeeze(space, standing, floor, job.solver, job.limits, clock, effort), clock)
    for routes in met if space.is_exact else ():
        run.squeeze.pool.add_solution(routes)
    try:
        if side_by_side:
            run.beside_the_search()
        else:
            run.alone()
    finally:
        run.record()
        run.squeeze.generation.pricer.release()


class _Run:
    def __init__(self, job: Job, squeeze: Squeeze, clock: Clock) -> None:
        self.job, self.squeeze, self.clock = job, squeeze, clock
        self.is_exact = squeeze.space.is_exact
        self.harvest = squeeze.pool.add_solution if self.is_exact else None
        self.searching = job.clock.part((_SEARCHING if self.is_exact else 1.0) * job.clock.remaining)
        self.next_recombination, self.had_start = 0.0, job.standing.best is not None

    def alone(self) -> None:
        self.squeeze.raise_bound(self._recombine_at_times)
        if self.is_exact:
            self._improve()

    def beside_the_search(self) -> None:
        worker = Worker(self._second_thread)
        try:
            heuristic.improve(self.job, self.searching, harvest=self.harvest)
            self.searching.cut_short()
            worker.wait(self.clock)
        finally:
            self.clock.cut_short()

    def record(self) -> None:
        facts, squeeze = self.job.facts, self.squeeze
        generation = squeeze.generation
        counts = {"rounds": generation.rounds, "cuts": len(generation.lp.rows.sets), "listed": squeeze.listed}
        facts["columns"] = counts | {"searched": len(squeeze.pool.routes())}
        if self.is_exact:  # the model is the master over all routes
            standing = self.job.standing
            status, bound = standing.conclude(self.job.limits.relative_gap)
            start = "accepted" if self.had_start else "none"
            facts["formulation"] = "routes"
            facts["model"] = {
                "status": status,
                "objective": standing.objective,
                "bound": bound,
                "warm_start": start,
            }
        if self.job.standing.infeasible:
            facts["message"] = "no choice among all the routes serves every customer"
        if self.job.clock.expired or facts["stop_reason"] == "time_limit":
            is_late = self.job.clock.remaining < 0.1 * self.job.options.time_limit
            facts["stop_reason"] = "time_limit" if is_late else "completed"

    def _second_thread(self) -> None:
        squeeze, searches = self.squeeze, 0
        with suppress(OutOfTime):
            self.alone()
            while not (squeeze.is_settled or self.searching.expired):
                searches += 1
                seconds = _FURTHER_SEARCH * self.searching.remaining if self.is_exact else float("inf")
                own = self.searching.part(max(seconds, 0.1 * self.clock.elapsed), within=True)
                heuristic.improve(self.job, own, harvest=self.harvest, helper=searches)
                if self.is_exact:
                    self._improve()
            if self.is_exact:
                self._improve()
        self.searching.cut_short()

    def _recombine_at_times(self) -> None:
        """Between rounds of cuts, so that a slow bound does not keep the plan waiting."""
        if self.is_exact and self.job.options.iterations is None:
            began = self.clock.elapsed
            if self.next_recombination == 0:
                self.next_recombination = 2 * began
            elif began >= self.next_recombination:
                self.squeeze.recombine(_RECOMBINING * self.clock.remaining)
                self.next_recombination = max(1.5 * began, began + 8 * (self.clock.elapsed - began))

    def _improve(self) -> None:
        """Until the plan stays as it is, since each better plan shortens the list that a proof needs."""
        standing, before = self.job.standing, float("nan")
        while standing.objective != before and not self.squeeze.is_settled:
            share = 1.0 if self.searching.expired else _RECOMBINING
            self.squeeze.recombine(share * self.clock.remaining)
            before = standing.objective or 0.0
            self.squeeze.close_gap()
            if standing.objective is None:
                return
