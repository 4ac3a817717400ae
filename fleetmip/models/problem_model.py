"""The model that a solver gets for a problem: our rows as they were built, and any rows of the user's."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fleetmip.models.building import build_model
from fleetmip.models.edits import Edits
from fleetmip.models.formulation import Formulation, Model
from fleetmip.models.matrix import Compiled, Matrix, compile_model
from fleetmip.models.origin import origin_of
from fleetmip.models.own_rows import OwnRows
from fleetmip.models.values import key_of
from fleetmip.support.arrays import Bools, Floats, Ints
from fleetmip.support.clock import Clock
from fleetmip.support.errors import listing


@dataclass(frozen=True)
class ProblemModel:
    #: Holds our components. It is the user's own model unless that had to be built again.
    model: Model
    compiled: Compiled
    #: Whether each column is one of the formulation's variables.
    is_ours: Bools
    own: OwnRows | None = None
    has_its_objective: bool = True
    #: Why it may lack plans that keep the user's rows, or that are the best under the user's objective.
    shortfall: str | None = None
    #: If so, the same without the rows that are the cause. Its bound holds for the problem with all of them.
    relaxation: "ProblemModel | None" = None
    #: The column here for each column of the user's model, if they differ.
    places: Ints | None = None

    @property
    def formulation(self) -> Formulation:
        return origin_of(self.model).formulation

    @property
    def restriction(self) -> str | None:
        return self.formulation.restriction or self.shortfall

    @property
    def has_true_cost(self) -> bool:
        return self.formulation.has_true_cost and self.has_its_objective


def as_built(model: Model, clock: Clock) -> ProblemModel:
    compiled = compile_model(model, clock)
    return ProblemModel(model, compiled, np.ones(len(compiled.variables), dtype=bool))


def as_edited(edits: Edits, clock: Clock) -> ProblemModel:
    """The model to solve for an edited one.

    Our dropped rows are restored, and the reductions that a row or the objective touches are undone where
    possible.
    """
    formulation, count = edits.origin.formulation, len(edits.rows)
    reductions = formulation.reductions() if count or not edits.has_its_objective else []
    touching = {
        reduction: np.array(
            [any(map(reduction.is_touched_by, edits.terms(row))) for row in range(count)], bool
        )
        for reduction in reductions
    }
    by_objective = list(filter(edits.objective_touches, reductions))
    touching = {r: rows for r, rows in touching.items() if rows.any() or r in by_objective}
    if not touching and not edits.is_weakened:
        is_edited = count or not edits.is_ours.all() or not edits.has_its_objective
        own = edits.rows if is_edited else None
        return ProblemModel(edits.model, edits.compiled, edits.is_ours, own, edits.has_its_objective)

    undone = {reduction.name for reduction in touching if reduction.restriction is None}
    model = build_model(formulation.without(undone), clock)
    with origin_of(model).formulation.linear(model):
        base, own = _widened(as_built(model, clock), edits)
    is_implied, is_rewritten = _compared_with_ours(base, own, edits)
    reasons = {r.restriction: rows & ~is_implied for r, rows in touching.items() if r.restriction}
    reasons["has rows of ours in another form"] = is_rewritten
    is_doubtful = np.any(list(reasons.values()), axis=0)
    whole = _with_rows(base, own.only(~is_implied), edits)
    if (lasting := next((r.restriction for r in by_objective if r.restriction), None)) is not None:
        return replace(whole, shortfall=f"{lasting} (see the objective {edits.objective_name})")
    if not is_doubtful.any():
        return whole
    reason, rows = next((reason, rows) for reason, rows in reasons.items() if rows.any())
    return replace(
        whole,
        shortfall=f"{reason} (see {listing(own.only(rows).names, 2)})",
        relaxation=_with_rows(base, own.only(~is_implied & ~is_doubtful), edits),
    )


def _widened(fresh: ProblemModel, edits: Edits) -> tuple[ProblemModel, OwnRows]:
    """A fresh model with columns for the user's variables and with their objective, and their rows on it."""
    ours, theirs = fresh.compiled, edits.compiled
    number = {key_of(variable): column for column, variable in enumerate(ours.variables)}
    added = np.flatnonzero(~edits.is_ours)
    variables = ours.variables + [theirs.variables[k] for k in added]
    places = np.zeros(len(theirs.variables), dtype=int)
    places[added] = np.arange(len(ours.variables), len(variables))
    places[edits.is_ours] = [number[key_of(theirs.variables[k])] for k in np.flatnonzero(edits.is_ours)]

    def moved(rows: sparse.csr_array, columns: Ints) -> sparse.csr_array:
        return sparse.csr_array(
            (rows.data, columns[rows.indices], rows.indptr), (rows.shape[0], len(variables))
        )

    domains = {
        name: np.append(getattr(ours.matrix, name), getattr(theirs.matrix, name)[added])
        for name in ("lower", "upper", "integer")
    }
    cost, source = np.zeros(len(variables)), ours if edits.has_its_objective else theirs
    cost[np.arange(len(ours.variables)) if edits.has_its_objective else places] = source.matrix.cost
    rows = moved(ours.matrix.rows, np.arange(len(ours.variables)))
    matrix = replace(ours.matrix, cost=cost, offset=source.matrix.offset, rows=rows, **domains)
    column = {id(variable): place for place, variable in enumerate(variables)}
    compiled = Compiled(matrix, variables, ours.constraints, source.sign, column)
    is_ours = np.arange(len(variables)) < len(ours.variables)
    own = edits.rows.matrix
    own = replace(matrix, rows=moved(own.rows, places), row_lower=own.row_lower, row_upper=own.row_upper)
    base = ProblemModel(fresh.model, compiled, is_ours, None, edits.has_its_objective, places=places)
    return base, OwnRows(own, edits.rows.names)


