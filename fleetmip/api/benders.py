"""`fleetmip.benders`: the decomposition of any linear model, or branch and cut with the user's own cuts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base import Component, VarData

from fleetmip.data.result import Status
from fleetmip.decomposition.benders.block_lp import UnboundedBlock
from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut, zero_counts
from fleetmip.decomposition.benders.pyomo_cuts import CutFunction, PyomoCuts
from fleetmip.decomposition.benders.two_stage import TwoStageBenders
from fleetmip.decomposition.no_good_cuts import NoGood, keeping_the_rows, solve_with_no_good_cuts
from fleetmip.models import values
from fleetmip.models.components import require_model
from fleetmip.models.formulation import CutKind, Model
from fleetmip.models.matrix import Compiled, Matrix, compile_model
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.models.solvers.scip import Scip
from fleetmip.solving.options import configure
from fleetmip.support.arrays import Bools, Floats
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.errors import InputError, SolverFailure, UnboundedModel, listing, quote, warn
from fleetmip.support.files import PathLike
from fleetmip.support.progress import Progress, relative_gap
from fleetmip.support.solver_log import opened_log


@dataclass(frozen=True)
class BendersResult:
    """`objective` and `bound` hold for the whole model, or for a master together with all of its cuts."""

    status: Status
    stop_reason: str
    objective: float | None
    bound: float | None
    gap: float | None
    warm_start: str
    cuts: int
    #: The calls of the user's function, or the blocks that were solved.
    calls: int
    nodes: int
    runtime: float
    #: "single", "multi" or "pareto"; or "own" for the cuts of a function.
    kind: str = "own"
    #: The independent blocks of the second stage.
    blocks: int = 0
    #: The best objective and the bound, whenever one of them improved.
    progress: tuple[Progress, ...] = field(default=(), repr=False)
    #: Why there is no proof, if the model's numbers or the solver's options leave the bound in doubt.
    message: str | None = None


def benders(
    master: Model,
    cuts: CutKind | CutFunction | None = None,
    *,
    first_stage: Iterable[Any] | None = None,
    fractional: bool = True,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    log: PathLike | None = None,
) -> BendersResult:
    """Solve a linear Pyomo model by Benders decomposition in one SCIP tree.

    Args:
        master: The whole model, or only its master if `cuts` is a function. Values that its first stage holds
            are tried as a warm start. Afterwards all variables hold the best solution, or else what they held
            before.
        cuts: "single" sums the cuts of the blocks, "multi" keeps them apart, and "pareto" sums the cuts that
            are best at a core point. By default it is "multi" for 2 to 5000 blocks, and otherwise "pareto".
            It may also be a function of the master, which finds a point in the variables, and returns or
            yields linear relations that hold for every true solution. An integer point that keeps them all
            is accepted.
        first_stage: The variables of the master, as components, slices or single variables. It must have all
            integer variables, and by default it has no others.
        fractional: Whether cuts are also made at fractional points. Default: True.
        time_limit: Seconds of wall time. Default: 60.
        gap: The relative gap within which a solution is called optimal. Default: 1e-06.
        seed: The seed of SCIP. Default: 0.
        solver_options: SCIP's parameters, by name.
        log: A file for SCIP's log and the rounds of cuts, or "-" for standard error.

    Raises:
        InputError: If the model is not linear or is unbounded, or a block has an integer variable.
    """
    require_model(master, "master")
    if not (cuts is None or isinstance(cuts, str) or callable(cuts)):
        raise InputError(f"cuts: expected a function of the master, or a kind of cut, got {quote(cuts)}")
    if callable(cuts) and first_stage is not None:
        raise InputError("first_stage: with a function for the cuts, the whole model is the master")
    given = {"time_limit": time_limit, "gap": gap, "seed": seed, "solver_options": solver_options, "log": log}
    options = configure(None, cuts=None if callable(cuts) else cuts, **given)
    clock, counts = Clock(options.time_limit), zero_counts("own" if callable(cuts) else options.cuts or "")
    with collector_paused():
        compiled = compile_model(master, Clock())
    source = PyomoCuts(master, compiled, cuts) if callable(cuts) else None
    is_first = np.ones(len(compiled.variables), dtype=bool) if source else _first_stage(compiled, first_stage)
    solver = (
        BranchAndCut(source, counts, fractional)
        if source
        else TwoStageBenders(is_first, options.cuts, counts, fractional)
    )
    solver.require(Limits(options=options.solver_options))
    before = np.array([variable.value for variable in compiled.variables], dtype=object)
    start = None if None in before[is_first].tolist() else np.where(is_first, before, 0.0).astype(float)

    history, answer = _History(compiled.sign, clock), Answer("solver_limit")
    with opened_log(options.log) as lines, clock.catching_ctrl_c():
        limits = Limits(options.gap, None, options.seed, options.solver_options, log=lines)
        try:
            if source:
                _require_bounded(compiled, clock)
            solve = partial(_solve, compiled, solver, limits, clock, start, history)
            answer = source.held_to_its_cuts(solve) if source else solve(compiled.matrix)
        finally:
            if source:
                source.is_closed = True
            values.load(compiled, before if answer.x is None else answer.x)

    objective = None if answer.x is None else compiled.sign * compiled.matrix.objective(answer.x)
    bound = None if answer.bound is None else compiled.sign * answer.bound
    doubt = None if answer.status in ("optimal", "infeasible") else answer.doubt or solver.doubt(limits)
    if doubt is not None and answer.doubt is not None:
        warn(f"benders claims no proof: {doubt}")
    return BendersResult(
        answer.status,
        answer.stop_reason,
        *(objective, bound, relative_gap(objective, bound)),
        answer.start,
        *(counts["cuts"], source.subproblems if source else counts["subproblems"], counts["nodes"]),
        clock.elapsed,
        counts["kind"],
        solver.blocks if isinstance(solver, TwoStageBenders) else 0,
        (*history.entries, Progress("benders", clock.elapsed, objective, bound)),
        doubt,
    )


class _History:
    """Collects what a solver reports, in the model's own sense."""

    def __init__(self, sign: int, clock: Clock) -> None:
        self._sign, self._clock = sign, clock
        self._last = Progress("benders", 0.0)
        self.entries: list[Progress] = []

    def __call__(self, best: float | None = None, bound: float | None = None) -> None:
        best = self._last.best if best is None else self._sign * best
        bound = self._last.bound if bound is None else self._sign * bound
        if (best, bound) != (self._last.best, self._last.bound):
            self._last = Progress("benders", self._clock.elapsed, best, bound)
            self.entries.append(self._last)


