"""Benders decomposition of any linear model whose second stage is continuous, as a solver."""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from fleetmip.data.result import BendersCounts
from fleetmip.decomposition.benders.block_cuts import BlockCutSource, Knowledge
from fleetmip.decomposition.benders.blocks import Blocks
from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut, require_lazy_settings
from fleetmip.decomposition.benders.optimality_cuts import (
    MOST_FOR_MULTI,
    InfeasibleSubproblem,
    OptimalityCuts,
)
from fleetmip.decomposition.benders.stages import Stages
from fleetmip.decomposition.benders.variable_bounds import extreme
from fleetmip.models.formulation import CutKind
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Limits, Run
from fleetmip.models.solvers.highs import Highs, pass_matrix
from fleetmip.models.solvers.scip import Scip
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import SolverFailure, UnboundedModel, warn
from fleetmip.support.workers import Worker

_CENTRING_ROUNDS = 20
_DRIFT = 1e-6  # by so much of its terms' size a solver's objective may be off


class TwoStageBenders(Scip):
    """Whole numbers outside `first_stage` are relaxed, and `knowledge` must then make up for that.

    The work of each solve is added to `counts`. Without a `kind`, the one that suits the blocks is taken.
    """

    def __init__(
        self,
        first_stage: Bools,
        kind: CutKind | None,
        counts: BendersCounts,
        fractional: bool = True,
        knowledge: Knowledge | None = None,
    ) -> None:
        self._first_stage, self._kind, self.counts = first_stage, kind, counts
        self._knowledge = knowledge or Knowledge()
        self._fractional = fractional
        #: How many blocks the model fell into.
        self.blocks = 0

    def require(self, limits: Limits) -> None:
        super().require(limits)
        require_lazy_settings(limits)

    def _takes_big_ms(self, matrix: Matrix) -> bool:
        """They are exact in a block whose first stage is whole, and they are shrunk in its cuts."""
        return bool(matrix.integer[self._first_stage].all())

    def _solve(self, run: Run) -> StopReason:
        stages = Stages.of(run.matrix, self._first_stage)
        self.blocks = max(self.blocks, stages.blocks)
        kind = self._kind or ("multi" if 1 < stages.blocks <= MOST_FOR_MULTI else "pareto")
        self.counts["kind"] = self.counts["kind"] or kind
        if not stages.blocks:
            return _solved_whole(run, run.start)
        if run.limits.log is not None:
            run.limits.log(
                f"benders: {stages.is_first.sum()} variables in the first stage, {stages.blocks} blocks\n"
            )
        prepared = Worker(lambda: self._prepare(run, stages, kind)).wait(run.clock)
        if prepared is None:
            return "infeasible"
        master, source, start = prepared

        def report(best: float | None = None, bound: float | None = None) -> None:
            if bound is not None:
                run.proved(bound)

        gap = run.limits.relative_gap  # half of it is left for the tolerance of the cuts
        limits = replace(run.limits, gap=gap / 2, plain_branching=True)
        try:
            answer = BranchAndCut(source, self.counts, self._fractional).solve(
                master, limits, run.clock, start, report
            )
        except SolverFailure as failure:
            if run.x is None:
                raise
            warn(f"{failure}; the best solution so far is kept")
            return "solver_limit"
        run.nodes, run.doubt = answer.nodes, run.doubt or answer.doubt
        if run.x is None:
            report(bound=answer.bound)
            return (
                "solver_limit"
                if answer.stop_reason == "gap" or not run.confirms(answer.stop_reason)
                else answer.stop_reason
            )
        objective = run.matrix.objective(run.x)
        report(bound=objective if answer.stop_reason == "infeasible" else answer.bound)
        is_in_doubt = answer.stop_reason == "solver_limit" and answer.doubt is not None
        if answer.stop_reason not in ("gap", "infeasible") and not is_in_doubt:
            return answer.stop_reason
        allowed = (
            max(gap * abs(objective), _DRIFT * min(float(abs(run.matrix.cost) @ abs(run.x)), 1.0)) + 1e-9
        )
        if run.bound is not None and objective - run.bound <= allowed:
            return "gap"
        if run.bounds_are_void or run.limits.options or self._knowledge.complete is not None:
            return "solver_limit"
        warn("the cuts leave a gap within SCIP's tolerances, so the model is now solved whole")
        start_status, stop_reason = run.start_status, _solved_whole(run, run.x)
        run.start_status = start_status
        return "solver_limit" if stop_reason == "infeasible" else stop_reason

    def _prepare(
        self, run: Run, stages: Stages, kind: CutKind
    ) -> tuple[Matrix, BlockCutSource, Floats | None] | None:
        """The master, its source of cuts and its start; or None if the model proves to be infeasible."""
        blocks = Blocks(run.matrix, stages, run.clock, run.distrust)
        first_cuts = blocks.first_cuts()
        first_stage, core = _centred(stages.master(run.matrix), blocks, run.clock)
        master = _with_recourse(first_stage, first_cuts if kind == "multi" else first_cuts.summed())
        if not master.is_bounded and not _has_a_bounded_lp(master, run.clock):
            whole = Highs().solve(run.matrix.relaxed(), Limits(), run.clock)
            if whole.stop_reason == "infeasible":
                return None
            if whole.bound is None:
                run.clock.check()
                raise UnboundedModel("the LP relaxation has no optimum")
            master = master.with_row(master.cost, whole.bound - master.offset - 1 - abs(whole.bound), np.inf)

        source = BlockCutSource(blocks, kind, master, core, run, self._knowledge)
        if run.start is None:
            return master, source, None
        z = run.start[stages.is_first]
        start = (
            source.evaluate(np.where(first_stage.integer, np.round(z), z)).point
            if first_stage.admits(z)
            else None
        )
        run.start_status = "rejected" if start is None else "accepted"
        return master, source, start


