"""`fleetmip.benders`: branch and cut on a master of the user's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetmip.data.result import Status
from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut, zero_counts
from fleetmip.decomposition.benders.pyomo_cuts import CutFunction, PyomoCuts
from fleetmip.decomposition.no_good_cuts import keeping_the_rows, solve_with_no_good_cuts
from fleetmip.models import values
from fleetmip.models.formulation import Model
from fleetmip.models.matrix import Compiled, compile_model
from fleetmip.models.solvers.base import Answer, Limits
from fleetmip.models.solvers.scip import Scip
from fleetmip.solving.options import configure
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, SolverFailure, quote
from fleetmip.support.progress import relative_gap


@dataclass(frozen=True)
class BendersResult:
    """`objective` and `bound` are the master's, and hold for the master together with all of its cuts."""

    status: Status
    stop_reason: str
    objective: float | None
    bound: float | None
    gap: float | None
    warm_start: str
    cuts: int
    calls: int
    nodes: int
    runtime: float


def benders(
    master: Model,
    cuts: CutFunction,
    *,
    fractional: bool = True,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
) -> BendersResult:
    """Solve a linear Pyomo model in one SCIP tree, adding the cuts that a function of yours gives.

    Args:
        master: The model. Values that all its variables hold are tried as a warm start. Afterwards they hold
            the best solution, or else what they held before.
        cuts: A function of the master. It finds a point in the variables, and returns or yields linear
            relations that hold for every true solution. An integer point that keeps them all is accepted.
        fractional: Whether the function is also called on fractional points. Default: True.
        time_limit: Seconds of wall time. Default: 60.
        gap: The relative gap within which a solution is called optimal. Default: 1e-06.
        seed: The seed of SCIP. Default: 0.
        solver_options: SCIP's parameters, by name.
    """
    if not hasattr(master, "component_data_objects"):
        raise InputError(f"master: expected a Pyomo model, got {quote(master)}")
    if not callable(cuts):
        raise InputError(f"cuts: expected a function of the master, got {quote(cuts)}")
    options = configure(None, time_limit=time_limit, gap=gap, seed=seed, solver_options=solver_options)
    clock, limits = Clock(options.time_limit), Limits(options.gap, None, options.seed, options.solver_options)
    compiled = compile_model(master, Clock())
    source = PyomoCuts(master, compiled, cuts, fractional)
    solver = BranchAndCut(source, zero_counts("own"))
    solver.require(limits)
    before = [variable.value for variable in compiled.variables]
    start, answer = None if None in before else np.array(before, float), Answer("solver_limit")
    with clock.catching_ctrl_c():
        _require_bounded(compiled, clock)
        try:
            answer = solve_with_no_good_cuts(
                compiled.matrix,
                lambda matrix: solver.solve(matrix, limits, clock, start),
                lambda x: keeping_the_rows(
                    compiled.matrix,
                    x,
                    lambda part: solver.solve(part, limits, clock),
                    lambda part: Scip().solve(part, Limits(), clock),
                ),
            )
        finally:
            source.is_closed = True
            values.load(compiled, np.array(before, dtype=object) if answer.x is None else answer.x)

    objective = None if answer.x is None else compiled.sign * compiled.matrix.objective(answer.x)
    bound = None if answer.bound is None else compiled.sign * answer.bound
    counted = (solver.counts["cuts"], source.subproblems, solver.counts["nodes"])
    figures = (objective, bound, relative_gap(objective, bound))
    return BendersResult(answer.status, answer.stop_reason, *figures, answer.start, *counted, clock.elapsed)


def _require_bounded(compiled: Compiled, clock: Clock) -> None:
    """Refuse a master whose LP is unbounded, since no cut could be made at infinity."""
    if not compiled.matrix.is_bounded:
        try:
            Scip().solve(compiled.matrix.relaxed(), Limits(), clock)
        except SolverFailure:
            raise InputError(
                "master: is unbounded without its cuts; bound the variables that they estimate"
            ) from None
