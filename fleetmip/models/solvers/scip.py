"""SCIP, in process. The model and its variables are ours to hold, as callbacks need them to be."""

import math
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE
from pyscipopt.scip import Expr, ExprCons, Term

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Limits, Run, Solver
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import SolverError, SolverFailure, UnboundedModel, quote
from fleetmip.support.solver_log import Log, following
from fleetmip.support.workers import Worker

_STOP_REASONS: dict[str, StopReason] = {
    "optimal": "gap",
    "gaplimit": "gap",
    "infeasible": "infeasible",
    "timelimit": "time_limit",
    "userinterrupt": "time_limit",
}


class Scip(Solver):
    name = "scip"
    takes_threads = False

    def version(self) -> str:
        scip = pyscipopt.Model()
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def require(self, limits: Limits) -> None:
        super().require(limits)
        self._configured(limits)

    def _solve(self, run: Run) -> StopReason:
        if run.limits.wants_duals:
            return _solve_lp(run)
        scip = self._configured(run.limits, has_start=run.start is not None)
        with _logging(scip, run.limits.log):
            return self._optimise(scip, pass_matrix(run.matrix, scip, run.clock), run)

    def _optimise(self, scip: Any, columns: list[Any], run: Run) -> StopReason:
        """The place for a subclass to add its plugins."""
        if run.start is not None:
            run.note_start(accepted=_offer(scip, columns, run.start))
        _follow(scip, columns, run)
        if "limits/time" not in run.limits.options:
            scip.setParam("limits/time", min(run.clock.remaining, scip.infinity()))

        def job() -> None:
            try:
                scip.optimizeNogil()
            except Exception as error:  # PySCIPOpt raises nothing more specific
                raise SolverFailure(f"scip failed: {error}") from error

        Worker(job).wait(run.clock, cancel=lambda: interrupt(scip))
        status = scip.getStatus()
        if status == "inforunbd" and run.matrix.is_bounded:
            status = "infeasible"
        if status in ("unbounded", "inforunbd"):
            raise UnboundedModel(f"scip ended with the status: {status}")
        _take_solution(scip, columns, run)
        _take_bound(scip, run)
        run.nodes = scip.getNTotalNodes()
        return _STOP_REASONS.get(status, "solver_limit")

    def _advise(self, scip: Any, limits: Limits, has_start: bool) -> None:
        """Apply the settings that the user's options may overrule."""
        if limits.plain_branching:
            scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
            if has_start:
                scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)

    def _configured(self, limits: Limits, has_start: bool = False) -> Any:
        scip = pyscipopt.Model()
        if "display/verblevel" not in limits.options:
            scip.hideOutput()
        self._advise(scip, limits, has_start)
        # SCIP divides its gap by the smaller of objective and bound, so it never stops before ours is met.
        scip.setParam("limits/gap", limits.relative_gap)
        scip.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": limits.seed})
        _set_options(scip, limits.options)
        return scip


@contextmanager
def _logging(scip: Any, log: Log | None) -> Iterator[None]:
    if log is None:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="fleetmip-", ignore_cleanup_errors=True) as folder:
        scip.setLogfile(str(path := Path(folder, "scip.log")))
        with following(path, log):
            yield


def _solve_lp(run: Run) -> StopReason:
    """Solve by SCIP's own LP solver alone, since SCIP's presolve and propagation would lose the duals."""
    if run.limits.options:
        raise SolverError("solver_options: those of scip do not reach the LP solver that gives its duals")
    matrix, lp = run.matrix, pyscipopt.LP()
    starts, entries = (
        matrix.rows.indptr,
        list(zip(matrix.rows.indices.tolist(), matrix.rows.data.tolist(), strict=True)),
    )

    def finite(values: Floats) -> list[float]:
        return np.clip(values, -lp.infinity(), lp.infinity()).tolist()

    for cost, lower, upper in zip(
        matrix.cost.tolist(), finite(matrix.lower), finite(matrix.upper), strict=True
    ):
        lp.addCol([], cost, lower, upper)
    for row, sides in enumerate(zip(finite(matrix.row_lower), finite(matrix.row_upper), strict=True)):
        lp.addRow([entry for entry in entries[starts[row] : starts[row + 1]] if entry[1]], *sides)
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.LPTILIM, min(max(run.clock.remaining, 1e-3), 1e20))
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.DUALFEASTOL, 1e-9)  # by default, a big M can hide a gain
    lp.solve()
    if lp.isOptimal():
        run.found(x := np.array(lp.getPrimal()))
        run.proved(matrix.objective(x))
        run.duals = np.array(lp.getDual())
        return "gap"
    run.clock.check()
    if lp.getDualRay() is not None:
        return "infeasible"
    raise (UnboundedModel if lp.getPrimalRay() is not None else SolverFailure)(
        "scip found no optimum of the LP"
    )


