"""Any other solver that Pyomo knows."""

import math
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from pyomo.opt import SolutionStatus
from pyomo.opt import TerminationCondition as Ended
from pyomo.opt.solver import SystemCallSolver
from scipy import sparse

from fleetmip.models.formulation import Model
from fleetmip.models.matrix import Matrix
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Limits, Run, Solver
from fleetmip.models.solvers.dialects import DIALECTS, Dialect
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverError, SolverFailure, UnboundedModel
from fleetmip.support.logs import silenced
from fleetmip.support.processes import cause_of_failure
from fleetmip.support.solver_log import following
from fleetmip.support.workers import GRACE_SECONDS, Worker

_SHARE = 0.95  # of the time left is the solver's; the rest is for the files
_FAILURES = (Ended.error, Ended.unbounded, Ended.infeasibleOrUnbounded, Ended.licensingProblems)


class External(Solver):
    def __init__(self, name: str, interface: str) -> None:
        self.name, self._interface, self._dialect = name, interface, DIALECTS.get(name, Dialect())
        probe = pyo.SolverFactory(interface)
        self.takes_start = bool(getattr(probe, "warm_start_capable", bool)())
        self.takes_gap = self._dialect.gap is not None
        self.takes_threads = self._dialect.threads is not None
        self.in_process = not isinstance(probe, SystemCallSolver)

    def version(self) -> str:
        with silenced("pyomo"):
            return ".".join(map(str, (pyo.SolverFactory(self._interface).version() or ())[:3]))

    def require(self, limits: Limits) -> None:
        super().require(limits)
        if limits.options:  # only the solver itself knows its options, so it is tried on a trifle
            one = np.ones(1)
            trifle = Matrix(one, 0.0, 0 * one, one, one > 0, sparse.csr_array([[1.0]]), one, one)
            try:
                self.solve(trifle, limits, Clock(10))
            except SolverFailure as failure:
                raise SolverError(f"solver_options: with {', '.join(limits.options)}, {failure}") from None

    def _solve(self, run: Run) -> StopReason:
        model, dialect = _as_pyomo(run), self._dialect
        budget = run.clock.part(_SHARE * run.clock.remaining)
        solver = pyo.SolverFactory(self._interface)

        def cancel() -> None:
            if (own_model := getattr(solver, "_solver_model", None)) is not None:
                dialect.stop(own_model)

        results, log = Worker(lambda: self._call(solver, model, run, budget.remaining)).wait(
            run.clock, cancel
        )
        if self.in_process and dialect.interfaces and dialect.was_stopped(solver._solver_model):
            _call_it_a_stop(results)
        if run.start is not None and dialect.start_taken and log:
            run.note_start(
                accepted=bool(re.search(dialect.start_taken, log)) and run.matrix.admits(run.start)
            )
        _take_solution(model, results, run)
        if dialect.nodes is not None and (counts := re.findall(dialect.nodes, log)):
            run.nodes = int(counts[-1])
        elif self.in_process and dialect.interfaces and run.matrix.integer.any():
            run.nodes = dialect.node_count(solver._solver_model)

        ended = results.solver.termination_condition
        timed_out = ended == Ended.maxTimeLimit or "TIME LIMIT" in log or budget.expired
        if not dialect.interfaces:  # nothing says that this solver's claims are proofs: it may be a local one
            return "time_limit" if timed_out else "solver_limit"
        if ended == Ended.infeasible and not run.matrix.is_bounded and not timed_out:
            # CBC says so of an unbounded model too.
            without_cost = self.solve(run.matrix.without_cost(), run.limits, run.clock)
            if without_cost.x is not None:
                raise UnboundedModel(f"{self.name} found the model unbounded")
            return without_cost.stop_reason
        if ended == Ended.infeasible or (ended == Ended.infeasibleOrUnbounded and run.matrix.is_bounded):
            return "time_limit" if timed_out else "infeasible"  # CBC says both if stopped in preprocessing
        was_stopped = run.clock.expired or results.solver.status == pyo.SolverStatus.aborted
        if ended in _FAILURES and not was_stopped:  # Pyomo calls an interrupted solve an error too
            is_unbounded = ended in (Ended.unbounded, Ended.infeasibleOrUnbounded)
            raise (UnboundedModel if is_unbounded else SolverFailure)(
                f"{self.name} ended with the status: {ended}"
            )
        self._take_bound(results, log, run)
        if run.x is not None and run.bound is not None:
            objective = run.matrix.objective(run.x)
            if run.bound >= objective - run.limits.relative_gap * abs(objective):
                return "gap"
        return "time_limit" if timed_out else "solver_limit"

    def _take_bound(self, results: Any, log: str, run: Run) -> None:
        dialect = self._dialect
        if dialect.bound is None:
            run.proved(-math.inf if results.problem.lower_bound is None else results.problem.lower_bound)
            return
        for printed in re.findall(dialect.bound, log)[-1:]:
            run.proved(_surely_below(float(printed)))
        if results.solver.termination_condition == Ended.optimal and run.x is not None:
            objective = run.matrix.objective(run.x)
            if "within gap tolerance" not in log:
                run.proved(objective)
            for printed in re.findall(r"integer gap of (\S+)", log)[-1:]:
                run.proved(objective + _surely_below(-float(printed)))

    def _call(self, solver: Any, model: Model, run: Run, seconds: float) -> tuple[Any, str]:
        dialect = self._dialect
        arguments: dict[str, Any] = {"load_solutions": False}
        options: dict[str, Any] = dict(dialect.always)
        if math.isfinite(seconds):
            limit = dialect.seconds(max(seconds, 0.01))
            (options if dialect.time_limit else arguments)[dialect.time_limit or "timelimit"] = limit
        if dialect.gap:
            options[dialect.gap] = run.limits.relative_gap
        if dialect.threads and run.limits.threads:
            options[dialect.threads] = run.limits.threads
        solver.options.update({**options, **run.limits.options})

        with tempfile.TemporaryDirectory(prefix="fleetmip-") as folder, silenced("pyomo"):
            log_file, failure = Path(folder, "solver.log"), None
            if isinstance(solver, SystemCallSolver):
                solver._execute_command = lambda command: _execute(command, log_file, run.clock)
            elif dialect.log_file:
                solver.options.setdefault(dialect.log_file, str(log_file))
            elif dialect.interfaces:
                arguments["logfile"] = str(log_file)
            if run.start is not None:
                arguments["warmstart"] = True
                if dialect.start_file:
                    start_file = Path(folder, "start.soln")
                    start_file.write_text(
                        "".join(f"{k} x({k}) {v!r}\n" for k, v in enumerate(run.start.tolist()))
                    )
                    arguments |= {"warmstart_file": str(start_file), "symbolic_solver_labels": True}
            try:
                if hasattr(solver, "set_instance"):  # a persistent interface
                    solver.set_instance(model)
                with following(log_file, run.limits.log):
                    results = solver.solve(model, **arguments)
            except Exception as error:  # each interface has exceptions of its own
                failure = error
            log = log_file.read_text(errors="replace") if log_file.exists() else ""
        if dialect.option_refused and (refusal := re.search(dialect.option_refused, log)):
            raise SolverError(f"solver_options: {self.name} says: {refusal[0].strip()}")
        if failure is not None:
            run.clock.check()
            code = getattr(solver, "_rc", None)  # of a program, which Pyomo says "did not exit normally"
            text = " ".join((cause_of_failure(code, log) if code else str(failure)).split())[:300]
            text = text or (dialect.name_of_error if self.in_process else repr)(failure)
            raise SolverFailure(f"{self.name} failed: {text}") from failure
        return results, log


