"""The solver options under which a solver's bound, `optimal` and `infeasible` prove nothing.

A looser gap or a limit on nodes is not among them: it only ends the search sooner, with a valid bound.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

_NEVER = -math.inf
_USUAL_TOLERANCE = 1e-5

#: By solver: a pattern for the start of an option's name, and the greatest size of a harmless value.
_HARMLESS_UP_TO = {
    "highs": {
        r"objective_bound|infinite_|user_\w+_scale": _NEVER,
        r"solve_relaxation": 0.0,
        r"small_matrix_value": 1e-9,
        r"\w+_tolerance": _USUAL_TOLERANCE,
    },
    "scip": {
        r"numerics/(infinity|hugeval)": _NEVER,
        r"constraints/countsols/active|reoptimization/enable": 0.0,
        r"numerics/(\w*epsilon|\w*tol)$": _USUAL_TOLERANCE,
    },
    # CBC accepts any abbreviation that is unique.
    "cbc": {
        r"cuto|fix|tighten|max(im\w*)?$|direction|artif": _NEVER,
        r"dextra|objective|rhs|really|\w*(special|mipo)": _NEVER,
        r"inc|allow": 0.0,
        r"(dual|primal|integer|pre)t": _USUAL_TOLERANCE,
    },
    "glpk": {r"nomip|max$|objbnd|minisat|interior": _NEVER},
    "gurobi": {r"cutoff": _NEVER, r"(optimality|feasibility|intfeas)tol": _USUAL_TOLERANCE},
    "cplex": {
        r".*(cutoff$|limits.(upper|lower)obj$)": _NEVER,
        r".*objdifference": 0.0,
        r"simplex.tolerances.(optimality|feasibility)|mip.tolerances.integrality": _USUAL_TOLERANCE,
    },
    "xpress": {
        r"mipabscutoff": _NEVER,
        r"mip(add|rel)cutoff": 0.0,
        r"(feas|optimality|mip|matrix)tol$": _USUAL_TOLERANCE,
    },
}


def narrowing_options(solver: str, options: Mapping[str, Any]) -> list[str]:
    """The options that may make the solver pass over solutions."""
    return [
        name
        for name, value in options.items()
        for pattern, most in _HARMLESS_UP_TO.get(solver, {}).items()
        if re.match(pattern, name.lstrip("-"), re.IGNORECASE) and _size(value) > most
    ]


def _size(value: Any) -> float:
    try:
        return abs(float(value))
    except (TypeError, ValueError):
        return 0.0 if str(value).lower() in ("false", "off") else math.inf
