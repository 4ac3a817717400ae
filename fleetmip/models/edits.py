"""Telling what a user has done to a model since it was built."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions
from pyomo.repn import generate_standard_repn
from scipy import sparse

from fleetmip.models.formulation import Index, Model
from fleetmip.models.matrix import compile_model, objective_of
from fleetmip.models.origin import origin_of
from fleetmip.models.own_rows import OwnRows
from fleetmip.models.reductions import Reduction, Terms
from fleetmip.models.values import key_of
from fleetmip.support.arrays import Floats, Ints
from fleetmip.support.clock import Clock


class Edits:
    """Make it while the model is linear, inside `Formulation.linear`."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.origin = model, origin_of(model)
        snapshot = self.origin.snapshot
        assert snapshot is not None
        self.compiled = compiled = compile_model(model, clock)
        self._redefined = {id(named) for named, before in snapshot.expressions if named.expr is not before}

        objective = objective_of(model)
        is_same = objective.expr is snapshot.objective and objective.sense == snapshot.sense
        self.objective_name = objective.name
        self.has_its_objective = is_same and not self._is_redefined(objective.expr)

        built = set(map(id, snapshot.rows))
        present = [row.expr for row in compiled.constraints]
        is_ours = np.array([id(row) in built and not self._is_redefined(row) for row in present], dtype=bool)
        #: The Pyomo row behind each of the first own rows. The others stand for bounds.
        self.constraints = [compiled.constraints[row] for row in np.flatnonzero(~is_ours)]
        lacks_rows = len({id(present[row]) for row in np.flatnonzero(is_ours)}) < len(built)

        columns = np.array([compiled.column.get(id(variable), -1) for variable in snapshot.variables], int)
        #: Whether each column is one of the formulation's variables.
        self.is_ours = np.isin(np.arange(len(compiled.variables)), columns)
        self.rows = OwnRows(compiled.matrix.only_rows(~is_ours), [row.name for row in self.constraints])
        is_relaxed = self._add_bounds(columns[columns >= 0], snapshot.domains[columns >= 0])
        #: Whether a row or a domain of ours is gone, or is no longer as it was built.
        self.is_weakened = bool(lacks_rows or is_relaxed or (columns < 0).any())
        self._terms = [list(self._sides(row, clock)) for row in range(len(self.rows))]
        self._remainders = [] if self.has_its_objective else self._beyond_our_cost(objective)

    def terms(self, row: int) -> list[Terms]:
        """The terms of each side of a user's row that can bind, and that does more than limit the cost."""
        return self._terms[row]

    def objective_touches(self, reduction: Reduction) -> bool:
        """Whether the reduction could lose the best plan under the user's objective, or misprice it."""
        return not self.has_its_objective and all(map(reduction.is_touched_by, self._remainders))

    def _beyond_our_cost(self, objective: Any) -> list[Terms]:
        """The terms of the objective as a row that caps it, less each of a few multiples of our own cost.

        No reduction raises that cost, so it is enough that one of these remainders leaves a reduction alone.
        There are none if the objective rewards that cost, for it then wants just what was left out.
        """
        snapshot = self.origin.snapshot
        assert snapshot is not None

        def costs(expression: Any, sense: Any) -> dict[tuple[str, Index], float]:
            return {key_of(part): int(sense) * c for part, c in self._as_written(expression) if c}

        theirs = costs(objective.expr, objective.sense)
        ours = {} if self._is_redefined(snapshot.objective) else costs(snapshot.objective, snapshot.sense)
        usual = statistics.median_high([theirs.get(key, 0.0) / c for key, c in ours.items()] or [0.0])

        def remainder(weight: float) -> Terms:
            pairs = ((key, theirs.get(key, 0.0), weight * ours.get(key, 0.0)) for key in theirs | ours)
            return _by_name(
                (key, c - own) for key, c, own in pairs if not math.isclose(c, own, rel_tol=1e-12)
            )

        return [] if usual < 0 else [remainder(weight) for weight in sorted({0.0, 1.0, usual})]

    def _is_redefined(self, expression: Any) -> bool:
        return bool(self._redefined) and any(id(named) in self._redefined for named in _named_in(expression))

    def _add_bounds(self, columns: Ints, built: Floats) -> bool:
        """Turn tighter domains of our variables into own rows, and tell whether any domain is wider."""
        matrix, variables = self.compiled.matrix, self.compiled.variables
        lower, upper, integer = matrix.lower[columns], matrix.upper[columns], matrix.integer[columns]
        raised, lowered, made_whole = lower > built[:, 0], upper < built[:, 1], integer > built[:, 2]
        # Closing every way along an arc says something of the arc, which one fixing alone would not show.
        closed = lowered & (upper == 0) & (built[:, 0] == 0)
        by_arc = defaultdict(list)
        for column in columns[closed].tolist():
            name, index = key_of(variables[column])
            by_arc[name, index[:2]].append(column)
        rows: list[tuple[list[int], float, float]] = [(own, -np.inf, 0.0) for own in by_arc.values()]
        rows += [([columns[k]], -np.inf, upper[k]) for k in np.flatnonzero(lowered & ~closed)]
        rows += [([columns[k]], lower[k], np.inf) for k in np.flatnonzero(raised)]
        rows += [([columns[k]], -np.inf, np.inf) for k in np.flatnonzero(made_whole)]
        if rows:
            members, row_lower, row_upper = zip(*rows, strict=True)
            starts = np.cumsum([0, *map(len, members)])
            entries = np.ones(starts[-1]), np.concatenate(members), starts
            added = sparse.csr_array(entries, shape=(len(rows), len(variables)))
            self.rows = OwnRows(
                self.rows.matrix.with_rows(added, np.array(row_lower), np.array(row_upper)),
                self.rows.names + [f"the bounds of {variables[own[0]].name}" for own in members],
            )
        return bool(((lower < built[:, 0]) | (upper > built[:, 1]) | (integer < built[:, 2])).any())

    def _sides(self, row: int, clock: Clock) -> Iterator[Terms]:
        clock.check()
        matrix = self.rows.matrix
        span = slice(*matrix.rows.indptr[row : row + 2])
        columns, coefficients = matrix.rows.indices[span], matrix.rows.data[span]
        is_ours = self.is_ours[columns] & (coefficients != 0)
        columns, coefficients = columns[is_ours], coefficients[is_ours]
        if row < len(self.constraints) and self._summaries_in(body := self.constraints[row].body):
            terms = self._as_written(body)
        else:
            terms = [(self.compiled.variables[k], c) for k, c in zip(columns, coefficients, strict=True)]
        has_side = np.isfinite([matrix.row_upper[row], matrix.row_lower[row]])
        for sign, binds in zip((1, -1), has_side, strict=True):
            if (binds or not has_side.any()) and not self._limits_the_cost(columns, sign * coefficients):
                yield _by_name((key_of(part), sign * c) for part, c in terms)

    def _summaries_in(self, expression: Any) -> dict[int, Any]:
        return {
            id(named): named
            for named in _named_in(expression)
            if id(named) not in self._redefined and key_of(named)[0] in self.origin.formulation.summaries
        }

    def _as_written(self, expression: Any) -> list[tuple[Any, float]]:
        """The terms on our variables, with the formulation's `summaries` left whole."""
        summaries = self._summaries_in(expression)
        stand_ins = pyo.Var(list(summaries))
        stand_ins.construct()
        meaning = {id(stand_ins[key]): named for key, named in summaries.items()}
        if summaries:
            expression = replace_expressions(expression, {key: stand_ins[key] for key in summaries})
        repn = generate_standard_repn(expression, quadratic=False)
        return [
            (meaning.get(id(variable), variable), coefficient)
            for variable, coefficient in zip(repn.linear_vars, repn.linear_coefs, strict=True)
            if id(variable) in meaning or self.is_ours[self.compiled.column[id(variable)]]
        ]

    def _limits_the_cost(self, columns: Ints, coefficients: Floats) -> bool:
        """Whether a row only caps the objective.

        No reduction loses a plan without keeping one that costs no more.
        """
        cost = self.compiled.matrix.cost
        if not self.has_its_objective or not 0 < len(columns) == self._costly or not cost[columns].all():
            return False
        ratios = coefficients / cost[columns]
        return bool(ratios[0] > 0 and np.allclose(ratios, ratios[0], rtol=1e-9, atol=0))

    @cached_property
    def _costly(self) -> int:
        return int(np.count_nonzero(self.compiled.matrix.cost))


def _by_name(terms: Iterable[tuple[tuple[str, Index], float]]) -> Terms:
    by_name: dict[str, dict[Index, float]] = defaultdict(dict)
    for (name, index), coefficient in terms:
        by_name[name][index] = float(coefficient)
    return dict(by_name)


def _named_in(expression: Any) -> Iterator[Any]:
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        if hasattr(node, "is_expression_type") and node.is_expression_type():
            if node.is_named_expression_type():
                yield node
            waiting.extend(node.args)
