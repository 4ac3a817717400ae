"""The method `columns`: the search on one thread, and branch and price on another.

Once the search has stopped gaining, its thread joins the tree.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation.bounds import Bounds
from fleetmip.decomposition.column_generation.lagrangian import Lagrangian
from fleetmip.decomposition.column_generation.pricer import MAX_CUSTOMERS, warm_up
from fleetmip.decomposition.column_generation.pricing import q_routes
from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem
from fleetmip.decomposition.column_generation.row_penalties import RowPenalties
from fleetmip.decomposition.column_generation.tree import Tree
from fleetmip.solving import heuristic
from fleetmip.solving.compiling import compile_beside_pricing
from fleetmip.solving.context import SolveContext
from fleetmip.support.clock import Clock, DeterministicClock, OutOfTime
from fleetmip.support.errors import InputError
from fleetmip.support.jit import compile_first
from fleetmip.support.workers import Worker

# Shares of the time that is left.
_SEEDING, _SEARCHING, _SEARCHING_ALONE = 0.04, 0.95, 0.4
_SEEDING_SECONDS = 0.01  # at most, for each customer
_STALE = 0.15  # of the time limit without a better plan
_LARGE, _LAGRANGIAN = 200, 0.5  # sites; and the most of the time for their first bound
_NARROW_GAP = 0.015
_PRICED_SEARCH = 0.04


def solve(context: SolveContext) -> None:
    options, state = context.options, context.state
    pricing = context.choice.pricing or context.problem.pricing_problem(context.instance)
    if not pricing.is_within(MAX_CUSTOMERS):
        limit = f"up to {MAX_CUSTOMERS} customers, and fewer with over ten vehicle types"
        raise InputError(f"method: columns takes {limit}; use 'auto'")
    context.stats.solver, quick_bound = context.solver.name, context.apply_quick_bound()
    state.begin("compiling")
    search = heuristic.chosen_heuristic(context.problem, context.instance, options)[0].warm_up
    if search is not None and context.choice.warm_start and options.threads != 1:
        compile_beside_pricing(search, context.clock)
    for compiled in (warm_up, pricing.warm_up, *[q_routes.warm_up] * _is_large(pricing)):
        compile_first(compiled, context.clock, "the pricing of routes")
    # A count of iterations must give the same plan each time, which two threads would not.
    side_by_side = options.threads != 1 and options.iterations is None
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
    lower = pricing.fixed_cost if quick_bound is None else pricing.cost_at(quick_bound)
    bounds = Bounds(pricing, state, lower, context.limits, clock)
    for routes in solutions_met:
        bounds.pool.add_solution(routes)
    run = _Run(context, Tree(bounds, context.solver, context.limits, clock, work_clock), clock)
    try:
        if side_by_side and context.choice.warm_start:
            run.beside_the_search()
        else:
            run.bound_by_q_routes()
            run.tree.work()
    finally:
        run.record()


def _is_large(pricing: PricingProblem) -> bool:
    """Whether a Lagrangian bound comes first. It would leave out what any further variables cost."""
    return pricing.sites > _LARGE and not pricing.arc_rows.variables.cost.any()


class _Run:
    def __init__(self, context: SolveContext, tree: Tree, clock: Clock) -> None:
        self.context, self.tree, self.clock, self.bounds = context, tree, clock, tree.bounds
        self.searching = context.clock.part(_SEARCHING * context.clock.remaining)
        self.penalties = RowPenalties(self.bounds.pricing)
        self.had_start = context.state.incumbent is not None

    def bound_by_q_routes(self) -> None:
        if _is_large(pricing := self.bounds.pricing):
            lagrangian, share = Lagrangian(pricing), 1.0 if self.context.options.iterations else _LAGRANGIAN
            with suppress(OutOfTime):
                lagrangian.ascend(
                    self.clock.part(share * self.clock.remaining, within=True), self.bounds.raise_lower
                )
            self.tree.start_from(lagrangian.duals[1 : pricing.sites])

    def beside_the_search(self) -> None:
        worker, searches = Worker(self._second_thread), 0
        try:
            while not (self.searching.expired or self._tree_needs_help):
                self._search(searches)
                searches += 1
            if self._tree_needs_help and self.clock.remaining > 0.1 * self.clock.elapsed:
                self.tree.work()
            else:
                self.tree.heuristics.recombine(self.clock.remaining)
            if not self.bounds.is_settled:
                worker.wait(self.clock)
        finally:
            self.clock.cut_short()
            with suppress(OutOfTime):
                worker.wait(self.clock)

    def _search(self, number: int) -> None:
        """A row that the search cannot honour is priced into its arcs, over several short searches."""
        context, pool, heuristics = self.context, self.bounds.pool, self.tree.heuristics
        if context.arc_rules is None or not heuristics.dives:
            heuristic.improve(context, self.searching, on_solution=pool.add_solution, helper=number)
            return
        surcharges = context.arc_rules.surcharges + self.penalties.on_arcs(heuristics.root)
        context = replace(context, arc_rules=context.arc_rules._replace(surcharges=surcharges))
        seconds = min(
            _PRICED_SEARCH * context.options.time_limit, 0.01 * self.bounds.pricing.sites * (1 + number / 3)
        )
        met: deque[Sequence[Route]] = deque(maxlen=1)

        def on_solution(routes: Sequence[Route]) -> None:
            pool.add_solution(routes)
            met.append(routes)

        heuristic.improve(
            context, self.searching.part(seconds, within=True), on_solution=on_solution, helper=number
        )
        for routes in met:
            self.penalties.update(routes)

    @property
    def _tree_needs_help(self) -> bool:
        """Whether a node waits while the search has stopped gaining, and a proof is within reach."""
        shown = self.context.state.history
        last_gain = next(step.elapsed for step in shown if step.best == shown[-1].best)
        idle, limit = self.clock.elapsed - last_gain, self.context.options.time_limit
        is_stale = idle > min(_STALE * limit, max(last_gain, 0.1 * self.bounds.pricing.sites))
        return is_stale and self.tree.has_open_nodes and self.bounds.gap <= _NARROW_GAP

    def _second_thread(self) -> None:
        def between_nodes() -> None:
            if not self.searching.expired and self._tree_needs_help:
                self.searching.cut_short()

        try:
            with suppress(OutOfTime):
                self.bound_by_q_routes()
                self.tree.work(between_nodes)
        except BaseException:
            self.clock.cut_short()
            self.searching.cut_short()
            raise
        if self.bounds.is_settled:
            self.clock.cut_short()
            self.searching.cut_short()

    def record(self) -> None:
        stats, state, solvers = self.context.stats, self.context.state, self.tree.node_solvers
        root = self.tree.heuristics.root
        stats.columns = {
            "rounds": sum(solver.pricer.rounds for solver in solvers),
            "cuts": 0 if root is None else len(root.rows.sides) - root.rows.first_cut,
            "listed": max((solver.most_listed for solver in solvers), default=0),
            "searched": len(self.bounds.pool.routes()),
        }
        if solvers and (generation := solvers[0].generation) is not None:  # the master over all routes
            status, bound = state.conclude(self.context.limits.relative_gap)
            stats.formulation = "routes"
            stats.model = {
                "status": status,
                "objective": state.objective,
                "bound": bound,
                "warm_start": "accepted" if self.had_start else "none",
                **generation.lp.size,
                "nodes": self.tree.nodes,
            }
        if state.infeasible:
            stats.message = "no choice among all the routes serves every customer" + (
                "" if self.context.model is None else " and keeps the model's rows"
            )
        if self.context.clock.expired or stats.stop_reason == "time_limit":
            is_late = self.context.clock.remaining < 0.1 * self.context.options.time_limit
            stats.stop_reason = "time_limit" if is_late else "completed"
