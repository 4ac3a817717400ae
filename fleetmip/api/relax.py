"""`fleetmip.relax`."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas

from fleetmip.api.model_solver import ModelSolver, solver_for
from fleetmip.models.components import as_linear, place_of
from fleetmip.models.formulation import Model
from fleetmip.models.matrix import Compiled, Matrix, compile_model
from fleetmip.models.solvers.lp_check import is_optimal
from fleetmip.reports.frames import as_html, as_records
from fleetmip.solving.options import SolverName, configure
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock
from fleetmip.support.errors import UnboundedModel, warn
from fleetmip.support.files import PathLike
from fleetmip.support.html import table_of_values

_PLACE = ["component", "index", "equation"]
_WHOLE = 1e-6


@dataclass(frozen=True)
class Relaxation:
    """The LP relaxation of a model, in the model's own units and sense.

    Unless the status is "optimal" there is no objective, and the tables are empty. Otherwise the objective is
    `constant`, plus the sum of each dual times its side, plus that of each reduced cost times its value.

    Attributes:
        status: "optimal", "infeasible", "unbounded", or "unknown" if the solver was stopped or its solution
            failed the check against its duals.
        objective: The optimum of the LP, which is a bound on that of the model.
        constant: The constant in the objective.
        values: A row for each variable, with its `value`, its `reduced_cost`, and whether it is an integer
            variable whose value is `fractional`.
        duals: A row for each active row, with its `activity`, the `side` nearest to that, and its `dual`: by
            how much the objective rises with that side. Constants are moved to the side, as Pyomo does.
    """

    status: Literal["optimal", "infeasible", "unbounded", "unknown"]
    objective: float | None
    constant: float
    values: pandas.DataFrame = field(repr=False)
    duals: pandas.DataFrame = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON data, without the values and the duals that are zero."""
        values, duals = self.values[self.values["value"] != 0], self.duals[self.duals["dual"] != 0]
        figures = {"status": self.status, "objective": self.objective, "constant": self.constant}
        return figures | {"values": as_records(values), "duals": as_records(duals)}

    def by_family(self) -> pandas.DataFrame:
        """Return a table of the families of rows: how many `rows` each has, and how many have a dual."""
        sizes = self.duals.assign(size=self.duals["dual"].abs(), binding=self.duals["dual"].abs() > 1e-9)
        groups = sizes.groupby(["component", "equation"], sort=False)
        totals = groups.agg(rows=("size", "size"), with_dual=("binding", "sum"), largest_dual=("size", "max"))
        return totals.reset_index()

    def _repr_html_(self) -> str:
        figures = {"objective": self.objective, "fractional variables": int(self.values["fractional"].sum())}
        return table_of_values(f"LP relaxation: {self.status}", figures) + as_html(self.by_family())


def relax(
    model: Model,
    *,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    log: PathLike | None = None,
    config: PathLike | None = None,
) -> Relaxation:
    """Solve a model's LP relaxation. The model is left as it is.

    Args:
        model: Any linear Pyomo model.
        solver: Any of `solvers()`. Default: "highs".
        time_limit: Seconds of wall time. Default: 60.
        log: A file for the solver's log, or "-" for standard error.
        config: A TOML file of options, as for `solve`. Those that concern the solver apply.
    """
    with solver_for(configure(config, solver=solver, time_limit=time_limit, log=log)) as tool:
        return relaxation_of(model, tool)


def relaxation_of(model: Model, tool: ModelSolver) -> Relaxation:
    with as_linear(model):
        compiled = compile_model(model, Clock())
    tool, matrix = (
        replace(tool, limits=replace(tool.limits, wants_duals=True, gap=None)),
        compiled.matrix.relaxed(),
    )
    try:
        answer = tool.solve(matrix)
    except UnboundedModel:  # some solvers cannot tell that from an infeasible one
        answer = tool.solve(matrix.without_cost())
        if answer.x is not None:
            return _without_solution("unbounded", compiled)
    if answer.status != "optimal" or answer.x is None or answer.duals is None:
        return _without_solution("infeasible" if answer.status == "infeasible" else "unknown", compiled)
    x, duals, sign = answer.x, answer.duals, compiled.sign
    if not is_optimal(matrix, x, duals):
        warn(
            f"the solution of {tool.solver.name} fails the check of its duals, so the optimum is unknown; "
            "the model's coefficients may be too far apart"
        )
        return _without_solution("unknown", compiled)
    values = pandas.DataFrame(list(map(place_of, compiled.variables)), columns=_PLACE, dtype=object).assign(
        value=x + 0.0,
        reduced_cost=sign * (matrix.cost - duals @ matrix.rows) + 0.0,
        fractional=compiled.matrix.integer & (abs(x - np.round(x)) > _WHOLE),
    )
    activity = matrix.rows @ x
    rows = pandas.DataFrame(list(map(place_of, compiled.constraints)), columns=_PLACE, dtype=object).assign(
        activity=activity, side=_nearest_side(matrix, activity), dual=sign * duals + 0.0
    )
    return Relaxation("optimal", sign * matrix.objective(x), sign * matrix.offset + 0.0, values, rows)


def _nearest_side(matrix: Matrix, activity: Floats) -> Floats:
    return np.where(
        activity - matrix.row_lower <= matrix.row_upper - activity, matrix.row_lower, matrix.row_upper
    )


def _without_solution(
    status: Literal["infeasible", "unbounded", "unknown"], compiled: Compiled
) -> Relaxation:
    values = pandas.DataFrame(columns=[*_PLACE, "value", "reduced_cost", "fractional"])
    duals = pandas.DataFrame(columns=[*_PLACE, "activity", "side", "dual"])
    return Relaxation(status, None, compiled.sign * compiled.matrix.offset, values, duals)
