"""Branch and cut in one SCIP tree: a master, and a constraint handler that asks a source for the rest.

Nothing here knows what the cuts mean.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from fleetmip.data.result import BendersCounts
from fleetmip.decomposition.benders.cut_source import Cuts, CutSource
from fleetmip.decomposition.benders.tailing_off import TailingOff
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Limits, Run
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.models.solvers.scip import Scip, interrupt, solution_of, values_in
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import SolverError

FEASIBILITY_TOLERANCE = 1e-7
_LAST = -5_000_000  # a priority below integrality and the master's own rows, so the source is asked last

# Each of these would draw conclusions from the rows alone, and the rows are not the whole problem.
_REQUIRED = {"misc/usesymmetry": 0, "misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
_ADVISED = {
    "numerics/feastol": FEASIBILITY_TOLERANCE,
    "presolving/maxrestarts": 0,
    "separating/maxstallroundsroot": 50,
    "separating/maxstallrounds": 5,
}


def zero_counts(kind: str) -> BendersCounts:
    return BendersCounts(kind=kind, cuts=0, rounds=0, subproblems=0, nodes=0)


def require_lazy_settings(limits: Limits) -> None:
    for name, value in _REQUIRED.items():
        if limits.options.get(name, value) != value:
            raise SolverError(f"solver_options: {name!r} must be {value}, or cuts could lose the optimum")


class BranchAndCut(Scip):
    """SCIP on a master whose solutions must also satisfy a source of cuts.

    The work of each solve is added to `counts`. `fractional` asks the source at fractional points too.
    """

    has_all_rows = False

    def __init__(self, source: CutSource, counts: BendersCounts, fractional: bool = True) -> None:
        self.source, self.counts, self._fractional = source, counts, fractional

    def require(self, limits: Limits) -> None:
        super().require(limits)
        require_lazy_settings(limits)

    def _scaling(self, matrix: Matrix) -> Scaling:
        return Scaling.of(matrix, self.source.sizes(len(matrix.cost)))

    def _advise(self, scip: Any, limits: Limits, has_start: bool) -> None:
        super()._advise(scip, limits, has_start)
        scip.setParams(_REQUIRED | _ADVISED)

    def _optimise(self, scip: Any, columns: list[Any], run: Run) -> StopReason:
        handler = _Handler(self.source, columns, run)
        scip.includeConshdlr(
            handler,
            "cut_source",
            "cuts on demand",
            enfopriority=_LAST,
            chckpriority=_LAST,
            sepafreq=1 if self._fractional else -1,
        )
        scip.addPyCons(scip.createCons(handler, "cut_source", initial=False, propagate=False))
        solved_before = self.source.subproblems
        try:
            stop_reason = super()._optimise(scip, columns, run)
            handler.nodes = scip.getNTotalNodes()
            return stop_reason
        finally:
            self.counts["cuts"] += handler.cuts
            self.counts["rounds"] += handler.rounds
            self.counts["nodes"] += handler.nodes
            self.counts["subproblems"] += self.source.subproblems - solved_before
            if handler.error is not None:
                raise handler.error


class _Handler(pyscipopt.Conshdlr):
    """The constraint handler. SCIP sees the scaled master, and the source sees it as it was given."""

    def __init__(self, source: CutSource, columns: list[Any], run: Run) -> None:
        self._source, self._columns, self._run = source, columns, run
        self.cuts = self.rounds = self.nodes = 0
        self._tailing_off = TailingOff(
            int((run.matrix.integer & (run.matrix.lower < run.matrix.upper)).sum())
        )
        #: SCIP would print an exception and carry on, so the first is kept here for the caller.
        self.error: BaseException | None = None

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        """A cut may bound any variable from either side."""
        for column in self._columns:
            variable = column if constraint.isOriginal() else self.model.getTransformedVar(column)
            self.model.addVarLocksType(variable, locktype, nlockspos + nlocksneg, nlockspos + nlocksneg)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return self._guarded(lambda: self._check(solution), SCIP_RESULT.INFEASIBLE)

    def consenfolp(self, constraints: Any, useful: int, infeasible: bool) -> dict[str, Any]:
        if infeasible:  # it breaks the master already, so the source is not asked
            return {"result": SCIP_RESULT.INFEASIBLE}
        return self._guarded(self._enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, constraints: Any, useful: int, infeasible: bool, too_good: bool) -> dict[str, Any]:
        if too_good:  # it lies below the node's bound, so SCIP will branch or solve the LP anyway
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return self.consenfolp(constraints, useful, infeasible)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return self._guarded(self._separate, SCIP_RESULT.DIDNOTRUN)

    def _guarded(self, step: Callable[[], Any], on_failure: Any) -> dict[str, Any]:
        if self.error is None:
            try:
                return {"result": step()}
            except BaseException as error:
                self.error, self._run.bounds_are_void = error, True
        interrupt(self.model)
        return {"result": on_failure}

    def _check(self, solution: Any) -> Any:
        x = values_in(self.model, solution, self._columns)
        if not self._run.matrix.admits(x, 10 * self.model.feastol()):  # SCIP may check on after a failure
            return SCIP_RESULT.INFEASIBLE
        return SCIP_RESULT.INFEASIBLE if len(self._broken_lazy_cuts(x).lower) else SCIP_RESULT.FEASIBLE

    def _enforce(self) -> Any:
        x = self._at_node()
        cuts = self._broken_lazy_cuts(x)
        if not len(cuts.lower):
            return SCIP_RESULT.FEASIBLE
        self._try_near(x)
        for terms, lower in self._counted(cuts):
            body = Expr({Term(column): coefficient for column, coefficient in terms})
            self.model.addCons(ExprCons(body, lhs=lower), removable=True)
        return SCIP_RESULT.CONSADDED

    def _separate(self) -> Any:
        scip, x = self.model, self._at_node()
        self._try_near(x)
        at_root, best = scip.getDepth() == 0, scip.getPrimalbound() if scip.getNSols() else np.inf
        if self._tailing_off.has_begun(self.nodes, at_root, self._run.matrix.objective(x), best):
            return SCIP_RESULT.DIDNOTFIND
        for batch in self._source.separate(self._run.scaling.original(x), at_root):
            if len((cuts := self._broken(batch, x)).lower):
                return SCIP_RESULT.CUTOFF if self._add_rows(cuts) else SCIP_RESULT.SEPARATED
        return SCIP_RESULT.DIDNOTFIND

    def _add_rows(self, cuts: Cuts) -> bool:
        """Whether they show the node to be infeasible."""
        scip, infeasible = self.model, False
        for terms, lower in self._counted(cuts):
            row = scip.createEmptyRowUnspec(lhs=lower, local=False, removable=True)
            scip.cacheRowExtensions(row)
            for column, coefficient in terms:
                scip.addVarToRow(row, scip.getTransformedVar(column), coefficient)
            scip.flushRowExtensions(row)
            infeasible |= scip.addCut(row, forcecut=True)
            scip.releaseRow(row)
        return infeasible

    def _at_node(self) -> Floats:
        self.nodes = self.model.getNTotalNodes()
        return values_in(self.model, None, self._columns)

    def _broken_lazy_cuts(self, x: Floats) -> Cuts:
        whole = np.where(self._run.matrix.integer, np.round(x), x)
        return self._broken(self._source.lazy_cuts(self._run.scaling.original(whole)), x)

    def _broken(self, cuts: Cuts, x: Floats) -> Cuts:
        """The margin is wider than SCIP's, so no cut is added twice running."""
        return cuts.broken_by(x, self._run, 2 * self.model.feastol())

    def _counted(self, cuts: Cuts) -> Iterator[tuple[list[tuple[Any, float]], float]]:
        self.rounds += 1
        if (log := self._run.limits.log) is not None:
            value = self._run.scaling.original_cost(self.model.getSolObjVal(None))
            log(
                f"benders: round {self.rounds} at node {self.nodes}: {len(cuts.lower)} cuts at {value:.10g}\n"
            )
        starts, indices, data = cuts.rows.indptr.tolist(), cuts.rows.indices.tolist(), cuts.rows.data.tolist()
        for row, lower in enumerate(cuts.lower.tolist()):
            self.cuts += 1
            places = range(starts[row], starts[row + 1])
            yield [(self._columns[indices[at]], data[at]) for at in places], lower

    def _try_near(self, x: Floats) -> None:
        scip, matrix, scaling = self.model, self._run.matrix, self._run.scaling
        near = self._source.solution_near(scaling.original(x), not matrix.integer.any())
        if near is not None and matrix.objective(scaling.scaled(near)) < scip.getPrimalbound():
            scip.trySol(solution_of(scip, self._columns, scaling.scaled(near)), printreason=False)
