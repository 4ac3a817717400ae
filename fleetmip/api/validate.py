"""`fleetmip.validate`."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas

from fleetmip.api.check import check_solution
from fleetmip.api.model_solver import ModelSolver, solver_for
from fleetmip.api.result import Result
from fleetmip.api.solve import solve_with
from fleetmip.api.violations import COLUMNS, columns_of_plan, violations
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan, Verdict
from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut, zero_counts
from fleetmip.decomposition.benders.master import Master
from fleetmip.models import values
from fleetmip.models.components import as_linear, label_of
from fleetmip.models.formulation import DoesNotFit, Model
from fleetmip.models.matrix import Compiled, compile_model, objective_of
from fleetmip.models.origin import origin_of
from fleetmip.problems.registry import problem_of
from fleetmip.reports.frames import as_records
from fleetmip.solving.as_it_stands import solve_as_it_stands
from fleetmip.solving.options import Config, SolverName, configure
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, UnboundedModel, listing, printable
from fleetmip.support.files import PathLike
from fleetmip.support.html import table_of_values

Finding = Literal["exact", "too_loose", "too_tight", "undecided"]

_REFERENCE_SHARE = 0.5  # of the time, at most, goes to the default method
_TOLERANCE = 1e-5  # relative, between two objectives


@dataclass(frozen=True)
class Validation:
    """What `validate` found.

    Attributes:
        finding: "exact" if the model's optimum is a valid plan at its true cost, and the problem's optimum.
            "too_loose" if that optimum is no valid plan, or has the wrong cost. "too_tight" if the model cuts
            off a valid plan that beats its optimum. "undecided" if time ran out.
        message: The finding in a sentence.
        plan: The optimal plan, or the counterexample: the model's solution if it is too loose, and the plan
            that it cuts off if it is too tight.
        objective: The checker's figure for that plan.
        violations: The rules of the problem that a solution breaks, or the rows that cut a plan off.
        rows: For "too_tight", those rows as `fleetmip.violations` gives them.
        model_objective: The objective of the model's best solution, by the model's own count.
        model_bound: The solver's bound on the model's optimum.
        best: The objective of the best plan of the default method.
        bound: The default method's bound on the problem's optimum.
    """

    finding: Finding
    message: str
    plan: Plan | None = field(default=None, repr=False)
    objective: float | None = None
    violations: list[str] = field(default_factory=list)
    rows: pandas.DataFrame = field(default_factory=lambda: pandas.DataFrame(columns=COLUMNS), repr=False)
    model_objective: float | None = None
    model_bound: float | None = None
    best: float | None = None
    bound: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON data."""
        return vars(self) | {"rows": as_records(self.rows)}

    def __str__(self) -> str:
        faults = [f"- {listing(self.violations, 5, '; ')}"] if self.violations else []
        return "\n".join(map(printable, [f"{self.finding}: {self.message}", *faults]))

    def _repr_html_(self) -> str:
        figures = {
            name.replace("_", " "): getattr(self, name) for name in ("model_objective", "best", "bound")
        }
        faults = {"violations": listing(self.violations, 3, "; ") or None}
        return table_of_values(f"{self.finding}: {self.message}", figures | faults)


@dataclass(frozen=True)
class _Solved:
    """What came of solving the model as it stands. The figures have the model's own sense."""

    status: str
    objective: float | None = None
    bound: float | None = None
    verdict: Verdict | None = None


def validate(
    instance: Instance,
    model: Model,
    *,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    log: PathLike | None = None,
    config: PathLike | None = None,
) -> Validation:
    """Solve a model exactly as it stands, and hold it against the checker and against the default method.

    A row that you add counts as a claim about the problem, so one that cuts off the optimum is too tight.

    Args:
        instance: What `read` or `generate` returned.
        model: A model that `build` returned for it, perhaps edited. It is left as it is.
        solver: Any of `solvers()`. Default: "highs".
        time_limit: Seconds of wall time. Default: 60.
        log: A file for the solver's log, or "-" for standard error.
        config: A TOML file of options, as for `solve`. Those that concern the solver apply.
    """
    with solver_for(configure(config, solver=solver, time_limit=time_limit, log=log)) as tool:
        return validation_of(instance, model, tool)


def validation_of(instance: Instance, model: Model, tool: ModelSolver) -> Validation:
    problem_of(instance)
    if origin_of(model).formulation.instance != instance:
        raise InputError("model: was built for another instance")
    with as_linear(model):
        objective_of(model)  # without one there is no optimum to hold against the problem's
        compiled = compile_model(model, Clock())
    seconds = _REFERENCE_SHARE * tool.clock.remaining
    options = Config(time_limit=seconds, seed=tool.options.seed, threads=tool.options.threads)
    reference = solve_with(instance, options, tool.clock.part(seconds))
    solved = _solved(instance, model, compiled, tool, reference)
    found = _finding(instance, model, solved, reference, max(_TOLERANCE, tool.options.gap or 0))
    return replace(
        found,
        best=reference.objective,
        bound=reference.bound,
        model_objective=solved.objective,
        model_bound=solved.bound,
    )


