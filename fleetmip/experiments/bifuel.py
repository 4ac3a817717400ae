"""Benchmarks of station siting.

    python -m fleetmip.experiments.bifuel largest|thousand|response
    python -m fleetmip.experiments.bifuel net25|chicago DATA_FOLDER

The folder holds `networks/net25/` with its table of optima, and `tntp/Chicago-Sketch/`.
"""

import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import typer

import fleetmip
from fleetmip.experiments.whole_command import measure

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)

_LARGEST = {"nodes": 250, "origins": 150, "stations": 25}
_THOUSAND = {"nodes": 1000, "origins": 400, "stations": 50}
_KINDS = [f"--cuts {kind}" for kind in ("single", "multi", "pareto")]


def _generated(sizes: dict[str, int], seeds: int) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, seeds + 1):
            fleetmip.write(fleetmip.generate("bifuel", seed, **sizes), path := Path(folder, "instance.json"))
            yield path


def _solved(path: Path, flags: str) -> dict[str, Any]:
    seconds, megabytes, output = measure(["solve", str(path), "--json", *flags.split()])
    return json.loads(output) | {"plan": None, "seconds": seconds, "megabytes": megabytes}


def _compare(paths: Iterator[Path], routes: list[str], shared: str = "") -> None:
    """Each route on each instance as a whole command. The excess is over the best plan of any route."""
    runs = [{flags: _solved(path, f"{flags} {shared}") for flags in routes} for path in paths]
    for flags in routes:
        own = [run[flags] for run in runs]
        excess = max(run[flags]["objective"] / min(r["objective"] for r in run.values()) - 1 for run in runs)
        line = f"{flags:52} {sum(r['status'] == 'optimal' for r in own)} of {len(own)} proven; at worst"
        line += f" {max(r['seconds'] for r in own):.1f} s, {max(r['megabytes'] for r in own):.0f} MB,"
        line += f" excess {excess:.3%}"
        if all(r["bound"] is not None for r in own):
            line += f", gap {max(r['gap'] for r in own):.3%}"
        if all(r["benders"] for r in own):
            counts = (
                f"{mean(r['benders'][k] for r in own):.0f} {k}" for k in ("cuts", "subproblems", "nodes")
            )
            line += f"; mean {', '.join(counts)}"
        print(line, flush=True)


@app.command()
def largest(seeds: int = 5, paper_limit: float = 20) -> None:
    """The paper's largest size, by every method."""
    routes = ["--method auto", *_KINDS, "--cuts pareto --core-set 0.1", "--method heuristic"]
    routes += [f"--formulation paper {kind} --time-limit {paper_limit}" for kind in _KINDS]
    _compare(_generated(_LARGEST, seeds), routes)


@app.command()
def thousand(seeds: int = 5) -> None:
    """1000 nodes and 79,800 trips."""
    _compare(_generated(_THOUSAND, seeds), ["--method auto", "--cuts multi", "--method heuristic"])


@app.command()
def chicago(folder: Path, time_limit: float = 120) -> None:
    """The Chicago Sketch network, with a range of 60 miles and 20 stations."""
    path, shared = folder / "tntp/Chicago-Sketch/ChicagoSketch_net.tntp", "--set range=60 --set stations=20"
    _compare(iter([path]), ["--method auto", "--method milp"], f"{shared} --time-limit {time_limit}")


@app.command()
def response() -> None:
    """The time limit and Ctrl-C, on runs that would take far longer."""
    for path in _generated(_THOUSAND, 1):
        for flags in ["--method auto", "--method milp", "--cuts multi", "--formulation paper --cuts pareto"]:
            command = ["solve", str(path), "--set", "range=60", *flags.split(), "--time-limit"]
            limited = (f"limit {limit}: {measure([*command, str(limit)])[0]:.1f} s" for limit in (3, 15))
            stopped = (f"Ctrl-C at {at}: +{measure([*command, '600'], at)[0]:.1f} s" for at in (3, 15))
            print(f"{flags:35}", *limited, *stopped, sep=" | ", flush=True)


@app.command()
def net25(folder: Path) -> None:
    """The table of optima, and our sites beside those of the baseline for the rows that the paper prints."""
    network, matches = folder / "networks/net25", 0
    with (network / "optima.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        steady = fleetmip.read(network, range=row["range"], stations=row["stations"])
        half = steady.replace(initial_fuel=0.5)
        plans = [fleetmip.solve(steady), fleetmip.solve(half), fleetmip.solve(half, formulation="frlm")]
        cuts, covers = (
            [(result.plan or {})[key] for result in plans]
            for key in ("emission_cut_percent", "covered_flow_percent")
        )
        ours = [f"{cuts[0]:.4f}", f"{cuts[1]:.4f}", f"{covers[2]:.2f}"]
        matches += ours == list(row.values())[2:]
        if row["range"] == "12" and row["stations"] in ("1", "5", "10", "15"):
            print(
                f"P = {row['stations']:2}, half a tank: cut {cuts[1]:.2f} %, cover {covers[1]:.2f} %;", end=""
            )
            print(f" FRLM's sites: cut {cuts[2]:.2f} %, cover {covers[2]:.2f} %")
    print(f"{matches} of {len(rows)} rows match to the last digit")


if __name__ == "__main__":
    app()
