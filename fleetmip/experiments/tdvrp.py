"""Benchmarks of time-dependent routing with loading.

    python -m fleetmip.experiments.tdvrp exact
    python -m fleetmip.experiments.tdvrp best-known|largest|heuristics DATA_FOLDER

The folder holds `2lcvrp/` with the 2L-CVRP files and `bks_2UOL.csv`.
"""

import csv
import json
import math
from pathlib import Path
from statistics import mean

import typer

import fleetmip
from fleetmip.experiments.whole_command import measure

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)

_SEEDS = range(1, 6)
_GRAPHS_OF_THE_PAPER = (1, 3, 9, 13, 18, 19, 21, 25)  # of 15 to 100 customers


def _file(folder: Path, graph: int, items: int) -> Path:
    return folder / "2lcvrp" / f"2l_cvrp{graph:02}{items:02}.txt"


def _best_known(folder: Path) -> dict[str, float]:
    with (folder / "2lcvrp" / "bks_2UOL.csv").open() as stream:
        return {row["file"]: float(row["best_known"]) for row in csv.DictReader(stream)}


@app.command()
def exact(time_limit: float = 60) -> None:
    """All with the same warm start. An unproven run counts its limit."""
    fleetmip.solve(fleetmip.generate("tdvrp", customers=3))  # loads the compiled code
    routes = [("benders", "strong", "scip"), ("milp", "strong", "highs"), ("milp", "paper", "highs")]
    for customers, tried in ((6, routes), (12, routes[:1]), (15, routes[:1])):
        for method, formulation, solver in tried:
            results = [
                fleetmip.solve(
                    fleetmip.generate("tdvrp", seed, customers=customers),
                    method=method,
                    formulation=formulation,
                    solver=solver,
                    time_limit=time_limit,
                )
                for seed in _SEEDS
            ]
            proven, seconds = sum(r.status == "optimal" for r in results), [r.runtime or 0.0 for r in results]
            line = f"{customers} customers, {method} {formulation}: {proven} of {len(results)} proven"
            print(f"{line}, {sum(seconds):.1f} s in all, slowest {max(seconds):.1f} s", flush=True)


@app.command()
def best_known(folder: Path, time_limit: float = 20, method: str = "auto", last_graph: int = 12) -> None:
    """Item classes 2 to 5, within each file's fleet."""
    known, gaps, proven = _best_known(folder), [], 0
    for path in (_file(folder, graph, items) for graph in range(1, last_graph + 1) for items in range(2, 6)):
        result = fleetmip.solve(fleetmip.read(path), method=method, time_limit=time_limit)
        gaps.append((result.objective or math.inf) / known[path.name] - 1)
        proven += result.status == "optimal"
        print(f"{path.stem} {gaps[-1]:+.2%} {result.status} {result.runtime} s", flush=True)
    print(f"{sum(map(math.isfinite, gaps))} of {len(gaps)} valid, {proven} proven, mean gap {mean(gaps):.2%}")
    print(f"from {min(gaps):+.2%} to {max(gaps):+.2%}; {sum(gap < 1e-4 for gap in gaps)} match or beat it")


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
        ours = fleetmip.solve(instance, method="heuristic", time_limit=time_limit).objective or math.inf
        print(f"{instance.name:32} search {ours:.1f}", end="")
        for name in ("genetic", "genetic-basic", "annealing"):
            other = fleetmip.solve(
                instance, method="heuristic", heuristic=name, time_limit=time_limit, iterations=10**12
            )
            print(f"  {name} {(other.objective or math.inf) / ours - 1:+.2%}", end="")
        print(flush=True)


if __name__ == "__main__":
    app()