def _set_options(scip: Any, options: Mapping[str, Any]) -> None:
    defaults = scip.getParams() if options else {}
    for name, value in options.items():
        if name not in defaults:
            raise SolverError(f"solver_options: scip has no option {quote(name)}")
        try:
            scip.setParam(name, value)
            taken = scip.getParam(name) == value  # PySCIPOpt would turn 2.5 into 2, and any text into true
        except (ValueError, TypeError, OverflowError, AttributeError):
            taken = False
        if not taken:
            raise SolverError(f"solver_options: scip refuses the value {quote(value)} for {quote(name)}")


def pass_matrix(matrix: Matrix, scip: Any, clock: Clock) -> list[Any]:
    def finite(side: float) -> float | None:
        return side if math.isfinite(side) else None

    columns = []
    for cost, lower, upper, integer in zip(
        matrix.cost, matrix.lower, matrix.upper, matrix.integer, strict=True
    ):
        clock.check()
        kind = "C" if not integer else "B" if lower >= 0 and upper <= 1 else "I"
        columns.append(scip.addVar(vtype=kind, lb=finite(lower), ub=finite(upper), obj=cost))
    scip.addObjoffset(matrix.offset)

    terms = [Term(column) for column in columns]
    starts, indices, data = (
        matrix.rows.indptr.tolist(),
        matrix.rows.indices.tolist(),
        matrix.rows.data.tolist(),
    )
    for row, (lower, upper) in enumerate(
        zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)
    ):
        clock.check()
        if math.isfinite(lower) or math.isfinite(upper):
            body = Expr({terms[indices[at]]: data[at] for at in range(starts[row], starts[row + 1])})
            scip.addCons(ExprCons(body, lhs=finite(lower), rhs=finite(upper)))
    return columns


def solution_of(scip: Any, columns: list[Any], x: Floats) -> Any:
    solution = scip.createOrigSol()
    for number in np.flatnonzero(x):
        scip.setSolVal(solution, columns[number], x[number])
    return solution


def _offer(scip: Any, columns: list[Any], start: Floats) -> bool:
    solution = solution_of(scip, columns, start)
    return scip.checkSol(solution, printreason=False, original=True) and scip.addSol(solution)


def _follow(scip: Any, columns: list[Any], run: Run) -> None:
    def on_event(model: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            _take_solution(model, columns, run)
        else:
            _take_bound(model, run)

    scip.attachEventHandlerCallback(on_event, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED])


def values_in(scip: Any, solution: Any, columns: list[Any]) -> Floats:
    """The values of these columns in a solution, where None stands for that at the present node."""
    return np.array([scip.getSolVal(solution, column) for column in columns])


def _take_solution(scip: Any, columns: list[Any], run: Run) -> None:
    if scip.getNSols() > 0:
        run.found(values_in(scip, scip.getBestSol(), columns))


def _take_bound(scip: Any, run: Run) -> None:
    if scip.getStage() >= pyscipopt.SCIP_STAGE.TRANSFORMED and not scip.isInfinity(abs(scip.getDualbound())):
        run.proved(scip.getDualbound())


def interrupt(scip: Any) -> None:
    # SCIP prints an error if it is interrupted between these stages; the caller will ask again.
    if scip.getStage() in (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING):
        scip.interruptSolve()
