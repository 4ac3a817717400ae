"""A source of cuts that is a function over the Pyomo master."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.expr_common import ExpressionType
from scipy import sparse

from fleetmip.decomposition.benders.cut_source import Cuts, CutSource
from fleetmip.decomposition.no_good_cuts import MOST_ROUNDS
from fleetmip.models import values
from fleetmip.models.formulation import Model
from fleetmip.models.matrix import Compiled, Matrix, compile_rows
from fleetmip.models.own_rows import broken_rows
from fleetmip.models.solvers.answer import Answer
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.errors import InputError, quote

CutFunction = Callable[[Model], Iterable[Any] | None]


class PyomoCuts(CutSource):
    """The function finds the point in the master's variables, and gives linear relations among them."""

    def __init__(self, master: Model, compiled: Compiled, function: CutFunction) -> None:
        self._master, self._compiled, self._function = master, compiled, function
        #: Set once the caller has the master back, for a solver that was left running must not write to it.
        self.is_closed = False

    def lazy_cuts(self, x: Floats) -> Cuts:
        if self.is_closed:
            raise OutOfTime
        self.subproblems += 1
        values.load(self._compiled, x)
        given = self._function(self._master)
        relations = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
        cuts = [_constraint(relation) for relation in relations if relation is not True]
        rows, lower, upper = compile_rows(cuts, self._compiled.column, Clock())
        both, sides = sparse.vstack([rows, -rows], format="csr"), np.concatenate([lower, -upper])
        return Cuts(both[np.isfinite(sides)], sides[np.isfinite(sides)])

    def separate(self, x: Floats, at_root: bool) -> Iterator[Cuts]:
        yield self.lazy_cuts(x)

    def held_to_its_cuts(self, solve: Callable[[Matrix], Answer]) -> Answer:
        """Solve the master until its solution keeps the function's cuts in their own units.

        A cut with a big M can pass within the solver's tolerances. It then becomes a row of the master, where
        big Ms are shrunk.
        """
        master = self._compiled.matrix
        for _ in range(MOST_ROUNDS):
            if (answer := solve(master)).x is None:
                return answer
            cuts = self.lazy_cuts(answer.x)
            extended = master.with_rows(cuts.rows, cuts.lower, np.full(len(cuts.lower), np.inf))
            if not broken_rows(extended, answer.x, master.integer).any():
                return answer
            if answer.stop_reason not in ("gap", "solver_limit"):
                return replace(answer, x=None)
            master = extended
        doubt = "the solver's solutions keep the cuts only within its tolerances"
        return replace(answer, stop_reason="solver_limit", x=None, doubt=doubt)


def _constraint(relation: Any) -> Any:
    if relation is not False and not getattr(relation, "is_expression_type", lambda _: False)(
        ExpressionType.RELATIONAL
    ):
        raise InputError(f"cuts: expected a relation such as m.theta >= ..., got {quote(relation)}")
    cut = pyo.Constraint(expr=pyo.Constraint.Infeasible if relation is False else relation, name="a cut")
    cut.construct()
    return cut