def _call_it_a_stop(results: Any) -> None:
    results.solver.status = pyo.SolverStatus.aborted
    if len(results.solution):
        results.solution(0).status = SolutionStatus.stoppedByLimit


def _take_solution(model: Model, results: Any, run: Run) -> None:
    if len(results.solution) == 0 or results.solution(0).status == SolutionStatus.infeasible:
        return
    with silenced("pyomo"):
        status, results.solver.status = results.solver.status, pyo.SolverStatus.ok  # or it refuses to load
        model.solutions.load_from(results)
        results.solver.status = status
    matrix = run.matrix
    x = np.clip([variable.value or 0.0 for variable in model.x.values()], matrix.lower, matrix.upper)
    if matrix.admits(x, tolerance=1e-4):  # a solver that is stopped early may offer its last LP point
        run.found(x)
        if run.limits.wants_duals:
            run.duals = np.array([model.dual.get(row, 0.0) for row in model.rows.values()])


def _as_pyomo(run: Run) -> Model:
    """A plain model of the matrix, so that a solver that is left running never touches the user's."""
    matrix, m = run.matrix, pyo.ConcreteModel()
    m.x = pyo.Var(range(len(matrix.cost)))
    columns = list(m.x.values())
    for number, variable in enumerate(columns):
        run.clock.check()
        variable.domain = pyo.Integers if matrix.integer[number] else pyo.Reals
        variable.bounds = float(matrix.lower[number]), float(matrix.upper[number])
        if run.start is not None:
            variable.set_value(float(run.start[number]), skip_validation=True)
    m.cost = pyo.Objective(
        expr=LinearExpression(constant=matrix.offset, linear_coefs=matrix.cost.tolist(), linear_vars=columns)
    )
    m.rows = pyo.ConstraintList()
    if run.limits.wants_duals:
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    starts, indices, data = matrix.rows.indptr, matrix.rows.indices.tolist(), matrix.rows.data.tolist()
    for row, (lower, upper) in enumerate(
        zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)
    ):
        run.clock.check()
        span = slice(starts[row], starts[row + 1])
        terms = [columns[number] for number in indices[span]]
        body = LinearExpression(constant=0, linear_coefs=data[span], linear_vars=terms)
        m.rows.add(body == lower if lower == upper else (lower, body, upper))
    return m


def _execute(command: Any, log_file: Path, clock: Clock) -> tuple[int, str]:
    """Run a solver's program in place of Pyomo, which offers no means to stop it."""
    clock.check()
    with log_file.open("w") as log, tempfile.TemporaryFile("w+") as script:
        script.write(command.get("script") or "")
        script.seek(0)
        with subprocess.Popen(
            command.cmd, stdin=script, stdout=log, stderr=log, env=command.env, cwd=command.get("cwd")
        ) as process:
            while process.poll() is None and not clock.expired:
                time.sleep(0.01)
            try:
                process.send_signal(signal.SIGINT)  # on which most solvers write what they have
                process.wait(GRACE_SECONDS * 0.7)
            except (subprocess.TimeoutExpired, ValueError):  # Windows refuses this signal
                process.kill()
                raise OutOfTime from None
    return process.returncode, log_file.read_text(errors="replace")


def _surely_below(value: float) -> float:
    """A printed bound, less what rounding may have added. CBC prints eight digits, and GLPK ten."""
    if abs(value) >= 1e20:
        return -math.inf
    return value - 1e-7 * abs(value)
