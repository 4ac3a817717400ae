"""The method `columns`: the search on one thread, and on another the bound, the proof and recombination."""

from collections.abc import Sequence
from contextlib import suppress

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.price_and_enumerate import PriceAndEnumerate
from fleetmip.decomposition.column_generation.pricer import MAX_CUSTOMERS, warm_up
from fleetmip.solving import heuristic
from fleetmip.solving.context import SolveContext
from fleetmip.support.clock import Clock, DeterministicClock, OutOfTime
from fleetmip.support.errors import InputError
from fleetmip.support.jit import compile_first
from fleetmip.support.workers import Worker

# Shares of the time that is left.
_SEEDING, _SEARCHING, _SEARCHING_ALONE = 0.04, 0.95, 0.4
_RECOMBINING, _FURTHER_SEARCH = 0.08, 0.3
_SEEDING_SECONDS = 0.01  # at most, for each customer


def solve(context: SolveContext) -> None:
    options, state = context.options, context.state
    pricing = context.choice.pricing or context.problem.pricing_problem(context.instance)
    if not pricing.is_within(MAX_CUSTOMERS):
        limit = f"up to {MAX_CUSTOMERS} customers, and fewer with over ten vehicle types"
        raise InputError(f"method: columns takes {limit}; use 'auto'")
    context.stats.solver, floor = context.solver.name, context.apply_quick_bound() or 0.0
    state.begin("compiling")
    compile_first(warm_up, context.clock, "the pricing of routes")
    # A count of iterations must give the same plan each time, which two threads would not.
    side_by_side = context.choice.warm_start and options.threads != 1 and options.iterations is None
    solutions_met: list[Sequence[Route]] = []
    if context.choice.warm_start:
        seeding = min(_SEEDING, _SEEDING_SECONDS * pricing.sites / max(context.clock.remaining, 1e-9))
        share = seeding if side_by_side else _SEARCHING_ALONE
        heuristic.search(
            context, share, brief=side_by_side or pricing.sites < 30, on_solution=solutions_met.append
        )
    context.clock.check()
    state.begin("columns")
    clock = context.clock.part(context.clock.remaining)
    work_clock = (
        None if options.iterations is None else DeterministicClock(0.5 * min(options.time_limit, 1e4))
    )
    run = _Run(
        context,
        PriceAndEnumerate(pricing, state, floor, context.solver, context.limits, clock, work_clock),
        clock,
    )
    for routes in solutions_met if pricing.is_exact else ():
        run.algorithm.pool.add_solution(routes)
    try:
        if side_by_side:
            run.beside_the_search()
        else:
            run.alone()
    finally:
        run.record()
        run.algorithm.generation.pricer.release()


class _Run:
    def __init__(self, context: SolveContext, algorithm: PriceAndEnumerate, clock: Clock) -> None:
        self.context, self.algorithm, self.clock = context, algorithm, clock
        self.is_exact = algorithm.pricing.is_exact
        self.on_solution = algorithm.pool.add_solution if self.is_exact else None
        self.searching = context.clock.part((_SEARCHING if self.is_exact else 1.0) * context.clock.remaining)
        self.next_recombination, self.had_start = 0.0, context.state.incumbent is not None

    def alone(self) -> None:
        self.algorithm.raise_bound(self._recombine_at_times)
        if self.is_exact:
            self._improve()

    def beside_the_search(self) -> None:
        worker = Worker(self._second_thread)
        try:
            heuristic.improve(self.context, self.searching, on_solution=self.on_solution)
            self.searching.cut_short()
            worker.wait(self.clock)
        finally:
            self.clock.cut_short()

    def record(self) -> None:
        stats, algorithm = self.context.stats, self.algorithm
        generation = algorithm.generation
        stats.columns = {
            "rounds": generation.rounds,
            "cuts": len(generation.lp.rows.sets),
            "listed": algorithm.enumerated,
            "searched": len(algorithm.pool.routes()),
        }
        if self.is_exact:  # the model is the master over all routes
            state = self.context.state
            status, bound = state.conclude(self.context.limits.relative_gap)
            stats.formulation = "routes"
            stats.model = {
                "status": status,
                "objective": state.objective,
                "bound": bound,
                "warm_start": "accepted" if self.had_start else "none",
                **generation.lp.size,
                "nodes": None,
            }
        if self.context.state.infeasible:
            stats.message = "no choice among all the routes serves every customer"
        if self.context.clock.expired or stats.stop_reason == "time_limit":
            is_late = self.context.clock.remaining < 0.1 * self.context.options.time_limit
            stats.stop_reason = "time_limit" if is_late else "completed"

    def _second_thread(self) -> None:
        algorithm, searches = self.algorithm, 0
        with suppress(OutOfTime):
            self.alone()
            while not (algorithm.is_settled or self.searching.expired):
                searches += 1
                seconds = _FURTHER_SEARCH * self.searching.remaining if self.is_exact else float("inf")
                own = self.searching.part(max(seconds, 0.1 * self.clock.elapsed), within=True)
                heuristic.improve(self.context, own, on_solution=self.on_solution, helper=searches)
                if self.is_exact:
                    self._improve()
            if self.is_exact:
                self._improve()
        self.searching.cut_short()

    def _recombine_at_times(self) -> None:
        """Recombine routes between rounds of cuts, so that a slow bound does not keep the plan waiting."""
        if self.is_exact and self.context.options.iterations is None:
            began = self.clock.elapsed
            if self.next_recombination == 0:
                self.next_recombination = 2 * began
            elif began >= self.next_recombination:
                self.algorithm.recombine(_RECOMBINING * self.clock.remaining)
                self.next_recombination = max(1.5 * began, began + 8 * (self.clock.elapsed - began))

    def _improve(self) -> None:
        """Recombine and enumerate until the plan stays as it is, since each better plan shortens the list
        that a proof needs.
        """
        state, before = self.context.state, float("nan")
        while state.objective != before and not self.algorithm.is_settled:
            share = 1.0 if self.searching.expired else _RECOMBINING
            self.algorithm.recombine(share * self.clock.remaining)
            before = state.objective or 0.0
            self.algorithm.close_gap()
            if state.objective is None:
                return
