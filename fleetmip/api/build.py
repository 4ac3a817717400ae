"""`fleetmip.build`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from fleetmip.api.check import verdict_on
from fleetmip.api.result import Result
from fleetmip.data.instance import Instance
from fleetmip.models.building import build_model
from fleetmip.models.components import deactivate
from fleetmip.models.formulation import CutKind, Formulation, Model, ModelOptions, Settings
from fleetmip.models.origin import take_snapshot
from fleetmip.problems.base import Problem
from fleetmip.problems.registry import problem_of
from fleetmip.solving.method_choice import requested_method
from fleetmip.solving.options import FormulationName, configure
from fleetmip.solving.validation import warn_of_unsupported
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.errors import InputError, require_among
from fleetmip.support.files import PathLike

_MASTER = "master"


def build(
    instance: Instance,
    formulation: FormulationName | None = None,
    *,
    station_copies: int | None = None,
    part: Literal["master", "subproblem", "dual", "pareto"] | None = None,
    cuts: CutKind | None = None,
    plan: Mapping[str, Any] | Result | PathLike | None = None,
    quadratic: bool = False,
    reductions: bool = True,
    without: str | Sequence[str] = (),
) -> Model:
    """Build a plain Pyomo ConcreteModel, to inspect, edit, export or pass to `solve`.

    Args:
        instance: What `read` or `generate` returned.
        formulation: "strong" or "paper"; also "routes" for `evrp` and `fuelvrp`, and "frlm" for `bifuel`.
            Default: "strong", or the first formulation of a registered problem.
        station_copies: How often the `paper` model of `evrp` may visit each station. Default: 2.
        part: A piece of the formulation's Benders decomposition. By default the whole model is built.
        cuts: The kind of Benders cuts for which a master is built. By default it suits the size.
        plan: The plan at which a subproblem is built. By default only the existing stations are open.
        quadratic: Whether the revenue of `lrp` stands in the objective as it is, in place of its tangents.
            Default: False.
        reductions: False gives a larger model that has every plan at its true values, whatever rows are
            added. Default: True.
        without: Rows to deactivate, by patterns such as "eq12_*" and "fix_*", or by numbers such as "12".

    Raises:
        ModelTooLargeError: If the model would have more than a million variables and rows.
    """
    options = configure(
        None, formulation=formulation, station_copies=station_copies, cuts=cuts, without=without
    )
    if cuts is not None and part != _MASTER:
        raise InputError(f"cuts: only the part {_MASTER!r} depends on them")
    if plan is not None and part in (None, _MASTER):
        raise InputError("plan: only a subproblem is built at a plan")
    problem = problem_of(instance)
    name = require_among(
        requested_method(problem, options).formulation, problem.formulation_names, "formulation"
    )
    if part is not None:
        _require_part(problem, name, part)
    kind = problem.master(name) if part == _MASTER else problem.formulation(name)
    if quadratic and "quadratic" not in kind.supported_options:
        raise InputError(f"quadratic: the models of {instance.problem} are linear as they are")
    given = options.model_options | (ModelOptions(quadratic=True) if quadratic else ModelOptions())
    warn_of_unsupported(whole := kind(instance, Settings(given, reductions=reductions)))
    if part is None or part == _MASTER:
        return editable_model(whole, options.without, Clock())
    verdict = None if plan is None else verdict_on(instance, plan)
    if verdict is not None and not verdict.valid:
        raise InputError(f"plan: {verdict.violations[0]}")
    settings = Settings(start=None if verdict is None else verdict.plan)
    deactivate(model := build_model(problem.part(part)(instance, settings), Clock()), options.without)
    return model


def editable_model(formulation: Formulation, without: Sequence[str], clock: Clock) -> Model:
    """Build a model that remembers how it was built, and deactivate some of its rows."""
    with collector_paused():
        take_snapshot(model := build_model(formulation, clock))
    deactivate(model, without)
    return model


def _require_part(problem: Problem[Any], formulation: str, part: str) -> None:
    parts = {name: (_MASTER, *further) for name, further in problem.decompositions.items()}
    owners = [name for name in parts if part in parts[name]]
    if owners and formulation not in owners:
        raise InputError(
            f"part: {part!r} belongs to the formulation {' or '.join(owners)}, not {formulation}"
        )
    require_among(part, parts.get(formulation, ()), "part")
