"""How promptly the command starts, keeps its time limit and obeys Ctrl-C, on generated instances.

    python -m fleetmip.experiments.response

It needs a POSIX system, for the signal and for the peak memory of a child process.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fleetmip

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


def _measure(arguments: list[str], interrupt_after: float | None = None) -> tuple[float, float, str]:
    """Seconds to the exit, from the start or from the interrupt; peak megabytes; standard output."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        with subprocess.Popen([sys.executable, "-m", "fleetmip", *arguments], stdout=output) as process:
            if interrupt_after is not None:
                time.sleep(interrupt_after)
                began = time.monotonic()
                process.send_signal(signal.SIGINT)
            _, _, usage = os.wait4(process.pid, 0)
        output.seek(0)
        return (
            time.monotonic() - began,
            usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
            output.read(),
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def solve(customers: int, flags: str, seed: int = 1) -> list[str]:
            path = Path(folder, "instance.json")
            fleetmip.write(fleetmip.generate("evrp", seed, customers=customers), path)
            return ["solve", str(path), "--json", *flags.split()]

        _measure(solve(5, ""))  # compiles, if need be
        print(f"--help: {max(_measure(['--help'])[0] for _ in range(5)):.2f} s")
        for solver in ("highs", "scip"):
            slowest = max(_measure(solve(5, f"--solver {solver}", seed))[0] for seed in range(1, 6))
            print(f"five customers, {solver}: {slowest:.2f} s")
        for customers, flags in _RUNS:
            cells = []
            for limit, interrupt_after in ((3, None), (15, None), (600, 5), (600, 25)):
                seconds, megabytes, output = _measure(
                    solve(customers, f"{flags} --time-limit {limit}"), interrupt_after
                )
                status = json.loads(output)["status"]
                cause = f"Ctrl-C at {interrupt_after}: +" if interrupt_after else f"limit {limit}: "
                cells.append(f"{cause}{seconds:.1f} s {megabytes:.0f} MB {status}")
            print(f"{customers:5} {flags:50}", " | ".join(cells), flush=True)


if __name__ == "__main__":
    main()
