"""How promptly the command starts, keeps its time limit and obeys Ctrl-C, on generated instances.

python -m fleetmip.experiments.response [install] [routing] [siting]
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from unittest import mock

import fleetmip
from fleetmip.experiments.whole_command import measure
from fleetmip.problems.registry import BUILT_IN
from fleetmip.support.jit_cache import only_cache

_MILP = "--method milp --iterations 5000 --solver"
_RUNS = [
    (25, f"{_MILP} highs"),
    (25, f"{_MILP} scip"),
    (100, f"{_MILP} highs"),
    (100, f"{_MILP} scip"),
    (100, f"{_MILP} highs --formulation paper"),
    (100, f"{_MILP} scip --formulation paper"),
    (200, f"{_MILP} highs"),
    (200, "--method auto"),
    (1000, "--method auto"),
]


def of_a_new_install() -> None:
    """Each command starts from an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        fleetmip.write(fleetmip.generate("evrp", 1, customers=25), larger := Path(folder, "evrp-25.json"))
        commands = [*(["solve", f"example:{key}"] for key in BUILT_IN), ["solve", str(larger)]]
        for number, command in enumerate(commands):
            with mock.patch.dict(os.environ, only_cache(Path(folder, str(number)))):
                seconds, _, output = measure(command)
            print(f"{' '.join(command)}: {seconds:.1f} s; {output.splitlines()[0]}", flush=True)


def of_routing() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def solve(customers: int, flags: str, seed: int = 1) -> list[str]:
            path = Path(folder, "instance.json")
            fleetmip.write(fleetmip.generate("evrp", seed, customers=customers), path)
            return ["solve", str(path), "--json", *flags.split()]

        measure(["compile", "evrp"])
        print(f"--help: {max(measure(['--help'])[0] for _ in range(5)):.2f} s")
        for solver in ("highs", "scip"):
            slowest = max(measure(solve(5, f"--solver {solver}", seed))[0] for seed in range(1, 6))
            print(f"five customers, {solver}: {slowest:.2f} s")
        for customers, flags in _RUNS:
            cells = []
            for limit, interrupt_after in ((3, None), (15, None), (600, 5), (600, 25)):
                seconds, megabytes, output = measure(
                    solve(customers, f"{flags} --time-limit {limit}"), interrupt_after
                )
                status = json.loads(output)["status"]
                cause = f"Ctrl-C at {interrupt_after}: +" if interrupt_after else f"limit {limit}: "
                cells.append(f"{cause}{seconds:.1f} s {megabytes:.0f} MB {status}")
            print(f"{customers:5} {flags:50}", " | ".join(cells), flush=True)


def of_siting() -> None:
    """Measure the time limit and Ctrl-C on runs of `bifuel` that would take far longer."""
    with tempfile.TemporaryDirectory() as folder:
        instance = fleetmip.generate("bifuel", 1, nodes=1000, origins=400, stations=50, range=60)
        fleetmip.write(instance, path := Path(folder, "instance.json"))
        for flags in ["--method auto", "--method milp", "--cuts multi", "--formulation paper --cuts pareto"]:
            command = ["solve", str(path), *flags.split(), "--time-limit"]
            limited = (f"limit {limit}: {measure([*command, str(limit)])[0]:.1f} s" for limit in (3, 15))
            stopped = (f"Ctrl-C at {at}: +{measure([*command, '600'], at)[0]:.1f} s" for at in (3, 15))
            print(f"{flags:35}", *limited, *stopped, sep=" | ", flush=True)


if __name__ == "__main__":
    parts = {"install": of_a_new_install, "routing": of_routing, "siting": of_siting}
    for name in sys.argv[1:] or parts:
        parts[name]()