def _with_rows(base: ProblemModel, own: OwnRows, edits: Edits) -> ProblemModel:
    assert base.places is not None
    matrix = base.compiled.matrix.with_rows(own.matrix.rows, own.matrix.row_lower, own.matrix.row_upper)
    integer = matrix.integer.copy()
    is_domain = np.isinf(own.matrix.row_lower) & np.isinf(own.matrix.row_upper)
    integer[base.places] |= edits.compiled.matrix.integer & own.only(is_domain).columns[base.places]
    compiled = replace(base.compiled, matrix=replace(matrix, integer=integer))
    return replace(base, compiled=compiled, own=replace(own, matrix=replace(own.matrix, integer=integer)))


def _compared_with_ours(base: ProblemModel, own: OwnRows, edits: Edits) -> tuple[Bools, Bools]:
    """Which own rows replace one of ours by a looser one, and which by one that is not tighter either."""
    assert base.places is not None
    is_implied, is_rewritten = np.zeros((2, len(own)), dtype=bool)
    if not edits.is_weakened:
        return is_implied, is_rewritten
    ours, theirs = base.compiled.matrix, edits.compiled.matrix
    number = {key_of(row): place for place, row in enumerate(base.compiled.constraints)}
    lower, upper = ours.lower.copy(), ours.upper.copy()
    lower[base.places] = np.maximum(lower[base.places], theirs.lower)
    upper[base.places] = np.minimum(upper[base.places], theirs.upper)
    for row, constraint in enumerate(edits.constraints):
        if (place := number.get(key_of(constraint))) is not None:
            before, after = _one_sided(ours, place), _one_sided(own.matrix, row)
            is_implied[row] = _implies(before, after, lower, upper)
            is_rewritten[row] = not is_implied[row] and not _implies(after, before, lower, upper)
    return is_implied, is_rewritten


#: The rows `coefficients @ x <= side`, with the coefficients by column.
_Sides = list[tuple[dict[int, float], float]]


def _one_sided(matrix: Matrix, row: int) -> _Sides:
    span = slice(*matrix.rows.indptr[row : row + 2])
    columns, data = matrix.rows.indices[span].tolist(), matrix.rows.data[span]
    sides = ((1, matrix.row_upper[row]), (-1, -matrix.row_lower[row]))
    return [(dict(zip(columns, sign * data, strict=True)), side) for sign, side in sides if side < np.inf]


def _implies(given: _Sides, wanted: _Sides, lower: Floats, upper: Floats) -> bool:
    """Whether, within the bounds, each wanted side follows from a given one by comparing their terms."""

    def follows(weaker: dict[int, float], stronger: dict[int, float], room: float) -> bool:
        changes = {k: weaker.get(k, 0.0) - stronger.get(k, 0.0) for k in sorted(weaker | stronger)}
        return sum(c * (upper[k] if c > 0 else lower[k]) for k, c in changes.items() if c) <= room + 1e-9

    return all(any(follows(terms, own, side - limit) for own, limit in given) for terms, side in wanted)