def _solve(
    compiled: Compiled,
    solver: Solver,
    limits: Limits,
    clock: Clock,
    start: Floats | None,
    history: _History,
    whole: Matrix,
) -> Answer:
    """The solution keeps the model's rows in their own units."""

    def checked(x: Floats) -> Floats | NoGood:
        return keeping_the_rows(
            whole,
            x,
            lambda part: solver.solve(part, limits, clock),
            lambda part: Scip().solve(part, Limits(), clock),
        )

    try:
        return solve_with_no_good_cuts(
            whole,
            lambda matrix: solver.solve(matrix, limits, clock, start, history),
            checked,
            limits.relative_gap,
        )
    except UnboundedModel as failure:  # only if it has a solution at all
        if (answer := Scip().solve(whole.without_cost(), Limits(), clock)).x is None:
            return replace(answer, bound=None)
        cause = "its LP relaxation is unbounded; bound the variables of the first stage"
        if isinstance(failure, UnboundedBlock):
            name = compiled.variables[failure.column].name
            cause = f"the block of {name} is unbounded: {name} improves the objective without end"
        raise InputError(f"model: {cause}") from None


def _first_stage(compiled: Compiled, named: Any) -> Bools:
    matrix = compiled.matrix
    is_integer = matrix.integer & (matrix.lower < matrix.upper)
    if named is None:
        return is_integer
    is_first = np.zeros(len(is_integer), dtype=bool)
    for variable in _variables_in(named):
        if id(variable) not in compiled.column:
            raise InputError(f"first_stage: {variable.name} is not a variable of this model")
        is_first[compiled.column[id(variable)]] = True
    if len(left := np.flatnonzero(is_integer & ~is_first & (abs(matrix.rows).sum(axis=0) > 0))):
        names = listing((compiled.variables[column].name for column in left), 3)
        raise InputError(
            f"first_stage: lacks the integer {names}; the variables of a block must be continuous"
        )
    return is_first | is_integer


def _variables_in(named: Any) -> Iterator[Any]:
    if isinstance(named, pyo.Var | VarData):
        yield from named.values() if isinstance(named, pyo.Var) else [named]
    elif isinstance(named, Iterable) and not isinstance(named, str | Component):
        for part in named:
            yield from _variables_in(part)
    else:
        raise InputError(f"first_stage: expected variables such as [model.open], got {quote(str(named))}")


def _require_bounded(compiled: Compiled, clock: Clock) -> None:
    """Refuse a master whose LP is unbounded, since no cut could be made at infinity."""
    if not compiled.matrix.is_bounded:
        lp = compiled.matrix.relaxed()
        try:
            Scip().solve(lp, Limits(), clock)
        except SolverFailure:
            if Scip().solve(lp.without_cost(), Limits(), clock).x is not None:
                raise InputError(
                    "master: is unbounded without its cuts; bound the variables that they estimate"
                ) from None
