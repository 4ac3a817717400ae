"""Benchmarks of electric routing on the public files.

    python -m fleetmip.experiments.evrp search|exact|published|large DATA_FOLDER

The folder holds `evrptw/` with Schneider's files and the tables of optima.
"""

import csv
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import fleetmip

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)


def _known(folder: Path, table: str) -> Iterator[tuple[Any, float]]:
    """Each row of a table of optima, as the instance with the row's fields set, and its optimum."""
    with (folder / "evrptw" / table).open() as stream:
        for row in csv.DictReader(stream):
            path, optimum = folder / "evrptw" / f"{row.pop('instance')}.txt", float(row.pop("optimum"))
            yield fleetmip.read(path, None, columns=None, decimal=None, **row), optimum


def _matches(objective: float | None, optimum: float) -> bool:
    return objective is not None and math.isclose(objective, optimum, abs_tol=1e-3)


@app.command()
def search(folder: Path, time_limit: float = 2, seeds: int = 5) -> None:
    """How many of the known optima each heuristic finds."""
    known = list(_known(folder, "optima_heavy.csv"))
    for heuristic in ("search", "annealing", "sweep"):
        hits, excess, longest = 0, 0.0, 0.0
        for instance, optimum in known:
            for seed in range(seeds):
                result = fleetmip.solve(
                    instance, method="heuristic", heuristic=heuristic, time_limit=time_limit, seed=seed
                )
                hits += _matches(result.objective, optimum)
                excess += (result.objective or math.inf) / optimum - 1
                longest = max(longest, result.runtime or 0.0)
        runs = len(known) * seeds
        print(
            f"{heuristic:10} {hits} of {runs} optimal, mean excess {excess / runs:.2%}, slowest {longest} s"
        )


@app.command()
def exact(folder: Path, solver: str = "highs", time_limit: float = 120, most_customers: int = 10) -> None:
    """`strong` beside `paper` with two copies, both warm-started. An unproven run counts its limit."""
    shapes: dict[str, dict[str, Any]] = {"strong": {}, "paper": {"station_copies": 2}}
    seconds, proven = dict.fromkeys(shapes, 0.0), dict.fromkeys(shapes, 0)
    for instance, optimum in _known(folder, "optima_heavy.csv"):
        if len(instance.customers) > most_customers:
            continue
        print(f"{instance.name:10}", end="")
        for name, shape in shapes.items():
            result = fleetmip.solve(
                instance, method="milp", formulation=name, solver=solver, time_limit=time_limit, **shape
            )
            status = (result.model or {})["status"]
            seconds[name] += result.runtime or 0.0
            proven[name] += status == "optimal" and _matches(result.objective, optimum)
            print(f"  {name} {result.runtime:7.2f} s {status:8}", end="", flush=True)
        print()
    for name in shapes:
        print(f"{name}: {proven[name]} solved to the known optimum, {seconds[name]:.1f} s in all")
    print(f"strong is {seconds['paper'] / seconds['strong']:.1f} times as fast")


@app.command()
def published(folder: Path) -> None:
    """The values of the paper's Table 3 whose parameters could be inferred."""
    for instance, value in _known(folder, "paper_values.csv"):
        result = fleetmip.solve(instance)
        print(
            f"{instance.name:10} {value:.3f}, ours {result.objective:.3f} {result.status} {result.runtime} s"
        )


@app.command()
def large(folder: Path, time_limit: float = 30) -> None:
    """The default method and the paper's heuristics at 100 customers, heavy setting."""
    for name in ("c101_21", "c201_21", "r101_21", "r201_21", "rc101_21", "rc201_21"):
        plain: Any = fleetmip.read(folder / "evrptw" / f"{name}.txt")
        instance = plain.replace(load_rate=round(1 / plain.capacity, 6), battery=2 * plain.battery)
        result = fleetmip.solve(instance, time_limit=time_limit)
        print(f"{name:9} auto {result.objective:.2f}  bound {result.bound:.2f}  gap {result.gap:.1%}", end="")
        for heuristic in ("annealing", "sweep"):
            other = fleetmip.solve(instance, method="heuristic", heuristic=heuristic, time_limit=time_limit)
            print(f"  {heuristic} {other.objective:.2f} ({other.runtime:.2f} s)", end="")
        print(flush=True)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*time windows")
    app()
