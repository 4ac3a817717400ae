"""HiGHS, in process."""

import re
from typing import Any

import highspy
import numpy as np

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Limits, Run, Solver
from fleetmip.support.errors import SolverError, SolverFailure, UnboundedModel, quote
from fleetmip.support.workers import Worker

# HiGHS tells the fate of a start only in its log, in words that depend on its version.
_START_TAKEN = re.compile(r"(MIP start solution is|feasibility of MIP solution .*:) feasible")
_START_REFUSED = re.compile(r"MIP start solution is infeasible|Solution has +num")

_Status = highspy.HighsModelStatus
_STOP_REASONS: dict[Any, StopReason] = {
    _Status.kOptimal: "gap",
    _Status.kInfeasible: "infeasible",
    _Status.kTimeLimit: "time_limit",
    _Status.kInterrupt: "time_limit",
    _Status.kSolutionLimit: "solver_limit",
    _Status.kIterationLimit: "solver_limit",
    _Status.kObjectiveBound: "solver_limit",
    _Status.kObjectiveTarget: "solver_limit",
    _Status.kMemoryLimit: "solver_limit",
    _Status.kUnknown: "solver_limit",
}
_PLAIN_BRANCHING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


class Highs(Solver):
    name = "highs"

    def version(self) -> str:
        return highspy.Highs().version()

    def require(self, limits: Limits) -> None:
        super().require(limits)
        _configured(limits)

    def _solve(self, run: Run) -> StopReason:
        highs = _configured(run.limits, has_start=run.start is not None)
        pass_matrix(run.matrix, highs)
        is_mip = bool(run.matrix.integer.any())
        if run.start is not None:
            highs.setSolution(len(run.start), np.arange(len(run.start), dtype=np.int32), run.start)
        _follow(highs, run, is_mip)
        if "time_limit" not in run.limits.options:
            highs.setOptionValue("time_limit", run.clock.remaining)

        def job() -> None:
            highs.run()
            highspy.Highs.resetGlobalScheduler(False)  # or the next run could not change `threads`

        Worker(job).wait(run.clock)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == _Status.kUnboundedOrInfeasible and run.matrix.is_bounded:
            status = _Status.kInfeasible
        if status not in _STOP_REASONS:
            is_unbounded = status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible)
            failure = UnboundedModel if is_unbounded else SolverFailure
            raise failure(f"highs ended with the status: {highs.modelStatusToString(status)}")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            run.found(np.array(highs.getSolution().col_value))
        if is_mip:
            run.proved(info.mip_dual_bound)
            run.nodes = max(info.mip_node_count, 0)
        elif status == _Status.kOptimal:
            run.proved(info.objective_function_value)
            run.nodes, run.duals = (
                0,
                np.array(highs.getSolution().row_dual) if run.limits.wants_duals else None,
            )
        return _STOP_REASONS[status]


def _configured(limits: Limits, has_start: bool = False) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    if limits.plain_branching:
        for name, advice in (_PLAIN_BRANCHING | (_NO_HEURISTICS if has_start else {})).items():
            highs.setOptionValue(name, advice)  # mere advice, so a version that lacks one may refuse it
    ours = {"mip_rel_gap": limits.relative_gap, "mip_abs_gap": 0.0, "random_seed": limits.seed}
    threads = {} if limits.threads is None else {"threads": limits.threads}
    for name, value in {**ours, **threads, **limits.options}.items():
        # As text, any value is converted to the option's own type or else refused.
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.setOptionValue(name, text) != highspy.HighsStatus.kOk:
            known = highs.getOptionType(name)[0] == highspy.HighsStatus.kOk
            cause = f"refuses the value {quote(value)} for" if known else "has no option"
            raise SolverError(f"solver_options: highs {cause} {quote(name)}")
    return highs


def pass_matrix(matrix: Matrix, highs: Any) -> None:
    rows = matrix.rows
    status = highs.passModel(
        rows.shape[1],
        rows.shape[0],
        rows.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        rows.indptr.astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data,
        matrix.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverFailure("highs refused the model; its coefficients may be too far apart")


def _follow(highs: Any, run: Run, is_mip: bool) -> None:
    def on_log(event: Any) -> None:
        if run.limits.log is not None:
            run.limits.log(event.message)
        if run.start_status == "unconfirmed":
            taken = bool(_START_TAKEN.search(event.message))
            if taken or _START_REFUSED.search(event.message):
                run.note_start(accepted=taken)

    def on_poll(event: Any) -> None:
        if is_mip:
            run.proved(event.data_out.mip_dual_bound)
        if run.clock.expired:
            event.interrupt()

    highs.cbLogging += on_log
    if is_mip:
        highs.cbMipImprovingSolution += lambda event: run.found(np.array(event.data_out.mip_solution))
        highs.cbMipInterrupt += on_poll
    else:
        highs.cbSimplexInterrupt += on_poll
        highs.cbIpmInterrupt += on_poll
