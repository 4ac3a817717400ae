"""Building and exporting the Pyomo models."""

from collections.abc import Mapping
from typing import Any

from fleetmip.checking import verdict_on
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.instances import problem_of
from fleetmip.models.building import build_model
from fleetmip.models.export import format_of, write_model
from fleetmip.models.formulation import Formulation, Model, Settings
from fleetmip.models.origin import take_snapshot
from fleetmip.options import Options, configure
from fleetmip.problems import choose
from fleetmip.result import Result
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import PathLike, require_writable
from fleetmip.support.memory import collector_paused

_MASTER = "master"


def build(
    instance: Instance,
    formulation: str = "strong",
    *,
    station_copies: int | None = None,
    part: str | None = None,
    cuts: str | None = None,
    plan: Mapping[str, Any] | Result | PathLike | None = None,
    quadratic: bool = False,
    reductions: bool = True,
) -> Model:
    """A plain Pyomo ConcreteModel, to inspect, extend, export or pass to `solve`.

    `part` asks for a piece of the formulation's Benders decomposition: the "master" for some kind of `cuts`,
    or a subproblem at some `plan`. `quadratic` puts the revenue of `lrp` into the objective as it is.
    `reductions=False` gives a larger model that has every plan at its true values, whatever rows are added.
    """
    method = "benders" if part == _MASTER else None
    options = configure(
        None, method=method, formulation=formulation, station_copies=station_copies, cuts=cuts
    )
    if cuts is not None and part != _MASTER:
        raise InputError(f"cuts: only the part {_MASTER!r} depends on them")
    if plan is not None and part in (None, _MASTER):
        raise InputError("plan: only a subproblem is built at a plan")
    kind = None if part is None else _part_named(instance, formulation, part)
    warn_of_unheeded(instance, options)
    if quadratic and "quadratic" not in formulation_for(instance, options).heeds:
        raise InputError(f"quadratic: the models of {instance.problem} are linear as they are")
    if kind is None or part == _MASTER:
        blueprint = formulation_for(instance, options, quadratic=quadratic, reductions=reductions)
        with collector_paused():
            take_snapshot(model := build_model(blueprint, Clock()))
        return model
    verdict = None if plan is None else verdict_on(instance, plan)
    if verdict is not None and not verdict.valid:
        raise InputError(f"plan: {verdict.violations[0]}")
    return build_model(kind(instance, Settings(start=None if verdict is None else verdict.plan)), Clock())


def _part_named(instance: Instance, formulation: str, part: str) -> Any:
    problem = problem_of(instance)
    choose(problem.formulations, formulation, "formulation")
    parts = {
        name: {_MASTER: master, **problem.parts.get(name, {})} for name, master in problem.masters.items()
    }
    owners = [name for name in parts if part in parts[name]]
    if owners and formulation not in owners:
        raise InputError(
            f"part: {part!r} belongs to the formulation {' or '.join(owners)}, not {formulation}"
        )
    return choose(parts.get(formulation, {}), str(part), "part").load()


def export(model: Model | Instance, path: PathLike) -> None:
    """Write a model, or the default formulation of an instance, as an .lp or .mps file."""
    format_of(path)
    require_writable(path)
    if not isinstance(model, Instance) and not hasattr(model, "component_data_objects"):
        raise InputError(f"expected a Pyomo model or an instance, got {quote(model)}")
    write_model(build(model) if isinstance(model, Instance) else model, path)


def formulation_for(
    instance: Instance,
    options: Options,
    start: Plan | None = None,
    quadratic: bool = False,
    reductions: bool = True,
) -> Formulation:
    problem = problem_of(instance)
    kinds = problem.masters if options.method == "benders" else problem.formulations
    kind = choose(kinds, options.formulation, "formulation").load()
    return kind(instance, Settings(options.station_copies, start, options.cuts, quadratic, reductions))


def warn_of_unheeded(instance: Instance, options: Options) -> None:
    if (
        options.station_copies is not None
        and "station_copies" not in formulation_for(instance, options).heeds
    ):
        warn(f"station_copies has no effect, for the {options.formulation} formulation needs no copies")
