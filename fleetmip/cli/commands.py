"""The application, and its shorter commands."""

import warnings
from typing import Annotated, Any, cast

import typer

import fleetmip
from fleetmip.cli import arguments as shared
from fleetmip.cli import outputs
from fleetmip.cli.arguments import argument, option
from fleetmip.cli.compile import compile_code
from fleetmip.cli.experiment import experiment
from fleetmip.cli.solve import solve
from fleetmip.cli.workbench import inspect, validate
from fleetmip.support.errors import EXIT_NO_PLAN

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command()(solve)
app.command()(inspect)
app.command()(validate)
app.command()(experiment)
app.command("compile")(compile_code)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fleetmip {fleetmip.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Mixed-integer models for green transport. Try: fleetmip solve example:evrp"""


@app.command()
def check(
    path: shared.InstanceFile,
    plan: Annotated[
        str,
        argument(
            "A result, a bare plan, the plan's workbook or CSV (rows may have been moved), a VRPLIB .sol, "
            "or a solver's solution.",
            "PLAN",
        ),
    ],
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    out: shared.ResultFile = None,
    as_json: shared.AsJson = False,
    plot: shared.PlotFile = None,
    report: shared.ReportFile = None,
) -> None:
    """Work out a plan's objective and list every violation. Only a valid plan is written to files."""
    from fleetmip.api.result import result_for
    from fleetmip.data.documents import render
    from fleetmip.data.measured import units_remark
    from fleetmip.data.result import ResultRecord
    from fleetmip.reports.text import findings

    outputs.require_outputs(out, plot, report, path, plan, config_file)
    instance = shared.instance_by_flags(
        path, problem, overrides, config_file, columns, sheets, decimal, sanity_checks
    )
    outputs.require_suitable(out, instance)
    verdict = fleetmip.check(instance, plan)
    if verdict.valid:
        record = ResultRecord(
            problem=instance.problem,
            instance=instance.name,
            status="feasible",
            stop_reason="completed",
            method="check",
            objective=verdict.objective,
            breakdown=verdict.breakdown,
            plan=verdict.plan,
        )
        result = result_for(instance, record)
        if out is not None:
            result.write(out)
        outputs.show(result, plot, report)
    print(render(verdict.to_dict()).rstrip() if as_json else findings(verdict))
    if not verdict.valid:
        if not as_json and (remark := units_remark(instance)):
            print(f"({remark})")
        raise typer.Exit(EXIT_NO_PLAN)


@app.command()
def export(
    path: shared.InstanceFile,
    target: Annotated[str, argument("The file to write: .lp or .mps.", "FILE")],
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    formulation: shared.FormulationName = None,
    station_copies: shared.StationCopies = None,
    without: shared.Without = None,
    part: Annotated[
        str | None, option("A piece of Benders: master, or of paper also subproblem, dual, pareto.", "NAME")
    ] = None,
    cuts: shared.CutKind = None,
    plan: Annotated[str | None, option("The plan at which a subproblem is built.", "FILE")] = None,
    quadratic: Annotated[
        bool, option("lrp: keep the revenue quadratic, without tangents.", "", "--quadratic")
    ] = False,
) -> None:
    """Write a formulation as an LP or MPS file, with named rows."""
    from fleetmip.models.export import caveat_of, format_of

    format_of(target)
    shared.require_output(target, path, plan)
    shape = {"formulation": formulation, "station_copies": station_copies, "cuts": cuts}
    config = shared.config_from(
        config_file,
        overrides,
        columns,
        sheets,
        decimal=decimal,
        sanity_checks=sanity_checks,
        problem=problem,
        **shape,
    )
    model = fleetmip.build(
        shared.instance_from(path, config),
        config.formulation,
        station_copies=config.station_copies,
        part=cast(Any, part),  # `build` refuses an unknown name
        cuts=config.cuts if cuts or part == "master" else None,
        plan=plan,
        quadratic=quadratic,
        without=without or config.without,
    )
    fleetmip.export(model, target)
    print(f"{target}: {model.nvariables()} variables, {model.nconstraints()} rows")
    if (caveat := caveat_of(model)) is not None:
        print(caveat)


@app.command()
def read(
    path: shared.InstanceFile,
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show how an instance is read: each table's columns and units, the defaults, and what is unused."""
    from fleetmip.data.documents import render
    from fleetmip.reports.explanation import as_lines

    with warnings.catch_warnings(record=True) as said:
        instance = shared.instance_by_flags(
            path, problem, overrides, config_file, columns, sheets, decimal, sanity_checks
        )
    explanation = fleetmip.explain(instance)
    shown = (*explanation["assumed"], *explanation["unused"])
    others = (str(warning.message).removeprefix(f"{path}: ") for warning in said)
    explanation["assumed"] += [text for text in others if text not in shown]
    print(render(explanation).rstrip() if as_json else "\n".join(as_lines(explanation)))


@app.command()
def convert(
    path: shared.InstanceFile,
    target: Annotated[str, argument("The file to write: .json or .xlsx.", "FILE")],
    problem: shared.ProblemKey = None,
    overrides: shared.Overrides = None,
    config_file: shared.ConfigFile = None,
    columns: shared.Columns = None,
    sheets: shared.Sheets = None,
    decimal: shared.DecimalMark = None,
    sanity_checks: shared.SanityChecks = None,
) -> None:
    """Write any readable instance in the native layout. A workbook also serves as a template."""

    instance = shared.instance_by_flags(
        path, problem, overrides, config_file, columns, sheets, decimal, sanity_checks
    )
    fleetmip.write(instance, target)
    print(f"{target}: written")


@app.command()
def generate(
    problem: Annotated[
        str, argument("The problem: evrp, tdvrp, fuelvrp, bifuel, lrp, or an installed one.", "KEY")
    ],
    out: Annotated[str, option("The file to write: .json or .xlsx.", "FILE")],
    customers: Annotated[int | None, option("Routing: customers (default 10).", "N")] = None,
    stations: Annotated[int | None, option("Stations (default: grows with the size).", "N")] = None,
    vehicles: Annotated[int | None, option("tdvrp, fuelvrp, lrp: vehicles (default: enough).", "K")] = None,
    depots: Annotated[int | None, option("lrp: depots (default: grows with the size).", "N")] = None,
    periods: Annotated[int | None, option("lrp: periods (default 2).", "T")] = None,
    base: Annotated[str | None, option("tdvrp: add traffic to this 2L-CVRP file.", "FILE")] = None,
    nodes: Annotated[int | None, option("bifuel: nodes (default 100).", "N")] = None,
    origins: Annotated[int | None, option("bifuel: nodes with a weight (default: a quarter).", "N")] = None,
    neighbours: Annotated[
        int | None, option("bifuel: nearest nodes joined to each (default 2).", "N")
    ] = None,
    reach: Annotated[float | None, option("bifuel: the range (default 12).", "R", "--range")] = None,
    other_sizes: Annotated[
        list[str] | None, option("Any size of the generator by name; repeatable.", "NAME=VALUE", "--size")
    ] = None,
    seed: Annotated[int, option("Random seed (default 0).", "N")] = 0,
    overrides: shared.Overrides = None,
) -> None:
    """Make a random instance."""
    given = {
        "customers": customers,
        "stations": stations,
        "vehicles": vehicles,
        "depots": depots,
        "periods": periods,
        "base": base,
        "nodes": nodes,
        "origins": origins,
        "neighbours": neighbours,
        "range": reach,
    }
    sizes: dict[str, Any] = {name: size for name, size in given.items() if size is not None}
    sizes |= shared.overrides_from(other_sizes, "--size")
    seed = sizes.pop("seed", seed)
    fleetmip.write(fleetmip.generate(problem, seed, **sizes).replace(**shared.overrides_from(overrides)), out)
    print(f"{out}: written")


@app.command()
def solvers(as_json: shared.AsJson = False) -> None:
    """List the solvers that are installed, and what each can do."""
    import json

    rows = fleetmip.solvers()
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    words = {True: "yes", False: "no", None: "-"}
    for cells in [[key.replace("_", " ") for key in rows[0]], *(row.values() for row in rows)]:
        print("".join(f"{words.get(cell, cell):<14}" for cell in cells).rstrip())
