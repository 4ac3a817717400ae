"""What every solver is asked, and the steps that all of them share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fleetmip.data.result import WarmStartStatus
from fleetmip.models.big_m import tightened
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import Answer, StopReason
from fleetmip.models.solvers.loose_big_ms import LooseBigMs
from fleetmip.models.solvers.narrowing import narrowing_options
from fleetmip.models.solvers.rescaling import refined, solve_despite_huge_bounds
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverError
from fleetmip.support.progress import DEFAULT_GAP, Report, ignore
from fleetmip.support.solver_log import Log

_DUST = 1e-11  # a scaled value below this is the rounding error of a 0, and could be large in its own units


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
    doubt: str | None = None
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

    def distrust(self, reason: str) -> None:
        """Accept no later bound, since the numbers behind it are in doubt."""
        self.bounds_are_void, self.doubt = True, self.doubt or reason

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
    #: Whether the matrix is the whole problem, which it is not if more rows come as cuts.
    has_all_rows: bool = True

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

    def _takes_big_ms(self, matrix: Matrix) -> bool:
        """Whether it has a way of its own with the big Ms that no bound can shrink."""
        return False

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
        if matrix.has_crossed_sides:
            return Answer("infeasible")
        matrix = tightened(matrix)
        if self._takes_big_ms(matrix) or (loose := LooseBigMs.of(matrix)) is None:
            return self._solve_scaled(matrix, limits, clock, start, report)

        def solve_quietly(part: Matrix, first: Floats | None, share: float) -> Answer:
            own_clock = clock if share == 1 else clock.part(share * clock.remaining, within=True)
            return self._solve_scaled(part, limits, own_clock, first, ignore)

        return loose.solve(solve_quietly, start, limits.relative_gap, self.has_all_rows)

    def _solve_scaled(
        self, matrix: Matrix, limits: Limits, clock: Clock, start: Floats | None, report: Report
    ) -> Answer:
        solve, scaling = partial(self._run, limits, clock, report), self._scaling(matrix)
        answer = solve_despite_huge_bounds(solve, matrix, scaling, start)
        return (
            answer if limits.wants_duals or not self.has_all_rows else refined(solve, matrix, scaling, answer)
        )

    def _run(
        self,
        limits: Limits,
        clock: Clock,
        report: Report,
        matrix: Matrix,
        scaling: Scaling,
        start: Floats | None,
    ) -> Answer:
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
        if (limits.options or run.doubt) and not run.confirms(stop_reason):
            stop_reason = "solver_limit"
        x = None
        if run.x is not None:
            x = scaling.original(np.where(abs(run.x) < _DUST, 0.0, run.x))
            x = np.where(matrix.integer, np.round(x), np.clip(x, matrix.lower, matrix.upper))
        bound = None if stop_reason == "infeasible" else scaling.original_cost(run.bound)
        duals = None if run.duals is None else scaling.original_duals(matrix, run.duals)
        stop_reason = clock.stop_reason if stop_reason == "time_limit" else stop_reason
        return Answer(stop_reason, x, bound, run.start_status, run.nodes, duals, run.doubt)
