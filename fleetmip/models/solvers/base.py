"""What every solver is asked, and what it answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from fleetmip.data.result import Status, WarmStartStatus
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.narrowing import narrowing_options
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverError
from fleetmip.support.progress import DEFAULT_GAP, Report, ignore
from fleetmip.support.solver_log import Log

StopReason = Literal["gap", "infeasible", "time_limit", "interrupt", "solver_limit"]


@dataclass(frozen=True)
class Limits:
    """The settings of a solver.

    None leaves one to the solver, and so is never an option that it cannot honour.
    """

    gap: float | None = None
    threads: int | None = None
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    #: Advice to spend less on cuts and restarts and, given a start, on heuristics. `options` overrule it.
    plain_branching: bool = False
    default_gap: float = DEFAULT_GAP
    log: Log | None = None
    #: Whether the duals of an LP are wanted.
    wants_duals: bool = False

    @property
    def relative_gap(self) -> float:
        return self.default_gap if self.gap is None else self.gap


@dataclass(frozen=True)
class Answer:
    """What a solver found, in the terms of the matrix.

    Having a solution and having a bound are separate matters.
    """

    stop_reason: StopReason
    x: Floats | None = None
    bound: float | None = None
    start: WarmStartStatus = "none"
    #: The nodes of the search tree, if the solver tells.
    nodes: int | None = None
    #: For each row of an LP, by how much the optimum rises with its side.
    duals: Floats | None = None

    @property
    def status(self) -> Status:
        if self.stop_reason == "infeasible":
            return "infeasible"
        return "optimal" if self.stop_reason == "gap" else "unknown" if self.x is None else "feasible"


@dataclass
class Run:
    """One solve. The solver keeps its figures up to date here, for it may have to be left running."""

    matrix: Matrix
    start: Floats | None
    limits: Limits
    clock: Clock
    report: Report
    #: What has been done to the caller's matrix to give this one.
    scaling: Scaling
    x: Floats | None = None
    bound: float | None = None
    start_status: WarmStartStatus = "none"
    #: Set when the solver's later bounds do not hold, as under a cutoff or after a callback has failed.
    bounds_are_void: bool = False
    nodes: int | None = None
    duals: Floats | None = None
    _objective: float = math.inf

    def note_start(self, accepted: bool) -> None:
        self.start_status = "accepted" if accepted else "rejected"
        if accepted and self.start is not None:
            self.found(self.start)

    def found(self, x: Floats) -> None:
        if (objective := self.matrix.objective(x)) <= self._objective:
            self.x, self._objective = x, objective
            self.bound = None if self.bound is None else min(self.bound, objective)
            self.report(best=objective)

    def proved(self, bound: float) -> None:
        """A solver's running bound speaks only of what would beat its incumbent, so it is capped there."""
        if self.bounds_are_void:
            return
        if math.isfinite(bound) and (self.bound is None or min(bound, self._objective) > self.bound):
            self.bound = min(bound, self._objective)
            self.report(bound=self.bound)

    def confirms(self, stop_reason: StopReason) -> bool:
        """Whether a claim holds by our gap. The solver makes it by its own options, which may be looser."""
        if stop_reason != "gap":
            return not (self.bounds_are_void and stop_reason == "infeasible")
        if self.x is None or self.bound is None:
            return False
        size = abs(self._objective)
        return self._objective - self.bound <= self.limits.relative_gap * size + 1e-9 * max(size, 1.0)


class Solver(ABC):
    name: str
    takes_start: bool = True
    takes_gap: bool = True
    takes_threads: bool = True
    in_process: bool = True

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def _solve(self, run: Run) -> StopReason:
        """Run the solver. It may raise `OutOfTime`, and then what `run` holds is the answer."""

    def require(self, limits: Limits) -> None:
        """Refuse what this solver cannot honour, before any time is spent."""
        if not self.takes_threads and (limits.threads or 1) > 1:
            raise SolverError(f"threads: {self.name} runs on one thread and cannot honour {limits.threads}")
        if not self.takes_gap and limits.gap is not None:
            raise SolverError(f"gap: no translation is known for {self.name}; use its own solver option")

    def doubt(self, limits: Limits) -> str | None:
        """Why the solver can prove nothing under these options, if that is so."""
        if not (names := narrowing_options(self.name, limits.options)):
            return None
        return f"{', '.join(names)} may make {self.name} pass over solutions, so it proves nothing"

    def _scaling(self, matrix: Matrix) -> Scaling:
        return Scaling.of(matrix)

    def solve(
        self,
        matrix: Matrix,
        limits: Limits,
        clock: Clock,
        start: Floats | None = None,
        report: Report = ignore,
    ) -> Answer:
        if not len(matrix.cost):  # nothing to decide, which solvers take for an error
            empty = np.zeros(0)
            return (
                Answer("gap", empty, matrix.offset, duals=np.zeros(len(matrix.row_lower)))
                if matrix.admits(empty)
                else Answer("infeasible")
            )
        if (matrix.lower > matrix.upper + 1e-9 * abs(matrix.upper)).any():  # and so they take this
            return Answer("infeasible")
        scaling = self._scaling(matrix)
        if limits.log is not None:
            size = f"{len(matrix.cost)} variables and {len(matrix.row_lower)} rows"
            scaled = f", with the objective divided by {scaling.cost:g}" * (scaling.cost != 1)
            limits.log(f"fleetmip: {self.name} gets {size}{scaled}\n")

        def unscaled(best: float | None = None, bound: float | None = None) -> None:
            report(scaling.original_cost(best), scaling.original_cost(bound))

        given = scaling.scaled(start) if start is not None and self.takes_start else None
        run = Run(scaling.apply(matrix), given, limits, clock, unscaled, scaling)
        run.bounds_are_void = self.doubt(limits) is not None
        if start is not None:
            run.start_status = "unconfirmed" if self.takes_start else "unsupported"
        try:
            clock.check()
            stop_reason = self._solve(run)
        except OutOfTime:
            stop_reason = "time_limit"
        run = replace(run)  # a copy, since a solver that was left running still writes to the original
        if limits.options and not run.confirms(stop_reason):
            stop_reason = "solver_limit"
        x = None
        if run.x is not None:
            x = scaling.original(run.x)
            x[matrix.integer] = np.round(x[matrix.integer])
        bound = None if stop_reason == "infeasible" else scaling.original_cost(run.bound)
        duals = None if run.duals is None else scaling.original_duals(matrix, run.duals)
        stop_reason = clock.stop_reason if stop_reason == "time_limit" else stop_reason
        return Answer(stop_reason, x, bound, run.start_status, run.nodes, duals)