def _solved_whole(run: Run, start: Floats | None) -> StopReason:
    answer = Scip().solve(run.matrix, run.limits, run.clock, start, run.report)
    if answer.x is not None:
        run.found(answer.x)
    if answer.bound is not None:
        run.proved(answer.bound)
    run.start_status, run.nodes, run.doubt = answer.start, answer.nodes, answer.doubt
    return answer.stop_reason


def _with_recourse(first_stage: Matrix, cuts: OptimalityCuts) -> Matrix:
    """Add a recourse variable for each cut, with the least value that the cut allows as its bound."""
    count = len(cuts.constant)
    least = cuts.constant + extreme(cuts.slopes, first_stage.lower, first_stage.upper)
    master = replace(
        first_stage,
        cost=np.append(first_stage.cost, np.ones(count)),
        lower=np.append(first_stage.lower, least),
        upper=np.append(first_stage.upper, np.full(count, np.inf)),
        integer=np.append(first_stage.integer, np.zeros(count, dtype=bool)),
        rows=sparse.hstack(
            [first_stage.rows, sparse.csr_array((len(first_stage.row_lower), count))], format="csr"
        ),
    )
    sloping = np.flatnonzero(np.diff(cuts.slopes.indptr))
    rows = sparse.hstack([-cuts.slopes, sparse.eye_array(count)], format="csr")[sloping]
    return master.with_rows(rows, cuts.constant[sloping], np.full(len(sloping), np.inf))


def _has_a_bounded_lp(master: Matrix, clock: Clock) -> bool:
    try:
        Highs().solve(master.relaxed(), Limits(), clock)
    except UnboundedModel:
        return False
    return True


def _centred(first_stage: Matrix, blocks: Blocks, clock: Clock) -> tuple[Matrix, Floats]:
    """A core point, and the first stage with the feasibility cuts that were met in looking for it."""
    for _ in range(_CENTRING_ROUNDS):
        centre = _interior_point(first_stage, clock)
        try:
            blocks.optimality_cuts(centre)
        except InfeasibleSubproblem as failure:
            cuts = failure.cuts
            first_stage = first_stage.with_rows(
                -cuts.slopes, cuts.constant, np.full(len(cuts.constant), np.inf)
            )
        else:
            break
    return first_stage, centre


def _interior_point(first_stage: Matrix, clock: Clock) -> Floats:
    """Without an objective, an interior point method stops well inside the LP.

    Any point would give valid cuts.
    """
    lower, upper = first_stage.lower, first_stage.upper
    nearest = np.clip(0.0, lower, upper)
    middle = (np.maximum(lower, nearest - 2) + np.minimum(upper, nearest + 2)) / 2
    if first_stage.relaxed().admits(middle, 0.0):
        return middle
    highs = highspy.Highs()
    options = {"output_flag": False, "solver": "ipx", "presolve": "off", "run_crossover": "off"}
    for name, value in (options | {"time_limit": clock.remaining}).items():
        highs.setOptionValue(name, value)
    pass_matrix(replace(first_stage.relaxed(), cost=0 * first_stage.cost), highs)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return middle
    return np.clip(highs.getSolution().col_value, lower, upper)
