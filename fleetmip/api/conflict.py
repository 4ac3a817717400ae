"""`fleetmip.conflict`."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas
from scipy import sparse

from fleetmip.api.model_solver import ModelSolver, solver_for
from fleetmip.decomposition.no_good_cuts import solve_exactly
from fleetmip.models.components import as_linear, equation_of, place_of
from fleetmip.models.formulation import Model
from fleetmip.models.infeasible_sets import DeletionFilter
from fleetmip.models.matrix import Compiled, Matrix, compile_with_fixed_columns
from fleetmip.models.origin import Origin, name_in_origin
from fleetmip.models.solvers.answer import Answer
from fleetmip.solving.options import SolverName, configure
from fleetmip.support.arrays import Ints
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import SolverError, warn
from fleetmip.support.files import PathLike

_COLUMNS = ["component", "index", "equation", "kind"]


def conflict(
    model: Model,
    *,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    log: PathLike | None = None,
    config: PathLike | None = None,
) -> pandas.DataFrame:
    """Find out why a model is infeasible: rows that have no solution together, though any fewer have one.

    Integrality and the bounds with which the variables were built always hold. Variables that you have fixed,
    or bounded more tightly than `build` did, can be members too.

    Args:
        model: Any linear Pyomo model. It is left as it is.
        solver: Any of `solvers()`. Default: "highs".
        time_limit: Seconds of wall time. Default: 60.
        log: A file for the solver's log, or "-" for standard error.
        config: A TOML file of options, as for `solve`. Those that concern the solver apply.

    Returns:
        A table of the `component`, its `index`, its `equation`, and its `kind`, which is "row" or "bounds".
        It is empty if the model has a solution. `attrs["summary"]` names the families, as in "(3), (7) and
        your row few". If time runs out, the set is infeasible but may have members to spare; there is then
        a warning, and `attrs["irreducible"]` is False.

    Raises:
        SolverError: If time runs out before it is known whether the model has a solution, or if its numbers
            leave that in doubt.
    """
    with solver_for(configure(config, solver=solver, time_limit=time_limit, log=log)) as tool:
        return conflict_in(model, tool)


def conflict_in(model: Model, tool: ModelSolver) -> pandas.DataFrame:
    with as_linear(model):
        compiled = compile_with_fixed_columns(model)
    matrix, bounded = _with_bounds_as_rows(model, compiled)
    if len(crossed := np.flatnonzero(_is_empty(matrix))):
        return _table(model, [compiled.variables[crossed[0]]], is_irreducible=True)
    if (doubt := tool.solver.doubt(tool.limits)) is not None:
        raise SolverError(f"solver_options: {doubt}")
    search = DeletionFilter(matrix, partial(_solve, tool), tool.clock)
    is_lp_infeasible = bool(search.is_infeasible(search.kept, tool.clock.remaining, relaxed=True))
    is_infeasible = is_lp_infeasible or search.is_infeasible(search.kept, tool.clock.remaining)
    if not is_infeasible and search.doubt is not None:
        raise SolverError(
            f"{tool.solver.name} cannot tell whether the model has a solution, since {search.doubt}"
        )
    if is_infeasible is None:
        raise SolverError(
            f"{tool.solver.name} was stopped before it could tell whether the model has a solution"
        )
    if not is_infeasible:
        return _table(model, [], is_irreducible=True)

    members = compiled.constraints + [compiled.variables[column] for column in bounded]
    try:
        if not is_lp_infeasible:
            search.keep_near(np.array([_is_the_users(model, part) for part in members], dtype=bool))
        search.narrow(_families(compiled.constraints), is_lp_infeasible)
        search.narrow([np.arange(len(compiled.constraints), len(members))], is_lp_infeasible=False)
        is_irreducible = search.doubt is None
        if not is_irreducible:
            warn(f"these rows have no solution together, but fewer may do, since {search.doubt}")
    except OutOfTime:
        is_irreducible = False
        warn("the search was stopped: these rows have no solution together, but fewer may do")
    return _table(model, [members[row] for row in np.flatnonzero(search.kept)], is_irreducible)


def _solve(tool: ModelSolver, matrix: Matrix, clock: Clock) -> Answer:
    """A solution counts only if it keeps the rows in their own units once its integers are rounded."""

    def solve(part: Matrix) -> Answer:
        return tool.solver.solve(part, tool.limits, clock)

    if not matrix.integer.any():
        return solve(matrix)
    return solve_exactly(matrix, solve, np.zeros_like(matrix.integer), np.zeros_like(matrix.cost))


def _with_bounds_as_rows(model: Model, compiled: Compiled) -> tuple[Matrix, Ints]:
    """Turn the user's fixings and tighter bounds into rows, and return the columns that they belong to."""
    matrix = compiled.matrix
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    for column, variable in enumerate(compiled.variables):
        if variable.fixed:
            low, high = variable.bounds
            lower[column], upper[column] = -np.inf if low is None else low, np.inf if high is None else high
    if isinstance(origin := getattr(model, "_origin", None), Origin) and origin.snapshot is not None:
        for variable, (low, high, _) in zip(origin.snapshot.variables, origin.snapshot.domains, strict=True):
            if (place := compiled.column.get(id(variable))) is not None:
                lower[place], upper[place] = low, high
    lower, upper = np.minimum(lower, matrix.lower), np.maximum(upper, matrix.upper)
    bounded = np.flatnonzero(((lower < matrix.lower) | (upper > matrix.upper)) & ~_is_empty(matrix))
    is_kept = _is_empty(matrix)
    loose = replace(
        matrix, lower=np.where(is_kept, matrix.lower, lower), upper=np.where(is_kept, matrix.upper, upper)
    )
    rows = sparse.eye_array(len(lower), format="csr")[bounded]
    return loose.with_rows(rows, matrix.lower[bounded], matrix.upper[bounded]), bounded


def _is_empty(matrix: Matrix) -> Any:
    """Whether each column's own domain has no value."""
    return np.where(matrix.integer, np.ceil(matrix.lower - 1e-6), matrix.lower) > matrix.upper + 1e-9


def _families(rows: list[Any]) -> list[Ints]:
    """The numbers of the rows of each component. Large families come first, to be dropped if they can be."""
    numbers = defaultdict(list)
    for number, row in enumerate(rows):
        numbers[id(row.parent_component())].append(number)
    return [np.array(own) for own in sorted(numbers.values(), key=len, reverse=True)]


def _table(model: Model, members: list[Any], is_irreducible: bool) -> pandas.DataFrame:
    rows = [place_of(part) | {"kind": "bounds" if part.is_variable_type() else "row"} for part in members]
    frame = pandas.DataFrame(rows, columns=_COLUMNS, dtype=object)
    names = list(dict.fromkeys(_family_name(model, part) for part in members))
    summary = " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)
    frame.attrs |= {"summary": summary, "irreducible": is_irreducible}
    return frame


def _is_the_users(model: Model, part: Any) -> bool:
    origin = getattr(model, "_origin", None)
    return part.is_variable_type() or (
        isinstance(origin, Origin) and name_in_origin(part.parent_component()) not in origin.rows
    )


def _family_name(model: Model, part: Any) -> str:
    component = part.parent_component()
    if part.is_variable_type():
        return f"your bounds on {component.name}"
    if _is_the_users(model, part):
        return f"your row{'s' * (len(component) > 1)} {component.name}"
    return equation_of(component) or component.name
