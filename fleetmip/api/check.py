"""`fleetmip.check`: checking a plan, in whichever form it comes."""

import math
import os
from collections.abc import Mapping
from typing import Any

from fleetmip.api.result import Result
from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.plan_sheets.book import PlanBook, is_plan_table
from fleetmip.data.tables.files import is_workbook
from fleetmip.data.verdict import Verdict
from fleetmip.models import glpk_files, solution_files
from fleetmip.models.formulation import Formulation, Model, NotAPlan, Settings, Values
from fleetmip.problems.registry import problem_of
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, read_text

_NO_PLAN = "the result holds no plan"


def check(instance: Instance, plan: Mapping[str, Any] | Result | PathLike | Model) -> Verdict:
    """Work out a plan's objective from the instance alone, and list every rule that it breaks.

    Args:
        instance: What `read` or `generate` returned.
        plan: A plan or a `Result`, or the path of either; the plan's workbook or CSV file, in which rows may
            have been moved; a model from `build` that any solver has solved; a VRPLIB .sol file; or the
            solution file that another solver wrote for an exported model.
    """
    return verdict_on(instance, plan, compare_objective=True)


def verdict_on(instance: Instance, plan: Any, compare_objective: bool = False) -> Verdict:
    problem = problem_of(instance)
    checker, source = problem.check, "plan"
    if isinstance(plan, str | os.PathLike):
        source = os.fspath(plan)
        if is_workbook(source):
            return _check_tables(instance, PlanBook(source))
        text = read_text(source)
        if not documents.looks_like_json(text):
            if is_plan_table(text):
                return _check_tables(instance, PlanBook(source, text))
            if (form := problem.plan_format()) is None or not form.recognises(text):
                return _check_solution_file(instance, text, source)
            plan, stated, precision = form.parse(instance, text, source)
            return _compared(
                checker(instance, plan, source), stated if compare_objective else None, source, precision
            )
        plan = documents.parse(text, source)
    elif hasattr(plan, "component_data_objects"):
        from fleetmip.models.values import solution_in  # checking a plan needs no Pyomo

        formulation, solution = solution_in(plan)
        if formulation.instance.problem != instance.problem:
            raise InputError(
                f"model: was built for {formulation.instance.problem}, not for {instance.problem}"
            )
        return check_solution(instance, formulation, solution, "model")
    elif isinstance(plan, Result):
        plan = plan.to_dict()
    if not (isinstance(plan, Mapping) and "plan" in plan):
        return checker(instance, plan, source)

    documents.require_known_format(plan, source)
    _require_problem(instance, plan.get("problem", instance.problem), source)
    if plan["plan"] is None:
        return Verdict(None, [_NO_PLAN])
    verdict = checker(instance, plan["plan"], source)
    return _compared(verdict, plan.get("objective") if compare_objective else None, source)


def _require_problem(instance: Instance, stated: object, source: str) -> None:
    if stated != instance.problem:
        raise InputError(f"{source}: holds a plan for {quote(stated)}, not for {instance.problem!r}")


def _check_tables(instance: Instance, book: PlanBook) -> Verdict:
    """The objective in a workbook is not compared, since it is stale once a row has moved."""
    problem = problem_of(instance)
    _require_problem(instance, book.stated_problem() or instance.problem, book.source)
    if book.has_only_a_summary:
        return Verdict(None, [_NO_PLAN])
    if (plan := problem.plan_in_tables(instance, book)) is None:
        raise InputError(f"{book.source}: a plan for {instance.problem} is read from JSON, not from tables")
    return problem.check(instance, plan, book.source)


def _compared(verdict: Verdict, stated: object, source: str, precision: float = 2e-9) -> Verdict:
    """Warn if a file states another objective, beyond the rounding of its last digit."""
    if not isinstance(stated, float) or verdict.objective is None:
        return verdict
    if not math.isclose(stated, verdict.objective, rel_tol=1e-6, abs_tol=precision / 2):
        is_scaled = math.isclose(100 * stated, verdict.objective, rel_tol=1e-6, abs_tol=100 * precision)
        cause = (
            "the instance's costs are 100 times as large"
            if is_scaled
            else "was it solved with other --set values?"
        )
        warn(
            f"{source}: states the objective {stated:.10g}, "
            f"but the plan's is {verdict.objective:.10g}; {cause}"
        )
    return verdict


def _check_solution_file(instance: Instance, text: str, source: str) -> Verdict:
    if solution_files.says_no_solution(text):
        return Verdict(None, ["the solver wrote no solution"])
    problem = problem_of(instance)
    if glpk_files.is_raw(text):
        from fleetmip.models.column_order import named_solution

        formulations = (problem.formulation(name)(instance, Settings()) for name in problem.formulation_names)
        text = named_solution(glpk_files.parse_raw(text, source), formulations, source)
    entries = list(solution_files.entries(text, source))
    components = {component for _, component, _, _ in entries}
    for kind in map(problem.formulation, problem.formulation_names):
        if next(iter(kind.decisions)) in components:
            formulation = kind.for_solution_files(instance)
            return check_solution(instance, formulation, solution_files.decode(entries, formulation), source)
    other = "" if (form := problem.plan_format()) is None else f" or a {form.name},"
    hint = "; a plan's table has a column 'stop' or 'station'" * source.lower().endswith((".csv", ".tsv"))
    raise InputError(
        f"{source}: neither a plan in JSON{other} nor a solver's solution "
        f"for an exported {instance.problem} model{hint}"
    )


def check_solution(instance: Instance, formulation: Formulation, solution: Values, source: str) -> Verdict:
    try:
        plan = formulation.read(solution)
    except NotAPlan as fault:
        return Verdict(None, [f"the solution is not a plan: {fault}"])
    return problem_of(instance).check(instance, plan, source)
