"""`fleetmip.experiment`."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from fleetmip.experiments import executors
from fleetmip.experiments.grid import runs_of
from fleetmip.experiments.output_files import write_findings
from fleetmip.experiments.spec import ExperimentSpec, read_spec
from fleetmip.experiments.store import Store
from fleetmip.experiments.table import figures_of, table_of
from fleetmip.support.errors import InputError, quote, suggest, warn
from fleetmip.support.files import PathLike
from fleetmip.support.schema import Count, Record, validate

if TYPE_CHECKING:
    import pandas


class _Where(Record):
    workers: Annotated[Count, Field(le=1024)] | None
    scheduler: str | None


def experiment(
    plan: PathLike | Mapping[str, Any] | ExperimentSpec,
    out: PathLike,
    *,
    quick: bool = False,
    only: Sequence[str] = (),
    data: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> "pandas.DataFrame":
    """Carry out the runs of an experiment that its folder does not hold yet, and return the table of all.

    After Ctrl-C the files are written for what is done, and `KeyboardInterrupt` is raised.

    Args:
        plan: A TOML file, "study:NAME", "benchmark:NAME", or a dict of the same content.
        out: The folder for the runs, the tables and the plots.
        quick: Whether to run the experiment's quick size. Default: False.
        only: The names of the blocks to run. By default all are run.
        data: The folder that `{data}` stands for. By default it is that of the variable FLEETMIP_DATA.
        workers: How many local processes to use. Default: the experiment's own number, or 1.
        scheduler: The address of a Dask cluster to use instead.
        retry: Whether to repeat the runs that failed. Default: False.
        progress: Called with the number of runs that are done, and of all.
    """
    where = validate(_Where, {"workers": workers, "scheduler": scheduler}, "option")
    if where.workers and where.scheduler:
        raise InputError("workers: counts local processes; a cluster has its own")
    whole = plan if isinstance(plan, ExperimentSpec) else read_spec(plan, quick)
    chosen = _narrowed(whole, [only] if isinstance(only, str) else only)
    runs, store = runs_of(chosen, None if data is None else os.fspath(data)), Store(out)
    distinct = {run.key: run for run in runs}
    records = ((key, store.load(run)) for key, run in distinct.items())
    figures = {key: figures_of(own) for key, own in records if own and not (retry and "error" in own)}
    if chosen is whole and (strays := store.keys() - distinct.keys()):
        counts = f"{len(strays)} saved runs are left out of the table, and {len(figures)} still hold"
        warn(f"{out}: the plan or an instance has changed: {counts}")

    waiting = [run for key, run in distinct.items() if key not in figures]
    if where.scheduler is not None and waiting:
        finished = executors.on_cluster(waiting, where.scheduler)
    else:
        finished = executors.locally(waiting, where.workers or chosen.workers)
    tell = progress or (lambda done, total: None)
    try:
        tell(len(figures), len(distinct))
        with closing(finished):
            for run, record in finished:
                store.save(run, record)
                figures[run.key] = figures_of(record)
                tell(len(figures), len(distinct))
    finally:
        if figures:
            table = table_of(runs, figures)
            write_findings(
                chosen, table, Path(out), lambda key: (store.load(distinct[key]) or {}).get("progress")
            )
    if len(failures := table["error"].dropna()):
        warn(f"{len(failures)} of {len(table)} runs failed, the first with: {failures.iloc[0]}")
    return table


def _narrowed(plan: ExperimentSpec, only: Sequence[str]) -> ExperimentSpec:
    names = [block.name for block in plan.blocks]
    for name in (name for name in only if name not in names):
        raise InputError(f"{plan.label}: has no block {quote(name)}; {suggest(name, names)}")
    return plan.model_copy(update={"blocks": [b for b in plan.blocks if b.name in only]}) if only else plan