def _solved(
    instance: Instance, model: Model, compiled: Compiled, tool: ModelSolver, reference: Result
) -> _Solved:
    """A master is solved with its cuts, and a revenue with as many tangents as it needs."""
    formulation, start = origin_of(model).formulation, None
    if reference.plan is not None:
        with suppress(DoesNotFit):
            start = columns_of_plan(model, compiled, Verdict(reference.objective, [], plan=reference.plan))
    constant = compiled.sign * instance.objective_origin  # it must not count in the solver's gap
    matrix = replace(compiled.matrix, offset=compiled.matrix.offset - constant)
    is_small = len(matrix.cost) <= formulation.plain_branching_columns
    limits = replace(tool.limits, plain_branching=is_small, default_gap=formulation.default_gap / 2)
    tool = replace(tool, limits=limits)
    if isinstance(formulation, Master):
        tool = replace(
            tool, solver=BranchAndCut(formulation.source(model, compiled, Clock()), zero_counts(""))
        )
    start = start if start is not None and matrix.admits(start) else None
    curves = formulation.curves(model) if formulation.has_its_tangents(model) else None
    try:
        answer = solve_as_it_stands(compiled, matrix, tool.solve, start, curves, 2 * limits.relative_gap)
    except UnboundedModel:
        is_feasible = tool.solve(matrix.without_cost()).status
        return _Solved({"optimal": "unbounded", "feasible": "unbounded"}.get(is_feasible, is_feasible))
    bound = None if answer.bound is None else compiled.sign * (answer.bound + constant)
    if answer.x is None:
        return _Solved(answer.status, bound=bound)
    verdict = check_solution(instance, formulation, values.to_values(compiled, answer.x), "model")
    return _Solved(answer.status, compiled.sign * compiled.matrix.objective(answer.x), bound, verdict)


def _finding(
    instance: Instance, model: Model, solved: _Solved, reference: Result, tolerance: float
) -> Validation:
    sign, verdict = -1 if problem_of(instance).maximises else 1, solved.verdict

    def beats(value: float | None, other: float | None) -> bool:
        if value is None or other is None:
            return False
        size = min(abs(value - instance.objective_origin), abs(other - instance.objective_origin))
        return sign * (other - value) > tolerance * size + 1e-7 + 8 * math.ulp(value)

    if solved.status == "unbounded":
        return Validation("too_loose", "the model is unbounded")
    if verdict is not None and solved.objective is not None:
        # A solution that is not optimal shows a fault of the optimum only if no plan can be as good.
        is_telling = (
            solved.status == "optimal"
            or reference.status == "infeasible"
            or beats(solved.objective, reference.bound)
        )
        found = Validation("too_loose", "", verdict.plan, verdict.objective, verdict.violations)
        if is_telling and not verdict.valid:
            return replace(found, message=f"its solution at {solved.objective:.10g} is no valid plan")
        if is_telling and (
            beats(solved.objective, verdict.objective) or beats(verdict.objective, solved.objective)
        ):
            message = (
                f"it counts {solved.objective:.10g} for a plan whose true figure is {verdict.objective:.10g}"
            )
            return replace(found, message=message)

    if reference.plan is not None and (
        solved.status == "infeasible" or beats(reference.objective, solved.bound)
    ):
        rows = violations(model, reference.plan)
        faults = [
            _in_words(*row) for row in rows[["component", "index", "amount", "doc"]].itertuples(index=False)
        ]
        own = "has no solution" if solved.bound is None else f"has none better than {solved.bound:.10g}"
        message = f"there is a valid plan of {reference.objective:.10g}, but the model {own}"
        return Validation("too_tight", message, reference.plan, reference.objective, faults, rows)
    if solved.status == reference.status == "infeasible":
        return Validation("exact", "the model has no solution, and the problem has no plan")
    is_proven = (
        reference.bound is not None and verdict is not None and not beats(reference.bound, verdict.objective)
    )
    if solved.status == "optimal" and verdict is not None and is_proven:
        message = f"its optimum {verdict.objective:.10g} is a valid plan, and the problem's optimum"
        return Validation("exact", message, verdict.plan, verdict.objective)
    unproven = "problem" if solved.status in ("optimal", "infeasible") else "model"
    return Validation("undecided", f"the {unproven} was not solved to optimality in the time")


def _in_words(component: str, index: Any, amount: float, doc: str) -> str:
    return doc if math.isnan(amount) else f"{label_of(component, index)} is broken by {amount:.6g}"
