"""Building a model within the limits of size and time."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import pyomo.environ as pyo

from fleetmip.models.formulation import MAX_SIZE, Formulation, Model, ModelBuilder
from fleetmip.models.origin import Origin
from fleetmip.models.pickling import make_picklable
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.errors import ModelTooLargeError

_BYTES_EACH = 2000  # in Pyomo and in the solver together, before any branching


def require_buildable(builder: ModelBuilder, clock: Clock) -> None:
    size = builder.size(MAX_SIZE, clock)
    if size > MAX_SIZE:
        raise ModelTooLargeError(
            f"{builder.instance.name or 'instance'}: the {builder.name} model is too large to build: an "
            f"estimated {size / 1e6:,.1f} million variables and rows or more "
            f"({size * _BYTES_EACH / 1e9:,.0f} GB), "
            f"where the limit is {MAX_SIZE / 1e6:g} million; use --method auto or --method heuristic instead"
        )


def build_model(builder: ModelBuilder, clock: Clock) -> Model:
    """Build the Pyomo model. Raises `OutOfTime` soon after the clock runs out."""
    require_buildable(builder, clock)
    m = pyo.ConcreteModel(name=f"{builder.instance.problem}_{builder.name}")
    vars(m)["Constraint"] = _watched(m.Constraint, clock)  # stands in for Pyomo's decorator
    with collector_paused():
        builder.fill(m, clock)
    del vars(m)["Constraint"]
    make_picklable(m)
    if isinstance(builder, Formulation):
        variables, rows = (frozenset(m.component_map(kind)) for kind in (pyo.Var, pyo.Constraint))
        m._origin = Origin(builder, variables, rows)
    return m


def _watched(constraint: Callable[..., Any], clock: Clock) -> Callable[..., Any]:
    """Wrap `m.Constraint` to watch the clock. Late rows are skipped, since Pyomo logs what a rule raises."""

    def decorator_for(*sets: Any, **keywords: Any) -> Callable[..., Any]:
        def decorate(rule: Callable[..., Any]) -> Any:
            @wraps(rule)
            def timed(*arguments: Any) -> Any:
                return pyo.Constraint.Skip if clock.expired else rule(*arguments)

            clock.check()
            component = constraint(*sets, **keywords)(timed if sets else rule)
            clock.check()
            return component

        return decorate

    return decorator_for
