"""Benchmarks of time-dependent routing with loading.

    python -m fleetmip.experiments.tdvrp exact
    python -m fleetmip.experiments.tdvrp best-known|largest|heuristics DATA_FOLDER

The folder holds `2lcvrp/` with the 2L-CVRP files and `bks_2UOL.csv`.
"""

import csv
import json
import math
from pathlib import Path

import typer

import fleetmip
from fleetmip.experiments.comparing import SEEDS, against_others, proofs, report_gaps
from fleetmip.experiments.whole_command import measure

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)

_GRAPHS_OF_THE_PAPER = (1, 3, 9, 13, 18, 19, 21, 25)  # of 15 to 100 customers


def _file(folder: Path, graph: int, items: int) -> Path:
    return folder / "2lcvrp" / f"2l_cvrp{graph:02}{items:02}.txt"


def _best_known(folder: Path) -> dict[str, float]:
    with (folder / "2lcvrp" / "bks_2UOL.csv").open() as stream:
        return {row["file"]: float(row["best_known"]) for row in csv.DictReader(stream)}


@app.command()
def exact(time_limit: float = 60) -> None:
    """All with the same warm start. An unproven run counts its limit."""
    routes = [("benders", "strong", "scip"), ("milp", "strong", "highs"), ("milp", "paper", "highs")]
    for customers, tried in ((6, routes), (12, routes[:1]), (15, routes[:1])):
        instances = [fleetmip.generate("tdvrp", seed, customers=customers) for seed in SEEDS]
        for method, formulation, solver in tried:
            route = {"method": method, "formulation": formulation, "solver": solver}
            proofs(
                f"{customers} customers, {method} {formulation}", instances, time_limit=time_limit, **route
            )


@app.command()
def best_known(folder: Path, time_limit: float = 20, method: str = "auto", last_graph: int = 12) -> None:
    """Item classes 2 to 5, within each file's fleet."""
    known = _best_known(folder)
    paths = (_file(folder, graph, items) for graph in range(1, last_graph + 1) for items in range(2, 6))
    report_gaps(
        ((fleetmip.read(path), known[path.name]) for path in paths), method=method, time_limit=time_limit
    )


@app.command()
def largest(folder: Path, time_limit: float = 60) -> None:
    """255 customers, as a whole command."""
    path = _file(folder, 36, 3)
    seconds, megabytes, output = measure(["solve", str(path), "--json", "--time-limit", str(time_limit)])
    result = json.loads(output)
    excess = (result["objective"] or math.inf) / _best_known(folder)[path.name] - 1
    print(f"{result['status']}, {excess:+.2%}, gap {result['gap']}, {seconds:.1f} s, {megabytes:.0f} MB")


@app.command()
def heuristics(folder: Path, time_limit: float = 5) -> None:
    """The paper's 14 sizes. Its heuristics are made to use all the time, whatever their own rule says."""
    shapes = [{"base": _file(folder, 1, 2), "customers": count, "vehicles": 2} for count in range(5, 11)]
    shapes += [{"base": _file(folder, graph, 2)} for graph in _GRAPHS_OF_THE_PAPER]
    for shape in shapes:
        instance = fleetmip.generate("tdvrp", 1, **shape)
        against_others(instance, ("genetic", "genetic-basic", "annealing"), time_limit)


if __name__ == "__main__":
    app()
