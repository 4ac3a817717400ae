"""`fleetmip solve`."""

import time
from typing import Annotated

import typer

from fleetmip.cli import arguments as shared
from fleetmip.cli import outputs
from fleetmip.cli.arguments import option
from fleetmip.cli.startup import import_pyomo_lightly
from fleetmip.problems.registry import BUILT_IN
from fleetmip.support.clock import Clock
from fleetmip.support.errors import EXIT_INTERRUPTED, EXIT_NO_PLAN
from fleetmip.support.logs import stdout_to_stderr

_HEURISTICS = " ".join(f"{key}: {', '.join(problem.heuristic_names)}." for key, problem in BUILT_IN.items())


def solve(
    path: shared.InstanceFile,
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    method: Annotated[
        str | None, option("auto (default), milp, benders, columns or heuristic.", "NAME")
    ] = None,
    formulation: shared.FormulationName = None,
    solver: shared.SolverName = None,
    heuristic: Annotated[
        str | None,
        option(f"The first is the default. {_HEURISTICS}", "NAME"),
    ] = None,
    time_limit: shared.TimeLimit = None,
    gap: Annotated[float | None, option("Relative gap that counts as optimal (default 1e-6).", "G")] = None,
    seed: Annotated[int | None, option("Random seed (default 0).", "N")] = None,
    iterations: Annotated[
        int | None, option("Stop the heuristic by count, so that runs repeat.", "N")
    ] = None,
    threads: Annotated[int | None, option("Threads for the solver.", "N")] = None,
    warm_start: Annotated[
        bool | None,
        option("Start the solver from the heuristic's plan (default).", "", "--warm-start/--no-warm-start"),
    ] = None,
    start: Annotated[
        str | None, option("Start from this result, plan, workbook, CSV or solution file.", "FILE")
    ] = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    station_copies: shared.StationCopies = None,
    cuts: shared.CutKind = None,
    plain_cuts: Annotated[
        bool, option("bifuel: do not strengthen the dual cuts of `paper`.", "", "--plain-cuts")
    ] = False,
    master_loop: Annotated[
        bool, option("bifuel: solve the master again each round, as the paper does.", "", "--master-loop")
    ] = False,
    core_set: Annotated[
        float | None, option("bifuel: keep only the sites whose LP value exceeds this.", "GAMMA")
    ] = None,
    without: shared.Without = None,
    log: shared.LogFile = None,
    out: shared.ResultFile = None,
    as_json: shared.AsJson = False,
    plot: shared.PlotFile = None,
    report: shared.ReportFile = None,
) -> None:
    """Find a checked plan, and a bound on the optimum."""
    started = time.monotonic()
    from fleetmip.api.solve import solve_with
    from fleetmip.cli.live import live_progress

    config = shared.config_from(
        config_file,
        overrides,
        columns,
        sheets,
        problem=problem,
        decimal=decimal,
        sanity_checks=sanity_checks,
        method=method,
        formulation=formulation,
        solver=solver,
        heuristic=heuristic,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        iterations=iterations,
        threads=threads,
        warm_start=warm_start,
        start=start,
        station_copies=station_copies,
        cuts=cuts,
        plain_cuts=plain_cuts or None,
        master_loop=master_loop or None,
        core_set=core_set,
        without=without or None,
        log=log,
        out=out,
        plot=plot,
        report=report,
        print_json=as_json or None,
    )
    outputs.require_outputs(config.out, config.plot, config.report, path, config_file)
    shared.require_log(config, path, config_file, config.start, config.out, config.plot, config.report)
    instance = shared.instance_from(path, config)
    outputs.require_suitable(config.out, instance)

    if config.method != "heuristic":
        import_pyomo_lightly()
    clock = Clock(config.time_limit, started)
    with clock.catching_ctrl_c():  # also while writing, so that a second Ctrl-C loses nothing
        with stdout_to_stderr(), live_progress(clock, config.time_limit) as watcher:
            result = solve_with(instance, config, clock, watcher=watcher)
        try:
            if config.out is not None:
                result.write(config.out)
            outputs.show(result, config.plot, config.report)
        finally:  # last, since printing fails once a reader such as `head` has had enough
            print(result.to_json().rstrip() if config.print_json else result)
    if result.stop_reason == "interrupt":
        raise typer.Exit(EXIT_INTERRUPTED)
    if result.plan is None:
        raise typer.Exit(EXIT_NO_PLAN)
