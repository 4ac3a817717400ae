"""`fleetmip experiment`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import fleetmip
from fleetmip.cli.arguments import argument, option
from fleetmip.support.errors import EXIT_INTERRUPTED, EXIT_NO_PLAN


def experiment(
    plan: Annotated[str, argument("A TOML file, or a bundled study:NAME or benchmark:NAME.", "PLAN")],
    out: Annotated[str, option("The folder for the results. What it holds is not run again.", "DIR")],
    quick: Annotated[bool, option("Run the plan's quick size.", "", "--quick")] = False,
    only: Annotated[list[str] | None, option("Run this block alone; repeatable.", "BLOCK")] = None,
    data: Annotated[str | None, option("The folder that {data} stands for in the plan.", "DIR")] = None,
    workers: Annotated[int | None, option("Local processes (default: the plan's, or 1).", "N")] = None,
    scheduler: Annotated[str | None, option("Run on this Dask cluster instead.", "ADDRESS")] = None,
    retry: Annotated[bool, option("Repeat the runs that failed.", "", "--retry")] = False,
) -> None:
    """Solve a grid of instances and options, and sum it up in tables and plots."""
    from fleetmip.experiments.output_files import SUMMARY

    try:
        with _progress_bar() as progress:
            table = fleetmip.experiment(
                plan,
                out,
                quick=quick,
                only=only or (),
                data=data,
                workers=workers,
                scheduler=scheduler,
                retry=retry,
                progress=progress,
            )
    except KeyboardInterrupt:
        print(
            f"interrupted; the finished runs are saved in {out}, and the same command resumes",
            file=sys.stderr,
        )
        raise typer.Exit(EXIT_INTERRUPTED) from None
    print(Path(out, SUMMARY).read_text(encoding="utf-8"))
    print(f"{Path(out, 'results.csv')}: {len(table)} runs")
    if (table["status"] == "failed").any():
        raise typer.Exit(EXIT_NO_PLAN)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), "runs", progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
