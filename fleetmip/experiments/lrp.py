"""Benchmarks of location-routing with prices.

    python -m fleetmip.experiments.lrp exact|largest
    python -m fleetmip.experiments.lrp prodhon DATA_FOLDER

The folder holds `lrp/` with `bks.csv`, and the files of each set in a folder of its name.
"""

import csv
import json
import re
import tempfile
from pathlib import Path

import typer

import fleetmip
from fleetmip.experiments.comparing import SEEDS, proofs, report_gaps
from fleetmip.experiments.whole_command import measure

app = typer.Typer(add_completion=False, rich_markup_mode=None, help=__doc__)


@app.command()
def exact(time_limit: float = 60) -> None:
    """Two periods. On five customers the formulations run alone, and from the same start."""
    five = [fleetmip.generate("lrp", seed, customers=5) for seed in SEEDS]
    for solver in ("highs", "scip"):
        for warm_start in (False, True):
            route = {"method": "milp", "solver": solver, "warm_start": warm_start, "time_limit": time_limit}
            title = f"5 customers, {solver}, {'with' if warm_start else 'no'} start"
            strong, paper = (
                proofs(f"{title}, {f}", five, formulation=f, **route) for f in ("strong", "paper")
            )
            print(f"strong is {paper / strong:.1f} times as fast")
    for customers in (10, 12):
        instances = [fleetmip.generate("lrp", seed, customers=customers, depots=3) for seed in SEEDS]
        proofs(f"{customers} customers, 3 depots", instances, time_limit=time_limit)


@app.command()
def largest(time_limit: float = 60) -> None:
    """The paper's largest size, as whole commands. The swarm is made to use all the time."""
    others = ["--method", "heuristic", "--heuristic", "pso", "--iterations", str(10**12)]
    with tempfile.TemporaryDirectory() as folder:
        for seed in SEEDS:
            path = Path(folder, "largest.json")
            fleetmip.write(
                fleetmip.generate("lrp", seed, customers=50, depots=15, vehicles=10, periods=10), path
            )
            command = ["solve", str(path), "--json", "--time-limit", str(time_limit)]
            seconds, megabytes, output = measure(command)
            ours, swarm = json.loads(output), json.loads(measure([*command, *others])[2])
            line = f"seed {seed}: profit {ours['objective']:.0f}, gap {ours['gap']:.2%}, {seconds:.1f} s"
            print(
                f"{line}, {megabytes:.0f} MB; pso {swarm['objective'] / ours['objective'] - 1:+.2%}",
                flush=True,
            )


@app.command()
def prodhon(
    folder: Path, time_limit: float = 30, method: str = "auto", files: str = r"coord(20|50|100)-5-"
) -> None:
    """Fixed demand, on the files whose names match."""
    with (folder / "lrp" / "bks.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if re.match(files, row["file"])]
    known = ((fleetmip.read(folder / "lrp" / r["set"] / r["file"]), -float(r["best_known"])) for r in rows)
    report_gaps(known, method=method, time_limit=time_limit)


if __name__ == "__main__":
    app()
