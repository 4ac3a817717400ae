"""Benchmarks of routing for fuel and punctuality.

    python -m fleetmip.experiments.fuelvrp exact
    python -m fleetmip.experiments.fuelvrp set-e|solomon|heuristics DATA_FOLDER

The folder holds `cvrplib/` and `solomon/`, with a .sol beside each instance.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import typer

import fleetmip
from fleetmip.data.fuelvrp.sol import FORMAT
from fleetmip.data.instance import Instance
from fleetmip.experiments.comparing import SEEDS, against_others, proofs, report_gaps
from fleetmip.support.files import read_text

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)


def _with_best_known(path: Path, **fields: Any) -> tuple[Instance, float]:
    instance, solution = fleetmip.read(path, None, **fields), path.with_suffix(".sol")
    return instance, FORMAT.parse(instance, read_text(solution), solution).objective or math.nan


def _set_e(folder: Path) -> Iterator[tuple[Instance, float]]:
    """With the fleet that each file's name gives."""
    for path in sorted((folder / "cvrplib").glob("E-*.vrp")):
        yield _with_best_known(path, vehicles=int(path.stem.rpartition("k")[2]))


def _solomon(folder: Path) -> Iterator[tuple[Instance, float]]:
    for path in sorted((folder / "solomon").glob("*[0-9][0-9][0-9].txt")):
        yield _with_best_known(path, rounding="dimacs")


@app.command()
def exact(time_limit: float = 60) -> None:
    """The paper's largest exact size, by default and by the paper's model."""
    instances = [fleetmip.generate("fuelvrp", seed, customers=11, vehicles=3) for seed in SEEDS]
    proofs("default", instances, time_limit=time_limit)
    proofs("paper", instances, method="milp", formulation="paper", time_limit=time_limit)


@app.command()
def set_e(folder: Path, time_limit: float = 10, method: str = "heuristic") -> None:
    """The 13 files of Christofides and Eilon."""
    report_gaps(_set_e(folder), method=method, time_limit=time_limit)


@app.command()
def solomon(folder: Path, time_limit: float = 10, method: str = "heuristic") -> None:
    """The 56 files of 100 customers, with distances cut to one decimal."""
    report_gaps(_solomon(folder), method=method, time_limit=time_limit)


@app.command()
def heuristics(folder: Path, time_limit: float = 3) -> None:
    """Set E, the first Solomon file of each class, and generated instances with every kind of cost."""
    instances = [instance for instance, _ in _set_e(folder)]
    instances += [instance for instance, _ in _solomon(folder) if instance.name.endswith("01")]
    instances += [fleetmip.generate("fuelvrp", 1, customers=count) for count in (11, 25, 50, 100)]
    rows = [against_others(instance, ("bees", "pso"), time_limit) for instance in instances]
    for name in ("bees", "pso"):
        excess = [row[name] for row in rows if math.isfinite(row[name])]
        print(
            f"{name}: a plan for {len(excess)} of {len(rows)}, {min(excess):+.2%} to {max(excess):+.2%}",
            end="",
        )
        print(f", mean {mean(excess):+.2%}")


if __name__ == "__main__":
    app()
