"""What the tools that solve a model as it stands have in common: their options, solver, clock and log."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.base import Limits, Solver
from fleetmip.models.solvers.registry import solver_named
from fleetmip.solving.options import DEFAULT_SOLVER, Config
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.solver_log import opened_log


@dataclass(frozen=True)
class ModelSolver:
    options: Config
    solver: Solver
    limits: Limits
    clock: Clock

    def solve(self, matrix: Matrix, start: Floats | None = None) -> Answer:
        return self.solver.solve(matrix, self.limits, self.clock, start)


@contextmanager
def solver_for(options: Config) -> Iterator[ModelSolver]:
    """Yield the solver that the options name. Within the block, Ctrl-C stops its clock."""
    solver, clock = solver_named(options.solver or DEFAULT_SOLVER), Clock(options.time_limit)
    solver.require(Limits(options.gap, options.threads, options.seed, options.solver_options))
    with opened_log(options.log) as log, clock.catching_ctrl_c(), collector_paused():
        limits = Limits(options.gap, options.threads, options.seed, options.solver_options, log=log)
        yield ModelSolver(options, solver, limits, clock)
