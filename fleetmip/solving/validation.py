"""Refusing wrong options at once, even those that a solve would never reach."""

from collections.abc import Callable
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.models.formulation import Formulation, Settings
from fleetmip.problems.base import Problem
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving.context import limits_of
from fleetmip.solving.heuristic import chosen_heuristic
from fleetmip.solving.method_choice import requested_method
from fleetmip.solving.options import Options
from fleetmip.support.clock import Clock
from fleetmip.support.errors import InputError, SolverError, require_among, warn


def validate_options(
    problem: Problem[Any], instance: Instance, options: Options, built: Formulation | None = None
) -> None:
    """Raise for options that cannot be honoured.

    `built` is the formulation of the user's model, if there is one.
    """
    choice = requested_method(problem, options, built)
    require_among(options.formulation or choice.formulation, problem.formulation_names, "formulation")
    if options.method == "heuristic" and not problem.heuristic_names:
        raise InputError(f"method: {problem.key} has no heuristic")
    if options.heuristic is not None:
        require_among(options.heuristic, problem.heuristic_names, "heuristic")
    if options.heuristic_options or (options.heuristic is not None and instance.extensions):
        chosen_heuristic(problem, instance, options)
    if built is not None:
        _validate_model(problem, instance, options, built)
    if options.without and built is not None:
        raise InputError("without: the model is built already; give this option to build")
    if options.without and (choice.method in ("heuristic", "columns") or options.core_set is not None):
        raise InputError("without: needs a whole model; use the method 'milp' or 'auto', and no core set")
    if options.benders_options and options.method not in ("auto", "benders"):
        raise InputError(
            f"{options.benders_options[0]}: only the method 'benders' has this, not {options.method!r}"
        )
    if choice.method == "benders":
        _validate_benders(problem, options, choice.formulation)
    if choice.method == "columns":
        _validate_columns(problem, instance, options, built)
    if options.core_set is not None:
        _validate_core_set(problem, options, choice.formulation, built)
    if choice.method != "heuristic" or options.solver_options or options.solver is not None:
        from fleetmip.models.solvers.registry import solver_named

        solver_named(choice.solver).require(limits_of(options, choice))
    if built is None and options.model_options:
        create = problem.master if choice.method == "benders" else problem.formulation
        warn_of_unsupported(create(choice.formulation)(instance, Settings(options.model_options)))


def warn_of_unsupported(formulation: Formulation) -> None:
    for name in formulation.settings.options:
        if name not in formulation.supported_options:
            warn(f"{name} has no effect on the {formulation.name} model of {formulation.instance.problem}")


def _validate_model(problem: Problem[Any], instance: Instance, options: Options, built: Formulation) -> None:
    from fleetmip.decomposition.benders.master import Master

    if built.instance != instance:
        raise InputError("model: was built for another instance")
    if options.method == "heuristic":
        raise InputError("model: a heuristic cannot honour a model's rows; use the method 'milp' or 'auto'")
    if options.formulation not in (None, built.name):
        raise InputError(f"formulation: the model was built as {built.name!r}, not {options.formulation!r}")
    for name in options.model_options.keys() - {"cuts"}:
        raise InputError(f"{name}: the model is built already; give this option to build")
    if not isinstance(built, Master):
        is_decomposed = built.name in problem.decompositions and (
            options.method == "benders" or options.benders_options
        )
        if is_decomposed and (options.master_loop or not problem.master(built.name).first_stage):
            needs = "master_loop" if options.master_loop else "benders"
            raise InputError(
                f"model: {needs} needs a master; add your rows to build(instance, part='master')"
            )
    elif options.method == "milp":
        raise InputError("model: a master is nothing without its cuts; use the method 'benders' or 'auto'")
    elif options.cuts not in (None, kind := built.cuts(Clock())):
        raise InputError(f"cuts: the master was built for {kind!r} cuts; give this option to build")


def _validate_benders(problem: Problem[Any], options: Options, formulation: str) -> None:
    from fleetmip.models.solvers.registry import solver_named

    if not (masters := problem.decompositions):
        others = _built_in_with(lambda other: other.decompositions)
        raise InputError(f"method: {problem.key} has no Benders decomposition; {others} have one")
    if formulation not in masters:
        raise InputError(f"formulation: benders decomposes {' or '.join(masters)}, not {formulation}")
    master = problem.master(formulation)
    if options.benders_options and "cuts" not in master.supported_options:
        name = options.benders_options[0]
        raise InputError(f"{name}: {problem.key} has only one kind of cut, so leave this option out")
    if options.plain_cuts and not master.has_plain_cuts:
        raise InputError(
            f"plain_cuts: the cuts of {formulation} are not strengthened; use the formulation 'paper'"
        )
    if options.solver is not None and solver_named(options.solver).name != "scip":
        raise SolverError(f"solver: benders runs in the callbacks of scip, and cannot use {options.solver}")


def _validate_columns(
    problem: Problem[Any], instance: Instance, options: Options, built: Formulation | None
) -> None:
    if not problem.has_pricing_problem:
        others = _built_in_with(lambda other: other.has_pricing_problem)
        raise InputError(f"method: {problem.key} has no column generation; {others} have it")
    if (reason := problem.why_no_pricing(instance)) is not None:
        raise InputError(f"method: {reason}; use 'auto'")
    if built is None and options.formulation not in (None, "routes"):
        raise InputError(
            f"formulation: columns has a master of its own, and cannot use {options.formulation}"
        )


def _validate_core_set(
    problem: Problem[Any], options: Options, formulation: str, built: Formulation | None
) -> None:
    if not problem.has_core_set:
        raise InputError(f"core_set: {problem.key} has none")
    if options.method == "heuristic":
        raise InputError("core_set: comes from an LP, which the method 'heuristic' does not solve")
    if built is not None:
        raise InputError("core_set: needs a model of its own, and so cannot honour yours")
    if not problem.formulation(formulation).has_true_cost:
        raise InputError(f"core_set: does not apply to the baseline {formulation}")


def _built_in_with(feature: Callable[[Problem[Any]], object]) -> str:
    return ", ".join(key for key, problem in BUILT_IN.items() if feature(problem))
