"""Checking a plan, in whichever form it comes."""

import math
import os
from collections.abc import Mapping
from typing import Any

from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Verdict
from fleetmip.instances import problem_of
from fleetmip.models import solution_files
from fleetmip.models.formulation import MAX_STATION_COPIES, NotAPlan, Settings
from fleetmip.result import Result
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, read_text


def check(instance: Instance, plan: Mapping[str, Any] | Result | PathLike) -> Verdict:
    """Price a plan and list every violation.

    Takes a plan, a result, or the path of either or of a solver's solution for an exported model.
    """
    return verdict_on(instance, plan, compare_objective=True)


def verdict_on(instance: Instance, plan: Any, compare_objective: bool = False) -> Verdict:
    checker = problem_of(instance).checker.load()
    source = "plan"
    if isinstance(plan, str | os.PathLike):
        source = os.fspath(plan)
        text = read_text(source)
        if not documents.looks_like_json(text):
            return _check_solution_file(instance, text, source)
        plan = documents.parse(text, source)
    elif isinstance(plan, Result):
        plan = plan.to_dict()
    if not (isinstance(plan, Mapping) and "plan" in plan):
        return checker(instance, plan, source)

    documents.require_known_format(plan, source)
    if plan.get("problem", instance.problem) != instance.problem:
        raise InputError(f"{source}: holds a plan for {quote(plan['problem'])}, not for {instance.problem!r}")
    if plan["plan"] is None:
        return Verdict(None, ["the result holds no plan"])
    verdict, stated = checker(instance, plan["plan"], source), plan.get("objective")
    if not (compare_objective and isinstance(stated, float)) or verdict.objective is None:
        return verdict
    if not math.isclose(stated, verdict.objective, rel_tol=1e-6, abs_tol=1e-9):
        warn(
            f"{source}: states the objective {stated:.10g}, but the price is {verdict.objective:.10g}; "
            "was it solved with other --set values?"
        )
    return verdict


def _check_solution_file(instance: Instance, text: str, source: str) -> Verdict:
    if solution_files.says_no_solution(text):
        return Verdict(None, ["the solver wrote no solution"])
    problem, entries = problem_of(instance), list(solution_files.entries(text, source))
    components = {component for _, component, _, _ in entries}
    for part in problem.formulations.values():
        kind = part.load()
        if next(iter(kind.decisions)) in components:
            # The widest model has a name for every variable of a narrower one.
            formulation = kind(instance, Settings(station_copies=MAX_STATION_COPIES))
            try:
                plan = formulation.read(solution_files.decode(entries, formulation))
            except NotAPlan as fault:
                return Verdict(None, [f"the solution is not a plan: {fault}"])
            return problem.checker.load()(instance, plan, source)
    raise InputError(
        f"{source}: neither a plan in JSON nor a solver's solution for an exported {instance.problem} model"
    )
