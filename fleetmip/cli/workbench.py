"""`fleetmip inspect` and `fleetmip validate`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import fleetmip
from fleetmip.cli import arguments as shared
from fleetmip.cli.arguments import argument, option
from fleetmip.data.documents import render
from fleetmip.support.errors import EXIT_INTERRUPTED, EXIT_NO_PLAN, printable
from fleetmip.support.logs import stdout_to_stderr

if TYPE_CHECKING:
    from fleetmip.data.instance import Instance
    from fleetmip.solving.options import Config


def inspect(
    path: shared.InstanceFile,
    relax: Annotated[bool, option("Solve the LP relaxation, with its duals.", "", "--relax")] = False,
    plan: Annotated[str | None, option("List the rows that this plan breaks.", "PLAN")] = None,
    conflict: Annotated[bool, option("Find rows that have no solution together.", "", "--conflict")] = False,
    formulation: shared.FormulationName = None,
    without: shared.Without = None,
    station_copies: shared.StationCopies = None,
    solver: shared.SolverName = None,
    time_limit: shared.TimeLimit = None,
    log: shared.LogFile = None,
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    as_json: shared.AsJson = False,
) -> None:
    """List a formulation's components, relax it, hold a plan against it, or explain its infeasibility."""
    from fleetmip.api.conflict import conflict_in
    from fleetmip.api.model_solver import solver_for
    from fleetmip.api.relax import relaxation_of
    from fleetmip.reports.frames import as_lines, as_records

    config = shared.config_from(
        config_file,
        overrides,
        columns,
        sheets,
        problem=problem,
        decimal=decimal,
        sanity_checks=sanity_checks,
        formulation=formulation,
        without=without or None,
        station_copies=station_copies,
        solver=solver,
        time_limit=time_limit,
        log=log,
    )
    shared.require_log(config, path, plan, config_file)
    model = _model(shared.instance_from(path, config), config)
    components = fleetmip.describe(model).reset_index()
    document: dict[str, Any] = {"components": as_records(components)}
    sections = [] if relax or plan or conflict else [list(as_lines(components, len(components)))]
    if plan is not None:
        broken = fleetmip.violations(model, plan)
        document["violations"] = as_records(broken)
        sections.append(
            ["the plan breaks:", *as_lines(broken)] if len(broken) else ["the plan breaks no row"]
        )
    with stdout_to_stderr(), solver_for(config) as tool:
        if relax:
            lp = relaxation_of(model, tool)
            document["relaxation"], fractional = lp.to_dict(), lp.values["fractional"].sum()
            figures = (
                f"{lp.objective:.10g}, with {fractional} fractional variables"
                if lp.objective is not None
                else lp.status
            )
            sections.append(
                [f"LP relaxation: {figures}", *(as_lines(lp.by_family()) if len(lp.duals) else ())]
            )
        if conflict:
            members = conflict_in(model, tool)
            document["conflict"] = members.attrs | {"members": as_records(members)}
            heading = printable(f"no solution keeps {members.attrs['summary']}:")
            sections.append([heading, *as_lines(members)] if len(members) else ["the model has a solution"])
    print(render(document).rstrip() if as_json else "\n\n".join(map("\n".join, sections)))
    if tool.clock.interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)


def validate(
    paths: Annotated[
        list[str], argument("One or more instances, in any form that solve takes.", "INSTANCE...")
    ],
    formulation: shared.FormulationName = None,
    without: shared.Without = None,
    station_copies: shared.StationCopies = None,
    solver: shared.SolverName = None,
    time_limit: shared.TimeLimit = None,
    log: shared.LogFile = None,
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    as_json: shared.AsJson = False,
) -> None:
    """Test a formulation against the checker and the default method. A counterexample gives exit code 1."""
    from dataclasses import replace

    from fleetmip.api.model_solver import solver_for
    from fleetmip.api.validate import validation_of
    from fleetmip.problems.registry import problem_of

    config = shared.config_from(
        config_file,
        overrides,
        columns,
        sheets,
        problem=problem,
        decimal=decimal,
        sanity_checks=sanity_checks,
        formulation=formulation,
        without=without or None,
        station_copies=station_copies,
        solver=solver,
        time_limit=time_limit,
        log=log,
    )
    shared.require_log(config, *paths, config_file)
    instances, reports = [shared.instance_from(path, config) for path in paths], []
    with solver_for(config) as tool:
        for path, instance in zip(paths, instances, strict=True):
            with stdout_to_stderr():
                model = _model(instance, config)
                report = validation_of(
                    instance, model, replace(tool, clock=tool.clock.part(config.time_limit))
                )
            reports.append({"instance": path} | report.to_dict())
            if not as_json:
                is_shown = report.plan is not None and report.finding != "exact"
                lines = problem_of(instance).describe(report.plan or {}) if is_shown else []
                print(
                    f"{printable(path)}: {report}",
                    *(f"  {printable(line)}" for line in lines),
                    sep="\n",
                    flush=True,
                )
            if tool.clock.interrupted:
                break
    if as_json:
        print(render({"reports": reports}).rstrip())
    if tool.clock.interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)
    if any(report["finding"] in ("too_loose", "too_tight") for report in reports):
        raise typer.Exit(EXIT_NO_PLAN)


def _model(instance: "Instance", config: "Config") -> Any:
    return fleetmip.build(
        instance, config.formulation, station_copies=config.station_copies, without=config.without
    )
