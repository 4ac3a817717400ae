"""Refusing wrong options at once, even those that a solve would never reach."""

from fleetmip.problems import PROBLEMS, choose
from fleetmip.solving.heuristic import chosen_heuristic
from fleetmip.solving.job import Job
from fleetmip.support.errors import InputError, SolverError


def vet(job: Job) -> None:
    """Also settles the method and the solver, where other options leave only one."""
    options = job.options
    choose(job.problem.formulations, options.formulation, "formulation")
    choose(job.problem.heuristics, job.heuristic_name, "heuristic")
    if options.heuristic_options:
        chosen_heuristic(job)
    is_master = job.model is not None and _vet_model(job)
    if options.cuts is not None and options.method not in ("auto", "benders"):
        raise InputError(f"cuts: only the method 'benders' makes them, not {options.method!r}")
    if options.method == "benders" or options.cuts is not None or is_master:
        _adopt_benders(job)
    if options.method == "columns":
        _vet_columns(job)
    if options.core_set is not None:
        _vet_core_set(job)
    if options.method != "heuristic" or options.solver_options or "solver" in options.model_fields_set:
        _ = job.solver
    if job.model is None and options.station_copies is not None:
        from fleetmip.modelling import warn_of_unheeded

        warn_of_unheeded(job.instance, options)


def _vet_model(job: Job) -> bool:
    """Whether the model is a Benders master."""
    from fleetmip.decomposition.master import Master
    from fleetmip.models.origin import origin_of

    options, built = job.options, origin_of(job.model).formulation
    if built.instance != job.instance:
        raise InputError("model: was built for another instance")
    if options.method == "heuristic":
        raise InputError("model: a heuristic cannot honour a model's rows; use the method 'milp' or 'auto'")
    if "formulation" in options.model_fields_set and options.formulation != built.name:
        raise InputError(f"formulation: the model was built as {built.name!r}, not {options.formulation!r}")
    if options.station_copies is not None:
        raise InputError("station_copies: the model is built already; give this option to build")
    if not isinstance(built, Master):
        if job.problem.masters and (options.method == "benders" or options.cuts is not None):
            raise InputError("model: benders needs a master; add your rows to build(instance, part='master')")
        return False
    if options.method == "milp":
        raise InputError("model: a master is nothing without its cuts; use the method 'benders' or 'auto'")
    if options.cuts not in (None, kind := built.cuts(job.clock.part(float("inf")))):
        raise InputError(f"cuts: the master was built for {kind!r} cuts; give this option to build")
    return True


def _adopt_benders(job: Job) -> None:
    from fleetmip.models.solvers.registry import solver_named

    options, masters = job.options, job.problem.masters
    if not masters:
        others = ", ".join(key for key, problem in PROBLEMS.items() if problem.masters)
        raise InputError(f"method: {job.instance.problem} has no Benders decomposition; {others} have one")
    if options.formulation not in masters:
        raise InputError(f"formulation: benders decomposes {' or '.join(masters)}, not {options.formulation}")
    if options.cuts is not None and "cuts" not in masters[options.formulation].load().heeds:
        raise InputError(f"cuts: {job.instance.problem} has only one kind, so leave this option out")
    if "solver" in options.model_fields_set and solver_named(options.solver).name != "scip":
        raise SolverError(f"solver: benders runs in the callbacks of scip, and cannot use {options.solver}")
    job.change(method="benders", solver="scip")


def _vet_columns(job: Job) -> None:
    options = job.options
    if job.problem.route_space is None:
        others = ", ".join(key for key, problem in PROBLEMS.items() if problem.route_space)
        raise InputError(f"method: {job.instance.problem} has no column generation; {others} have it")
    if job.model is not None:
        raise InputError("model: columns cannot honour your rows; use the method 'milp' or 'auto'")
    if "formulation" in options.model_fields_set and options.formulation != "routes":
        raise InputError(
            f"formulation: columns has a master of its own, and cannot use {options.formulation}"
        )


def _vet_core_set(job: Job) -> None:
    if job.problem.core_set is None:
        raise InputError(f"core_set: {job.instance.problem} has none")
    if job.options.method == "heuristic":
        raise InputError("core_set: comes from an LP, which the method 'heuristic' does not solve")
    if job.model is not None:
        raise InputError("core_set: needs a model of its own, and so cannot honour yours")
    if not job.problem.formulations[job.options.formulation].load().has_true_cost:
        raise InputError(f"core_set: does not apply to the baseline {job.options.formulation}")
