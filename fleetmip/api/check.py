"""`fleetmip.check`: checking a plan, in whichever form it comes."""

import math
import os
from collections.abc import Mapping
from typing import Any

from fleetmip.api.result import Result
from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Verdict
from fleetmip.models import glpk_files, solution_files
from fleetmip.models.formulation import Formulation, Model, NotAPlan, Settings, Values
from fleetmip.problems.registry import problem_of
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, read_text


def check(instance: Instance, plan: Mapping[str, Any] | Result | PathLike | Model) -> Verdict:
    """Work out a plan's objective from the instance alone, and list every rule that it breaks.

    Args:
        instance: What `read` or `generate` returned.
        plan: A plan or a `Result`, or the path of either; a model from `build` that any solver has solved; a
            VRPLIB .sol file; or the solution file that another solver wrote for an exported model.
    """
    return verdict_on(instance, plan, compare_objective=True)


def verdict_on(instance: Instance, plan: Any, compare_objective: bool = False) -> Verdict:
    problem = problem_of(instance)
    checker, source = problem.check, "plan"
    if isinstance(plan, str | os.PathLike):
        source = os.fspath(plan)
        text = read_text(source)
        if not documents.looks_like_json(text):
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
    if plan.get("problem", instance.problem) != instance.problem:
        raise InputError(f"{source}: holds a plan for {quote(plan['problem'])}, not for {instance.problem!r}")
    if plan["plan"] is None:
        return Verdict(None, ["the result holds no plan"])
    verdict = checker(instance, plan["plan"], source)
    return _compared(verdict, plan.get("objective") if compare_objective else None, source)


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
    raise InputError(
        f"{source}: neither a plan in JSON{other} nor a solver's solution "
        f"for an exported {instance.problem} model"
    )


def check_solution(instance: Instance, formulation: Formulation, solution: Values, source: str) -> Verdict:
    try:
        plan = formulation.read(solution)
    except NotAPlan as fault:
        return Verdict(None, [f"the solution is not a plan: {fault}"])
    return problem_of(instance).check(instance, plan, source)
